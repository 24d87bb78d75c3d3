/* The paper's table of methods and its termination theorems, against dense solves. */
#include "support/check.h"

enum { N = 24, RANK = 18, STEPS = 8 };

/* x_k minimises ||W r|| over x0 + K_k(B, S r0). */
typedef enum { IDENTITY, A, A_TRANSPOSE, NORMAL } factor;
static const struct {
    factor w, b, s;
    int products_per_step, extra_products;
} definition[] = {
    [RSMAR_GMRES] = {IDENTITY, A, IDENTITY, 1, 0},
    [RSMAR_RRGMRES] = {IDENTITY, A, A, 1, 1},
    [RSMAR_RSMAR_I] = {A, A, IDENTITY, 1, 1},
    [RSMAR_RSMAR_II] = {A, A, IDENTITY, 1, 1},
    [RSMAR_DGMRES] = {A, A, A, 1, 2},
    [RSMAR_MINRES] = {IDENTITY, A, IDENTITY, 1, 0},
    [RSMAR_MINRES_QLP] = {IDENTITY, A, IDENTITY, 1, 0},
    [RSMAR_MINARES_I] = {A, A, IDENTITY, 1, 1},
    [RSMAR_MINARES_II] = {A, A, IDENTITY, 1, 1},
    [RSMAR_LSQR] = {IDENTITY, NORMAL, A_TRANSPOSE, 2, 0},
    [RSMAR_LSMR] = {A_TRANSPOSE, NORMAL, A_TRANSPOSE, 2, 1},
};

static void apply(factor f, const dense *a, double *v)
{
    double product[N];
    if (f == A || f == NORMAL) {
        dense_multiply(a, v, product);
        memcpy(v, product, sizeof product);
    }
    if (f == A_TRANSPOSE || f == NORMAL) {
        dense_multiply_transpose(a, v, product);
        memcpy(v, product, sizeof product);
    }
}

static dense krylov_basis(rsmar_method m, const dense *a, const double *r0, int k)
{
    dense v = dense_zeros(N, k);
    for (int j = 0; j < k; j++) {
        double *const column = v.entries + (size_t)j * N;
        memcpy(column, j == 0 ? r0 : column - N, N * sizeof *column);
        apply(j == 0 ? definition[m].s : definition[m].b, a, column);
        v.columns = j + 1;
        dense_orthonormalize(&v);
    }
    return v;
}

static void minimizer(rsmar_method m, const dense *a, const double *b, const double *x0, int k,
                      double *x)
{
    double r0[N];
    dense_multiply(a, x0, r0);
    for (int i = 0; i < N; i++)
        r0[i] = b[i] - r0[i];
    const dense v = krylov_basis(m, a, r0, k);
    const dense image = dense_product(a, &v, false, false);
    for (size_t j = 0; j < (size_t)k; j++)
        apply(definition[m].w, a, image.entries + j * N);
    apply(definition[m].w, a, r0);
    double *const y = svd_solve(&image, r0);
    dense_multiply(&v, y, x);
    for (int i = 0; i < N; i++)
        x[i] += x0[i];
    free(y);
    free(image.entries);
    free(v.entries);
}

typedef struct {
    double x[STEPS + 1][N];
    int64_t products[STEPS + 1];
    int seen;
} record;

static int remember(void *context, const rsmar_iterate *iterate)
{
    record *const r = context;
    assert_int_equal(iterate->iteration, r->seen);
    memcpy(r->x[r->seen], iterate->x, sizeof r->x[0]);
    r->products[r->seen++] = iterate->products;
    return 0;
}

static rsmar_options plain(rsmar_method m, int steps)
{
    rsmar_options options = options_for(m);
    options.max_iterations = steps;
    options.stop_at_floor = options.lift = false;
    return options;
}

static void check_iterates(rsmar_options options, const dense *a, const double *b)
{
    const rsmar_method m = options.method;
    const double zero[N] = {0};
    double x[N];
    record r = {0};
    options.monitor = remember;
    options.monitor_context = &r;
    solve_dense(a, b, x, &options);
    assert_int_equal(r.seen, STEPS + 1);
    for (int k = 1; k <= STEPS; k++) {
        minimizer(m, a, b, options.x0 ? options.x0 : zero, k, x);
        const double error = relative_error(r.x[k], x, N);
        expect(error < 1e-9, "%s, step %d: error %g", name_of(m), k, error);
        assert_int_equal(r.products[k], definition[m].products_per_step * k +
                                            definition[m].extra_products + (options.x0 != NULL));
    }
}

