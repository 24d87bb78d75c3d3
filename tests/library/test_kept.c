/* What is kept from one solve must never make the next one wrong. */
#include "support/check.h"

enum { N = 24, RANK = 21 };
enum {
    NEGATED_ROW,
    SWAPPED_ROWS,
    REFLECTED,
    NEGATED_COLUMN,
    TRANSPOSED,
    ONE_ENTRY,
    DOUBLED,
    REDRAWN,
    CHANGES
};

static void change(const dense *a, int kind, stream *random)
{
    const dense fresh = dense_of_family(random, RANGE_SYMMETRIC, N, RANK - 1, 10);
    const dense old = dense_zeros(N, N);
    double *const u = random_vector(random, N), *const u_a = zeros(N);
    memcpy(old.entries, a->entries, sizeof(double) * N * N);
    dense_multiply_transpose(&old, u, u_a);
    for (int i = 0; i < N; i++) {
        for (int j = 0; j < N; j++) {
            const double entry = old.entries[i + j * N];
            const double changed[CHANGES] = {i == 3 ? -entry : entry,
                                             old.entries[(i < 2 ? 1 - i : i) + j * N],
                                             entry - 2 * u[i] * u_a[j] / pow(norm(u, N), 2),
                                             j == 5 ? -entry : entry,
                                             old.entries[j + i * N],
                                             entry + (i == 2 && j == 7),
                                             2 * entry,
                                             fresh.entries[i + j * N]};
            a->entries[i + j * N] = changed[kind];
        }
    }
    free(fresh.entries), free(old.entries), free(u), free(u_a);
}

static int identity(void *context, const double *x, double *y)
{
    (void)context;
    memcpy(y, x, N * sizeof *y);
    return 0;
}

static void expect_right(const dense *a, const double *b, const rsmar_options *o, int seed)
{
    double x[N];
    double *const truth = svd_solve(a, b);
    const rsmar_result r = solve_dense(a, b, x, o);
    expect(r.converged && relative_error(x, truth, N) < 1e-9, "seed %d: %s, error %g", seed,
           r.message, relative_error(x, truth, N));
    free(truth);
}

TEST(a_setup_notices_every_change_of_its_operator)
{
    for (int seed = 0; seed < 6 * CHANGES; seed++) {
        stream random = {(uint64_t)seed};
        const dense a = dense_of_family(&random, seed / CHANGES % 3, N, RANK, 10);
        double *const b = random_vector(&random, N), x[N];
        rsmar_options o = options_for(RSMAR_AUTOMATIC);
        o.precondition = seed < 3 * CHANGES ? identity : NULL;
        o.setup = rsmar_setup_new();
        const int64_t first = solve_dense(&a, b, x, &o).products;
        assert_true(solve_dense(&a, b, x, &o).products < first);
        for (int turn = 0; turn < 2; turn++) {
            change(&a, (seed + 3 * turn) % CHANGES, &random);
            expect_right(&a, b, &o, seed);
        }
        rsmar_setup_free(o.setup);
        free(a.entries), free(b);
    }
}

/* The last entry is below the rounding of its row and of its column, and yet decides the rank. */
TEST(a_setup_notices_an_entry_that_only_scaling_shows)
{
    const double t = 0x1p-64;
    const dense a = dense_from_rows(2, 2, (double[]){1, t, t, t * t});
    rsmar_options o = options_for(RSMAR_AUTOMATIC);
    double x[2];
    o.setup = rsmar_setup_new();
    assert_int_equal(solve_dense(&a, (double[]){1, t}, x, &o).nullity, 1);
    a.entries[3] *= 2;
    const rsmar_result r = solve_dense(&a, (double[]){1, 2 * t}, x, &o);
    assert_true(r.converged && r.nullity == 0 && fabs(x[1] * t - 1) < 1e-9);
    rsmar_setup_free(o.setup);
    free(a.entries);
}

TEST(a_shared_basis_notices_every_change_of_its_operator)
{
    for (int kind = 0; kind < CHANGES; kind++) {
        stream random = {7};
        const dense a = dense_of_family(&random, RANGE_SYMMETRIC, N, RANK, 10);
        double *const b = random_vector(&random, N), x[2][N];
        rsmar_options o = options_for(RSMAR_GMRES), shared;
        o.stop_at_floor = false;
        o.max_iterations = 8;
        shared = o;
        shared.shared_basis = rsmar_shared_basis_new();
        (void)solve_dense(&a, b, x[0], &shared);
        change(&a, kind, &random);
        (void)solve_dense(&a, b, x[0], &shared);
        (void)solve_dense(&a, b, x[1], &o);
        assert_memory_equal(x[0], x[1], sizeof x[0]);
        rsmar_shared_basis_free(shared.shared_basis);
        free(a.entries), free(b);
    }
}

TEST(null_vectors_are_checked_whenever_they_are_new)
{
    const dense a = dense_from_rows(2, 2, (double[]){1, -1, -1, 1});
    double z[] = {1, 1}, x[2];
    rsmar_options o = options_for(RSMAR_AUTOMATIC);
    rsmar_result r;
    o.setup = rsmar_setup_new();
    o.null_count = 1;
    const rsmar_operator op = dense_operator(&a);
    assert_int_equal(rsmar_solve(&op, (double[]){1, 0}, x, &o, &r), RSMAR_ERROR_ARGUMENT);
    o.null_space = z;
    for (int turn = 0; turn < 3; turn++) {
        z[1] = turn == 1 ? 2 : 1;
        r = solve_dense(&a, (double[]){1, 0}, x, &o);
        assert_int_equal(r.warnings & RSMAR_WARNING_WRONG_NULL_SPACE,
                         turn == 1 ? RSMAR_WARNING_WRONG_NULL_SPACE : 0);
        assert_true(relative_error(x, (double[]){0.25, -0.25}, 2) < 1e-12);
    }
    rsmar_setup_free(o.setup);
    free(a.entries);
}

TEST(the_preconditioner_or_its_transpose_may_go_between_solves)
{
    stream random = {1};
    const dense a = dense_of_family(&random, RANGE_SYMMETRIC, N, RANK, 10);
    double *const b = random_vector(&random, N), x[N];
    rsmar_options o = options_for(RSMAR_AUTOMATIC);
    o.setup = rsmar_setup_new();
    for (int turn = 0; turn < 2; turn++) {
        o.precondition = o.precondition_transpose = identity;
        o.max_iterations = 3;
        assert_int_equal(solve_dense(&a, b, x, &o).stop, RSMAR_STOP_ITERATION_LIMIT);
        o.precondition = turn == 0 ? identity : NULL;
        o.precondition_transpose = NULL;
        o.max_iterations = -1;
        expect_right(&a, b, &o, turn);
    }
    rsmar_setup_free(o.setup);
    free(a.entries), free(b);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_setup_notices_every_change_of_its_operator),
        cmocka_unit_test(a_setup_notices_an_entry_that_only_scaling_shows),
        cmocka_unit_test(a_shared_basis_notices_every_change_of_its_operator),
        cmocka_unit_test(null_vectors_are_checked_whenever_they_are_new),
        cmocka_unit_test(the_preconditioner_or_its_transpose_may_go_between_solves),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
