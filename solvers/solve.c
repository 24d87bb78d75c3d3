/* rsmar_solve: checks the call, scales the system, and hands back the answer. */
#include "krylov/plan.h"
#include "krylov/shared_basis.h"
#include "pinv/call.h"
#include "pinv/named.h"
#include "pinv/null_test.h"
#include "pinv/operator.h"
#include "pinv/verdict.h"

#include <stdlib.h>
#include <string.h>

/* A solve works in the user's setup, or else in one of its own. */
struct rsmar_setup {
    workspace work;
    linear_map a;
    rsmar_options options; /* of the solve at hand, in its scale */
    uint64_t key;          /* of the operator and the options that the state is for */
    operator_state state;
    bool has_checked_given;
    uint32_t given_warnings;
};

/* The methods work on (a.scale A) x = b_scale b, so the user's x is x_scale times theirs. */
typedef struct {
    rsmar_setup *setup;
    uint64_t digest; /* of A */
    double b_scale, x_scale;
    double *b, *x0, *x;
} job;

rsmar_setup *rsmar_setup_new(void)
{
    return calloc(1, sizeof(rsmar_setup));
}

void rsmar_setup_free(rsmar_setup *setup)
{
    if (setup)
        operator_state_free(&setup->state);
    free(setup);
}

void rsmar_options_init(rsmar_options *options)
{
    *options = (rsmar_options){.max_iterations = -1, .stop_at_floor = true, .lift = true};
}

static const char *fault_in_system(const rsmar_operator *a, const double *b, const double *x,
                                   const rsmar_options *o)
{
    if (!a || !a->apply)
        return "the operator, or its apply function, is NULL";
    if (fault_in_size(a))
        return fault_in_size(a);
    if ((o->null_count > 0 && !o->null_space && a->columns > 0) ||
        (o->left_null_count > 0 && !o->left_null_space && a->rows > 0))
        return "a null space in the options has a count, but is NULL";
    return (!b && a->rows > 0) || (!x && a->columns > 0) ? "b or x is NULL" : NULL;
}

/* Decided from global sizes, so that all processes agree. */
static const char *fault_in_shape(linear_map *a, const rsmar_options *o)
{
    const method *const m = method_at(o->method);
    const bool square = map_is_square(a);
    const bool aligned = a->is_aligned;
    if (!square && ((m && !m->info.needs_transpose) || map_is_symmetric(a)))
        return "the operator is not square: use RSMAR_LSQR or RSMAR_LSMR";
    if (!map_has_transpose(a) && (m ? m->info.needs_transpose : !square))
        return "LSQR and LSMR need the operator's apply_transpose";
    if (o->rank_tolerance > 0 && !(aligned && map_has_transpose(a)))
        return "a rank tolerance needs a square operator with a transpose; librsmar_sparse takes "
               "any matrix";
    return NULL;
}

static bool allocate_vectors(job *j, arena *memory)
{
    const linear_map *const a = &j->setup->a;
    j->b = vector_new(&a->range, memory);
    j->x = vector_new(&a->domain, memory);
    if (j->setup->options.x0)
        j->x0 = vector_new(&a->domain, memory);
    return all_well(memory->work);
}

/* Scales by powers of two, so that no square overflows whatever the sizes of A and b. */
static const char *load_system(job *j, const double *b)
{
    linear_map *const a = &j->setup->a;
    rsmar_options *const o = &j->setup->options;
    const double b_norm = vector_norm_any_scale(&a->range, b);
    const double x0_norm = o->x0 ? vector_norm_any_scale(&a->domain, o->x0) : 0;
    if (j->setup->work.failure == FAULT_NOT_FINITE)
        return "b or x0 holds a NaN or an infinity";
    j->digest = map_calibrate(a, j->b, j->x);
    j->b_scale = moderating_scale(b_norm > 0 ? b_norm : x0_norm * (a->norm / a->scale));
    j->x_scale = a->scale / j->b_scale;
    vector_load(&a->range, j->b, b, j->b_scale);
    if (j->x0)
        vector_load(&a->domain, j->x0, o->x0, 1 / j->x_scale);
    o->x0 = j->x0;
    o->absolute_tolerance *= j->b_scale;
    return NULL;
}

