#include "pinv/call.h"

#include "methods/methods.h"

#include <string.h>

void rsmar_options_init(rsmar_options *options)
{
    *options = (rsmar_options){.max_iterations = -1, .stop_at_floor = true, .lift = true};
}

/* A method that runs by itself is its own back end. */
rsmar_options options_of_call(const rsmar_options *asked)
{
    rsmar_options o;
    rsmar_options_init(&o);
    o = asked ? *asked : o;
    const method *const m = method_at(o.method);
    if (m && o.backend && o.rank_tolerance == 0 &&
        (strcmp(o.backend, m->info.name) == 0 || strcmp(o.backend, "named-method") == 0))
        o.backend = NULL;
    return o;
}

/* A default solve needs evidence on the spectrum, a preconditioner needs the null spaces, and a
 * rank tolerance may cut more of the spectrum than a method could find. */
route route_of(const rsmar_options *o, bool has_entries)
{
    const rsmar_preconditioner named = has_entries ? o->preconditioner : RSMAR_PRECONDITIONER_NONE;
    const bool is_analysed = o->method == RSMAR_AUTOMATIC || o->rank_tolerance > 0 || o->backend;
    if (o->noise > 0 || o->index > 0)
        return BY_METHOD;
    if (o->precondition || named == RSMAR_PRECONDITIONER_JACOBI)
        return BY_PIPELINE;
    if (named == RSMAR_PRECONDITIONER_DEFAULT ? is_analysed && o->stop_at_floor
                                              : named != RSMAR_PRECONDITIONER_NONE)
        return BY_COMPONENTS;
    return (is_analysed && o->stop_at_floor) || o->rank_tolerance > 0 || o->null_count > 0 ||
                   o->left_null_count > 0
               ? BY_PIPELINE
               : BY_METHOD;
}

uint64_t analysis_key(uint64_t digest, const rsmar_options *o)
{
    const double choices[] = {o->rank_tolerance, o->method, o->preconditioner,
                              o->precondition != NULL, o->precondition_transpose != NULL};
    return o->backend ? 0 : digest_of(choices, sizeof choices / sizeof *choices, digest);
}

const char *fault_in_options(const rsmar_options *o)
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
        (unsigned)o->vector_path > RSMAR_VECTOR_AVX512 ||
        (unsigned)o->summation > RSMAR_SUM_SEQUENTIAL)
        return "options.orthogonalization, vector_path or summation is not one of its values";
    if (!(o->rank_tolerance >= 0 && o->rank_tolerance < 1))
        return "the rank tolerance must be at least 0, and less than 1";
    if (o->null_count < 0 || o->left_null_count < 0 ||
        (unsigned)o->preconditioner > RSMAR_PRECONDITIONER_MULTIGRID)
        return "options.null_count, left_null_count or preconditioner is not one of its values";
    if (o->index > 0 &&
        (o->precondition || o->rank_tolerance > 0 || o->preconditioner > RSMAR_PRECONDITIONER_NONE))
        return "the Drazin-inverse solution takes no preconditioner and no rank tolerance";
    if (!(o->noise >= 0 && o->noise < 1))
        return "the noise is relative to |b|, and must be at least 0 and less than 1";
    if (o->noise > 0 && (o->index > 0 || o->precondition || o->rank_tolerance > 0 ||
                         o->preconditioner > RSMAR_PRECONDITIONER_NONE))
        return "with noise it is the early stop that regularises, which a preconditioner, a rank "
               "tolerance or an index would undo";
    return NULL;
}

const char *fault_in_size(const rsmar_operator *a)
{
    const bool fits =
        least(a->rows, a->columns) >= 0 && greatest(a->rows, a->columns) < INT32_MAX - 2 * LANES;
    return fits ? NULL : "the operator's rows and columns must be from 0 to 2^31 - 18";
}

