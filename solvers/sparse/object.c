/* Making and freeing an rsmar_sparse, and keeping its components in step with the options. */
#include "sparse/object.h"

#include "pinv/sizes.h"

#include <stdlib.h>
#include <strings.h>

/* One entry of exactly 1 holds an unknown that other rows use: a boundary value, however small it
 * is beside them. */
static bool holds_a_value(const rsmar_sparse *a, int64_t row)
{
    const rsmar_csr *const m = &a->a.rows[RIGHT];
    const int64_t first = m->row_start[row];
    if (m->row_start[row + 1] != first + 1 || fabs(m->value[first]) != a->scale)
        return false;
    const int64_t *const column_start = a->a.rows[LEFT].row_start + m->column[first];
    return column_start[1] > column_start[0] + 1;
}

static void measure_rows(rsmar_sparse *a)
{
    SCOPED_ARENA(scratch, &a->work);
    const rsmar_csr *const m = &a->a.rows[RIGHT];
    double *const size = vector_new(&a->map.range, &scratch);
    if (!all_well(&a->work) || !(a->map.norm > 0))
        return;
    for (int64_t i = 0; i < m->rows; i++) {
        const double length =
            short_norm(m->value + m->row_start[i], m->row_start[i + 1] - m->row_start[i]);
        size[i] = holds_a_value(a, i)
                      ? 1
                      : (length > 0 ? length : csr_row_size(m, i, NULL)) / a->map.norm;
    }
    if (has_negligible_rows(&a->map.range, size) &&
        (a->row_size = vector_new(&a->map.range, &a->memory)))
        vector_copy(&a->map.range, a->row_size, size);
}

static bool load_matrix(rsmar_sparse *a, const rsmar_csr *matrix)
{
    const double rough = 0.05;
    double largest = 0;
    for (int64_t p = 0; p < csr_entries(matrix); p++)
        largest = larger(largest, fabs(matrix->value[p]));
    /* Only a matrix whose powers might overflow is worth a copy. */
    a->scale = largest > 0x1p-60 && largest < 0x1p60 ? 1 : moderating_scale(largest);
    a->precision = saved_precision(matrix);
    if (!sparse_from_csr(matrix, a->scale, &a->memory, &a->a))
        return false;
    sparse_map(&a->a, &a->work, &a->map);
    map_saw_norm(&a->map, largest * a->scale);
    map_sharpen_norm(&a->map, rough);
    measure_rows(a);
    return all_well(&a->work);
}

static bool is_valid(const rsmar_csr *matrix, bool is_complex, const double *imaginary)
{
    rsmar_operator checked;
    if (rsmar_csr_operator(matrix, &checked) != RSMAR_OK || fault_in_size(&checked))
        return false;
    for (int64_t p = 0; imaginary && p < csr_entries(matrix); p++)
        if (!isfinite(imaginary[p]))
            return false;
    return !is_complex || !fault_in_size(&(rsmar_operator){2 * matrix->rows, 2 * matrix->columns});
}

static rsmar_status create(const rsmar_csr *matrix, bool is_complex, const double *imaginary,
                           rsmar_sparse **made)
{
    rsmar_csr form;
    if (!made)
        return RSMAR_ERROR_ARGUMENT;
    *made = NULL;
    if (!is_valid(matrix, is_complex, imaginary))
        return RSMAR_ERROR_ARGUMENT;
    rsmar_sparse *const a = calloc(1, sizeof *a);
    if (!a)
        return RSMAR_ERROR_MEMORY;
    workspace_start(&a->work, &(rsmar_options){.threads = 1});
    a->memory.work = &a->work;
    const bool loaded = is_complex ? real_form(a, matrix, imaginary, &form) && load_matrix(a, &form)
                                   : load_matrix(a, matrix);
    workspace_stop(&a->work);
    if (!loaded) {
        const rsmar_status status =
            a->work.failure == FAULT_MEMORY ? RSMAR_ERROR_MEMORY : RSMAR_ERROR_ARGUMENT;
        rsmar_sparse_free(a);
        return status;
    }
    *made = a;
    return RSMAR_OK;
}