static void clear_diagnostics(const rsmar_options *o)
{
    rsmar_diagnostics *const d = o->diagnostics;
    const method *const m = method_at(o->method);
    if (!d)
        return;
    d->power = !m || !m->minimises_a_residual ? 0 : o->index > 0 ? o->index : 1;
    d->estimate = d->orthogonality = d->projected_norm = d->condition = NAN;
}

static void unscale_diagnostics(const job *j, rsmar_diagnostics *d)
{
    d->estimate /= j->b_scale;
    for (int32_t i = 0; i < d->power; i++)
        d->estimate /= j->setup->a.scale;
    d->projected_norm /= j->setup->a.scale;
}

/* Shows x, which it may overwrite, to the user's monitor. Returns false if the solve is to end. */
static bool show_iterate(void *context, int64_t iteration, int64_t products, double *x)
{
    const job *const j = context;
    const rsmar_options *const o = &j->setup->options;
    workspace *const work = &j->setup->work;
    if (j->x_scale != 1)
        vector_scale(&j->setup->a.domain, x, j->x_scale);
    const rsmar_iterate iterate = {iteration, products, x};
    if (o->diagnostics)
        unscale_diagnostics(j, o->diagnostics);
    double stops[2] = {o->monitor(o->monitor_context, &iterate) != 0};
    clear_diagnostics(o);
    if (work->global_sum)
        reduce(work, stops, 1);
    return stops[0] == 0 && !failed(work);
}

/* Forgets what was learnt of another operator, or under other options. */
static void refresh_setup(const job *j)
{
    rsmar_setup *const s = j->setup;
    const rsmar_options *const o = &s->options;
    const double choices[] = {o->rank_tolerance,       o->method,
                              o->precondition != NULL, o->precondition_transpose != NULL,
                              s->a.user.structure,     map_has_transpose(&s->a),
                              o->null_count,           o->left_null_count};
    uint64_t key = digest_of(choices, sizeof choices / sizeof *choices, j->digest);
    key = digest_of(o->null_space, o->null_count * s->a.domain.n, key);
    key = digest_of(o->left_null_space, o->left_null_count * s->a.range.n, key);
    if (!any_process(&s->work, key != s->key || o->backend))
        return;
    operator_state_free(&s->state);
    s->key = o->backend ? 0 : key;
    s->has_checked_given = false;
}

/* Returns false if the method that was named should run as it is. */
static bool run_pipeline(job *j, cycle_monitor monitor, rsmar_result *result)
{
    rsmar_setup *const s = j->setup;
    batch c = {1, j->b, j->x0, j->x};
    refresh_setup(j);
    /* Processes hold different amounts, and so can only plan with rsmar_memory_needed. */
    s->work.limit = s->work.global_sum ? 0 : (double)s->options.max_memory;
    const bool has_run = solve_operator(&s->state, &s->a, &s->options, &c, monitor);
    s->work.limit = 0;
    if (forgive_limit(&s->work)) {
        operator_state_free(&s->state);
        vector_load(&s->a.domain, j->x, j->x0, 1);
        give_up(RSMAR_STOP_MEMORY_LIMIT, result);
        return true;
    }
    if (!s->has_checked_given)
        s->given_warnings = check_given_vectors(&s->a, &s->options, c.findings.spectrum.nullity);
    s->has_checked_given = true;
    if (has_run)
        judge_solution(&s->a, &(system_vectors){j->b, j->x0, j->x}, &c.findings, c.column[0],
                       &s->options, result);
    if (s->state.keep) /* that is the nullity of another matrix */
        result->nullity = -1;
    return has_run;
}

/* A default solve needs evidence on the spectrum, and a preconditioner needs the null spaces. */
static bool needs_pipeline(const rsmar_options *o)
{
    if (o->noise > 0 || o->index > 0)
        return false;
    return (o->method == RSMAR_AUTOMATIC && o->stop_at_floor) || o->precondition ||
           o->rank_tolerance > 0 || o->null_count > 0 || o->left_null_count > 0;
}

