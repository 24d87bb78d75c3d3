#include "experiments/run/records.h"

#include "experiments/run/store.h"
#include "problems/condition.h"
#include "support/files.h"

#include <math.h>

manifest manifest_start(pool *memory, const config *c)
{
    return (manifest){.name = c->name,
                      .title = c->title,
                      .is_sweep = c->is_sweep,
                      .has_curves = c->is_sweep && !c->has_several_matrices,
                      .notes = c->notes,
                      .section = c->section,
                      .config_path = absolute_path(memory, c->path),
                      .config_sha256 = hash_of_file(memory, c->path),
                      .config_version = c->version,
                      .machine = describe_machine(memory),
                      .solver_code = solver_code_digest};
}

static curve_record record_for(pool *memory, const matrix_source *source, const case_spec *spec,
                               const method_spec *m)
{
    return (curve_record){.matrix = source->name,
                          .case_name = spec->name,
                          .name = copy_of(memory, m->name),
                          .method = m->info->name,
                          .label = copy_of(memory, m->label),
                          .seed = is_one_of_seeds(spec) ? (int64_t)spec->rhs.seed : -1};
}

static void add_readings(pool *memory, const char *folder, const curve *c, curve_record *r)
{
    const scenario *const s = c->scenario;
    const series values = main_series(c);
    const char *const file = history_file(memory, folder, c);
    r->file = same(file, history_file_of(memory, r)) ? NULL : file;
    r->settings = baseline_key(memory, c);
    r->metric = s->spec.metric->name;
    r->unfit_metric = s->unfit_metric ? s->unfit_metric->name : NULL;
    r->floor = c->is_at_reference_floor ? "reference" : NULL;
    r->max_iterations = c->max_iterations;
    r->steps = last_step(&c->history);
    r->products = last_products(&c->history);
    r->products_to_best = values.products[best_row(&values)];
    r->first = values.value[0];
    r->best = best_value(&values);
    r->final = values.value[values.count - 1];
    r->time = c->time ? *c->time : (timing){NAN};
    r->has_default_limit = c->limit != LIMIT_STATED;
    r->reused = c->reused;
    r->is_drawn_relative = s->spec.plot.is_relative;
    r->has_picture = has_pictures(s);
}

static curve_record record_of(pool *memory, const char *folder, const curve *c)
{
    const scenario *const s = c->scenario;
    curve_record r = record_for(memory, s->problem->source, &s->spec, c->method);
    r.id = copy_of(memory, c->id);
    r.consistency = s->consistency;
    r.correction = copy_of(memory, s->correction);
    r.is_rectangular = !is_square(&s->problem->a);
    r.is_excused = c->skipped || c->is_left_out;
    r.failure = c->failure ? copy_of(memory, c->failure->message) : NULL;
    r.outcome = outcome_copy(memory, c->failure ? &(curve_outcome){c->outcome.stop} : &c->outcome);
    if (!c->failure)
        add_readings(memory, folder, c, &r);
    return r;
}

/* Only a table has a use for the condition number, and a sweep's summary if it comes cheap. */
static void add_matrix(pool *memory, manifest *m, const config *c, const problem *p)
{
    const double condition = c->figure.has_table || c->is_sweep
                                 ? condition_number(p->account, c->figure.has_table)
                                 : (double)NAN;
    account_free_factors(p->account);
    const matrix_facts *const facts = &p->account->facts;
    *APPEND(memory, m->matrices, m->matrix_count) = (matrix_record){
        .name = p->source->name,
        .fingerprint = copy_of(memory, p->fingerprint.hex),
        .rows = p->a.csr.rows,
        .columns = p->a.csr.columns,
        .nonzeros = nonzeros(&p->a),
        .rank = facts->rank,
        .condition = condition,
        .is_range_symmetric = facts->structure == RSMAR_STRUCTURE_UNKNOWN     ? NOT_SAID
                              : facts->structure == RSMAR_NOT_RANGE_SYMMETRIC ? SAID_NO
                                                                              : SAID_YES,
        .is_close_call = facts->is_close_call};
}

void manifest_add(pool *memory, manifest *m, const char *folder, const experiment *x)
{
    add_matrix(memory, m, x->config, &x->problem);
    for (size_t i = 0; i < x->config->case_count; i++)
        if (x->scenarios[i].spec.matrix && is_first_of_name(x->config, &x->config->cases[i]))
            add_matrix(memory, m, x->config, x->scenarios[i].problem);
    for (const curve *c = x->curves; c < x->curves + x->curve_count; c++) {
        const curve_record r = record_of(memory, folder, c);
        *APPEND(memory, m->curves, m->curve_count) = r;
    }
}

void manifest_add_failure(pool *memory, manifest *m, const config *c, const matrix_source *source,
                          const error *e)
{
    size_t count = 0;
    const method_spec *const methods = sweep_methods(memory, c, &count);
    for (size_t i = 0; i < c->case_count * count; i++) {
        curve_record r = record_for(memory, source, &c->cases[i / count], &methods[i % count]);
        r.outcome.stop = e->missing ? "skipped" : "failed";
        r.failure = copy_of(memory, e->message);
        *APPEND(memory, m->curves, m->curve_count) = r;
    }
}
