#include "experiments/run/manifest.h"

#include "experiments/machine.h"
#include "experiments/run/store.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

static const char run_format[] = "rsmar-run", skip_format[] = "rsmar-skipped";
enum { VERSION = 1 };

cJSON *manifest_start(pool *memory, const config *c)
{
    cJSON *const manifest = json_document(memory, run_format, VERSION);
    cJSON_AddStringToObject(manifest, "name", c->name);
    cJSON_AddStringToObject(manifest, "title", c->title);
    cJSON_AddBoolToObject(manifest, "sweep", c->is_sweep);
    cJSON_AddItemToObject(manifest, "config", cJSON_Duplicate(c->json, true));
    describe_machine(cJSON_AddObjectToObject(manifest, "environment"));
    cJSON_AddArrayToObject(manifest, "matrices");
    cJSON_AddArrayToObject(manifest, "curves");
    return manifest;
}

static cJSON *add_row(cJSON *manifest, const char *list)
{
    return json_add_row(cJSON_GetObjectItemCaseSensitive(manifest, list));
}

static cJSON *add_curve(cJSON *manifest, const matrix_source *source, const char *case_name,
                        const method_spec *m, const char *stop)
{
    cJSON *const row = add_row(manifest, "curves");
    cJSON_AddStringToObject(row, "matrix", source->name);
    cJSON_AddStringToObject(row, "case", case_name);
    cJSON_AddStringToObject(row, "name", m->name);
    cJSON_AddStringToObject(row, "method", rsmar_method_describe(m->options.method)->name);
    cJSON_AddStringToObject(row, "label", m->label);
    cJSON_AddStringToObject(row, "stop", stop);
    return row;
}

static void add_outcome(cJSON *row, const curve *c)
{
    const history *const h = &c->history;
    const metric m = c->scenario->spec.metric;
    cJSON_AddStringToObject(row, "id", c->id);
    cJSON_AddStringToObject(row, "metric", metric_names[m]);
    json_add_count(row, "max_iterations", c->max_iterations);
    json_add_count(row, "steps", h->count - 1);
    json_add_count(row, "products", h->at[h->count - 1].products);
    cJSON_AddNumberToObject(row, "best", h->at[history_best(h, m)].value[m]);
    cJSON_AddNumberToObject(row, "seconds", c->seconds);
    cJSON_AddBoolToObject(row, "shared_basis", c->shared_basis);
    cJSON_AddBoolToObject(row, "shared_cores", c->shared_cores);
    cJSON_AddBoolToObject(row, "reused", c->reused);
    add_mark(row, &c->mark);
    if (has_pictures(c->scenario))
        cJSON_AddTrueToObject(row, "has_picture");
}

/* Fills in what the config left to its matrix. */
static void resolve_config(cJSON *json, const experiment *x)
{
    cJSON *const methods =
        json_get(json, "methods") ? NULL : cJSON_AddArrayToObject(json, "methods");
    for (size_t i = 0; methods && i < x->method_count; i++)
        cJSON_AddItemToArray(methods, cJSON_CreateString(x->methods[i].name));
    cJSON *cases = cJSON_GetObjectItemCaseSensitive(json, "cases");
    cases = cases ? cases : cJSON_AddArrayToObject(json, "cases");
    for (int i = 0; i < (int)x->config->case_count; i++) {
        const case_spec *const spec = &x->scenarios[i].spec;
        cJSON *const row = spec->json ? cJSON_GetArrayItem(cases, i) : json_add_row(cases);
        const char *const settled[][2] = {{"name", spec->name},
                                          {"rhs", rhs_names[spec->rhs.kind]},
                                          {"metric", metric_names[spec->metric]}};
        for (size_t j = 0; j < COUNT(settled); j++)
            if (!json_get(row, settled[j][0]))
                cJSON_AddStringToObject(row, settled[j][0], settled[j][1]);
        if (!json_get(row, "max_iterations"))
            json_add_count(row, "max_iterations",
                           iteration_limit(spec, "", x->scenarios[i].problem->a.csr.rows));
    }
}

static void add_matrix(cJSON *manifest, const problem *p)
{
    cJSON *const about = add_row(manifest, "matrices");
    cJSON_AddStringToObject(about, "name", p->source->name);
    json_add_count(about, "rows", p->a.csr.rows);
    json_add_count(about, "columns", p->a.csr.columns);
    json_add_count(about, "nonzeros", nonzeros(&p->a));
    cJSON_AddStringToObject(about, "fingerprint", p->fingerprint.hex);
}