static void run(job *j, rsmar_result *result)
{
    rsmar_setup *const s = j->setup;
    const rsmar_options *const o = &s->options;
    const cycle_monitor monitor = {
        j, o->monitor ? show_iterate : NULL,
        o->method && !needs_pipeline(o) && !o->precondition ? o->diagnostics : NULL};
    clear_diagnostics(o);
    vector_load(&s->a.domain, j->x, j->x0, 1);
    const bool is_stopped = !failed(&s->work) && o->monitor && !show_iterate(j, 0, 0, j->x);
    const bool has_pipeline = needs_pipeline(o) && !is_stopped;
    const int64_t limit =
        o->max_iterations >= 0 ? o->max_iterations : 50 * s->a.domain.global_n + 1000;
    vector_load(&s->a.domain, j->x, j->x0, 1);
    if (!failed(&s->work) && (!has_pipeline || !run_pipeline(j, monitor, result)))
        run_named_method(&(named_run){&s->a, o, j->b, j->x, monitor,
                                      adopt_shared_basis(o, &s->a.range, j->digest),
                                      is_stopped ? 0 : limit},
                         result);
    result->warnings |= has_pipeline ? s->given_warnings : 0;
    if (has_pipeline && o->precondition && strcmp(result->preconditioner, "user") != 0)
        result->warnings |= RSMAR_WARNING_PRECONDITIONER_UNUSED;
    if (failed(&s->work) || (is_stopped && (!result->converged || needs_pipeline(o))))
        give_up(failed(&s->work) ? RSMAR_STOP_NOT_FINITE : RSMAR_STOP_MONITOR, result);
}

static rsmar_status solve(rsmar_setup *s, const double *b, double *x, rsmar_result *result)
{
    SCOPED_ARENA(memory, &s->work);
    const rsmar_options *const o = &s->options;
    job j = {s};
    const char *misuse = fault_in_shape(&s->a, o);
    misuse = failed(&s->work) ? NULL : misuse;
    if (!misuse && !failed(&s->work) && o->max_memory > 0 &&
        rsmar_memory_needed(s->a.range.global_n, 1, o) > (double)o->max_memory) {
        vector_load(&s->a.domain, x, o->x0, 1);
        give_up(RSMAR_STOP_MEMORY_LIMIT, result);
        return RSMAR_OK;
    }
    if (!misuse && allocate_vectors(&j, &memory) && !(misuse = load_system(&j, b))) {
        run(&j, result);
        result->a_norm = s->a.norm;
        unscale_result(s->a.scale, j.b_scale, vector_norm(&s->a.domain, j.x), result);
    }
    if (misuse)
        return refuse_call(result, RSMAR_ERROR_ARGUMENT, misuse);
    if (failure_status(&s->work) != RSMAR_OK || !j.x)
        return refuse_call(result, failed(&s->work) ? failure_status(&s->work) : RSMAR_ERROR_MEMORY,
                           NULL);
    vector_load(&s->a.domain, x, j.x, j.x_scale);
    return RSMAR_OK;
}

rsmar_status rsmar_solve(const rsmar_operator *a, const double *b, double *x,
                         const rsmar_options *options, rsmar_result *result)
{
    if (!result)
        return RSMAR_ERROR_ARGUMENT;
    rsmar_setup own = {0};
    rsmar_setup *const s = options && options->setup ? options->setup : &own;
    rsmar_options_init(&s->options);
    if (options)
        s->options = *options;
    *result = blank_result(s->options.method);
    const char *misuse = fault_in_system(a, b, x, &s->options);
    if (misuse || (misuse = fault_in_options(&s->options)))
        return refuse_call(result, RSMAR_ERROR_ARGUMENT, misuse);

    workspace_start(&s->work, &s->options);
    map_init(&s->a, &s->work, a);
    const rsmar_status status = solve(s, b, x, result);
    result->products = s->a.products;
    result->reductions = s->work.reductions;
    if (s == &own || failed(&s->work)) /* whatever was being set up may be incomplete */
        operator_state_free(&s->state);
    workspace_stop(&s->work);
    return status;
}
