/* rsmar_solve: checks the call, scales the system, and hands back the answer. */
#include "driver/attempt.h"
#include "verdict/messages.h"

void rsmar_options_init(rsmar_options *options)
{
    *options = (rsmar_options){.max_iterations = -1, .stop_at_floor = true, .lift = true};
}

static const char *fault_in_options(const rsmar_options *o)
{
    if (o->method != RSMAR_AUTOMATIC && !method_at(o->method))
        return "options.method is not a method";
    if (!(o->tolerance >= 0 && o->a_tolerance >= 0 && o->absolute_tolerance >= 0))
        return "a tolerance in the options is negative or NaN";
    if (o->restart < 0 || o->max_memory < 0 || o->threads < 0)
        return "options.restart, max_memory or threads is negative";
    if (o->index < 0 || o->index > MAX_INDEX)
        return "options.index must be from 0 to 16";
    if (o->index > 0 && o->method != RSMAR_DGMRES)
        return "options.index is for RSMAR_DGMRES only";
    if ((unsigned)o->orthogonalization > RSMAR_MGS_LOW_SYNC ||
        (unsigned)o->vector_path > RSMAR_VECTOR_AVX512)
        return "options.orthogonalization or vector_path is not one of its values";
    return NULL;
}

static const char *fault_in_system(const rsmar_operator *a, const double *b, const double *x)
{
    if (!a || !a->apply)
        return "the operator, or its apply function, is NULL";
    if (a->rows < 0 || a->columns < 0 || a->rows >= INT32_MAX - 2 * LANES ||
        a->columns >= INT32_MAX - 2 * LANES)
        return "the operator's rows and columns must be from 0 to 2^31 - 18";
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

static void copy_scaled(double *to, const double *from, int64_t n, double scale)
{
    for (int64_t i = 0; i < n; i++)
        to[i] = from ? scale * from[i] : 0;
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
    j->b_scale = moderating_scale(b_norm > 0 ? b_norm : x0_norm * (j->a.norm / j->a.scale));
    j->x_scale = j->a.scale / j->b_scale;
    copy_scaled(j->b, b, j->a.range.n, j->b_scale);
    if (x0)
        copy_scaled(j->x0, x0, j->a.domain.n, 1 / j->x_scale);
    return NULL;
}

static void run(job *j, rsmar_result *result)
{
    const int64_t asked = j->options.max_iterations;
    j->iteration_limit = asked >= 0 ? asked : 50 * j->a.domain.global_n + 1000;
    copy_scaled(j->x, j->x0, j->a.domain.n, 1);
    const bool is_stopped = !failed(j->work) && j->options.monitor && !show_iterate(j, 0, 0, j->x);
    copy_scaled(j->x, j->x0, j->a.domain.n, 1);
    if (failed(j->work))
        return;
    if (is_stopped)
        j->iteration_limit = 0;
    attempt_methods(j, result);
    if (is_stopped && !result->converged)
        result->stop = RSMAR_STOP_MONITOR;
}

static void unscale(job *j, rsmar_result *result)
{
    /* An x that the user's scale cannot hold, by overflow or underflow, is no solution. */
    const double x_norm = vector_norm(&j->a.domain, j->x);
    const double size = x_norm * j->x_scale;
    if (failed(j->work) || !isfinite(size) || (x_norm > 0 && size < DBL_MIN)) {
        result->stop = RSMAR_STOP_NOT_FINITE;
        result->converged = false;
        result->consistency = RSMAR_CONSISTENCY_UNKNOWN;
        result->nearest = RSMAR_NEAREST_NO;
    }
    result->residual /= j->b_scale;
    result->a_residual = result->a_residual / j->b_scale / j->a.scale;
    result->transpose_residual = result->transpose_residual / j->b_scale / j->a.scale;
    result->a_norm = j->a.norm / j->a.scale;
}

static rsmar_status refuse(rsmar_result *result, rsmar_status status, const char *message)
{
    result->converged = false;
    result->stop = (rsmar_stop)0;
    result->message = message ? message : rsmar_status_message(status);
    return status;
}

static rsmar_status status_of(const workspace *work)
{
    static const rsmar_status statuses[] = {[FAULT_NONE] = RSMAR_OK,
                                            [FAULT_MEMORY] = RSMAR_ERROR_MEMORY,
                                            [FAULT_OPERATOR] = RSMAR_ERROR_OPERATOR,
                                            [FAULT_GLOBAL_SUM] = RSMAR_ERROR_GLOBAL_SUM,
                                            [FAULT_NOT_FINITE] = RSMAR_OK};
    return statuses[work->failure];
}

static rsmar_status solve(job *j, arena *memory, const double *b, double *x, rsmar_result *result)
{
    const rsmar_options *const o = &j->options;
    const char *misuse = failed(j->work) ? NULL : fault_in_shape(j);
    if (!misuse && !failed(j->work) && o->max_memory > 0 &&
        rsmar_memory_needed(j->a.range.global_n, 1, o) > (double)o->max_memory) {
        copy_scaled(x, o->x0, j->a.domain.n, 1);
        result->stop = RSMAR_STOP_MEMORY_LIMIT;
        return RSMAR_OK;
    }
    if (!misuse && allocate_vectors(j, memory)) {
        misuse = load_system(j, b);
        if (!misuse) {
            run(j, result);
            unscale(j, result);
        }
    }
    if (misuse)
        return refuse(result, RSMAR_ERROR_ARGUMENT, misuse);
    if (status_of(j->work) != RSMAR_OK || !j->x)
        return refuse(result, failed(j->work) ? status_of(j->work) : RSMAR_ERROR_MEMORY, NULL);
    copy_scaled(x, j->x, j->a.domain.n, j->x_scale);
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
    *result = (rsmar_result){.method = j.options.method,
                             .residual = NAN,
                             .a_residual = NAN,
                             .transpose_residual = NAN,
                             .condition = NAN};
    const char *const misuse = fault_in_system(a, b, x);
    if (misuse || fault_in_options(&j.options))
        return refuse(result, RSMAR_ERROR_ARGUMENT, misuse ? misuse : fault_in_options(&j.options));

    workspace work;
    workspace_start(&work, &j.options);
    arena memory = {&work, NULL};
    j.work = &work;
    map_init(&j.a, &work, a);
    basis_init(&j.basis, &j.a.range, &j.options);

    const rsmar_status status = solve(&j, &memory, b, x, result);
    result->iterations = j.iterations;
    result->products = j.a.products;
    result->reductions = work.reductions;
    if (status == RSMAR_OK)
        result->message = stop_message(result->stop);

    basis_free(&j.basis);
    arena_free(&memory);
    workspace_stop(&work);
    return status;
}