rsmar_status rsmar_sparse_new(const rsmar_csr *matrix, rsmar_sparse **made)
{
    return create(matrix, false, NULL, made);
}

rsmar_status rsmar_sparse_new_complex(const rsmar_csr *matrix, const double *imaginary,
                                      rsmar_sparse **made)
{
    return create(matrix, true, imaginary, made);
}

void rsmar_sparse_free(rsmar_sparse *a)
{
    if (!a)
        return;
    direct_sum_free(&a->whole);
    direct_sum_free(&a->quiet);
    operator_state_free(&a->setup.state);
    arena_free(&a->memory);
    free(a);
}

rsmar_status rsmar_sparse_preconditioner_find(const char *name, rsmar_preconditioner *found)
{
    static const char *const names[] = {
        [RSMAR_PRECONDITIONER_AUTO] = "auto", "none", "jacobi", "factor", "multigrid"};
    for (rsmar_preconditioner p = RSMAR_PRECONDITIONER_AUTO;
         name && found && p <= RSMAR_PRECONDITIONER_MULTIGRID; p++) {
        if (strcasecmp(name, names[p]) == 0) {
            *found = p;
            return RSMAR_OK;
        }
    }
    return RSMAR_ERROR_ARGUMENT;
}

void begin_call(rsmar_sparse *a, const rsmar_options *o)
{
    const double sharp = 1e-6;
    workspace_start(&a->work, o);
    a->work.limit = (double)o->max_memory;
    if (o->rank_tolerance > 0 && !a->has_sharp_norm)
        map_sharpen_norm(&a->map, sharp);
    a->has_sharp_norm |= o->rank_tolerance > 0 && !failed(&a->work);
}

rsmar_status end_call(rsmar_sparse *a, rsmar_status status, int64_t count, rsmar_result *results)
{
    workspace_stop(&a->work);
    if (status == RSMAR_OK)
        return status;
    direct_sum_free(&a->whole); /* whatever was being set up may be incomplete */
    direct_sum_free(&a->quiet);
    a->jacobi = (jacobi){0};
    if (!a->work.met_limit)
        return status;
    for (int64_t j = 0; j < count; j++) {
        results[j] = blank_result(results[j].method);
        give_up(OUT_OF_MEMORY, &results[j]);
    }
    return RSMAR_OK;
}

static bool drop_rows(rsmar_sparse *a, scaling mask, sparse *rest)
{
    rsmar_csr m = a->a.rows[RIGHT];
    double *const value = arena_reserve(&a->quiet.memory, csr_entries(&m), sizeof *value);
    if (!all_well(&a->work))
        return false;
    for (int64_t i = 0; i < m.rows; i++)
        for (int64_t p = m.row_start[i]; p < m.row_start[i + 1]; p++)
            value[p] = scale_at(&mask, LEFT, i) * m.value[p] * scale_at(&mask, RIGHT, m.column[p]);
    m.value = value;
    return sparse_from_csr(&m, 1, &a->quiet.memory, rest);
}

/* NULL if no row is noise. */
static double *rows_to_keep(const rsmar_sparse *a, const double *b, arena *memory)
{
    double *const keep = a->row_size ? vector_new(&a->map.range, memory) : NULL;
    if (!keep || !find_noise_rows(&a->map.range, a->row_size, b, keep))
        return NULL;
    for (int64_t i = 0; a->is_complex && i < a->map.range.n; i++)
        keep[i] *= keep[i ^ 1];
    return keep;
}

