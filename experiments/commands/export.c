/* rsmar export: the systems of a config, for code that cannot hand over its iterates. */
#include "experiments/commands/studies.h"
#include "experiments/run/experiment.h"
#include "problems/formats/formats.h"

#include <string.h>

typedef struct {
    const char *folder, *extension;
    const output_format *format;
} target;

static destination file_for(pool *memory, const target *to, const scenario *s, const char *name)
{
    return (destination){format(memory, "%s/%s/%s.%s", to->folder, s->id, name, to->extension),
                         to->format, name, "written by rsmar export", true};
}

static bool refuse_to_replace(const char *path, error *e)
{
    return fail(e, BAD_INPUT, "the config reads %s, which would be replaced; choose another --out",
                path);
}

static bool export_vector(const target *to, const scenario *s, const char *name, const double *v,
                          int64_t n, error *e)
{
    SCOPED_POOL(memory);
    const destination file = file_for(&memory, to, s, name);
    const vectors one = {n, 1, NEW(&memory, double, n)};
    if (is_input(s->config, file.path))
        return !v || refuse_to_replace(file.path, e);
    if (!v) {
        remove(file.path); /* the case may once have had one */
        return true;
    }
    memcpy(one.value, v, (size_t)n * sizeof *v);
    return write_vectors(&file, &one, e);
}

static bool export_system(const target *to, const scenario *s, error *e)
{
    SCOPED_POOL(memory);
    const linear_system *const given = &s->given;
    const destination file = file_for(&memory, to, s, "A");
    matrix columns;
    if (is_input(s->config, file.path))
        return refuse_to_replace(file.path, e);
    if (!matrix_transpose(&memory, &given->a, &columns, e) ||
        !write_sparse_vectors(&file, &columns, e) ||
        !export_vector(to, s, "b", given->b, given->a.csr.rows, e) ||
        !export_vector(to, s, "x0", given->x0, given->a.csr.columns, e))
        return false;
    printf("Wrote %s/%s: A, b%s. Its metric is %s.\n", to->folder, s->id, given->x0 ? ", x0" : "",
           s->spec.metric->name);
    return true;
}

static bool export_config(const invocation *call, const study *s, target to, error *e)
{
    const config *const c = &s->config;
    source_list sources;
    to.folder = results_folder(call, c);
    const problem_supply from = {&call->collection, to.folder, .reuses = true, .stores = true};
    if (!config_sources(call->memory, c, &call->collection, &sources, e))
        return false;
    for (size_t i = 0; i < sources.count; i++) {
        SCOPED_POOL(memory);
        experiment x;
        if (!experiment_prepare(&memory, c, &from, &sources.all[i], &s->baseline.choices, &x, e))
            return false;
        for (size_t k = 0; k < c->case_count; k++)
            if (filter_admits(&c->only_cases, c->cases[k].name) &&
                !export_system(&to, &x.scenarios[k], e))
                return false;
    }
    return true;
}

static exit_status export_systems(const invocation *call)
{
    error e;
    const char *const name = flag_value(call, "--format", "mtx");
    const target to = {NULL, name, find_output_format(name, "", &e)};
    if (!to.format)
        return error_print(&e);
    study_list studies = read_studies(call, MAKES_PROBLEMS);
    for (const study *s = studies.all; s < studies.all + studies.count; s++) {
        if (!export_config(call, s, to, &e)) {
            warn("%s: %s", s->config.path, e.message);
            studies.status = worse(studies.status, e.status);
        }
    }
    return studies.status;
}

const command export_command = {
    "export",
    "CONFIG...",
    "Write each case's A and b",
    1,
    SIZE_MAX,
    (const flag[]){OUT_FLAG,
                   {"--format", "NAME", "of the files: mtx (the default), npy, mat or csv"},
                   CASE_FLAG,
                   {"--allow-code", NULL, "run the functions that make a config's problems"},
                   BASELINES_FLAG,
                   OFFLINE_FLAG,
                   {0}},
    export_systems};
