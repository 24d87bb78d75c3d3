/* Making and freeing an rsmar_sparse, and keeping its components in step with the options. */
#include "sparse/object.h"

#include "pinv/call.h"
#include "pinv/noise.h"
#include "pinv/verdict.h"
#include "sparse/digits.h"

#include <stdlib.h>
#include <string.h>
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
        double squares = 0;
        for (int64_t p = m->row_start[i]; p < m->row_start[i + 1]; p++)
            squares += m->value[p] * m->value[p];
        size[i] = holds_a_value(a, i)
                      ? 1
                      : (squares > 0 ? sqrt(squares) : csr_row_size(m, i)) / a->map.norm;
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
    rsmar_setup_free(a->setup);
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

rsmar_status end_call(rsmar_sparse *a, rsmar_status status)
{
    if (status != RSMAR_OK) { /* whatever was being set up may be incomplete */
        direct_sum_free(&a->whole);
        direct_sum_free(&a->quiet);
        a->jacobi = (jacobi){0};
    }
    workspace_stop(&a->work);
    return status;
}

/* A symmetric A loses the columns too, which are as negligible. */
static bool drop_rows(rsmar_sparse *a, const double *keep, sparse *rest)
{
    arena *const memory = &a->quiet.memory;
    rsmar_csr m = a->a.rows[RIGHT];
    double *const value = arena_reserve(memory, csr_entries(&m), sizeof *value);
    a->keep = vector_new(&a->map.range, memory);
    if (!all_well(&a->work))
        return false;
    vector_copy(&a->map.range, a->keep, keep);
    for (int64_t i = 0; i < m.rows; i++)
        for (int64_t p = m.row_start[i]; p < m.row_start[i + 1]; p++)
            value[p] = keep[i] * m.value[p] * (a->a.is_symmetric ? keep[m.column[p]] : 1);
    m.value = value;
    return sparse_from_csr(&m, 1, memory, rest);
}

/* NULL if no row is noise. */
static double *rows_to_keep(const rsmar_sparse *a, const double *b, arena *memory)
{
    double *const keep = a->row_size ? vector_new(&a->map.range, memory) : NULL;
    if (!keep || find_noise_rows(&a->map.range, a->row_size, b, keep) == 0)
        return NULL;
    for (int64_t i = 0; a->is_complex && i < a->map.range.n; i++)
        keep[i] *= keep[i ^ 1];
    return keep;
}

static setting setting_for(rsmar_sparse *a, const rsmar_options *o, purpose why)
{
    /* A check may take about a second, and a description some more. */
    static const double most_cost[] = {
        [TO_SOLVE] = INFINITY, [TO_DESCRIBE] = 2e10, [TO_CHECK] = 2e9};
    setting s = {&a->work,     *o, a->map.norm,    greatest(a->map.range.n, a->map.domain.n),
                 a->precision, 1,  most_cost[why], why == TO_CHECK};
    s.options.monitor = NULL;
    return s;
}

static bool is_alike(const setting *a, const setting *b)
{
    return a->most_cost == b->most_cost && a->a_norm == b->a_norm &&
           a->options.rank_tolerance == b->options.rank_tolerance &&
           a->options.preconditioner == b->options.preconditioner &&
           a->options.method == b->options.method && !a->options.backend && !b->options.backend;
}

direct_sum *components_for(rsmar_sparse *a, const rsmar_options *o, purpose why, const double *b)
{
    SCOPED_ARENA(memory, &a->work);
    const double *const keep = b && o->rank_tolerance == 0 ? rows_to_keep(a, b, &memory) : NULL;
    direct_sum *const d = keep ? &a->quiet : &a->whole;
    const setting now = setting_for(a, o, why);
    sparse rest = a->a;
    if (!all_well(&a->work))
        return NULL;
    if (!d->kept || !is_alike(&now, &d->setting) ||
        (keep && memcmp(keep, a->keep, (size_t)a->map.range.n * sizeof *keep) != 0)) {
        direct_sum_free(d);
        *d = (direct_sum){now, {&a->work}};
        if ((keep && !drop_rows(a, keep, &rest)) || !direct_sum_start(d, &rest))
            return NULL;
    }
    d->setting = now;
    if (d->partition.count > 1) { /* these are for the whole system */
        d->setting.options.absolute_tolerance = 0;
        d->setting.options.null_count = d->setting.options.left_null_count = 0;
    }
    return d;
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
    return multigrid_apply(((rsmar_sparse *)context)->multigrid, x, y);
}

static int apply_multigrid_transpose(void *context, const double *x, double *y)
{
    return multigrid_apply_transpose(((rsmar_sparse *)context)->multigrid, x, y);
}

rsmar_status rsmar_sparse_multigrid(const rsmar_csr *matrix, rsmar_operator *m)
{
    rsmar_sparse *a = NULL;
    const rsmar_status status = m ? rsmar_sparse_new(matrix, &a) : RSMAR_ERROR_ARGUMENT;
    if (status != RSMAR_OK)
        return status;
    if (map_is_square(&a->map) && (a->multigrid = multigrid_new(&a->a, INFINITY, &a->memory))) {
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
