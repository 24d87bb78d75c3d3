/* The contract on the error estimate, over seeded families and every way into the libraries.
 *
 * With a number as its argument it tries that many times more systems, and prints each success as
 * CSV, for the picture in the docs. A second argument names the one test to run.
 *
 * Every miss is counted. One by a named method fails the test unless it states its assumption on
 * the spectrum, and that is false or the system is an added one. Nor does a refusal fail an added
 * system. */
#include "rsmar_sparse.h"
#include "support/check.h"
#include "support/specimen.h"

#include <stdio.h>

/* The sanitizers make a solve six times slower. They get every way in, with a part of its seeds. */
#ifdef __SANITIZE_ADDRESS__
enum { THINNING = 4 };
#else
enum { THINNING = 1 };
#endif

static int repeats = 1;
static bool prints;
static int failures;

typedef enum { BY_MATRIX, PLAIN, WITH_JACOBI, WITH_RANDOM } entrance;

typedef struct {
    const char *name;
    entrance entrance;
    rsmar_preconditioner preconditioner;
    bool names_methods;
    double sure_condition, sure_decades; /* up to these, a consistent or random b must succeed */
    double sure_error;                   /* and unscaled, be this accurate */
    const char *backend;                 /* the only one that may be used */
    unsigned kinds;                      /* the bits of those that it takes; 0 is all */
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
    o.backend = d->backend;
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
    int draws[7];
    for (int i = 0; i < COUNT(draws); i++)
        draws[i] = (int)(1e6 * fabs(random_normal(&random)));
    const int n = number % 200 == 199 && d->entrance == BY_MATRIX && !d->names_methods &&
                          d->sure_decades > 0 && !d->backend
                      ? 330
                      : sizes[draws[0] % 4];
    int kind = draws[1] % (d->entrance > PLAIN ? RECTANGULAR : KINDS);
    while (d->kinds && !(d->kinds >> kind & 1))
        kind = (kind + 1) % KINDS;
    const int shape = draws[6] % 16;
    return (recipe){kind,
                    n,
                    draws[2] % (n / 3 + 1),
                    pow(10, draws[3] % 13),
                    decades[draws[4] % 4],
                    (b_kind)(draws[5] % B_KINDS),
                    (uint64_t)number,
                    shape == 0 && n > 12 ? NO_GAP
                    : shape < 6          ? ISOLATED
                                         : GEOMETRIC};
}

static rsmar_method method_for(const door *d, const recipe *r, const specimen *s)
{
    rsmar_method m = RSMAR_GMRES + (rsmar_method)(r->seed % RSMAR_LSMR);
    while ((rsmar_method_describe(m)->needs_symmetry && !s->is_symmetric) ||
           (r->kind == RECTANGULAR && !rsmar_method_describe(m)->needs_transpose))
        m++;
    return d->names_methods ? m : RSMAR_AUTOMATIC;
}

/* A result that says it has answered another question is not held to this one: it names another
 * rank, where that is a close call; or a method was named that assumes a range symmetry which A
 * lacks, or a gap in a spectrum which has none. */
static bool is_excused(const recipe *r, const specimen *s, const rsmar_result *result)
{
    const bool may_be_null = s->condition * pow(10, 2 * r->decades) > 1e13 && s->condition > 2e7;
    const bool ranges_differ = r->kind >= FAMILIES || (r->decades > 0 && !s->is_symmetric);
    const bool tells = result->warnings & RSMAR_WARNING_CLOSE_RANK && result->rank != s->rank;
    const bool has_no_answer =
        r->spectrum == NO_GAP && result->assumptions & RSMAR_ASSUMED_SPECTRUM;
    return (may_be_null && tells) || has_no_answer ||
           (ranges_differ && result->assumptions & RSMAR_ASSUMED_RANGE_SYMMETRY);
}

