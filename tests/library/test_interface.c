/* Limits, misuse, threads and vector paths. */
#include "rsmar_sparse.h"
#include "support/check.h"
#include "support/specimen.h"

#include <pthread.h>

enum { N = 400 };

/* The Laplacian of a path, matrix-free. */
static int path(void *context, const double *x, double *y)
{
    const int n = *(const int *)context;
    for (int i = 0; i < n; i++)
        y[i] = (i > 0 ? x[i] - x[i - 1] : 0) + (i < n - 1 ? x[i] - x[i + 1] : 0);
    return 0;
}

static rsmar_result solve_path(int n, const rsmar_options *options, double *x)
{
    const rsmar_operator a = {n, n, path, &n, path, RSMAR_STRUCTURE_UNKNOWN};
    double *const noise = random_vector(&(stream){7}, n);
    double *const b = zeros(n);
    path(&n, noise, b);
    rsmar_result result;
    assert_int_equal(rsmar_solve(&a, b, x, options, &result), RSMAR_OK);
    result.residual /= norm(b, n);
    free(b);
    free(noise);
    return result;
}

static int stop_at_five(void *context, const rsmar_iterate *iterate)
{
    memcpy(context, iterate->x, N * sizeof(double));
    return iterate->iteration == 5;
}

TEST(each_limit_gives_its_reason)
{
    double x[N];
    double shown[N];
    FOR_EACH_METHOD (m) {
        rsmar_options o = options_for(m);
        o.max_iterations = 7;
        assert_int_equal(solve_path(N, &o, x).stop, RSMAR_STOP_ITERATION_LIMIT);
        o.monitor = stop_at_five;
        o.monitor_context = shown;
        assert_int_equal(solve_path(N, &o, x).stop, RSMAR_STOP_MONITOR);
        assert_true(relative_error(x, shown, N) < 1e-13);
        o = options_for(m);
        o.max_memory = rsmar_method_describe(m)->stores_basis ? 50 * N * 8 : 100;
        assert_int_equal(solve_path(N, &o, x).stop, RSMAR_STOP_MEMORY_LIMIT);
    }
}

typedef struct {
    int64_t last;
    int n;
    double x[N];
} watcher;

static int stop_at_last(void *context, const rsmar_iterate *iterate)
{
    watcher *const w = context;
    memcpy(w->x, iterate->x, (size_t)w->n * sizeof *w->x);
    return iterate->iteration == w->last;
}

/* RRGMRES gives a first x, and finds that A is not range-symmetric. While the next back end
 * searches, that x is what the monitor sees, and what a stop leaves. */
TEST(a_monitor_may_stop_a_solve_between_back_ends)
{
    const specimen s = specimen_new(&(recipe){UNSYMMETRIC_RANGES, 12, 1, 10, 0, RANDOM_B, 1});
    rsmar_options o = options_for(RSMAR_AUTOMATIC);
    watcher w = {.n = s.a.columns};
    double x[N];
    int standstills = 0;
    const int64_t steps = solve_dense(&s.a, s.b, x, &o).iterations;
    o.monitor = stop_at_last;
    o.monitor_context = &w;
    for (w.last = 1; w.last < steps; w.last++) {
        const watcher before = w;
        const rsmar_result result = solve_dense(&s.a, s.b, x, &o);
        if (relative_error(w.x, before.x, w.n) > 0)
            continue;
        standstills++;
        assert_int_equal(result.stop, RSMAR_STOP_MONITOR);
        assert_true(norm(x, w.n) > 0 && relative_error(x, w.x, w.n) == 0);
    }
    assert_true(standstills > 5);
    specimen_free(&s);
}

TEST(an_operator_that_needs_its_transpose_is_told_so)
{
    const specimen s = specimen_new(&(recipe){UNSYMMETRIC_RANGES, 12, 1, 10, 0, RANDOM_B, 1});
    rsmar_operator a = dense_operator(&s.a);
    rsmar_result result;
    double x[N];
    a.apply_transpose = NULL;
    assert_int_equal(rsmar_solve(&a, s.b, x, NULL, &result), RSMAR_OK);
    assert_int_equal(result.stop, RSMAR_STOP_NOT_RANGE_SYMMETRIC);
    assert_non_null(strstr(result.message, "transpose"));
    specimen_free(&s);
}

/* Multigrid is slow on these, and with no other back end it must go on. */
TEST(only_the_users_limit_on_iterations_is_blamed)
{
    for (uint64_t seed = 0; seed < 6; seed++) {
        const specimen s = specimen_new(&(recipe){SEMIDEFINITE, 61, 1, 1e6, 0, CONSISTENT, seed});
        rsmar_options o = options_for(RSMAR_AUTOMATIC);
        rsmar_result result;
        double x[N];
        o.backend = "multigrid";
        o.max_iterations = 1000000;
        assert_int_equal(rsmar_sparse_solve(&s.csr, s.b, x, &o, &result), RSMAR_OK);
        assert_int_not_equal(result.stop, RSMAR_STOP_ITERATION_LIMIT);
        specimen_free(&s);
    }
}

