/* rsmar_solve: checks the call, scales the system, and hands back the answer. */
#include "driver/call.h"
#include "driver/routes.h"
#include "driver/shared_basis.h"
#include "verdict/verdict.h"

void rsmar_options_init(rsmar_options *options)
{
    *options = (rsmar_options){.max_iterations = -1, .stop_at_floor = true, .lift = true};
}

static const char *fault_in_system(const rsmar_operator *a, const double *b, const double *x)
{
    if (!a || !a->apply)
        return "the operator, or its apply function, is NULL";
    if (fault_in_size(a))
        return fault_in_size(a);
    return (!b && a->rows > 0) || (!x && a->columns > 0) ? "b or x is NULL" : NULL;
}

/* Decided from global sizes, so that all processes agree. */
static const char *fault_in_shape(const job *j)
{
    const method *const m = method_at(j->options.method);
    const bool square = map_is_square(&j->a);
    if (!square && ((m && !m->info.needs_transpose) || j->a.user.structure == RSMAR_SYMMETRIC))
        return "the operator is not square: use RSMAR_LSQR or RSMAR_LSMR";
    if (!map_has_transpose(&j->a) && (m ? m->info.needs_transpose : !square))
        return "LSQR and LSMR need the operator's apply_transpose";
    if (j->options.rank_tolerance > 0 && !(j->is_aligned && map_has_transpose(&j->a)))
        return "a rank tolerance needs a square operator with a transpose; librsmar_sparse takes "
               "any matrix";
    return NULL;
}

static bool allocate_vectors(job *j, arena *memory)
{
    j->b = vector_new(&j->a.range, memory);
    j->x = vector_new(&j->a.domain, memory);
    if (j->options.x0)
        j->x0 = vector_new(&j->a.domain, memory);
    return all_well(j->work);
}

/* Scales by powers of two, so that no square overflows whatever the sizes of A and b. */
static const char *load_system(job *j, const double *b)
{
    const double *const x0 = j->options.x0;
    const double b_norm = vector_norm_any_scale(&j->a.range, b);
    const double x0_norm = x0 ? vector_norm_any_scale(&j->a.domain, x0) : 0;
    if (j->work->failure == FAULT_NOT_FINITE)
        return "b or x0 holds a NaN or an infinity";
    map_calibrate(&j->a, j->b, j->x);
    j->signature = j->a.norm / j->a.scale + vector_dot(&j->a.domain, j->x, j->x);
    j->b_scale = moderating_scale(b_norm > 0 ? b_norm : x0_norm * (j->a.norm / j->a.scale));
    j->x_scale = j->a.scale / j->b_scale;
    vector_load(&j->a.range, j->b, b, j->b_scale);
    if (x0)
        vector_load(&j->a.domain, j->x0, x0, 1 / j->x_scale);
    return NULL;
}

static void run(job *j, rsmar_result *result)
{
    const int64_t asked = j->options.max_iterations;
    j->iteration_limit = asked >= 0 ? asked : 50 * j->a.domain.global_n + 1000;
    vector_load(&j->a.domain, j->x, j->x0, 1);
    const bool is_stopped = !failed(j->work) && j->options.monitor && !show_iterate(j, 0, 0, j->x);
    vector_load(&j->a.domain, j->x, j->x0, 1);
    if (failed(j->work))
        return;
    if (is_stopped)
        j->iteration_limit = 0;
    choose_route(j, result);
    if (is_stopped && !result->converged)
        give_up(RSMAR_STOP_MONITOR, result);
}

static bool is_aligned(job *j)
{
    double differences[2] = {j->a.range.n != j->a.domain.n};
    reduce(j->work, differences, 1);
    return differences[0] == 0;
}

static rsmar_status solve(job *j, arena *memory, const double *b, double *x, rsmar_result *result)
{
    const rsmar_options *const o = &j->options;
    j->is_aligned = is_aligned(j);
    const char *misuse = failed(j->work) ? NULL : fault_in_shape(j);
    if (!misuse && !failed(j->work) && o->max_memory > 0 &&
        rsmar_memory_needed(j->a.range.global_n, 1, o) > (double)o->max_memory) {
        vector_load(&j->a.domain, x, o->x0, 1);
        give_up(RSMAR_STOP_MEMORY_LIMIT, result);
        return RSMAR_OK;
    }
    if (!misuse && allocate_vectors(j, memory) && !(misuse = load_system(j, b))) {
        adopt_shared_basis(j);
        run(j, result);
        result->a_norm = j->a.norm;
        unscale_result(j->a.scale, j->b_scale, vector_norm(&j->a.domain, j->x), result);
    }
    if (misuse)
        return refuse_call(result, RSMAR_ERROR_ARGUMENT, misuse);
    if (failure_status(j->work) != RSMAR_OK || !j->x)
        return refuse_call(result, failed(j->work) ? failure_status(j->work) : RSMAR_ERROR_MEMORY,
                           NULL);
    vector_load(&j->a.domain, x, j->x, j->x_scale);
    return RSMAR_OK;
}

rsmar_status rsmar_solve(const rsmar_operator *a, const double *b, double *x,
                         const rsmar_options *options, rsmar_result *result)
{
    if (!result)
        return RSMAR_ERROR_ARGUMENT;
    job j = {0};
    rsmar_options_init(&j.options);
    if (options)
        j.options = *options;
    *result = blank_result(j.options.method);
    const char *misuse = fault_in_system(a, b, x);
    if (misuse || (misuse = fault_in_options(&j.options)))
        return refuse_call(result, RSMAR_ERROR_ARGUMENT, misuse);

    workspace work;
    workspace_start(&work, &j.options);
    arena memory = {&work, NULL};
    j.work = &work;
    map_init(&j.a, &work, a);
    basis own;
    basis_init(j.basis = &own, &j.a.range, &j.options);

    const rsmar_status status = solve(&j, &memory, b, x, result);
    result->iterations = j.iterations;
    result->products = j.a.products;
    result->reductions = work.reductions;

    basis_free(&own);
    arena_free(&memory);
    workspace_stop(&work);
    return status;
}
