/* Every allocation, product and global sum fails in turn. The linker wraps the allocators. */
#include "rsmar_sparse.h"
#include "support/check.h"
#include "support/specimen.h"

enum { N = 10 };
typedef enum { ALLOCATION, PRODUCT, NAN_PRODUCT, GLOBAL_SUM } fault_kind;

static fault_kind planted;
static int countdown = -1;

static bool strikes(fault_kind kind)
{
    return kind == planted && countdown-- == 0;
}

/* NOLINTBEGIN(bugprone-reserved-identifier): the linker's names */
int __real_posix_memalign(void **memory, size_t alignment, size_t size);
int __wrap_posix_memalign(void **memory, size_t alignment, size_t size);
int __wrap_posix_memalign(void **memory, size_t alignment, size_t size)
{
    return strikes(ALLOCATION) ? 1 : __real_posix_memalign(memory, alignment, size);
}

void *__real_calloc(size_t count, size_t size);
void *__wrap_calloc(size_t count, size_t size);
void *__wrap_calloc(size_t count, size_t size)
{
    return strikes(ALLOCATION) ? NULL : __real_calloc(count, size);
}

void *__real_realloc(void *memory, size_t size);
void *__wrap_realloc(void *memory, size_t size);
void *__wrap_realloc(void *memory, size_t size)
{
    return strikes(ALLOCATION) ? NULL : __real_realloc(memory, size);
}
/* NOLINTEND(bugprone-reserved-identifier) */

static int product(void *context, const double *x, double *y)
{
    dense_multiply(context, x, y);
    if (strikes(NAN_PRODUCT))
        y[3] = NAN;
    return strikes(PRODUCT);
}

/* NOLINTNEXTLINE(readability-non-const-parameter): the type is the library's */
static int sum_alone(void *context, double *values, int64_t count)
{
    (void)context, (void)values, (void)count;
    return strikes(GLOBAL_SUM);
}

static int identity(void *context, const double *x, double *y)
{
    (void)context;
    memcpy(y, x, N * sizeof *x);
    return strikes(PRODUCT);
}

static int look(void *context, const rsmar_iterate *iterate)
{
    (void)context, (void)iterate;
    return 0;
}

/* Returns false once the solve is over before the fault is due. */
static bool check_fault(rsmar_method m, const rsmar_operator *a, const double *b,
                        rsmar_product precondition, int turn)
{
    const rsmar_status expected[] = {RSMAR_ERROR_MEMORY, RSMAR_ERROR_OPERATOR, RSMAR_OK,
                                     RSMAR_ERROR_GLOBAL_SUM};
    rsmar_options options = options_for(m);
    options.monitor = look;
    options.precondition = precondition;
    options.global_sum = planted == GLOBAL_SUM ? sum_alone : NULL;
    rsmar_result result;
    double x[N] = {42};
    countdown = turn;
    const rsmar_status status = rsmar_solve(a, b, x, &options, &result);
    const bool struck = countdown < 0;
    countdown = -1;
    expect(status == (struck ? expected[planted] : RSMAR_OK), "%s, turn %d: status %d", name_of(m),
           turn, status);
    expect(result.converged != struck, "%s, turn %d: %s", name_of(m), turn, result.message);
    if (status != RSMAR_OK)
        assert_true(x[0] == 42);
    else if (struck)
        assert_int_equal(result.stop, RSMAR_STOP_NOT_FINITE);
    if (status == RSMAR_OK && !isnan(result.residual)) {
        double a_x[N];
        dense_multiply(a->context, x, a_x);
        const double residual = relative_error(a_x, b, N) * norm(b, N);
        expect(fabs(result.residual - residual) <= 1e-10 * residual,
               "%s, turn %d: residual %g for %g", name_of(m), turn, result.residual, residual);
    }
    return struck;
}

static void fail_each(fault_kind kind)
{
    stream random = {6};
    dense a = dense_of_family(&random, INDEFINITE, N, 6, 100);
    double *const b = random_vector(&random, N);
    const rsmar_operator op = {N, N, product, &a, product, RSMAR_STRUCTURE_UNKNOWN};
    planted = kind;
    for (rsmar_method m = RSMAR_AUTOMATIC; m <= RSMAR_LSMR; m++) {
        for (int with_m = 0; with_m <= (m <= RSMAR_GMRES || m == RSMAR_MINRES); with_m++) {
            int turn = 0;
            while (check_fault(m, &op, b, with_m ? identity : NULL, turn))
                turn++;
            assert_true(turn > 5);
        }
    }
    free(b);
    free(a.entries);
}

TEST(each_allocation_may_fail)
{
    fail_each(ALLOCATION);
}

/* A back end that runs out of memory may give way to another, but never to a wrong x. */
static void fail_each_in_sparse(const rsmar_csr *a, rsmar_options o)
{
    double *const b = random_vector(&(stream){8}, (int)a->rows);
    double *const x[] = {zeros((int)a->columns), zeros((int)a->columns)};
    rsmar_result r;
    planted = ALLOCATION;
    assert_true(rsmar_sparse_solve(a, b, x[0], &o, &r) == RSMAR_OK && r.converged);
    for (int turn = 0; countdown < 0; turn += 1 + turn / 200) {
        countdown = turn;
        const rsmar_status status = rsmar_sparse_solve(a, b, x[1], &o, &r);
        expect(status == RSMAR_ERROR_MEMORY ||
                   (status == RSMAR_OK &&
                    (!r.converged || relative_error(x[1], x[0], (int)a->columns) < 1e-9)),
               "%s, turn %d: status %d", o.backend, turn, status);
    }
    countdown = -1;
    free(b);
    free(x[0]);
    free(x[1]);
}

