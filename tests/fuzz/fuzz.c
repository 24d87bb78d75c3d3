/* libFuzzer's entry for the parsers. FUZZ_PARSER names the one to run. */
#include "experiments/check/band.h"
#include "experiments/check/milestones.h"
#include "experiments/check/stretches.h"
#include "experiments/config/config.h"
#include "experiments/model/landmarks.h"
#include "experiments/run/outside/curve_file.h"
#include "problems/formats/unpack.h"

#include <math.h>
#include <stdlib.h>

/* Whatever a parser accepts must be a matrix that the library accepts. A file says itself what
 * it is, so the seeds decide which parser is reached. */
static void fuzz_matrix(const uint8_t *data, size_t size, selection wanted)
{
    enum { LARGEST = 100000 };
    SCOPED_POOL(memory);
    text bytes = {&memory};
    const char *member = NULL;
    triplets t;
    matrix a;
    rsmar_operator unused;
    error e;
    text_append(&bytes, data, size);
    if (unpack(&bytes, &wanted, &member, &e) && parse_entries(&memory, &bytes, wanted, &t, &e) &&
        t.rows <= LARGEST && t.columns <= LARGEST && matrix_assemble(&memory, &t, &a, &e) &&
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
    error e;
    metric_list all = usual_metrics(memory);
    history h = history_start(memory, &all);
    for (int64_t k = 0; k < 3; k++)
        history_add_row(memory, &h, k, k);
    const series residuals = series_of(&h, RESIDUAL);
    baseline b;
    collection_index index;
    if (starts_with(contents->data, "rsmar")) {
        for (size_t i = 0; (i > 0 || baseline_parse(memory, contents, &b, &e)) && i < b.curve_count;
             i++) {
            band_departure(memory, &b.curves[i].band, &h);
            stretches_missed(memory, &b.curves[i].band, &residuals);
            milestones_missed(memory, &b.curves[i].milestones, &residuals);
        }
    } else if (starts_with(contents->data, "iteration")) {
        history_parse(memory, contents, &h, &e);
    } else if (starts_with(contents->data, "figure")) {
        landmarks_parse(memory, contents, "f", &(landmark_list){0}, &e);
    } else if (index_parse(memory, contents, &index, &e)) {
        index_find(&index, "one", &e);
    }
}

/* Whatever it accepts has a value of the metric in each row. */
static void fuzz_curve(pool *memory, text *contents, const metric *m)
{
    error e;
    curve_file f;
    curve_request asked = {
        m, metrics_with(memory, usual_metrics(memory), metric_named(memory, "tau"))};
    asked.layout.file = "fuzz";
    if (parse_curve_file(memory, contents, &asked, &f, &e) &&
        (f.rows < 1 || !isfinite(f.column[role_named(&asked, m->name)][f.rows - 1]) ||
         f.line[f.rows - 1] < 1))
        abort();
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const char *const parser = getenv("FUZZ_PARSER");
    SCOPED_POOL(memory);
    text contents = {&memory};
    error e;
    if (!same(parser, "config") && !same(parser, "stored") && !same(parser, "curve")) {
        fuzz_matrix(data, size, (selection){THE_MATRIX});
        fuzz_matrix(data, size, (selection){A_VECTOR, .length = 5});
        return 0;
    }
    text_append(&contents, data, size);
    if (!text_decode(&contents, &e))
        return 0;
    if (same(parser, "config"))
        fuzz_config(&memory, &contents);
    else if (same(parser, "curve"))
        fuzz_curve(&memory, &contents, size % 2 ? RESIDUAL : A_RESIDUAL);
    else
        fuzz_stored(&memory, &contents);
    return 0;
}
