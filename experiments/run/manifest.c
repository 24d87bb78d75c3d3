#include "experiments/run/manifest.h"

#include "experiments/machine.h"
#include "experiments/run/defaults.h"
#include "experiments/run/notes.h"
#include "experiments/run/store.h"
#include "support/files.h"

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
    cJSON_AddStringToObject(manifest, "config_path", absolute_path(memory, c->path));
    cJSON_AddStringToObject(manifest, "config_sha256", hash_of_file(memory, c->path));
    json_add_count(manifest, "config_version", c->version);
    describe_machine(cJSON_AddObjectToObject(manifest, "environment"));
    cJSON_AddArrayToObject(manifest, "matrices");
    cJSON_AddArrayToObject(manifest, "curves");
    return manifest;
}

static cJSON *add_row(cJSON *manifest, const char *list)
{
    return json_add_row(cJSON_GetObjectItemCaseSensitive(manifest, list));
}

static cJSON *add_curve(cJSON *manifest, const matrix_source *source, const case_spec *spec,
                        const method_spec *m, const char *stop)
{
    cJSON *const row = add_row(manifest, "curves");
    cJSON_AddStringToObject(row, "matrix", source->name);
    cJSON_AddStringToObject(row, "case", spec->name);
    if (is_one_of_seeds(spec))
        json_add_count(row, "seed", spec->rhs.seed);
    cJSON_AddStringToObject(row, "name", m->name);
    cJSON_AddStringToObject(row, "method", m->info->name);
    cJSON_AddStringToObject(row, "label", m->label);
    cJSON_AddStringToObject(row, "stop", stop);
    return row;
}