static void fail_each_in_null_space(const rsmar_csr *matrix, bool left)
{
    rsmar_sparse *a = NULL;
    rsmar_basis basis = {0};
    rsmar_result r;
    assert_int_equal(rsmar_sparse_new(matrix, &a), RSMAR_OK);
    assert_int_equal(rsmar_sparse_null_space(a, left, NULL, &basis, &r), RSMAR_OK);
    const int64_t nullity = r.nullity;
    for (int turn = 0; countdown < 0; turn++) {
        rsmar_sparse_basis_free(&basis);
        countdown = turn;
        const rsmar_status status = rsmar_sparse_null_space(a, left, NULL, &basis, &r);
        expect(status == RSMAR_OK ? r.nullity == nullity : status == RSMAR_ERROR_MEMORY,
               "turn %d: status %d", turn, status);
    }
    countdown = -1;
    rsmar_sparse_basis_free(&basis);
    rsmar_sparse_free(a);
}

TEST(each_allocation_for_a_matrix_may_fail)
{
    enum { RING = 40 };
    static int64_t start[RING + 1];
    static int32_t column[3 * RING];
    static double value[3 * RING];
    static const char *const on_square[] = {"svd",    "cholesky", "lu",      "multigrid", "jacobi",
                                            "filter", "minres",   "rrgmres", "lsmr"};
    static const char *const on_wide[] = {"svd", "normal-cholesky", "scaled-lsmr", "filter"};
    for (int k = 0; k < 3 * RING; k++) {
        start[k / 3 + 1] = k + 1;
        column[k] = (k / 3 + k % 3 + RING - 1) % RING;
        value[k] = k % 3 == 1 ? 2 : -1;
    }
    const rsmar_csr ring = {RING, RING, start, column, value};
    const specimen s = specimen_new(&(recipe){UNSYMMETRIC_RANGES, N, 2, 10, 8, RANDOM_B, 1});
    const specimen wide = specimen_new(&(recipe){RECTANGULAR, N, 2, 10, 4, RANDOM_B, 2});
    rsmar_options o = options_for(RSMAR_AUTOMATIC);
    fail_each_in_sparse(&s.csr, o);
    o.preconditioner = RSMAR_PRECONDITIONER_JACOBI;
    fail_each_in_sparse(&s.csr, o);
    o = options_for(RSMAR_GMRES);
    o.preconditioner = RSMAR_PRECONDITIONER_FACTOR;
    fail_each_in_sparse(&s.csr, o);
    o = options_for(RSMAR_AUTOMATIC);
    for (int i = 0; i < COUNT(on_square) + COUNT(on_wide); i++) {
        o.backend = i < COUNT(on_square) ? on_square[i] : on_wide[i - COUNT(on_square)];
        fail_each_in_sparse(i < COUNT(on_square) ? &ring : &wide.csr, o);
    }
    fail_each_in_null_space(&s.csr, true);
    fail_each_in_null_space(&wide.csr, false);
    specimen_free(&s);
    specimen_free(&wide);
}

/* Returns the calls that met the limit. */
static int limit_each_call(const specimen *s, const rsmar_options *o)
{
    double *const x = zeros(s->a.columns);
    rsmar_sparse *a = NULL;
    rsmar_basis basis;
    rsmar_result r[3];
    int stopped = 0;
    assert_int_equal(rsmar_sparse_new(&s->csr, &a), RSMAR_OK);
    assert_int_equal(rsmar_sparse_null_space(a, false, o, &basis, &r[0]), RSMAR_OK);
    assert_int_equal(rsmar_sparse_solve(&s->csr, s->b, x, o, &r[1]), RSMAR_OK);
    assert_int_equal(rsmar_sparse_describe(a, true, o, &r[2]), RSMAR_OK);
    for (int i = 0; i < COUNT(r); i++) {
        expect(r[i].converged || r[i].stop == RSMAR_STOP_MEMORY_LIMIT, "%s, call %d, %d bytes: %s",
               o->backend, i, (int)o->max_memory, r[i].message);
        stopped += !r[i].converged;
    }
    rsmar_sparse_basis_free(&basis);
    rsmar_sparse_free(a);
    free(x);
    return stopped;
}

TEST(a_limit_on_memory_is_named_as_the_cause)
{
    static const char *const backends[] = {NULL, "lu", "filter", "jacobi", "lsmr"};
    for (int i = 0; i < 2 * COUNT(backends); i++) {
        const specimen s = specimen_new(
            &(recipe){i % 2 ? UNSYMMETRIC_RANGES : INDEFINITE, 40, 2, 10, 0, RANDOM_B, 1});
        rsmar_options o = options_for(RSMAR_AUTOMATIC);
        int stopped = 0;
        o.backend = backends[i / 2];
        for (o.max_memory = 1000; o.max_memory < 10000000; o.max_memory += o.max_memory / 8)
            stopped += limit_each_call(&s, &o);
        assert_true(stopped > 0);
        assert_int_equal(limit_each_call(&s, &o), 0);
        specimen_free(&s);
    }
}

TEST(each_product_may_fail)
{
    fail_each(PRODUCT);
}

TEST(each_product_may_give_nan)
{
    fail_each(NAN_PRODUCT);
}

TEST(each_global_sum_may_fail)
{
    fail_each(GLOBAL_SUM);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_allocation_may_fail),
        cmocka_unit_test(each_allocation_for_a_matrix_may_fail),
        cmocka_unit_test(a_limit_on_memory_is_named_as_the_cause),
        cmocka_unit_test(each_product_may_fail),
        cmocka_unit_test(each_product_may_give_nan),
        cmocka_unit_test(each_global_sum_may_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
