/* A complex system as a real one of twice the size. Each entry p + i q becomes [p -q; q p], which
 * keeps lengths, so the pseudoinverse solutions agree, and each singular value comes twice.
 *
 * A Hermitian matrix has a symmetric real form. A complex symmetric one has too, once every
 * equation is conjugated: [p -q; -q -p]. */
#include "sparse/object.h"

static void put(const csr_arrays *to, int64_t row, int32_t column, double value)
{
    to->column[to->row_start[row + 1]] = column;
    to->value[to->row_start[row + 1]] = value;
    to->row_start[row + 1] += value != 0;
}

static void conjugate_equations(const rsmar_csr *form, double *value)
{
    for (int64_t i = 1; i < form->rows; i += 2)
        for (int64_t p = form->row_start[i]; p < form->row_start[i + 1]; p++)
            value[p] = -value[p];
}

static bool is_symmetric(const rsmar_csr *form, workspace *work)
{
    SCOPED_ARENA(memory, work);
    sparse s;
    return sparse_from_csr(form, 1, &memory, &s) && s.is_symmetric;
}

bool real_form(rsmar_sparse *a, const rsmar_csr *matrix, const double *imaginary, rsmar_csr *form)
{
    csr_arrays to;
    if (!csr_new(&a->memory, 2 * matrix->rows, 2 * matrix->columns,
                 (imaginary ? 4 : 2) * csr_entries(matrix) + 1, form, &to))
        return false;
    for (int64_t row = 0; row < form->rows; row++) {
        to.row_start[row + 1] = to.row_start[row];
        for (int64_t k = matrix->row_start[row / 2]; k < matrix->row_start[row / 2 + 1]; k++) {
            const double p = matrix->value[k];
            const double q = imaginary ? imaginary[k] : 0;
            put(&to, row, 2 * matrix->column[k], row % 2 ? q : p);
            put(&to, row, 2 * matrix->column[k] + 1, row % 2 ? p : -q);
        }
    }
    a->is_complex = true;
    if (imaginary && !is_symmetric(form, &a->work)) {
        conjugate_equations(form, to.value);
        if (!(a->is_conjugated = is_symmetric(form, &a->work)))
            conjugate_equations(form, to.value);
    }
    return all_well(&a->work);
}

void times_i(const double *z, int64_t n, double *out)
{
    for (int64_t i = 0; i < n; i += 2) {
        out[i] = -z[i + 1];
        out[i + 1] = z[i];
    }
}

static void copy(const double *z, int64_t n, bool conjugates, double *out)
{
    for (int64_t i = 0; i < n; i++)
        out[i] = conjugates && i % 2 ? -z[i] : z[i];
}

/* With z, i z is a null vector too. */
static void double_vectors(const double **z, int32_t *count, int64_t n, bool conjugates,
                           arena *memory)
{
    double *const both = arena_reserve(memory, 2 * n * *count, sizeof *both);
    for (int64_t k = 0; both && k < *count; k++) {
        copy(*z + k * n, n, conjugates, both + 2 * k * n);
        times_i(both + 2 * k * n, n, both + (2 * k + 1) * n);
    }
    *z = both;
    *count *= 2;
}

/* The inverse of C A, where C conjugates, is like M C. */
typedef struct {
    rsmar_options user;
    int64_t n;
    double *scratch;
} conjugated;

static int conjugate_then_precondition(void *context, const double *x, double *y)
{
    const conjugated *const m = context;
    copy(x, m->n, true, m->scratch);
    return m->user.precondition(m->user.precondition_context, m->scratch, y);
}

static int precondition_then_conjugate(void *context, const double *x, double *y)
{
    const conjugated *const m = context;
    const int status = m->user.precondition_transpose(m->user.precondition_context, x, y);
    copy(y, m->n, true, y);
    return status;
}

static void conjugate_preconditioner(const space *range, rsmar_options *o, arena *memory)
{
    conjugated *const m = arena_reserve(memory, 1, sizeof *m);
    if (!m)
        return;
    *m = (conjugated){*o, range->n, vector_new(range, memory)};
    o->precondition = conjugate_then_precondition;
    o->precondition_transpose = o->precondition_transpose ? precondition_then_conjugate : NULL;
    o->precondition_context = m;
}

bool to_real_form(const rsmar_sparse *a, rsmar_options *o, int64_t count, const double **b,
                  arena *memory)
{
    double *const own_b =
        a->is_conjugated ? arena_reserve(memory, count * a->map.range.n, sizeof *own_b) : NULL;
    if (own_b)
        copy(*b, count * a->map.range.n, true, own_b);
    *b = own_b ? own_b : *b;
    if (a->is_conjugated && o->precondition)
        conjugate_preconditioner(&a->map.range, o, memory);
    double_vectors(&o->null_space, &o->null_count, a->map.domain.n, false, memory);
    double_vectors(&o->left_null_space, &o->left_null_count, a->map.range.n, a->is_conjugated,
                   memory);
    return all_well(memory->work);
}

void from_real_form(const rsmar_sparse *a, rsmar_result *result)
{
    if (result->nullity > 0)
        result->nullity = (result->nullity + 1) / 2;
    if (result->rank > 0)
        result->rank /= 2;
    if (a->is_conjugated)
        result->structure = result->nullity == 0 ? RSMAR_RANGE_SYMMETRIC : RSMAR_STRUCTURE_UNKNOWN;
}