TEST(a_tolerance_ends_the_solve_early)
{
    double x[N];
    FOR_EACH_METHOD (m) {
        rsmar_options o = options_for(m);
        o.tolerance = 1e-2;
        const rsmar_result result = solve_path(N, &o, x);
        assert_int_equal(result.stop, RSMAR_STOP_SOLVED);
        expect(result.residual <= 1e-2 && result.residual > 1e-3, "%s: %g", name_of(m),
               result.residual);
    }
}

TEST(misuse_is_refused_with_its_cause)
{
    int n = 2;
    const rsmar_operator a = {2, 2, path, &n};
    const rsmar_operator wide = {1, 2, path, &n};
    const rsmar_options lsqr = options_for(RSMAR_LSQR);
    const rsmar_options gmres = options_for(RSMAR_GMRES);
    double x[2] = {1, 2};
    rsmar_result result;
    assert_int_equal(rsmar_solve(NULL, x, x, NULL, &result), RSMAR_ERROR_ARGUMENT);
    assert_int_equal(rsmar_solve(&a, (double[]){1, NAN}, x, NULL, &result), RSMAR_ERROR_ARGUMENT);
    assert_non_null(strstr(result.message, "NaN"));
    assert_int_equal(rsmar_solve(&a, x, x, &lsqr, &result), RSMAR_ERROR_ARGUMENT);
    assert_non_null(strstr(result.message, "apply_transpose"));
    assert_int_equal(rsmar_solve(&wide, x, x, &gmres, &result), RSMAR_ERROR_ARGUMENT);
    assert_non_null(strstr(result.message, "not square"));

    const rsmar_csr outside = {1, 1, (int64_t[]){0, 1}, (int32_t[]){1}, (double[]){1}};
    rsmar_operator made;
    assert_int_equal(rsmar_csr_operator(&outside, &made), RSMAR_ERROR_ARGUMENT);
}

TEST(threads_and_vector_paths_give_the_same_bits)
{
    enum { LONG = 70001 };
    double *const first = zeros(LONG);
    double *const x = zeros(LONG);
    double *const blocked = zeros(LONG);
    FOR_EACH_METHOD (m) {
        rsmar_options o = options_for(m);
        o.max_iterations = 20;
        for (o.summation = RSMAR_SUM_BLOCKED; o.summation <= RSMAR_SUM_SEQUENTIAL; o.summation++) {
            memcpy(blocked, first, LONG * sizeof *x);
            for (o.threads = 3; o.threads >= 1; o.threads--) {
                const bool is_unfused = o.threads == 1 && rsmar_method_describe(m)->stores_basis;
                o.vector_path = is_unfused ? RSMAR_VECTOR_BEST : (rsmar_vector_path)o.threads;
                solve_path(LONG, &o, o.threads == 3 ? first : x);
                if (o.threads < 3)
                    assert_memory_equal(x, first, LONG * sizeof *x);
            }
        }
        /* The two summations differ, and only in rounding. */
        assert_true(relative_error(x, blocked, LONG) > 0 &&
                    relative_error(x, blocked, LONG) < 1e-11);
    }
    free(blocked);
    free(x);
    free(first);
}

/* Each order of lengths, with a change of operator between. */
TEST(a_shared_basis_spares_products_and_changes_no_bit)
{
    double alone[N];
    double x[N];
    rsmar_shared_basis *const shared = rsmar_shared_basis_new();
    rsmar_options before = options_for(RSMAR_LSQR);
    for (int turn = 0; turn < 30; turn++) {
        const int n = turn < 15 ? N : N - 1;
        rsmar_options o = options_for((rsmar_method)(RSMAR_GMRES + turn / 3 % 5));
        o.stop_at_floor = o.lift = false;
        o.max_iterations = 20 + turn * 37 % 150;
        const rsmar_result own = solve_path(n, &o, alone);
        o.shared_basis = shared;
        const rsmar_result lent = solve_path(n, &o, x);
        assert_memory_equal(x, alone, n * sizeof *x);
        assert_true((lent.products < own.products) == rsmar_can_share_basis(&o, &before));
        before = o;
    }
    rsmar_shared_basis_free(shared);
}

static void *solve_alone(void *x)
{
    solve_path(N, NULL, x);
    return NULL;
}

TEST(several_threads_may_solve_at_once)
{
    static double x[5][N];
    pthread_t threads[4];
    solve_alone(x[4]);
    for (int i = 0; i < 4; i++)
        assert_int_equal(pthread_create(&threads[i], NULL, solve_alone, x[i]), 0);
    for (int i = 0; i < 4; i++) {
        assert_int_equal(pthread_join(threads[i], NULL), 0);
        assert_memory_equal(x[i], x[4], sizeof x[4]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_limit_gives_its_reason),
        cmocka_unit_test(a_monitor_may_stop_a_solve_between_back_ends),
        cmocka_unit_test(an_operator_that_needs_its_transpose_is_told_so),
        cmocka_unit_test(only_the_users_limit_on_iterations_is_blamed),
        cmocka_unit_test(a_tolerance_ends_the_solve_early),
        cmocka_unit_test(misuse_is_refused_with_its_cause),
        cmocka_unit_test(threads_and_vector_paths_give_the_same_bits),
        cmocka_unit_test(a_shared_basis_spares_products_and_changes_no_bit),
        cmocka_unit_test(several_threads_may_solve_at_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