TEST(every_iterate_is_the_minimizer)
{
    stream random = {1};
    for (int trial = 0; trial < 24; trial++) {
        const family kind = (family)(trial % SKEW); /* skew iterates are zero on odd steps */
        const dense a = dense_of_family(&random, kind, N, RANK, 10);
        double *const b = right_hand_side(&random, &a, trial % 2);
        double *const x0 = random_vector(&random, N);
        FOR_EACH_METHOD (m) {
            rsmar_options options = plain(m, STEPS);
            options.x0 = trial / 6 % 2 ? x0 : NULL;
            options.reorthogonalize = trial >= 18;
            options.orthogonalization = trial >= 12 ? RSMAR_MGS_LOW_SYNC : RSMAR_MGS_PANELS;
            if (suits(m, kind))
                check_iterates(options, &a, b);
        }
        free(x0);
        free(b);
        free(a.entries);
    }
}

static double error_after(rsmar_method m, int steps, bool lift, const dense *a, const double *b)
{
    rsmar_options options = plain(m, steps);
    options.lift = lift;
    double x[N];
    solve_dense(a, b, x, &options);
    double *const reference = svd_solve(a, b);
    const double error = relative_error(x, reference, a->rows);
    free(reference);
    return error;
}

/* With `rank` distinct nonzero eigenvalues, the Krylov space ends at l = rank, or at rank + 1 if
 * the system is inconsistent. Either way the theorems promise the solution at step `rank`. */
static void check_termination(rsmar_method m, family kind, const dense *a, int rank,
                              const double *b, bool consistent)
{
    const char *const label = family_names[kind];
    const bool needs_lift = !consistent && rsmar_method_describe(m)->lifts && kind != SKEW;
    expect(error_after(m, rank - 2, true, a, b) > 1e-6, "%s, %s: too early", name_of(m), label);
    expect(error_after(m, rank, needs_lift, a, b) < 1e-9, "%s, %s: not solved", name_of(m), label);
    if (needs_lift)
        expect(error_after(m, rank, false, a, b) > 1e-3, "%s, %s: no lift needed", name_of(m),
               label);
}

TEST(methods_terminate_as_the_theorems_say)
{
    stream random = {2};
    for (int trial = 0; trial < 8 * FAMILIES; trial++) {
        const family kind = (family)(trial % FAMILIES);
        const bool consistent = trial / FAMILIES % 2;
        const dense a = dense_of_family(&random, kind, 9, 6, 4);
        double *const b = right_hand_side(&random, &a, consistent ? 0 : 1);
        for (rsmar_method m = RSMAR_GMRES; m < RSMAR_LSQR; m++)
            if (suits(m, kind))
                check_termination(m, kind, &a, 6, b, consistent);
        free(b);
        free(a.entries);
    }
}

/* diag(C, J), with J a nilpotent Jordan block: the Drazin inverse is diag(C^-1, 0). */
TEST(dgmres_gives_the_drazin_solution_at_any_index)
{
    enum { CORE = 7 };
    stream random = {3};
    for (int index = 1; index <= 4; index++) {
        const int n = CORE + index;
        const dense core = dense_of_family(&random, RANGE_SYMMETRIC, CORE, CORE, 3);
        const dense a = dense_zeros(n, n);
        for (int i = 0; i < CORE * CORE; i++)
            a.entries[i / CORE * n + i % CORE] = core.entries[i];
        for (int j = CORE + 1; j < n; j++)
            a.entries[j * n + j - 1] = 1;
        double *const b = random_vector(&random, n);
        double *const in_core = svd_solve(&core, b);
        double expected[N] = {0};
        double x[N];
        memcpy(expected, in_core, CORE * sizeof *expected);
        rsmar_options options = options_for(RSMAR_DGMRES);
        options.index = index;
        assert_int_equal(solve_dense(&a, b, x, &options).stop, RSMAR_STOP_DRAZIN);
        expect(relative_error(x, expected, n) < 1e-10, "index %d", index);
        free(in_core);
        free(b);
        free(a.entries);
        free(core.entries);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_iterate_is_the_minimizer),
        cmocka_unit_test(methods_terminate_as_the_theorems_say),
        cmocka_unit_test(dgmres_gives_the_drazin_solution_at_any_index),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
