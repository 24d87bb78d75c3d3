/* A wrong x is planted behind each back end, and must never come out as a success.
 *
 * This test is linked with the library's own objects, and the linker puts the functions below in
 * the place of three of its stages. */
#include "pinv/refine.h"
#include "rsmar_sparse.h"
#include "support/check.h"
#include "support/specimen.h"

static enum { NOWHERE, IN_SOLVES, AFTER_REFINEMENT, AFTER_ESTIMATE, PLACES } place;
static double size; /* of the error, beside x */
static int planted;

/* The error is a product with A', since no residual can show one in the null space. */
static void plant(linear_map *a, double *x)
{
    SCOPED_ARENA(memory, a->range.work);
    triplet t;
    if (!triplet_new(&t, a, &memory))
        return;
    vector_randomize(&a->range, t.vector[LEFT], (uint64_t)++planted);
    map_apply_from(a, LEFT, t.vector[LEFT], t.vector[RIGHT]);
    (void)vector_normalize(&a->domain, t.vector[RIGHT]);
    vector_sum(&a->domain, x, 1, x, size * vector_norm(&a->domain, x), t.vector[RIGHT]);
}

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's names */
__typeof__(inverse_apply) __real_inverse_apply, __wrap_inverse_apply;
__typeof__(refine) __real_refine, __wrap_refine;
__typeof__(accuracy_of) __real_accuracy_of, __wrap_accuracy_of;

outcome __wrap_inverse_apply(const pseudoinverse *g, request q)
{
    const outcome stop = __real_inverse_apply(g, q);
    if (place == IN_SOLVES && q.of_x == RIGHT)
        plant(g->a, q.x);
    return stop;
}

void __wrap_refine(const pipeline *p, refinement *f, arena *memory)
{
    __real_refine(p, f, memory);
    if (place == AFTER_REFINEMENT)
        plant(p->view->a, f->x);
}

accuracy __wrap_accuracy_of(const pipeline *p, const refinement *f, int64_t column)
{
    if (place == AFTER_ESTIMATE)
        plant(p->view->a, f->x);
    return __real_accuracy_of(p, f, column);
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

static rsmar_result solve_by(const char *name, bool has_entries, const specimen *s, double *x)
{
    rsmar_options o = options_for(RSMAR_AUTOMATIC);
    rsmar_result r;
    o.backend = name;
    if (!has_entries)
        return solve_dense(&s->a, s->b, x, &o);
    assert_int_equal(rsmar_sparse_solve(&s->csr, s->b, x, &o, &r), RSMAR_OK);
    return r;
}

static void plant_behind(const char *name, bool has_entries, int kind)
{
    static const double sizes[] = {1, 1e-2, 1e-5};
    for (uint64_t seed = 0; seed < 8; seed++) {
        const specimen s = specimen_new(
            &(recipe){kind, 30, (int)(seed % 4), 30, 0, seed < 4 ? CONSISTENT : RANDOM_B, seed});
        double *const x = zeros(s.a.columns);
        for (int turn = COUNT(sizes) - 1; turn < PLACES * COUNT(sizes); turn++) {
            const int before = planted;
            place = turn / COUNT(sizes);
            size = sizes[turn % COUNT(sizes)];
            const rsmar_result r = solve_by(name, has_entries, &s, x);
            const double error = relative_error(x, s.x, s.a.columns);
            expect(place == NOWHERE ? r.converged : planted > before,
                   "%s, seed %d: nothing was tested", name, (int)seed);
            expect(!r.converged || error <= fmax(10 * r.error_estimate, 1e-12),
                   "%s, seed %d, turn %d: error %g, estimate %g", name, (int)seed, turn, error,
                   r.error_estimate);
        }
        specimen_free(&s);
        free(x);
    }
}

TEST(no_back_end_of_a_matrix_passes_a_wrong_x)
{
    static const char *const on_square[] = {"svd",    "cholesky", "lu",      "multigrid", "jacobi",
                                            "filter", "minres",   "rrgmres", "lsmr"};
    static const char *const on_others[] = {"svd", "normal-cholesky", "scaled-lsmr", "filter"};
    for (int i = 0; i < COUNT(on_square); i++)
        plant_behind(on_square[i], true, SEMIDEFINITE);
    for (int i = 0; i < COUNT(on_others); i++)
        plant_behind(on_others[i], true, RECTANGULAR);
}

TEST(nor_does_one_of_an_operator)
{
    plant_behind("preconditioned", false, UNSYMMETRIC_RANGES);
    plant_behind("rrgmres", false, RANGE_SYMMETRIC);
    plant_behind("lsmr", false, RECTANGULAR);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_back_end_of_a_matrix_passes_a_wrong_x),
        cmocka_unit_test(nor_does_one_of_an_operator),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
