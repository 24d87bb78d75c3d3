/* Seeded families of singular systems, against the SVD. */
#include "support/check.h"

enum { LARGEST = 100 };

typedef struct {
    rsmar_options options;
    double condition, allowed;
    int seeds;
    bool may_refuse;
} trial;

static void check_system(const trial *t, const dense *a, double *b, const char *label, int seed)
{
    double x[LARGEST];
    double *const reference = svd_solve(a, b);
    const rsmar_result result = solve_dense(a, b, x, &t->options);
    const double error = relative_error(x, reference, a->columns);
    const bool claimed = result.converged && result.nearest != RSMAR_NEAREST_NO;
    expect(claimed ? error <= t->allowed : t->may_refuse,
           "%s, %s, condition %g, seed %d: %s, error %g", name_of(t->options.method), label,
           t->condition, seed, result.message, error);
    free(reference);
    free(b);
}

static void check_families(const trial *t)
{
    const int shapes[][2] = {{12, 8}, {30, 28}, {60, 40}, {LARGEST, 90}, {61, 60}};
    for (int seed = 0; seed < t->seeds * FAMILIES; seed++) {
        const family kind = (family)(seed % FAMILIES);
        const int *const shape = shapes[seed / FAMILIES % COUNT(shapes)];
        if (!suits(t->options.method, kind))
            continue;
        stream random = {(uint64_t)seed + 100};
        const dense a = dense_of_family(&random, kind, shape[0], shape[1], t->condition);
        check_system(t, &a, right_hand_side(&random, &a, 0), family_names[kind], seed);
        check_system(t, &a, right_hand_side(&random, &a, 1e-8), family_names[kind], seed);
        check_system(t, &a, random_vector(&random, a.rows), family_names[kind], seed);
        free(a.entries);
    }
}

TEST(the_default_meets_its_bounds)
{
    check_families(&(trial){options_for(RSMAR_AUTOMATIC), 1e4, 1e-9, 10, false});
    check_families(&(trial){options_for(RSMAR_AUTOMATIC), 1e7, 1e-6, 10, false});
}

/* These converge just as the Krylov space ends, where one more step adds a null vector to x. */
TEST(well_conditioned_systems_do_not_drift)
{
    rsmar_options options = options_for(RSMAR_AUTOMATIC);
    check_families(&(trial){options, 10, 1e-11, 40, false});
    options.reorthogonalize = true;
    check_families(&(trial){options, 10, 1e-11, 10, false});
    check_families(&(trial){options_for(RSMAR_GMRES), 10, 1e-11, 20, false});
}

TEST(a_named_method_is_right_or_says_not)
{
    FOR_EACH_METHOD (m)
        check_families(&(trial){options_for(m), 1e3, 1e-5, 5, m == RSMAR_DGMRES});
    check_families(&(trial){options_for(RSMAR_DGMRES), 1e7, 1e-5, 5, true});
    check_families(&(trial){options_for(RSMAR_RSMAR_I), 1e7, 1e-5, 5, true});
}

/* Beside a large null part of b, the smallest singular values leave no trace in ||A r||. */
TEST(an_extreme_condition_gets_the_answer_or_a_refusal)
{
    enum { N = 60 };
    for (int seed = 0; seed < 20; seed++) {
        stream random = {(uint64_t)seed};
        const dense a = dense_zeros(N, N);
        for (int i = 1; i < N; i++)
            a.entries[i * N + i] = (seed % 2 && i % 2 ? -1 : 1) * pow(2e-12, (i - 1.0) / (N - 2));
        double *const b = random_vector(&random, N);
        b[0] = 100;
        check_system(&(trial){options_for(RSMAR_AUTOMATIC), 5e11, 1e-2, 1, true}, &a, b, "diagonal",
                     seed);
        free(a.entries);
    }
}

TEST(restarted_methods_reach_the_pseudoinverse_solution)
{
    stream random = {4};
    const dense a = dense_of_family(&random, SEMIDEFINITE, 60, 40, 20);
    for (rsmar_method m = RSMAR_GMRES; m <= RSMAR_DGMRES; m++) {
        trial t = {options_for(m), 20, 1e-8, 1, false};
        t.options.restart = 10;
        check_system(&t, &a, right_hand_side(&random, &a, 0), "consistent", 0);
        check_system(&t, &a, right_hand_side(&random, &a, 1), "inconsistent", 0);
    }
    free(a.entries);
}

TEST(rectangular_systems_are_solved)
{
    stream random = {5};
    const rsmar_method methods[] = {RSMAR_AUTOMATIC, RSMAR_LSQR, RSMAR_LSMR};
    for (int seed = 0; seed < 6; seed++) {
        const dense left = dense_random(&random, seed % 2 ? 40 : 15, 10);
        const dense right = dense_random(&random, 10, 25);
        const dense a = dense_product(&left, &right, false, false);
        const trial t = {options_for(methods[seed % 3]), 10, 1e-11, 1, false};
        check_system(&t, &a, random_vector(&random, a.rows), "rectangular", seed);
        free(a.entries);
        free(right.entries);
        free(left.entries);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_default_meets_its_bounds),
        cmocka_unit_test(well_conditioned_systems_do_not_drift),
        cmocka_unit_test(a_named_method_is_right_or_says_not),
        cmocka_unit_test(an_extreme_condition_gets_the_answer_or_a_refusal),
        cmocka_unit_test(restarted_methods_reach_the_pseudoinverse_solution),
        cmocka_unit_test(rectangular_systems_are_solved),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
