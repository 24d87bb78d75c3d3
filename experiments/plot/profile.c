#include "experiments/plot/figures.h"
#include "experiments/plot/gnuplot.h"
#include "experiments/run/summary.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    double *ratio; /* of its cost to the least, on each system; INFINITY if it fell short */
    size_t count;
    const cJSON *curve;
} method_record;

/* Takes in the curves of one system, unless none of them ran. Returns the curve after them. */
static const cJSON *add_system(pool *memory, method_record *records, int methods,
                               const cJSON *first, bool counts)
{
    double least = INFINITY;
    bool ran = false;
    const cJSON *c = first;
    for (int m = 0; m < methods && c; m++, c = c->next) {
        least = fmin(least, fmax(cost_of(c), 1));
        ran |= !json_get(c, "failure");
        records[m].curve = c;
    }
    for (int m = 0; m < methods && counts && ran; m++) {
        const double cost = fmax(cost_of(records[m].curve), 1);
        *APPEND(memory, records[m].ratio, records[m].count) = isinf(cost) ? cost : cost / least;
    }
    return c;
}

static int ascending(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* The corners of the staircase. Returns its largest finite ratio. */
static double add_staircase(text *data, const method_record *record)
{
    size_t solved = 0;
    if (record->count > 0)
        qsort(record->ratio, record->count, sizeof *record->ratio, ascending);
    text_add(data, "1,0\n");
    for (; solved < record->count && isfinite(record->ratio[solved]); solved++)
        text_printf(data, "%g,%g\n", record->ratio[solved],
                    (double)(solved + 1) / (double)record->count);
    text_printf(data, "1e9,%g\n\n\n", solved ? (double)solved / (double)record->count : 0);
    return solved ? record->ratio[solved - 1] : 1;
}

bool draw_profile(const char *folder, const config *c, const cJSON *manifest, error *e)
{
    SCOPED_POOL(memory);
    const int methods = curves_per_system(manifest);
    cJSON *const settings = json_object(&memory);
    cJSON *const panels = cJSON_AddArrayToObject(settings, "panel");
    cJSON *const curves = cJSON_AddArrayToObject(settings, "curve");
    text data = {&memory};
    text_add(
        &data,
        "\n# A block for each panel and method: ratio, share of the systems\n$profiles << END\n");
    for (const case_spec *spec = c->cases; spec < c->cases + c->case_count; spec++) {
        method_record *const records = NEW(&memory, method_record, methods);
        for (const cJSON *next = cJSON_GetArrayItem(json_get(manifest, "curves"), 0); next;)
            next = add_system(&memory, records, methods, next,
                              same(json_string(next, "case", ""), spec->name));
        double widest = 1.5;
        for (int m = 0; m < methods; m++) {
            const method_spec *const method = method_of(c, records[m].curve);
            widest = fmax(widest, add_staircase(&data, &records[m]));
            if (spec == c->cases)
                add_styled_curve(
                    curves, method ? method->json : NULL,
                    method ? method->label : json_string(records[m].curve, "label", ""), m);
        }
        cJSON *const row = json_add_row(panels);
        cJSON_AddStringToObject(
            row, "title",
            json_string(spec->json, "title",
                        format(&memory, "%s, %zu systems", spec->name, records->count)));
        /* With room for the legend, to the right of the last step. */
        cJSON_AddNumberToObject(row, "x_max", pow(2, ceil(1.6 * log2(widest))));
    }
    text_add(&data, "END\n");
    return draw(&(drawing){format(&memory, "%s/%s", folder, c->name), "profile.gp", false, settings,
                           data.data},
                e);
}
