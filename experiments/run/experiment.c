#include "experiments/run/experiment.h"

#include "experiments/run/defaults.h"
#include "experiments/run/measure.h"
#include "problems/two_norm.h"
#include "support/files.h"
#include "support/numbers.h"

#include <float.h>
#include <math.h>

/* Each new iterate but the first needs a product. */
bool lacks_products(const series *s, bool has_x0)
{
    int64_t moves = 0;
    for (int64_t k = 1; k < s->count; k++)
        moves += s->value[k] != s->value[k - 1];
    const int64_t own = s->products[s->count - 1] - has_x0;
    return moves > 0 && (own <= 0 || own < moves - 1);
}

system_size size_of(const linear_system *s)
{
    return (system_size){s->a.csr.rows, nonzeros(&s->a)};
}

const char *stored_history_file(pool *memory, const scenario *s, const method_spec *m)
{
    const char *const keys[] = {s->id, s->spec.folder, s->spec.name};
    for (size_t k = 0; k < (s->config->has_several_matrices ? 1 : COUNT(keys)); k++)
        for (size_t i = 0; i < m->stored.file_count; i++)
            if (same(m->stored.files[i].key, keys[k]))
                return path_beside(memory, s->config->path, m->stored.files[i].value);
    return NULL;
}

static bool suits(pool *memory, const scenario *s, const method_spec *m, error *e)
{
    if (m->origin == STORED_HISTORY && !stored_history_file(memory, s, m))
        return fail(e, BAD_INPUT, "no history is stored for %s", s->id);
    if (is_preconditioned(m) && !is_square(&s->problem->a))
        return fail(e, BAD_INPUT, "a preconditioner needs a square matrix");
    return m->origin != BUILT_IN ||
           check_method_suits(&s->problem->a,
                              m->info->needs_symmetry && counts_as_symmetric(s->config, s->problem),
                              m->settings.id, e);
}

static void set_limit(pool *memory, const experiment *x, curve *c)
{
    const scenario *const s = c->scenario;
    c->max_iterations = stated_limit(x->config, &s->spec, c->method->name, s->problem->a.csr.rows);
    if (c->max_iterations >= 0)
        return;
    const char *const recorded = choice_find(x->recorded, "limit", limit_key(memory, c));
    c->limit =
        recorded && parse_count(recorded, &c->max_iterations) ? LIMIT_RECORDED : LIMIT_BUDGET;
    if (c->limit == LIMIT_BUDGET)
        c->max_iterations = budget_limit(c->method, size_of(system_of(c)));
}

static bool shows_product_with_a(const case_spec *spec)
{
    return spec->metric == A_RESIDUAL || spec->metric == TRANSPOSE_RESIDUAL;
}

static bool plan_curves(pool *memory, experiment *x, scenario *s, error *e)
{
    const bool is_sweep = x->config->is_sweep;
    s->first_curve = x->curve_count;
    for (const method_spec *m = x->methods; m < x->methods + x->method_count; m++) {
        const bool applies = suits(memory, s, m, e);
        if (!filter_admits(&s->spec.methods, m->name) ||
            (!applies && !is_sweep && m->origin == STORED_HISTORY))
            continue;
        if (!applies && !is_sweep)
            return fail_at(e, "%s", m->place);
        curve *const c = APPEND(memory, x->curves, x->curve_count);
        *c = (curve){.scenario = s, .method = m, .id = format(memory, "%s/%s", s->id, m->name)};
        s->curve_count++;
        set_limit(memory, x, c);
        if (applies && is_selected(c)) {
            if (s->out_of_range && shows_product_with_a(&s->spec))
                curve_fail(memory, c, s->out_of_range);
            continue;
        }
        if (applies)
            error_set(e, DONE, "--case or --method left it out");
        curve_fail(memory, c, e);
        c->skipped = applies ? NOT_SELECTED : NOT_APPLICABLE;
        c->outcome.stop = applies                  ? "not-selected"
                          : x->config->version > 1 ? "not-applicable"
                                                   : "failed";
    }
    return true;
}