direct_sum *components_for(rsmar_sparse *a, const rsmar_options *o, purpose why, const double *b)
{
    /* A check may take about a second, and a description some more. */
    static const double most_cost[] = {
        [TO_SOLVE] = INFINITY, [TO_DESCRIBE] = 2e10, [TO_CHECK] = 2e9};
    SCOPED_ARENA(memory, &a->work);
    double *const keep = b && o->rank_tolerance == 0 ? rows_to_keep(a, b, &memory) : NULL;
    direct_sum *const d = keep ? &a->quiet : &a->whole;
    const setting now = {
        &a->work,     *o, a->map.norm,    greatest(a->map.range.n, a->map.domain.n),
        a->precision, 1,  most_cost[why], why == TO_CHECK};
    const uint64_t key = analysis_key(
        digest_of(keep, keep ? a->map.range.n : 0, digest_of(&a->map.norm, 1, why)), o);
    sparse rest = a->a;
    if (!all_well(&a->work))
        return NULL;
    if (!d->kept || !key || key != d->key) {
        direct_sum_free(d);
        *d = (direct_sum){now, key, {&a->work}};
        if ((keep && !drop_rows(a, mask_of(&a->map, keep), &rest)) || !direct_sum_start(d, &rest))
            return NULL;
    }
    d->setting = now;
    if (d->partition.count > 1) { /* these are for the whole system */
        d->setting.options.absolute_tolerance = 0;
        d->setting.options.null_count = d->setting.options.left_null_count = 0;
    }
    return d;
}

findings describe_matrix(rsmar_sparse *a, const rsmar_options *o, purpose why, bool counts_nullity)
{
    direct_sum *const d = components_for(a, o, why, NULL);
    batch none = {0};
    batch_start(&none, &a->map);
    if (d) {
        d->setting.counts_nullity = counts_nullity;
        solve_direct_sum(d, &a->map, &none);
    }
    return none.findings;
}

rsmar_status rsmar_sparse_solve(const rsmar_csr *matrix, const double *b, double *x,
                                const rsmar_options *options, rsmar_result *result)
{
    if (!result)
        return RSMAR_ERROR_ARGUMENT;
    rsmar_sparse *a = NULL;
    rsmar_status status = rsmar_sparse_new(matrix, &a);
    *result = blank_result(options ? options->method : RSMAR_AUTOMATIC);
    if (status != RSMAR_OK)
        return refuse_call(result, status,
                           status == RSMAR_ERROR_MEMORY
                               ? NULL
                               : "the matrix is NULL or too large, has a NaN or an infinity, or "
                                 "has row starts or columns out of range");
    status = rsmar_sparse_apply(a, b, x, options, result);
    rsmar_sparse_free(a);
    return status;
}

static int apply_multigrid(void *context, const double *x, double *y)
{
    multigrid_apply(((rsmar_sparse *)context)->multigrid, RIGHT, x, y);
    return 0;
}

static int apply_multigrid_transpose(void *context, const double *x, double *y)
{
    multigrid_apply(((rsmar_sparse *)context)->multigrid, LEFT, x, y);
    return 0;
}

rsmar_status rsmar_sparse_multigrid(const rsmar_csr *matrix, rsmar_operator *m)
{
    rsmar_sparse *a = NULL;
    const rsmar_status status = m ? rsmar_sparse_new(matrix, &a) : RSMAR_ERROR_ARGUMENT;
    if (status != RSMAR_OK)
        return status;
    if (map_is_square(&a->map) && (a->multigrid = multigrid_new(&a->a, 0, &a->memory))) {
        *m = (rsmar_operator){matrix->rows, matrix->rows, apply_multigrid, a,
                              apply_multigrid_transpose};
        return RSMAR_OK;
    }
    const bool lacks_memory = !all_well(&a->work);
    rsmar_sparse_free(a);
    return lacks_memory ? RSMAR_ERROR_MEMORY : RSMAR_ERROR_ARGUMENT;
}

void rsmar_sparse_multigrid_free(const rsmar_operator *m)
{
    rsmar_sparse_free(m->context);
}
