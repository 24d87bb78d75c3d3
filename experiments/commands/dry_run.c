#include "experiments/commands/dry_run.h"

#include "experiments/run/trace.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

typedef struct {
    const config *config;
    const choice_list *recorded;
    const problem_supply *from;
    collection_index index;
    size_t runs;
    double largest;
} listing;

static void list_run(listing *l, const char *matrix_name, int64_t n, int64_t entries,
                     const case_spec *spec, const method_spec *m)
{
    enum { BYTES_PER_ENTRY = 20 };
    if (!filter_admits(&l->config->only_cases, spec->name) ||
        !filter_admits(&l->config->only_methods, m->name))
        return;
    const int64_t stated = stated_limit(l->config, spec, m->name, n);
    const int64_t steps = stated >= 0 ? stated : budget_limit(m, (system_size){n, entries});
    const double bytes = (m->origin == BUILT_IN ? curve_memory(m, spec, n, steps) : 0) +
                         BYTES_PER_ENTRY * (double)entries;
    printf("%-32s %-14s %-20s %10" PRId64 " %8" PRId64 " %10s\n", matrix_name, spec->folder,
           m->name, n, steps, bytes_in_words(bytes).text);
    l->runs++;
    l->largest = fmax(l->largest, bytes);
}

static bool has_plain_cases(const config *c)
{
    for (size_t i = 0; i < c->case_count; i++)
        if (c->cases[i].matrix || c->cases[i].methods.count > 0)
            return false;
    return true;
}

static bool list_matrix(pool *lasting, listing *l, const matrix_entry *listed, error *e)
{
    const matrix_source *const source = &listed->source;
    SCOPED_POOL(memory);
    const config *const c = l->config;
    const bool from_index =
        source->suitesparse && (c->is_sweep || c->methods) && has_plain_cases(c) &&
        (l->index.count > 0 || index_read(lasting, l->from->collection, &l->index, e));
    const index_entry *const entry =
        from_index ? index_find(&l->index, source->suitesparse, e) : NULL;
    experiment x;
    if (entry) {
        x.methods = sweep_methods(&memory, c, &x.method_count);
        for (size_t i = 0; i < c->case_count * x.method_count; i++)
            list_run(l, source->name, entry->rows, entry->nonzeros, &c->cases[i / x.method_count],
                     &x.methods[i % x.method_count]);
        return true;
    }
    if (!experiment_prepare(&memory, c, l->from, listed, l->recorded, &x, e))
        return false;
    for (const curve *run = x.curves; run < x.curves + x.curve_count; run++) {
        const problem *const p = run->scenario->problem;
        list_run(l, p->source->name, p->a.csr.rows, nonzeros(&p->a), &run->scenario->spec,
                 run->method);
    }
    return true;
}

exit_status dry_run(const study *s, const problem_supply *from)
{
    const config *const c = &s->config;
    SCOPED_POOL(memory);
    error e;
    source_list sources;
    listing l = {c, &s->baseline.choices, from};
    exit_status status = DONE;
    if (!config_sources(&memory, c, from->collection, &sources, &e))
        return error_print(&e);
    printf("%-32s %-14s %-20s %10s %8s %10s\n", "matrix", "case", "method", "rows", "steps",
           "memory");
    for (size_t i = 0; i < sources.count; i++)
        if (!list_matrix(&memory, &l, &sources.all[i], &e))
            status = worse(status, error_print(&e));
    printf("%s: %zu runs, of which the largest needs at most %s\n", c->name, l.runs,
           bytes_in_words(l.largest).text);
    return status;
}