/* `name` tells a function's stored result from the others of the config. */
static bool load(pool *memory, const config *c, const problem_supply *from,
                 const matrix_entry *entry, const char *name, problem *p,
                 const function_note **made_by, error *e)
{
    *made_by = NULL;
    if (!entry->function)
        return problem_load(memory, from->collection, &entry->source, p, e);
    given_problem *const given = NEW(memory, given_problem, 1);
    function_note *const note = NEW(memory, function_note, 1);
    matrix_source *const source = NEW(memory, matrix_source, 1);
    *source = entry->source;
    source->given = given;
    *made_by = note;
    return run_problem_function(memory, c, from, entry->function, name, given, note, e) &&
           problem_load(memory, NULL, source, p, e);
}

/* The seeds of a case share its matrix. */
static bool load_own_matrix(pool *memory, const problem_supply *from, const experiment *x,
                            scenario *s, error *e)
{
    if (s > x->scenarios && s[-1].spec.matrix == s->spec.matrix) {
        s->problem = s[-1].problem;
        s->made_by = s[-1].made_by;
        return true;
    }
    problem *const own = NEW(memory, problem, 1);
    const char *const name = format(memory, "cases/%s", s->spec.name);
    s->problem = own;
    return load(memory, x->config, from, s->spec.matrix, name, own, &s->made_by, e) ||
           fail_at(e, "cases[%d].matrix", s->spec.number);
}

static void warn_of_unused_b(const experiment *x)
{
    const given_problem *const given = x->problem.source->given;
    bool is_used = false;
    for (const scenario *s = x->scenarios; s < x->scenarios + x->config->case_count; s++)
        is_used |= s->spec.matrix || s->asked < RHS_CONSISTENT;
    if (given && given->b && !is_used)
        warn("%s: warning: no case uses the b that %s returns; add one with \"rhs\": \"bundled\"",
             x->config->path, x->problem.source->name);
}

static bool merge(pool *memory, scenario *s, error *e)
{
    s->system = s->given;
    return merge_empty_coordinates(
        memory, &s->system,
        s->spec.settings.summation == RSMAR_SUM_SEQUENTIAL ? MERGE_WHERE_B_IS_ZERO : MERGE_ALL, e);
}

/* ||A r|| must have room to fall by twenty decades. */
static void check_range(pool *memory, scenario *s)
{
    SCOPED_POOL(scratch);
    const linear_system *const given = &s->given;
    const double r_norm = vector_length(initial_residual(&scratch, given), given->a.csr.rows);
    const bool underflows = log10(largest_entry(&given->a)) + log10(r_norm) < DBL_MIN_10_EXP + 20;
    const iterate_facts start = measure_start(&scratch, given, NEEDS_TRANSPOSE);
    if (nonzeros(&given->a) == 0 ||
        (!underflows && isfinite(start.a_r_norm + start.transpose_r_norm)))
        return;
    error *const e = NEW(memory, error, 1);
    error_set(e, BAD_INPUT,
              "|A r| %s double precision from step 0 on; scale the matrix, as with \"scale\": "
              "\"largest-entry\"",
              underflows ? "underflows" : "overflows");
    s->out_of_range = e;
    if (!shows_product_with_a(&s->spec))
        warn("%s: warning: %s: %s", s->config->path, s->id, e->message);
}

/* The curves need the memory. Only a reference that is still to come has a use for the factors. */
static void free_idle_factors(const experiment *x)
{
    const size_t count = x->config->case_count;
    for (size_t i = 0; i < count; i++)
        if (needs_reference(&x->scenarios[i].spec))
            return;
    account_free_factors(x->problem.account);
    for (size_t i = 0; i < count; i++)
        account_free_factors(x->scenarios[i].problem->account);
}