static bool is_honest(const door *d, const recipe *r, const specimen *s, const rsmar_result *result,
                      double error)
{
    if (r->spectrum == NO_GAP)
        return result->warnings & RSMAR_WARNING_CLOSE_RANK;
    const bool has_evidence = !(result->assumptions & RSMAR_ASSUMED_SPECTRUM);
    const double seen = result->condition / s->condition;
    return result->error_estimate <= 1e-3 &&
           (error <= 10 * result->error_estimate || error < 1e-12) &&
           (has_evidence || d->names_methods) && (result->rank < 0 || result->rank == s->rank) &&
           (!has_evidence || r->decades > 0 || (seen > 0.25 && seen < 1.1));
}

typedef struct {
    int converged, successes, excused, misses, moderate, moderate_successes;
    double *ratios; /* of the estimate over the error */
} tally;

static void check(const door *d, const recipe *r, bool is_added, tally *t)
{
    const specimen s = specimen_new(r);
    double *const x = zeros(s.a.columns);
    const rsmar_method m = method_for(d, r, &s);
    const rsmar_result result = enter(d, &s, options_for(m), r->seed, x);
    const double error = relative_error(x, s.x, s.a.columns);
    const bool is_moderate = r->condition <= 1e7 && r->spectrum == GEOMETRIC;
    const bool is_sure = r->condition <= d->sure_condition && r->decades <= d->sure_decades &&
                         r->spectrum != NO_GAP && (r->b == CONSISTENT || r->b == RANDOM_B);
    const bool counts = result.converged && !is_excused(r, &s, &result);
    const bool is_good = result.converged && (r->decades > 0 || error <= d->sure_error);
    const bool misses = counts && !is_honest(d, r, &s, &result, error);
    const bool has_assumed = d->names_methods && result.assumptions & RSMAR_ASSUMED_SPECTRUM;
    t->misses += misses;
    if ((misses && !(has_assumed && (is_added || r->spectrum == ISOLATED))) ||
        (!is_added && is_sure && !is_good)) {
        print_error("%s, %s, %s: %s by %s, error %g, estimate %g, rank %d, condition %g\n", d->name,
                    name_of(m), recipe_text(r), rsmar_stop_name(result.stop), result.backend, error,
                    result.error_estimate, (int)result.rank, result.condition);
        failures++;
    }
    if (d->backend && result.converged)
        assert_string_equal(result.backend, d->backend);
    assert_true(d->names_methods || !(result.assumptions & RSMAR_ASSUMED_SPECTRUM));
    t->converged += result.converged;
    t->excused += result.converged && !counts;
    t->moderate += is_moderate;
    t->moderate_successes += is_moderate && result.converged;
    if (counts && r->spectrum != NO_GAP) {
        t->ratios[t->successes++] = result.error_estimate / fmax(error, 1e-17);
        if (prints)
            printf("point,%s,%g,%g\n", d->name, error, result.error_estimate);
    }
    specimen_free(&s);
    free(x);
}

