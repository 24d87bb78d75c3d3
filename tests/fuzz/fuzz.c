/* libFuzzer's entry for the parsers. FUZZ_PARSER names the one to run. */
#include "experiments/check/baseline.h"
#include "experiments/check/landmarks.h"
#include "problems/formats/formats.h"

#include <stdlib.h>

/* Whatever a parser accepts must be a matrix that the library accepts. */
static void assemble(pool *memory, triplets *t)
{
    enum { LARGEST = 100000 };
    matrix a;
    rsmar_operator unused;
    error e;
    if (t->rows <= LARGEST && t->columns <= LARGEST && matrix_assemble(memory, t, &a, &e) &&
        rsmar_csr_operator(&a.csr, &unused) != RSMAR_OK)
        abort();
}

static void fuzz_config(pool *memory, const text *contents)
{
    error e;
    config c;
    const cJSON *const json = json_parse(memory, contents, &e);
    if (json)
        config_parse(memory, "fuzz.json", json, &c, &e);
}

/* The four line formats, which their first lines tell apart. */
static void fuzz_stored(pool *memory, text *contents)
{
    static measurement steps[3];
    error e;
    history h = {{true}, steps, COUNT(steps)};
    baseline b;
    collection_index index;
    if (starts_with(contents->data, "rsmar")) {
        for (size_t i = 0; (i > 0 || baseline_parse(memory, contents, &b, &e)) && i < b.curve_count;
             i++)
            band_departure(memory, &b.curves[i].band, &h);
    } else if (starts_with(contents->data, "iteration")) {
        history_parse(memory, contents, &h, &e);
    } else if (starts_with(contents->data, "figure")) {
        landmarks_parse(memory, contents, "f", &(landmark_list){0}, &e);
    } else if (index_parse(memory, contents, &index, &e)) {
        index_find(&index, "one", &e);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const char *const parser = getenv("FUZZ_PARSER");
    SCOPED_POOL(memory);
    text contents = {&memory};
    triplets t = {0};
    error e;
    text_append(&contents, data, size);
    if (!text_decode(&contents, &e))
        return 0;
    if (same(parser, "config"))
        fuzz_config(&memory, &contents);
    else if (same(parser, "stored"))
        fuzz_stored(&memory, &contents);
    else if (same(parser, "table") ? parse_table(&memory, &contents, &t, &e)
             : same(parser, "matrix-market")
                 ? parse_matrix_market(&memory, &contents, &t, &e)
                 : is_rutherford_boeing(contents.data) &&
                       parse_rutherford_boeing(&memory, &contents, &t, &e))
        assemble(&memory, &t);
    return 0;
}
