/* The contract on the error estimate, over seeded families and every way into the libraries.
 *
 * With a number as its argument it tries that many times more systems, and prints each success as
 * CSV, for the picture in the docs. */
#include "rsmar_sparse.h"
#include "support/check.h"
#include "support/specimen.h"

#include <stdio.h>

static int repeats = 1;
static bool prints;

typedef enum { BY_MATRIX, PLAIN, WITH_JACOBI, WITH_RANDOM } entrance;

typedef struct {
    const char *name;
    entrance entrance;
    rsmar_preconditioner preconditioner;
    bool names_methods;
    double sure_condition, sure_decades; /* up to these, a consistent or random b must succeed */
    double sure_error;                   /* and at 1e7 unscaled, be this accurate */
} door;

static dense preconditioner_for(const door *d, const specimen *s, uint64_t seed)
{
    const int n = s->a.rows;
    if (d->entrance == WITH_RANDOM)
        return dense_of_family(&(stream){seed + 99},
                               s->is_symmetric ? SEMIDEFINITE : RANGE_SYMMETRIC, n, n, 10);
    const dense m = dense_zeros(n, n);
    for (int i = 0; i < n; i++)
        m.entries[i + i * n] = s->a.entries[i + i * n] != 0 ? 1 / fabs(s->a.entries[i + i * n]) : 1;
    return m;
}

static rsmar_result enter(const door *d, const specimen *s, rsmar_options o, uint64_t seed,
                          double *x)
{
    rsmar_result result;
    o.preconditioner = d->preconditioner;
    if (d->entrance == BY_MATRIX) {
        assert_int_equal(rsmar_sparse_solve(&s->csr, s->b, x, &o, &result), RSMAR_OK);
        return result;
    }
    rsmar_operator a = dense_operator(&s->a);
    const dense m = d->entrance == PLAIN ? dense_zeros(1, 1) : preconditioner_for(d, s, seed);
    const rsmar_operator inverse = dense_operator(&m);
    a.structure = s->is_symmetric ? RSMAR_SYMMETRIC : RSMAR_STRUCTURE_UNKNOWN;
    o.precondition = d->entrance == PLAIN ? NULL : inverse.apply;
    o.precondition_transpose = inverse.apply_transpose;
    o.precondition_context = inverse.context;
    assert_int_equal(rsmar_solve(&a, s->b, x, &o, &result), RSMAR_OK);
    free(m.entries);
    return result;
}

static recipe recipe_number(int number, const door *d)
{
    static const int sizes[] = {12, 30, 45, 61};
    static const double decades[] = {0, 0, 3, 20};
    stream random = {(uint64_t)number};
    int draws[6];
    for (int i = 0; i < COUNT(draws); i++)
        draws[i] = (int)(1e6 * fabs(random_normal(&random)));
    const int n =
        number % 200 == 199 && d->entrance == BY_MATRIX && !d->names_methods && d->sure_decades > 0
            ? 330
            : sizes[draws[0] % 4];
    return (recipe){draws[1] % (d->entrance > PLAIN ? RECTANGULAR : KINDS),
                    n,
                    draws[2] % (n / 3 + 1),
                    pow(10, draws[3] % 13),
                    decades[draws[4] % 4],
                    (b_kind)(draws[5] % B_KINDS),
                    (uint64_t)number};
}

static rsmar_method method_for(const door *d, const recipe *r, const specimen *s)
{
    rsmar_method m = RSMAR_GMRES + (rsmar_method)(r->seed % RSMAR_LSMR);
    while ((rsmar_method_describe(m)->needs_symmetry && !s->is_symmetric) ||
           (r->kind == RECTANGULAR && !rsmar_method_describe(m)->needs_transpose))
        m++;
    return d->names_methods ? m : RSMAR_AUTOMATIC;
}

/* A result that says it has answered another question is not held to this one. */
static bool is_excused(const recipe *r, const rsmar_result *result)
{
    const bool may_be_null = r->condition * pow(10, 2 * r->decades) > 1e12 && r->condition > 1e7;
    const bool ranges_differ = r->kind >= FAMILIES || r->decades > 0;
    const bool tells = result->warnings & RSMAR_WARNING_CLOSE_RANK || result->nullity > r->nullity;
    return (may_be_null && tells) ||
           (ranges_differ && result->assumptions & RSMAR_ASSUMED_RANGE_SYMMETRY);
}