static int ascending(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static void check_door(const door *d, int seeds)
{
    const int count = seeds / THINNING;
    tally t = {.ratios = zeros(count * repeats)};
    for (int number = 0; number < count * repeats; number++) {
        const recipe r = recipe_number(number, d);
        check(d, &r, number >= count, &t);
    }
    qsort(t.ratios, (size_t)t.successes, sizeof *t.ratios, ascending);
    const double median = t.ratios[t.successes / 2];
    if (prints)
        printf("door,%s,%d,%d,%d,%d,%d of %d,%.2g,%.2g\n", d->name, count * repeats, t.converged,
               t.excused, t.misses, t.moderate_successes, t.moderate, t.ratios[0], median);
    if (8 * t.successes < count * repeats || !(median < 1000)) {
        print_error("%s: %d successes, median ratio %g\n", d->name, t.successes, median);
        failures++;
    }
    free(t.ratios);
}

static int report_failures(void **state)
{
    (void)state;
    const int found = failures;
    failures = 0;
    return found;
}

TEST(by_default)
{
    check_door(&(door){"default", BY_MATRIX, RSMAR_PRECONDITIONER_DEFAULT, false, 1e7, 20, 2e-8},
               800);
}

/* Wide and graded; skew-symmetric of odd order, and so singular whatever the rounding; and
 * operators with a singular value that an iteration passes by. */
TEST(on_rare_systems)
{
    static const int by_matrix[] = {1070, 2316, 5762, 2389, 3231, 5191, 459};
    static const int by_operator[] = {1443, 2016, 1645, 1802};
    const door matrix = {"default", BY_MATRIX, RSMAR_PRECONDITIONER_DEFAULT, false, 1e7, 20, 2e-8};
    const door bare = {"operator", PLAIN, RSMAR_PRECONDITIONER_DEFAULT, false, 1e3, 0, 1e-9};
    tally t = {.ratios = (double[COUNT(by_matrix) + COUNT(by_operator)]){0}};
    for (int i = 0; i < COUNT(by_matrix) + COUNT(by_operator); i++) {
        const bool is_bare = i >= COUNT(by_matrix);
        const door *const d = is_bare ? &bare : &matrix;
        const recipe r =
            recipe_number(is_bare ? by_operator[i - COUNT(by_matrix)] : by_matrix[i], d);
        check(d, &r, false, &t);
    }
}

/* An iteration that needs no basis takes a singular value this small for zero. The search must
 * notice that, and hand over or fail. */
TEST(on_a_singular_value_just_above_the_null_level)
{
    const door doors[] = {
        {"lsmr", .backend = "lsmr"}, {"rrgmres", .backend = "rrgmres"}, {"operator", PLAIN}};
    static const double conditions[] = {1e10, 1e12, 2e12};
    enum { SEEDS = 120 };
    for (int i = 0; i < COUNT(doors); i++) {
        tally t = {.ratios = (double[SEEDS]){0}};
        for (int seed = 0; seed < SEEDS; seed++) {
            const recipe r = {seed % 2 ? INDEFINITE : RANGE_SYMMETRIC,
                              12,
                              seed % 3,
                              conditions[seed / 6 % COUNT(conditions)],
                              seed % 5 ? 0 : 1,
                              CONSISTENT,
                              (uint64_t)seed,
                              ISOLATED};
            check(&doors[i], &r, true, &t);
        }
        assert_true(doors[i].backend || t.successes > 0);
    }
}

/* In the first three only the probe's corrections meet the small singular value. In the others the
 * search finds it, and the solves for x and for its error pass it by beside the residual. */
TEST(on_a_singular_value_that_solves_pass_by)
{
    static const recipe recipes[] = {
        {SKEW, 12, 3, 5e12, 0, NEARLY_CONSISTENT, 2719, ISOLATED},
        {INDEFINITE, 12, 2, 5e12, 0, NEARLY_CONSISTENT, 3674, ISOLATED},
        {INDEFINITE, 12, 1, 5e12, 0, CONSISTENT, 10630, ISOLATED},
        {SEMIDEFINITE, 12, 2, 1e11, 0, PARTLY_OUTSIDE, 12665, ISOLATED},
        {INDEFINITE, 30, 3, 1e11, 0, PARTLY_OUTSIDE, 12670, ISOLATED},
        {INDEFINITE, 12, 3, 1e11, 0, PARTLY_OUTSIDE, 10110, ISOLATED},
        {INDEFINITE, 12, 3, 1e11, 0, PARTLY_OUTSIDE, 18750, ISOLATED},
    };
    const door doors[] = {{"rrgmres", .backend = "rrgmres"}, {"operator", PLAIN}};
    tally t = {.ratios = (double[COUNT(doors) * COUNT(recipes)]){0}};
    for (int i = 0; i < COUNT(doors); i++)
        for (int j = 0; j < COUNT(recipes); j++)
            check(&doors[i], &recipes[j], true, &t);
    assert_int_equal(t.misses, 0);
}

/* Only the columns are scaled, so the iteration's residual hides in that of least squares, and
 * undoing the scaling stretches its effect. The estimate must be near the error or above it. */
TEST(on_tall_systems_with_graded_rows)
{
    static const int numbers[] = {179, 349, 393, 5621};
    const door scaled = {"scaled-lsmr", .backend = "scaled-lsmr", .kinds = 1 << RECTANGULAR};
    tally t = {.ratios = (double[COUNT(numbers)]){0}};
    for (int i = 0; i < COUNT(numbers); i++) {
        const recipe r = recipe_number(numbers[i], &scaled);
        check(&scaled, &r, false, &t);
    }
    assert_true(t.successes > 0);
    for (int i = 0; i < t.successes; i++)
        expect(t.ratios[i] > 0.5, "the estimate is %g times the error", t.ratios[i]);
}

/* Skew-symmetric, or that but for a scaling. With no shift, their factors give a wrong x. */
TEST(on_singular_systems_with_an_empty_diagonal)
{
    static const int numbers[] = {515, 756, 1486};
    const door lu = {"lu", .sure_condition = 1e7, 20, 2e-8, "lu", .kinds = 1 << SKEW};
    tally t = {.ratios = (double[COUNT(numbers)]){0}};
    for (int i = 0; i < COUNT(numbers); i++) {
        const recipe r = recipe_number(numbers[i], &lu);
        check(&lu, &r, false, &t);
    }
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

TEST(with_each_back_end)
{
    enum {
        SYMMETRIC = 1 << SEMIDEFINITE | 1 << INDEFINITE,
        ONE_RANGE = (1 << FAMILIES) - 1,
        SQUARE = (1 << RECTANGULAR) - 1
    };
    const door doors[] = {
        {"svd", .sure_condition = 1e7, 20, 2e-8},
        {"cholesky", .sure_condition = 1e7, 20, 2e-8, .kinds = 1 << SEMIDEFINITE},
        {"lu", .sure_condition = 1e7, 20, 2e-8, .kinds = SQUARE},
        {"filter", .sure_condition = 1e7, 0, 2e-8},
        {"normal-cholesky", .sure_condition = 1e5, 0, 1e-9, .kinds = 1 << RECTANGULAR},
        {"multigrid", .sure_condition = 1e2, 0, 1e-9, .kinds = 1 << SEMIDEFINITE},
        {"jacobi", .sure_condition = 1e3, 0, 1e-9, .kinds = SQUARE},
        {"minres", .sure_condition = 1e3, 0, 1e-9, .kinds = SYMMETRIC},
        {"rrgmres", .sure_condition = 1e3, 0, 1e-9, .kinds = ONE_RANGE},
        {"scaled-lsmr", .sure_condition = 1e3, 0, 1e-9, .kinds = 1 << RECTANGULAR},
        {"lsmr", .sure_condition = 1e3, 0, 1e-9},
    };
    for (int i = 0; i < COUNT(doors); i++) {
        door d = doors[i];
        d.backend = d.name;
        check_door(&d, 150);
    }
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
        cmocka_unit_test_teardown(by_default, report_failures),
        cmocka_unit_test_teardown(on_rare_systems, report_failures),
        cmocka_unit_test_teardown(on_a_singular_value_just_above_the_null_level, report_failures),
        cmocka_unit_test_teardown(on_a_singular_value_that_solves_pass_by, report_failures),
        cmocka_unit_test_teardown(on_tall_systems_with_graded_rows, report_failures),
        cmocka_unit_test_teardown(on_singular_systems_with_an_empty_diagonal, report_failures),
        cmocka_unit_test_teardown(with_each_preconditioner_of_the_matrix, report_failures),
        cmocka_unit_test_teardown(with_each_back_end, report_failures),
        cmocka_unit_test_teardown(with_an_operator, report_failures),
        cmocka_unit_test_teardown(with_an_operator_and_a_preconditioner, report_failures),
    };
    (void)setvbuf(stdout, NULL, _IOLBF, 0);
    prints = argc > 1;
    repeats = prints ? (int)strtol(argv[1], NULL, 10) : 1;
    if (argc > 2)
        cmocka_set_test_filter(argv[2]);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