static void add_outcome(cJSON *row, const char *folder, const curve *c)
{
    const history *const h = &c->history;
    const metric m = c->scenario->spec.metric;
    SCOPED_POOL(memory);
    cJSON_AddStringToObject(row, "sha256", c->history_hash);
    cJSON_AddStringToObject(row, "settings", short_hash(&memory, curve_settings(c)));
    cJSON_AddStringToObject(row, "metric", metric_names[m]);
    json_add_count(row, "max_iterations", c->max_iterations);
    cJSON_AddBoolToObject(row, "default_limit", c->limit != LIMIT_STATED);
    json_add_count(row, "steps", last_row(h)->step);
    if (!same(history_file(&memory, folder, c), history_file_of(&memory, row)))
        cJSON_AddStringToObject(row, "file", history_file(&memory, folder, c));
    if (c->spacing != EVERY_STEP)
        cJSON_AddStringToObject(row, "points", spacing_names[c->spacing]);
    if (c->has_own_copy)
        cJSON_AddTrueToObject(row, "own_copy");
    if (c->is_uncounted)
        cJSON_AddTrueToObject(row, "uncounted");
    if (c->is_preconditioned_norm)
        cJSON_AddTrueToObject(row, "preconditioned_norm");
    json_add_count(row, "products", h->at[h->count - 1].products);
    cJSON_AddNumberToObject(row, "first", h->at[0].value[m]);
    cJSON_AddNumberToObject(row, "best", h->at[history_best(h, m)].value[m]);
    json_add_count(row, "products_to_best", h->at[history_best(h, m)].products);
    cJSON_AddNumberToObject(row, "final", h->at[h->count - 1].value[m]);
    cJSON_AddNumberToObject(row, "seconds", c->seconds);
    cJSON_AddBoolToObject(row, "shared_basis", c->shared_basis);
    cJSON_AddBoolToObject(row, "shared_cores", c->shared_cores);
    cJSON_AddBoolToObject(row, "reused", c->reused);
    if (c->arithmetic)
        cJSON_AddStringToObject(row, "arithmetic", c->arithmetic);
    if (c->scenario->unfit_metric < METRICS)
        cJSON_AddStringToObject(row, "unfit_metric", metric_names[c->scenario->unfit_metric]);
    if (json_flag(c->scenario->spec.plot, "relative"))
        cJSON_AddTrueToObject(row, "drawn_relative");
    if (c->reference.exists)
        cJSON_AddBoolToObject(row, "lifted", c->is_lifted);
    if (c->is_at_reference_floor)
        cJSON_AddStringToObject(row, "floor", "reference");
    add_reference(row, &c->reference);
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
    for (const scenario *s = x->scenarios; s < x->scenarios + x->config->case_count; s++) {
        const case_spec *const spec = &s->spec;
        cJSON *const row =
            spec->json ? cJSON_GetArrayItem(cases, spec->number) : json_add_row(cases);
        const char *const settled[][2] = {{"name", spec->name},
                                          {"rhs", rhs_names[spec->rhs.kind]},
                                          {"metric", metric_names[spec->metric]}};
        for (size_t j = 0; j < COUNT(settled); j++)
            if (!json_get(row, settled[j][0]))
                cJSON_AddStringToObject(row, settled[j][0], settled[j][1]);
        const int64_t limit = stated_limit(x->config, spec, "", s->problem->a.csr.rows);
        if (!json_get(row, "max_iterations") && limit >= 0)
            json_add_count(row, "max_iterations", limit);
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
    const matrix_facts *const facts = &p->account->facts;
    if (facts->rank >= 0)
        json_add_count(about, "rank", facts->rank);
    if (facts->structure != RSMAR_STRUCTURE_UNKNOWN)
        cJSON_AddBoolToObject(about, "range_symmetric",
                              facts->structure != RSMAR_NOT_RANGE_SYMMETRIC);
    if (facts->is_close_call)
        cJSON_AddTrueToObject(about, "close_call");
}

void manifest_add(cJSON *manifest, const char *folder, const experiment *x)
{
    add_matrix(manifest, &x->problem);
    for (size_t i = 0; i < x->config->case_count; i++)
        if (x->scenarios[i].spec.matrix &&
            (i == 0 || x->scenarios[i].problem != x->scenarios[i - 1].problem))
            add_matrix(manifest, x->scenarios[i].problem);
    if (!x->config->is_sweep)
        resolve_config(cJSON_GetObjectItemCaseSensitive(manifest, "config"), x);
    for (const curve *c = x->curves; c < x->curves + x->curve_count; c++) {
        const scenario *const s = c->scenario;
        cJSON *const row = add_curve(manifest, s->problem->source, &s->spec, c->method, c->stop);
        cJSON_AddStringToObject(row, "id", c->id);
        if (s->consistency != RSMAR_CONSISTENCY_UNKNOWN)
            cJSON_AddBoolToObject(row, "consistent", s->consistency == RSMAR_CONSISTENT);
        if (s->correction)
            cJSON_AddStringToObject(row, "system", s->correction);
        if (!is_square(&s->problem->a))
            cJSON_AddTrueToObject(row, "rectangular");
        if (c->excuse || c->is_left_out)
            cJSON_AddTrueToObject(row, "excused");
        if (c->failure)
            cJSON_AddStringToObject(row, "failure", c->failure->message);
        else
            add_outcome(row, folder, c);
    }
}

void manifest_add_failure(cJSON *manifest, const config *c, const matrix_source *source,
                          const error *e)
{
    SCOPED_POOL(memory);
    size_t count = 0;
    const method_spec *const methods = sweep_methods(&memory, c, &count);
    for (size_t i = 0; i < c->case_count * count; i++)
        cJSON_AddStringToObject(add_curve(manifest, source, &c->cases[i / count],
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

const char *manifest_hash(pool *memory, const cJSON *manifest)
{
    text hashes = {memory};
    const cJSON *c = NULL;
    text_add(&hashes, "");
    cJSON_ArrayForEach (c, json_get(manifest, "curves"))
        text_printf(&hashes, "%s %s\n", json_string(c, "id", ""), json_string(c, "sha256", ""));
    return short_hash(memory, digest_of(hashes.data, hashes.length));
}

const char *case_in_words(pool *memory, const cJSON *entry)
{
    const char *name = json_string(entry, "case", "");
    if (json_get(entry, "system"))
        name = format(memory, "%s (%s)", name, json_string(entry, "system", ""));
    return json_get(entry, "seed")
               ? format(memory, "%s, seed %.0f", name, json_number(entry, "seed", 0))
               : name;
}

static void print_curve(const cJSON *c, int width)
{
    SCOPED_POOL(memory);
    printf("  %-*s ", width, json_string(c, "name", ""));
    if (json_get(c, "failure"))
        printf("%7s %9s %10s  %s\n", "-", "-", "-", json_string(c, "stop", ""));
    else
        printf("%7" PRId64 " %9" PRId64 " %10.2e%s %-16s %8.2f%s%s\n", json_count(c, "steps", 0),
               json_count(c, "products", 0), json_number(c, "best", 0),
               json_get(c, "floor") ? "*" : " ", json_string(c, "stop", ""),
               json_number(c, "seconds", 0),
               json_flag(c, "reused")         ? "  reused"
               : json_flag(c, "shared_basis") ? "  shared basis"
                                              : "",
               remarks_on(&memory, c));
}

void manifest_print(const cJSON *manifest)
{
    SCOPED_POOL(memory);
    const cJSON *const curves = json_get(manifest, "curves");
    const cJSON *c = NULL;
    const char *previous = "";
    int width = 12;
    cJSON_ArrayForEach (c, curves)
        if ((int)strlen(json_string(c, "name", "")) > width)
            width = (int)strlen(json_string(c, "name", ""));
    cJSON_ArrayForEach (c, curves) {
        const char *const place = json_flag(manifest, "sweep") ? json_string(c, "matrix", "")
                                                               : json_string(manifest, "name", "");
        const char *const heading = format(&memory, "%s, %s", place, case_in_words(&memory, c));
        if (!same(heading, previous))
            printf("\n%s\n  %-*s %7s %9s %10s  %-16s %8s\n", heading, width, "method", "steps",
                   "products", "best", "stop", "seconds");
        previous = heading;
        print_curve(c, width);
    }
    const note_list notes = manifest_notes(&memory, manifest);
    for (size_t i = 0; i < notes.count; i++)
        printf("%s%s\n", i == 0 ? "\n" : "", notes.all[i]);
    fflush(stdout);
}

bool skip_record(const char *folder, const config *c, skip_kind kind, const char *reason, error *e)
{
    SCOPED_POOL(memory);
    cJSON *const record = json_document(&memory, skip_format, VERSION);
    cJSON_AddStringToObject(record, "title", c->title);
    cJSON_AddStringToObject(record, "section", json_string(c->json, "section", ""));
    cJSON_AddStringToObject(record, "config_path", absolute_path(&memory, c->path));
    cJSON_AddBoolToObject(record, "unfinished", kind == SKIP_UNFINISHED);
    cJSON_AddStringToObject(record, "reason", reason);
    return json_write(format(&memory, "%s/skipped.json", folder), record, e);
}

void skip_clear(const char *folder)
{
    SCOPED_POOL(memory);
    remove(format(&memory, "%s/skipped.json", folder));
}

cJSON *skip_read(pool *memory, const char *folder, error *e)
{
    return json_read_document(memory, format(memory, "%s/skipped.json", folder), skip_format,
                              VERSION, e);
}