/* The shape is judged by global sizes, so that all processes agree. */
const char *fault_in_call(const linear_map *a, const rsmar_options *o, const double *b,
                          const double *x, bool has_entries)
{
    const method *const m = method_at(o->method);
    const route way = route_of(o, has_entries);
    if ((!b && a->range.n > 0) || (!x && a->domain.n > 0))
        return "b or x is NULL";
    if ((o->null_count > 0 && !o->null_space && a->domain.n > 0) ||
        (o->left_null_count > 0 && !o->left_null_space && a->range.n > 0))
        return "a null space in the options has a count, but is NULL";
    if (has_entries && (o->setup || o->global_sum))
        return "options.setup and global_sum are for rsmar_solve";
    if (has_entries && o->precondition && o->preconditioner > RSMAR_PRECONDITIONER_AUTO)
        return "give a preconditioner of your own or name one, not both";
    if (!map_is_square(a) && ((m && !m->info.needs_transpose) || map_is_symmetric(a)))
        return "A is not square, and this method needs it to be; for a rectangular one use lsqr or "
               "lsmr, or name no method";
    if (has_entries && m && m->info.needs_symmetry && !map_is_symmetric(a))
        return "this is a Lanczos method and needs a symmetric matrix, and this one is not "
               "symmetric; use rsmar-ii or another Arnoldi method";
    if (!a->has_transpose && (m ? m->info.needs_transpose : !map_is_square(a)))
        return "LSQR and LSMR need the operator's apply_transpose";
    if (fault_in_options(o))
        return fault_in_options(o);
    if (o->rank_tolerance > 0 && way != BY_COMPONENTS && !(a->is_aligned && a->has_transpose))
        return "a rank tolerance needs a square operator with a transpose; librsmar_sparse takes "
               "any matrix";
    return o->backend && way == BY_METHOD
               ? "a back end cannot be named with noise, an index or a textbook run"
               : NULL;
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

/* Shows x, which it may overwrite, to the user's monitor. Returns false if the solve is to end. */
static bool show_iterate(void *context, int64_t iteration, int64_t products, double *x)
{
    const job *const j = context;
    const rsmar_options *const o = j->options;
    rsmar_diagnostics *const d = o->diagnostics;
    workspace *const work = j->a->range.work;
    if (j->a_scale != j->b_scale[0])
        vector_scale(&j->a->domain, x, j->a_scale / j->b_scale[0]);
    if (d) {
        d->estimate /= j->b_scale[0];
        for (int32_t i = 0; i < d->power; i++)
            d->estimate /= j->a_scale;
        d->projected_norm /= j->a_scale;
    }
    const bool stops =
        o->monitor(o->monitor_context, &(rsmar_iterate){iteration, products, x}) != 0;
    clear_diagnostics(o);
    return !(work->global_sum ? any_process(work, stops) : stops) && !failed(work);
}

rsmar_status job_start(job *j, const double *b, arena *memory, rsmar_result *results)
{
    const space *const range = &j->a->range, *const domain = &j->a->domain;
    rsmar_options *const o = j->options;
    const int64_t count = j->columns.count;
    double *const own_b = block_new(range, memory, count);
    double *const x0 = o->x0 ? block_new(domain, memory, count) : NULL;
    double *const x = block_new(domain, memory, count);
    if (!all_well(memory->work))
        return refuse_call(results, failure_status(memory->work), NULL);
    for (int64_t k = 0; k < count; k++) {
        const double *const b_k = b ? b + k * range->n : NULL;
        const double b_norm = vector_norm_any_scale(range, b_k);
        const double x0_norm = x0 ? vector_norm_any_scale(domain, o->x0 + k * domain->n) : 0;
        if (memory->work->failure == FAULT_NOT_FINITE)
            return refuse_call(results, RSMAR_ERROR_ARGUMENT, "b or x0 holds a NaN or an infinity");
        if (j->a->norm == 0) {
            j->digest = map_calibrate(j->a, own_b, x);
            j->a_scale *= j->a->scale;
        }
        j->b_scale[k] = moderating_scale(b_norm > 0 ? b_norm : x0_norm * (j->a->norm / j->a_scale));
        vector_load(range, nth_vector(range, own_b, k), b_k, j->b_scale[k]);
        if (x0)
            vector_load(domain, nth_vector(domain, x0, k), o->x0 + k * domain->n,
                        j->b_scale[k] / j->a_scale);
    }
    j->columns = (batch){count, own_b, o->x0 = x0, x, {j, o->monitor ? show_iterate : NULL}};
    o->absolute_tolerance *= j->b_scale[0];
    clear_diagnostics(o);
    batch_start(&j->columns, j->a);
    if (o->monitor && !failed(memory->work)) {
        j->is_stopped = !show_iterate(j, 0, 0, x);
        batch_start(&j->columns, j->a);
    }
    return RSMAR_OK;
}

/* An x that the user's scale cannot hold is no success. */
rsmar_status job_finish(const job *j, double *x, rsmar_result *results)
{
    const space *const domain = &j->a->domain;
    if (j->options->backend && j->columns.column->stop == UNSUITED && !j->is_stopped &&
        !failed(domain->work))
        return refuse_backend(results);
    for (int64_t k = 0; k < j->columns.count; k++) {
        rsmar_result *const r = &results[k];
        const double *const own_x = nth_vector(domain, j->columns.x, k);
        const double x_norm = vector_norm_any_scale(domain, own_x);
        const double x_scale = j->a_scale / j->b_scale[k];
        if (failure_status(domain->work) != RSMAR_OK)
            return refuse_call(results, failure_status(domain->work), NULL);
        if (!isfinite(x_norm * x_scale) || (x_norm > 0 && x_norm * x_scale < DBL_MIN))
            give_up(FAULT, r);
        forgive_overflow(domain->work);
        r->residual /= j->b_scale[k];
        r->a_residual = r->a_residual / j->b_scale[k] / j->a_scale;
        r->transpose_residual = r->transpose_residual / j->b_scale[k] / j->a_scale;
        r->a_norm = j->a->norm / j->a_scale;
        vector_load(domain, x ? x + k * domain->n : NULL, own_x, x_scale);
    }
    return RSMAR_OK;
}