void manifest_add(cJSON *manifest, const experiment *x)
{
    add_matrix(manifest, &x->problem);
    for (size_t i = 0; i < x->config->case_count; i++)
        if (x->scenarios[i].spec.matrix)
            add_matrix(manifest, x->scenarios[i].problem);
    if (!x->config->is_sweep)
        resolve_config(cJSON_GetObjectItemCaseSensitive(manifest, "config"), x);
    for (const curve *c = x->curves; c < x->curves + x->curve_count; c++) {
        cJSON *const row = add_curve(manifest, c->scenario->problem->source, c->scenario->spec.name,
                                     c->method, c->stop);
        if (c->failure)
            cJSON_AddStringToObject(row, "failure", c->failure->message);
        else
            add_outcome(row, c);
    }
}

void manifest_add_failure(cJSON *manifest, const config *c, const matrix_source *source,
                          const error *e)
{
    SCOPED_POOL(memory);
    size_t count = 0;
    const method_spec *const methods = sweep_methods(&memory, c, &count);
    for (size_t i = 0; i < c->case_count * count; i++)
        cJSON_AddStringToObject(add_curve(manifest, source, c->cases[i / count].name,
                                          &methods[i % count], e->missing ? "skipped" : "failed"),
                                "failure", e->message);
}

bool manifest_write(const char *folder, const cJSON *manifest, error *e)
{
    SCOPED_POOL(memory);
    return json_write(format(&memory, "%s/run.json", folder), manifest, e);
}

cJSON *manifest_read(pool *memory, const char *folder, error *e)
{
    return json_read_document(memory, format(memory, "%s/run.json", folder), run_format, VERSION,
                              e);
}

void manifest_print(const cJSON *manifest)
{
    const cJSON *const curves = json_get(manifest, "curves");
    const cJSON *c = NULL;
    const cJSON *previous = NULL;
    int width = 12;
    cJSON_ArrayForEach (c, curves)
        if ((int)strlen(json_string(c, "name", "")) > width)
            width = (int)strlen(json_string(c, "name", ""));
    cJSON_ArrayForEach (c, curves) {
        const char *const place = json_string(json_flag(manifest, "sweep") ? c : manifest,
                                              json_flag(manifest, "sweep") ? "matrix" : "name", "");
        if (!same(json_string(c, "case", ""), json_string(previous, "case", "")) ||
            !same(json_string(c, "matrix", ""), json_string(previous, "matrix", "")))
            printf("\n%s, %s\n  %-*s %7s %9s %10s  %-16s %8s\n", place, json_string(c, "case", ""),
                   width, "method", "steps", "products", "best", "stop", "seconds");
        previous = c;
        printf("  %-*s ", width, json_string(c, "name", ""));
        if (json_get(c, "failure"))
            printf("%7s %9s %10s  %s\n", "-", "-", "-", json_string(c, "stop", ""));
        else
            printf("%7" PRId64 " %9" PRId64 " %10.2e  %-16s %8.2f%s\n", json_count(c, "steps", 0),
                   json_count(c, "products", 0), json_number(c, "best", 0),
                   json_string(c, "stop", ""), json_number(c, "seconds", 0),
                   json_flag(c, "reused")         ? "  reused"
                   : json_flag(c, "shared_basis") ? "  shared basis"
                                                  : "");
    }
    fflush(stdout);
}

bool skip_record(const char *folder, const config *c, const char *reason, error *e)
{
    SCOPED_POOL(memory);
    const char *const path = format(&memory, "%s/skipped.json", folder);
    if (!reason) {
        remove(path);
        return true;
    }
    cJSON *const record = json_document(&memory, skip_format, VERSION);
    cJSON_AddStringToObject(record, "title", c->title);
    cJSON_AddStringToObject(record, "section", json_string(c->json, "section", ""));
    cJSON_AddStringToObject(record, "reason", reason);
    return json_write(path, record, e);
}

cJSON *skip_read(pool *memory, const char *folder, error *e)
{
    return json_read_document(memory, format(memory, "%s/skipped.json", folder), skip_format,
                              VERSION, e);
}
