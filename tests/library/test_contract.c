/* Small systems that trip other solvers, each run through every method that applies. */
#include "support/check.h"

typedef struct {
    const char *name;
    int n;
    double a[9], b[3], x[3]; /* A by rows */
    rsmar_consistency consistency;
    const double *x0;
} example;

static const example examples[] = {
    {"zero b", 2, {2, 0, 0, 3}, {0, 0}, {0, 0}, RSMAR_CONSISTENT},
    {"zero A", 2, {0}, {1, 2}, {0, 0}, RSMAR_INCONSISTENT},
    {"x0 solves", 2, {2, 0, 0, 3}, {2, 3}, {1, 1}, RSMAR_CONSISTENT, (const double[]){1, 1}},
    {"nearest x0", 2, {2, 0, 0, 0}, {2, 0}, {1, 5}, RSMAR_CONSISTENT, (const double[]){1, 5}},
    {"lift keeps x0", 2, {2, 0, 0, 0}, {4, 1}, {2, 5}, RSMAR_INCONSISTENT, (const double[]){1, 5}},
    {"3 I", 2, {3, 0, 0, 3}, {3, 6}, {1, 2}, RSMAR_CONSISTENT},
    {"order one", 1, {5}, {10}, {2}, RSMAR_CONSISTENT},
    {"null b", 2, {1, 0, 0, 0}, {0, 1}, {0, 0}, RSMAR_INCONSISTENT},
    {"diag(1, 0)", 2, {1, 0, 0, 0}, {1, 1}, {1, 0}, RSMAR_INCONSISTENT},
    {"diag(1, 2, 0)", 3, {1, 0, 0, 0, 2, 0, 0, 0, 0}, {1, 1, 1}, {1, 0.5, 0}, RSMAR_INCONSISTENT},
    {"Laplacian", 2, {1, -1, -1, 1}, {1, 0}, {0.25, -0.25}, RSMAR_INCONSISTENT},
    {"skew", 3, {0, 1, 0, -1, 0, 0, 0, 0, 0}, {1, 2, 3}, {-2, 1, 0}, RSMAR_INCONSISTENT},
    {"diag(1, 2, 3)", 3, {1, 0, 0, 0, 2, 0, 0, 0, 3}, {1, 2, 3}, {1, 1, 1}, RSMAR_CONSISTENT},
};

static bool applies(rsmar_method m, const example *e)
{
    return suits(m, e->n == 1 || e->a[1] == e->a[e->n] ? INDEFINITE : SKEW);
}

static rsmar_result solve_example(const example *e, rsmar_options options, double *x)
{
    const dense a = dense_from_rows(e->n, e->n, e->a);
    options.x0 = e->x0;
    const rsmar_result result = solve_dense(&a, e->b, x, &options);
    free(a.entries);
    return result;
}

static void check_example(const example *e, rsmar_options options)
{
    double x[3];
    const rsmar_result result = solve_example(e, options, x);
    const char *const method = name_of(options.method);
    expect(result.converged, "%s on %s: %s", method, e->name, result.message);
    expect(relative_error(x, e->x, e->n) < 1e-12, "%s on %s: x_1 = %g", method, e->name, x[0]);
    expect(result.consistency == e->consistency, "%s on %s: consistency", method, e->name);
    expect(result.nearest != RSMAR_NEAREST_NO, "%s on %s: not the nearest", method, e->name);
    assert_false(result.lifted && e->consistency == RSMAR_CONSISTENT);
}

#define FOR_EACH_CHOICE(m) for (rsmar_method m = RSMAR_AUTOMATIC; (m) <= RSMAR_LSMR; (m)++)

TEST(every_example_gives_its_answer_at_any_scale)
{
    const double scales[][2] = {{1, 1},     {1, 1e-20},  {1e150, 1},     {1e-150, 1},
                                {1, 1e150}, {1, 1e-150}, {1e150, 1e150}, {1e-150, 1e150}};
    for (int i = 0; i < COUNT(examples) * COUNT(scales); i++) {
        example e = examples[i / COUNT(scales)];
        const double *const scale = scales[i % COUNT(scales)];
        double x0[3];
        for (int j = 0; j < 9; j++)
            e.a[j] *= scale[0];
        for (int j = 0; j < e.n; j++) {
            e.b[j] *= scale[1];
            e.x[j] *= scale[1] / scale[0];
            x0[j] = e.x0 ? e.x0[j] * (scale[1] / scale[0]) : 0;
        }
        e.x0 = e.x0 ? x0 : NULL;
        FOR_EACH_CHOICE (m)
            if (applies(m, &e))
                check_example(&e, options_for(m));
    }
}

