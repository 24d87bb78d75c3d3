/* The libraries keep no global state, and touch none of the process's. */
#include "rsmar_sparse.h"
#include "support/check.h"

#include <pthread.h>
#include <signal.h>
#include <string.h>

enum { SIDE = 18, N = SIDE * SIDE * SIDE, THREADS = 3, LAST_SIGNAL = 31 };

typedef struct {
    rsmar_csr a;
    const char *backend;
    double b[N], x[N];
    bool is_solved;
} task;

/* The Laplacian of a cube, whose factors fill in enough for SuiteSparse to think of METIS. */
static rsmar_csr cube(void)
{
    static const int steps[] = {1, SIDE, SIDE * SIDE};
    static int64_t start[N + 1];
    static int32_t column[12 * N];
    static double value[12 * N];
    int64_t count = 0;
    for (int i = 0; i < N; start[++i] = count) {
        for (int k = 0; k < 6; k++) {
            const int step = k % 2 ? steps[k / 2] : -steps[k / 2];
            if (i / steps[k / 2] % SIDE == (k % 2 ? SIDE - 1 : 0))
                continue;
            column[count] = i;
            value[count++] = 1;
            column[count] = i + step;
            value[count++] = -1;
        }
    }
    return (rsmar_csr){N, N, start, column, value};
}

static void *run(void *context)
{
    task *const t = context;
    rsmar_options o = options_for(RSMAR_AUTOMATIC);
    rsmar_result result;
    o.backend = t->backend;
    for (int i = 0; i < N; i++)
        t->b[i] = i % 7;
    t->is_solved =
        rsmar_sparse_solve(&t->a, t->b, t->x, &o, &result) == RSMAR_OK && result.converged;
    return NULL;
}

static void note_signal(int number)
{
    (void)number;
}

static void solve_alone_and_together(const char *backend)
{
    static task tasks[1 + THREADS];
    pthread_t threads[1 + THREADS];
    const rsmar_csr a = cube();
    for (int i = 0; i <= THREADS; i++)
        tasks[i] = (task){a, backend};
    (void)run(tasks);
    for (int i = 1; i <= THREADS; i++)
        assert_int_equal(pthread_create(&threads[i], NULL, run, &tasks[i]), 0);
    for (int i = 1; i <= THREADS; i++) {
        assert_int_equal(pthread_join(threads[i], NULL), 0);
        assert_true(tasks[i].is_solved);
        assert_memory_equal(tasks[i].x, tasks[0].x, sizeof tasks[0].x);
    }
}

/* NOLINTBEGIN(cert-msc30-c, cert-msc32-c, cert-msc50-cpp, cert-msc51-cpp): rand is under test */
TEST(solves_in_threads_leave_signals_and_rand_alone)
{
    static const char *const backends[] = {NULL, "cholesky", "lu", "filter", "multigrid"};
    struct sigaction before[1 + LAST_SIGNAL];
    struct sigaction after;
    const struct sigaction own = {.sa_handler = note_signal};
    assert_int_equal(sigaction(SIGTERM, &own, NULL) | sigaction(SIGABRT, &own, NULL), 0);
    for (int s = 1; s <= LAST_SIGNAL; s++)
        assert_int_equal(sigaction(s, NULL, &before[s]), 0);
    srand(7);
    const int expected = rand();
    srand(7);
    for (int i = 0; i < COUNT(backends); i++)
        solve_alone_and_together(backends[i]);
    assert_int_equal(rand(), expected);
    for (int s = 1; s <= LAST_SIGNAL; s++) {
        assert_int_equal(sigaction(s, NULL, &after), 0);
        assert_true(after.sa_handler == before[s].sa_handler);
        assert_int_equal(after.sa_flags, before[s].sa_flags);
    }
}
/* NOLINTEND(cert-msc30-c, cert-msc32-c, cert-msc50-cpp, cert-msc51-cpp) */

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(solves_in_threads_leave_signals_and_rand_alone)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
