/* Unfit preconditioners, given null spaces, and set-ups that are kept. */
#include "rsmar_sparse.h"
#include "support/check.h"
#include "support/specimen.h"

enum { N = 40, NULLITY = 3 };

typedef enum { SCALING, DROPS_HALF, INDEFINITE_SIGNS, GIVES_NAN, GIVES_ZERO, FAULTS } flaw;

static int precondition(void *context, const double *x, double *y)
{
    const flaw kind = *(const flaw *)context;
    for (int i = 0; i < N; i++) {
        const double factors[] = {1 + i % 3, i % 2, i % 2 ? 1 : -1, NAN, 0};
        y[i] = factors[kind] * x[i];
    }
    return 0;
}

static specimen specimen_of(int kind, uint64_t seed)
{
    return specimen_new(&(recipe){kind, N, NULLITY, 100, 0, RANDOM_B, seed});
}

static rsmar_result solve(const specimen *s, rsmar_options o, flaw kind, double *error)
{
    double x[N];
    o.precondition = precondition;
    o.precondition_context = &kind;
    const rsmar_result result = solve_dense(&s->a, s->b, x, &o);
    *error = relative_error(x, s->x, N);
    return result;
}

TEST(an_unfit_preconditioner_gets_a_reason_or_the_right_x)
{
    const specimen s = specimen_of(SEMIDEFINITE, 1);
    for (rsmar_method m = RSMAR_AUTOMATIC; m <= RSMAR_LSMR; m++) {
        for (flaw kind = SCALING; kind < FAULTS; kind++) {
            double error = 0;
            const rsmar_result r = solve(&s, options_for(m), kind, &error);
            const bool is_named =
                r.stop == (kind == GIVES_NAN ? RSMAR_STOP_NOT_FINITE : RSMAR_STOP_PRECONDITIONER);
            const bool may_do = kind == SCALING || kind == INDEFINITE_SIGNS;
            expect(r.converged ? may_do && error < 1e-9 : kind != SCALING && is_named,
                   "%s, flaw %d: %s, error %g", name_of(m), kind, rsmar_stop_name(r.stop), error);
        }
    }
    specimen_free(&s);
}

TEST(a_setup_spares_the_search_until_the_operator_changes)
{
    const specimen first = specimen_of(RANGE_SYMMETRIC, 2);
    const specimen second = specimen_of(UNSYMMETRIC_RANGES, 3);
    const specimen *const turns[] = {&first, &first, &second};
    int64_t steps[3];
    rsmar_options o = options_for(RSMAR_AUTOMATIC);
    o.setup = rsmar_setup_new();
    for (int i = 0; i < COUNT(steps); i++) {
        double error = 0;
        const rsmar_result r = solve(turns[i], o, SCALING, &error);
        assert_true(r.converged && r.nullity == NULLITY && error < 1e-11);
        steps[i] = r.iterations;
    }
    assert_true(2 * steps[1] < steps[0] && 2 * steps[1] < steps[2]);
    rsmar_setup_free(o.setup);
    specimen_free(&first);
    specimen_free(&second);
}

TEST(a_wrong_null_space_gets_a_warning_and_the_right_x)
{
    const specimen s = specimen_of(INDEFINITE, 4);
    rsmar_options o = options_for(RSMAR_AUTOMATIC);
    double error = 0;
    o.null_space = s.b;
    o.null_count = 1;
    const rsmar_result r = solve(&s, o, SCALING, &error);
    assert_true(r.converged && error < 1e-11 && r.warnings & RSMAR_WARNING_WRONG_NULL_SPACE);
    specimen_free(&s);
}

static int count_factorisations(void *context, const char *stage)
{
    *(int *)context += strcmp(stage, "factorising") == 0;
    return 0;
}

TEST(a_sparse_object_factorises_once)
{
    enum { LARGE = 330 };
    const specimen s = specimen_new(&(recipe){SEMIDEFINITE, LARGE, 2, 100, 0, RANDOM_B, 5});
    rsmar_sparse *a = NULL;
    rsmar_options o = options_for(RSMAR_AUTOMATIC);
    int factorisations = 0;
    o.preconditioner = RSMAR_PRECONDITIONER_FACTOR;
    o.progress = count_factorisations;
    o.progress_context = &factorisations;
    assert_int_equal(rsmar_sparse_new(&s.csr, &a), RSMAR_OK);
    for (uint64_t seed = 0; seed < 3; seed++) {
        double x[LARGE];
        double *const b = random_vector(&(stream){seed}, LARGE);
        double *const expected = svd_solve(&s.a, b);
        rsmar_result r;
        assert_int_equal(rsmar_sparse_apply(a, b, x, &o, &r), RSMAR_OK);
        assert_true(r.converged && relative_error(x, expected, LARGE) < 1e-11);
        assert_int_equal(factorisations, 1);
        free(b);
        free(expected);
    }
    rsmar_sparse_free(a);
    specimen_free(&s);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_unfit_preconditioner_gets_a_reason_or_the_right_x),
        cmocka_unit_test(a_setup_spares_the_search_until_the_operator_changes),
        cmocka_unit_test(a_wrong_null_space_gets_a_warning_and_the_right_x),
        cmocka_unit_test(a_sparse_object_factorises_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
