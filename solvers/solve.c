/* rsmar_solve: checks the call, scales the system, and hands back the answer. */
#include "driver/attempt.h"
#include "messages.h"

void rsmar_options_init(rsmar_options *options)
{
    *options = (rsmar_options){.max_iterations = -1, .stop_at_floor = true, .lift = true};
}

double rsmar_memory_needed(int64_t n, int64_t iterations, const rsmar_options *options)
{
    enum { SOLVER_VECTORS = 12, RECURRENCE_VECTORS = 9, BEYOND_LAST_STEP = 3 };
    const method *const m = method_at(options && options->method ? options->method : RSMAR_RRGMRES);
    if (!m || !m->arnoldi)
        return (double)sizeof(double) * (double)n * (SOLVER_VECTORS + RECURRENCE_VECTORS);
    const int64_t restart = options && options->restart > 0 ? options->restart : iterations;
    const double k = (double)least(iterations, restart);
    const int depth = options && options->index > 0 ? options->index : 1;
    const double shown = options && options->monitor ? fmin((double)iterates_per_block(n), k) : 0;
    const double vectors = SOLVER_VECTORS + k + depth + BEYOND_LAST_STEP + shown;
    const double triangles = depth + 1 + (options && options->global_sum);
    return (double)sizeof(double) * ((double)n * vectors + triangles * k * (k + TILE) / 2);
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
static const char *fault_in_shape(const solver *s)
{
    const method *const m = method_at(s->options.method);
    const bool square = map_is_square(&s->a);
    if (!square && ((m && !m->info.needs_transpose) || s->a.user.structure == RSMAR_SYMMETRIC))
        return "the operator is not square: use RSMAR_LSQR or RSMAR_LSMR";
    if (!map_has_transpose(&s->a) && (m ? m->info.needs_transpose : !square))
        return "LSQR and LSMR need the operator's apply_transpose";
    return NULL;
}

static bool allocate_vectors(solver *s)
{
    double **const like_b[] = {&s->b, &s->r, &s->probe};
    double **const like_x[] = {&s->x, &s->a_r, &s->dx, &s->best_x, &s->scratch};
    for (size_t i = 0; i < sizeof like_b / sizeof *like_b; i++)
        *like_b[i] = vector_new(&s->a.range, &s->memory);
    for (size_t i = 0; i < sizeof like_x / sizeof *like_x; i++)
        *like_x[i] = vector_new(&s->a.domain, &s->memory);
    if (s->options.x0)
        s->x0 = vector_new(&s->a.domain, &s->memory);
    return all_well(&s->work);
}

static void copy_scaled(double *to, const double *from, int64_t n, double scale)
{
    for (int64_t i = 0; i < n; i++)
        to[i] = from ? scale * from[i] : 0;
}

/* Scales by powers of two, so that no square overflows whatever the sizes of A and b. */
static const char *load_system(solver *s, const double *b)
{
    const double *const x0 = s->options.x0;
    const double b_norm = vector_norm_any_scale(&s->a.range, b);
    const double x0_norm = x0 ? vector_norm_any_scale(&s->a.domain, x0) : 0;
    if (s->work.failure == FAULT_NOT_FINITE)
        return "b or x0 holds a NaN or an infinity";
    map_calibrate(&s->a, s->r, s->scratch);
    s->b_scale = moderating_scale(b_norm > 0 ? b_norm : x0_norm * (s->a.norm / s->a.scale));
    s->x_scale = s->a.scale / s->b_scale;
    copy_scaled(s->b, b, s->a.range.n, s->b_scale);
    if (x0)
        copy_scaled(s->x0, x0, s->a.domain.n, 1 / s->x_scale);
    return NULL;
}

static void run(solver *s, rsmar_result *result)
{
    copy_scaled(s->x, s->x0, s->a.domain.n, 1);
    copy_scaled(s->scratch, s->x0, s->a.domain.n, 1);
    if (failed(&s->work))
        return;
    if (s->options.monitor && !show_iterate(s, 0, 0, s->scratch)) {
        s->options.max_iterations = 0;
        attempt_methods(s, result);
        result->stop = result->converged ? result->stop : RSMAR_STOP_MONITOR;
    } else {
        attempt_methods(s, result);
    }
}

static void unscale(solver *s, rsmar_result *result)
{
    /* An x that the user's scale cannot hold, by overflow or underflow, is no solution. */
    const double x_norm = vector_norm(&s->a.domain, s->x);
    const double size = x_norm * s->x_scale;
    if (failed(&s->work) || !isfinite(size) || (x_norm > 0 && size < DBL_MIN)) {
        result->stop = RSMAR_STOP_NOT_FINITE;
        result->converged = false;
        result->consistency = RSMAR_CONSISTENCY_UNKNOWN;
        result->nearest = RSMAR_NEAREST_NO;
    }
    result->residual /= s->b_scale;
    result->a_residual = result->a_residual / s->b_scale / s->a.scale;
    result->transpose_residual = result->transpose_residual / s->b_scale / s->a.scale;
    result->a_norm = s->a.norm / s->a.scale;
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

static rsmar_status solve(solver *s, const double *b, double *x, rsmar_result *result)
{
    const rsmar_options *const o = &s->options;
    const char *misuse = failed(&s->work) ? NULL : fault_in_shape(s);
    if (!misuse && !failed(&s->work) && o->max_memory > 0 &&
        rsmar_memory_needed(s->a.range.global_n, 1, o) > (double)o->max_memory) {
        copy_scaled(x, o->x0, s->a.domain.n, 1);
        result->stop = RSMAR_STOP_MEMORY_LIMIT;
        return RSMAR_OK;
    }
    if (!misuse && allocate_vectors(s)) {
        misuse = load_system(s, b);
        if (!misuse) {
            run(s, result);
            unscale(s, result);
        }
    }
    if (misuse)
        return refuse(result, RSMAR_ERROR_ARGUMENT, misuse);
    if (status_of(&s->work) != RSMAR_OK || !s->x)
        return refuse(result, failed(&s->work) ? status_of(&s->work) : RSMAR_ERROR_MEMORY, NULL);
    copy_scaled(x, s->x, s->a.domain.n, s->x_scale);
    return RSMAR_OK;
}

rsmar_status rsmar_solve(const rsmar_operator *a, const double *b, double *x,
                         const rsmar_options *options, rsmar_result *result)
{
    if (!result)
        return RSMAR_ERROR_ARGUMENT;
    solver s = {0};
    rsmar_options_init(&s.options);
    if (options)
        s.options = *options;
    *result = (rsmar_result){.method = s.options.method,
                             .residual = NAN,
                             .a_residual = NAN,
                             .transpose_residual = NAN,
                             .condition = NAN};
    const char *const misuse = fault_in_system(a, b, x);
    if (misuse || fault_in_options(&s.options))
        return refuse(result, RSMAR_ERROR_ARGUMENT, misuse ? misuse : fault_in_options(&s.options));

    s.work = (workspace){.kernels = kernels_select(s.options.vector_path),
                         .global_sum = s.options.global_sum,
                         .global_sum_context = s.options.global_sum_context};
    s.memory = (arena){&s.work, NULL};
    governor_start(&s.governor, s.options.threads);
    map_init(&s.a, &s.work, a);
    basis_init(&s.basis, &s.a.range, &s.options);

    const rsmar_status status = solve(&s, b, x, result);
    result->iterations = s.iterations;
    result->products = s.a.products;
    result->reductions = s.work.reductions;
    if (status == RSMAR_OK)
        result->message = stop_message(result->stop);

    basis_free(&s.basis);
    arena_free(&s.memory);
    governor_stop(&s.governor);
    return status;
}