/* The systems come before the methods, since a solve finds all that choosing them needs. */
bool experiment_prepare(pool *memory, const config *c, const problem_supply *from,
                        const matrix_entry *entry, const choice_list *recorded, experiment *x,
                        error *e)
{
    *x = (experiment){
        .config = c, .scenarios = NEW(memory, scenario, c->case_count), .recorded = recorded};
    const char *const name = entry->source.name;
    if (!load(memory, c, from, entry, name, &x->problem, &x->made_by, e))
        return false;
    for (size_t i = 0; i < c->case_count; i++) {
        scenario *const s = &x->scenarios[i];
        *s = (scenario){.memory = memory,
                        .config = c,
                        .spec = c->cases[i],
                        .problem = &x->problem,
                        .made_by = x->made_by};
        s->id = c->is_sweep ? format(memory, "%s/%s", name, s->spec.folder) : s->spec.folder;
        if ((s->spec.matrix && !load_own_matrix(memory, from, x, s, e)) ||
            !settle_system(memory, x, s, e) || !merge(memory, s, e))
            return false;
    }
    if (!c->has_several_matrices || same(name, c->matrices->source.name))
        warn_of_unused_b(x);
    settle_methods(memory, x);
    for (scenario *s = x->scenarios; s < x->scenarios + c->case_count; s++) {
        settle_metric(x, s);
        check_range(memory, s);
        if (!plan_curves(memory, x, s, e))
            return false;
    }
    free_idle_factors(x);
    return true;
}

static double best_of(const curve *c)
{
    const series values = main_series(c);
    return best_value(&values);
}

/* A curve that comes far closer to the reference shows that this one's floor is its own. */
static bool is_at_reference_floor(const experiment *x, const curve *c)
{
    const double far = 10;
    const scenario *const s = c->scenario;
    if (!c->outcome.reference.exists || !is_error_to_reference(s->spec.metric) ||
        !(best_of(c) <= reference_floor(c->outcome.reference.error_estimate)))
        return false;
    const curve *const curves = x->curves + s->first_curve;
    for (const curve *other = curves; other < curves + s->curve_count; other++)
        if (!other->failure && other->outcome.reference.exists &&
            (far * fmax(best_of(other), DBL_EPSILON) < best_of(c) ||
             (same(other->outcome.stop, "tolerance") && !same(c->outcome.stop, "tolerance"))))
            return false;
    return true;
}

static bool needs_range_symmetry(const curve *c)
{
    return c->method->origin == BUILT_IN && !c->method->info->needs_transpose;
}

/* Without range symmetry, the Krylov space of A holds a solution only by chance (Ipsen and Meyer
 * 1998). A method that has found one in a consistent system shows that it does. */
static bool is_in_reach(const experiment *x, const scenario *s)
{
    const curve *const curves = x->curves + s->first_curve;
    for (const curve *c = curves; c < curves + s->curve_count; c++)
        if (needs_range_symmetry(c) && same(c->outcome.stop, "tolerance") &&
            (s->consistency == RSMAR_CONSISTENT || s->spec.metric == RESIDUAL))
            return true;
    return s->unfit_metric != A_RESIDUAL &&
           account_structure(s->problem->account) != RSMAR_NOT_RANGE_SYMMETRIC;
}

void review_curves(experiment *x)
{
    for (curve *c = x->curves; c < x->curves + x->curve_count; c++)
        c->is_at_reference_floor = !c->failure && is_at_reference_floor(x, c);
    for (curve *c = x->curves; x->config->is_sweep && c < x->curves + x->curve_count; c++) {
        c->is_left_out =
            !c->failure && (c->outcome.is_uncounted || c->outcome.is_preconditioned_norm);
        if (c->failure || c->scenario->spec.settings.tolerance == 0 ||
            same(c->outcome.stop, "tolerance"))
            continue;
        const char *const reason = c->is_at_reference_floor ? "reference-floor"
                                   : needs_range_symmetry(c) && !is_in_reach(x, c->scenario)
                                       ? "not-applicable"
                                       : NULL;
        c->is_left_out |= reason != NULL;
        c->outcome.stop = reason ? reason : c->outcome.stop;
    }
}

bool scenario_complete(scenario *s, error *e)
{
    if ((needs_of(&s->spec.columns) & NEEDS_A_NORM) && s->a_norm == 0)
        s->a_norm = two_norm(&s->problem->a);
    if (!needs_reference(&s->spec) || s->system.solution)
        return true;
    const reference_solution found = account_solve(s->problem->account, s->given.b, s->given.x0);
    if (!found.x) {
        *e = *found.failure;
        return fail_at(e, "there is no reference solution to measure errors against");
    }
    s->consistency = consistency_of(s);
    s->reference_error = found.error_estimate;
    s->given.solution = found.x;
    s->system.solution = merged_solution(s->memory, &s->system, found.x);
    return true;
}
