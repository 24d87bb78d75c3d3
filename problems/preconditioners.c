#include "problems/preconditioners.h"

#include "problems/triplets.h"
#include "rsmar_sparse.h"
#include "support/blas.h"
#include "support/text.h"

#include <math.h>
#include <umfpack.h>

/* Of the diagonal. It leaves the factors a fair preconditioner, and no solver by themselves. */
static const double shift = 1e-2;

/* A's diagonal; and where that is zero, the Schur complement's, -sum_j a_ij^2 / |a_jj|, or 1. */
static double *full_diagonal(pool *memory, const rsmar_csr *a)
{
    double *const own = NEW(memory, double, a->rows), *const d = NEW(memory, double, a->rows);
    for (int64_t i = 0; i < a->rows; i++)
        for (int64_t k = a->row_start[i]; k < a->row_start[i + 1]; k++)
            own[i] += a->column[k] == i ? a->value[k] : 0;
    for (int64_t i = 0; i < a->rows; i++) {
        for (int64_t k = a->row_start[i]; k < a->row_start[i + 1]; k++)
            if (own[a->column[k]] != 0)
                d[i] -= a->value[k] * (a->value[k] / fabs(own[a->column[k]]));
        d[i] = own[i] != 0 ? own[i] : d[i] != 0 ? d[i] : 1;
    }
    return d;
}

typedef struct {
    int64_t n;
    const double *diagonal;
    void *factors;
} inverse;

static int apply_jacobi(void *context, const double *x, double *y)
{
    const inverse *const m = context;
    for (int64_t i = 0; i < m->n; i++)
        y[i] = x[i] / fabs(m->diagonal[i]);
    return 0;
}

static bool build_jacobi(pool *memory, const matrix *a, rsmar_operator *m, error *e)
{
    (void)e;
    inverse *const made = NEW(memory, inverse, 1);
    *made = (inverse){a->csr.rows, full_diagonal(memory, &a->csr)};
    *m = (rsmar_operator){made->n, made->n, apply_jacobi, made, apply_jacobi};
    return true;
}

/* UMFPACK takes our rows for columns, and so has factorised the transpose. */
static int solve(int system, const inverse *m, const double *x, double *y)
{
    double control[UMFPACK_CONTROL];
    umfpack_dl_defaults(control);
    control[UMFPACK_IRSTEP] = 0;
    return umfpack_dl_solve(system, NULL, NULL, NULL, y, x, m->factors, control, NULL) !=
           UMFPACK_OK;
}

static int apply_factors(void *context, const double *x, double *y)
{
    return solve(UMFPACK_At, context, x, y);
}

static int apply_transposed_factors(void *context, const double *x, double *y)
{
    return solve(UMFPACK_A, context, x, y);
}

static void release_factors(void *m)
{
    umfpack_dl_free_numeric(&((inverse *)m)->factors);
}

static bool add_shift(pool *memory, const rsmar_csr *a, matrix *shifted, error *e)
{
    const double *const d = full_diagonal(memory, a);
    triplets t = {a->rows, a->rows};
    if (!triplets_reserve(memory, &t, a->row_start[a->rows] + a->rows, e))
        return false;
    for (int64_t i = 0; i < a->rows; i++) {
        for (int64_t k = a->row_start[i]; k < a->row_start[i + 1]; k++)
            triplets_add(&t, i, a->column[k], a->value[k]);
        triplets_add(&t, i, i, shift * d[i]);
    }
    return matrix_assemble(memory, &t, shifted, e);
}

static bool build_factors(pool *memory, const matrix *a, rsmar_operator *m, error *e)
{
    SCOPED_POOL(scratch);
    SERIAL_BLAS;
    matrix s;
    if (!add_shift(&scratch, &a->csr, &s, e))
        return false;
    const int64_t n = s.csr.rows;
    int64_t *const index = NEW(&scratch, int64_t, nonzeros(&s));
    for (int64_t k = 0; k < nonzeros(&s); k++)
        index[k] = s.csr.column[k];
    inverse *const made = pool_adopt(memory, NEW(memory, inverse, 1), release_factors);
    void *order = NULL;
    int64_t status =
        umfpack_dl_symbolic(n, n, s.csr.row_start, index, s.csr.value, &order, NULL, NULL);
    if (status == UMFPACK_OK)
        status = umfpack_dl_numeric(s.csr.row_start, index, s.csr.value, order, &made->factors,
                                    NULL, NULL);
    umfpack_dl_free_symbolic(&order);
    *m = (rsmar_operator){n, n, apply_factors, made, apply_transposed_factors};
    if (status == UMFPACK_ERROR_out_of_memory)
        return fail(e, UNAVAILABLE, "the preconditioner's factors do not fit in memory");
    return status == UMFPACK_OK || fail(e, NOT_MET, "the shifted matrix could not be factorised");
}

static void release_multigrid(void *m)
{
    rsmar_sparse_multigrid_free(m);
}

static bool build_multigrid(pool *memory, const matrix *a, rsmar_operator *m, error *e)
{
    const rsmar_status status = rsmar_sparse_multigrid(&a->csr, m);
    if (status == RSMAR_ERROR_MEMORY)
        return fail(e, UNAVAILABLE, "the multigrid hierarchy does not fit in memory");
    if (status != RSMAR_OK)
        return fail(e, NOT_MET,
                    "multigrid needs a matrix like a diffusion's, with no zero on its diagonal");
    *(rsmar_operator *)pool_adopt(memory, NEW(memory, rsmar_operator, 1), release_multigrid) = *m;
    return true;
}

const preconditioner *preconditioner_find(const char *name)
{
    static const preconditioner table[] = {
        {"jacobi", build_jacobi}, {"shifted-lu", build_factors}, {"multigrid", build_multigrid}};
    for (size_t i = 0; i < COUNT(table); i++)
        if (same(name, table[i].name))
            return &table[i];
    return NULL;
}
