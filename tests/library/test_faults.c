/* Every allocation, product and global sum fails in turn. Linked with --wrap=posix_memalign. */
#include "support/check.h"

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

static int look(void *context, const rsmar_iterate *iterate)
{
    (void)context, (void)iterate;
    return 0;
}

/* Returns false once the solve is over before the fault is due. */
static bool check_fault(rsmar_method m, const rsmar_operator *a, const double *b, int turn)
{
    const rsmar_status expected[] = {RSMAR_ERROR_MEMORY, RSMAR_ERROR_OPERATOR, RSMAR_OK,
                                     RSMAR_ERROR_GLOBAL_SUM};
    rsmar_options options = options_for(m);
    options.monitor = look;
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
        int turn = 0;
        while (check_fault(m, &op, b, turn))
            turn++;
        assert_true(turn > 5);
    }
    free(b);
    free(a.entries);
}

TEST(each_allocation_may_fail)
{
    fail_each(ALLOCATION);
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
        cmocka_unit_test(each_product_may_fail),
        cmocka_unit_test(each_product_may_give_nan),
        cmocka_unit_test(each_global_sum_may_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