TEST(trivial_systems_take_no_needless_steps)
{
    double x[3];
    FOR_EACH_CHOICE (m) {
        assert_int_equal(solve_example(&examples[0], options_for(m), x).iterations, 0);
        assert_int_equal(solve_example(&examples[2], options_for(m), x).iterations, 0);
        assert_int_equal(solve_example(&examples[5], options_for(m), x).iterations, 1);
    }
}

TEST(without_the_lift_x_keeps_its_null_part)
{
    const rsmar_method methods[] = {RSMAR_GMRES,  RSMAR_RSMAR_I,   RSMAR_RSMAR_II,
                                    RSMAR_MINRES, RSMAR_MINARES_I, RSMAR_MINARES_II};
    for (int i = 0; i < COUNT(methods); i++) {
        rsmar_options options = options_for(methods[i]);
        options.lift = false;
        double x[3];
        const rsmar_result result = solve_example(&examples[9], options, x);
        assert_true(relative_error(x, (double[]){1, 0.5, 1.5}, 3) < 1e-12);
        assert_int_equal(result.nearest, RSMAR_NEAREST_NO);
    }
}

TEST(restarts_do_not_change_the_answer)
{
    FOR_EACH_CHOICE (m) {
        rsmar_options options = options_for(m);
        for (options.restart = 1; options.restart <= 3; options.restart++)
            check_example(&examples[10], options);
    }
}

TEST(gmres_with_restart_one_stagnates_on_a_rotation)
{
    rsmar_options options = options_for(RSMAR_GMRES);
    options.restart = 1;
    double x[2];
    const example e = {"rotation", 2, {0, 1, -1, 0}, {1, 0}};
    assert_int_equal(solve_example(&e, options, x).stop, RSMAR_STOP_STAGNATION);
}

/* The automatic choice must find these. A named method may refuse, but not be wrong. */
TEST(hard_examples_get_the_answer_or_a_refusal)
{
    const example hard[] = {
        {"far x0",
         3,
         {1, 0, 0, 0, 2, 0, 0, 0, 3},
         {1, 2, 3},
         {1, 1, 1},
         0,
         (double[]){1e12, 1e12, 1e12}},
        {"tiny eigenvalue", 2, {1, 0, 0, 1e-10}, {1, 1}, {1, 1e10}},
        {"not range-symmetric", 2, {1, 1, 0, 0}, {1, 1}, {0.5, 0.5}},
        {"index two", 2, {0, 1, 0, 0}, {1, 0}, {0, 1}},
    };
    for (int i = 0; i < COUNT(hard); i++) {
        FOR_EACH_CHOICE (m) {
            double x[3];
            if (!applies(m, &hard[i]))
                continue;
            const rsmar_result result = solve_example(&hard[i], options_for(m), x);
            const bool right = relative_error(x, hard[i].x, hard[i].n) < 1e-5;
            expect(result.converged ? right : m != RSMAR_AUTOMATIC, "%s on %s: %s, x = (%g, %g)",
                   name_of(m), hard[i].name, result.message, x[0], x[1]);
        }
    }
}

TEST(a_tiny_part_of_b_in_the_range_is_not_taken_for_none)
{
    const double parts[] = {1e-14, 1e-30, 1e-200};
    for (int i = 0; i < COUNT(parts); i++) {
        const double t = parts[i];
        const example e = {"nearly null b", 3, {1, 0, 0, 0, 2, 0, 0, 0, 0}, {t, t, 1}};
        FOR_EACH_CHOICE (m) {
            double x[3];
            const rsmar_result r = solve_example(&e, options_for(m), x);
            const double error = hypot(hypot(x[0] / t - 1, x[1] / t - 0.5), x[2] / t);
            expect(!r.converged || error < 1e-2, "%s with %g: error %g", name_of(m), t, error);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_example_gives_its_answer_at_any_scale),
        cmocka_unit_test(trivial_systems_take_no_needless_steps),
        cmocka_unit_test(without_the_lift_x_keeps_its_null_part),
        cmocka_unit_test(restarts_do_not_change_the_answer),
        cmocka_unit_test(gmres_with_restart_one_stagnates_on_a_rotation),
        cmocka_unit_test(hard_examples_get_the_answer_or_a_refusal),
        cmocka_unit_test(a_tiny_part_of_b_in_the_range_is_not_taken_for_none),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