/* Returns the estimate over the error, or 0 if there was no success. */
static double check(const door *d, const recipe *r)
{
    const specimen s = specimen_new(r);
    double *const x = zeros(s.a.columns);
    const rsmar_method m = method_for(d, r, &s);
    const rsmar_result result = enter(d, &s, options_for(m), r->seed, x);
    const double error = relative_error(x, s.x, s.a.columns);
    const bool is_sure = r->condition <= d->sure_condition && r->decades <= d->sure_decades &&
                         (r->b == CONSISTENT || r->b == RANDOM_B);
    const bool counts = result.converged && !is_excused(r, &result);
    const bool is_honest =
        result.error_estimate <= 1e-3 && (error <= 10 * result.error_estimate || error < 1e-12);
    const bool is_good = result.converged && (r->decades > 0 || error <= d->sure_error);
    expect((!counts || is_honest) && (!is_sure || is_good), "%s, %s, %s: %s, error %g, estimate %g",
           d->name, name_of(m), recipe_text(r), rsmar_stop_name(result.stop), error,
           result.error_estimate);
    if (counts && prints)
        printf("point,%s,%g,%g\n", d->name, error, result.error_estimate);
    specimen_free(&s);
    free(x);
    return counts ? result.error_estimate / fmax(error, 1e-17) : 0;
}

static int ascending(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static void check_door(const door *d, int count)
{
    double *const ratios = zeros(count * repeats);
    int successes = 0;
    for (int number = 0; number < count * repeats; number++) {
        const recipe r = recipe_number(number, d);
        successes += (ratios[successes] = check(d, &r)) > 0;
    }
    qsort(ratios, (size_t)successes, sizeof *ratios, ascending);
    if (prints)
        printf("door,%s,%d,%d,%.2g,%.2g\n", d->name, count * repeats, successes, ratios[0],
               ratios[successes / 2]);
    expect(5 * successes > count * repeats && ratios[successes / 2] < 1000,
           "%s: %d successes, median ratio %g", d->name, successes, ratios[successes / 2]);
    free(ratios);
}

TEST(by_default)
{
    check_door(&(door){"default", BY_MATRIX, RSMAR_PRECONDITIONER_DEFAULT, false, 1e7, 20, 2e-8},
               800);
}

TEST(with_each_preconditioner_of_the_matrix)
{
    check_door(&(door){"none", BY_MATRIX, RSMAR_PRECONDITIONER_NONE, false, 1e3, 0, 1e-9}, 200);
    check_door(&(door){"jacobi", BY_MATRIX, RSMAR_PRECONDITIONER_JACOBI, false, 1e3, 0, 1e-9}, 200);
    check_door(
        &(door){"factor and a method", BY_MATRIX, RSMAR_PRECONDITIONER_FACTOR, true, 1e7, 20, 2e-8},
        200);
    check_door(&(door){"a method", BY_MATRIX, RSMAR_PRECONDITIONER_DEFAULT, true, 0}, 300);
}

TEST(with_an_operator)
{
    check_door(&(door){"operator", PLAIN, RSMAR_PRECONDITIONER_DEFAULT, false, 1e3, 0, 1e-9}, 300);
    check_door(&(door){"operator and a method", PLAIN, RSMAR_PRECONDITIONER_DEFAULT, true, 0}, 400);
}

TEST(with_an_operator_and_a_preconditioner)
{
    check_door(&(door){"operator and Jacobi", WITH_JACOBI, RSMAR_PRECONDITIONER_DEFAULT, false, 1e3,
                       0, 1e-8},
               200);
    check_door(&(door){"operator and a random M", WITH_RANDOM, RSMAR_PRECONDITIONER_DEFAULT, false,
                       1e7, 0, 1e-6},
               200);
    check_door(&(door){"a random M and a method", WITH_RANDOM, RSMAR_PRECONDITIONER_DEFAULT, true,
                       1e2, 0, 1e-9},
               200);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(by_default),
        cmocka_unit_test(with_each_preconditioner_of_the_matrix),
        cmocka_unit_test(with_an_operator),
        cmocka_unit_test(with_an_operator_and_a_preconditioner),
    };
    prints = argc > 1;
    repeats = prints ? (int)strtol(argv[1], NULL, 10) : 1;
    return cmocka_run_group_tests(tests, NULL, NULL);
}
