/* The diagnostics, against the very vectors that a method multiplies by A. */
#include "rsmar.h"
#include "support/check.h"

#include <math.h>

enum { N = 150, STEPS = 140, MOST_PRODUCTS = 400 };

typedef struct {
    double scale;
    double seen[MOST_PRODUCTS][N]; /* with length 1 */
    int count;
    rsmar_diagnostics now, at[STEPS + 1];
    int64_t last;
} spy;

static double eigenvalue(const spy *s, int i)
{
    return s->scale * (i == 0 ? 14 : 1 + 2.0 * i / N);
}

static double dot(const double *x, const double *y)
{
    double sum = 0;
    for (int i = 0; i < N; i++)
        sum += x[i] * y[i];
    return sum;
}

static int multiply_unseen(void *context, const double *x, double *y)
{
    for (int i = 0; i < N; i++)
        y[i] = eigenvalue(context, i) * x[i];
    return 0;
}

static int multiply_seen(void *context, const double *x, double *y)
{
    spy *const s = context;
    const double length = sqrt(dot(x, x));
    assert_true(s->count < MOST_PRODUCTS);
    for (int i = 0; i < N && length > 0; i++)
        s->seen[s->count][i] = x[i] / length;
    s->count++;
    return multiply_unseen(context, x, y);
}

static int note(void *context, const rsmar_iterate *iterate)
{
    spy *const s = context;
    s->at[s->last = iterate->iteration] = s->now;
    return 0;
}

/* The last product with a multiple of `start` that a vector orthogonal to it follows. */
static int first_basis_vector(const spy *s, const double *start)
{
    int first = s->count - 2;
    while (first > 0 &&
           !(fabs(dot(s->seen[first], start)) > (1 - 1e-12) * sqrt(dot(start, start)) &&
             fabs(dot(s->seen[first], s->seen[first + 1])) < 1e-10))
        first--;
    return first;
}

static void solve_watched(spy *s, rsmar_method method, const double *b)
{
    const rsmar_operator a = {
        N,
        N,
        multiply_seen,
        s,
        multiply_unseen,
        rsmar_method_describe(method)->needs_symmetry ? RSMAR_SYMMETRIC : RSMAR_STRUCTURE_UNKNOWN};
    double x[N];
    rsmar_options o;
    rsmar_result result;
    rsmar_options_init(&o);
    o.method = method;
    o.max_iterations = STEPS;
    o.stop_at_floor = o.lift = false;
    o.monitor = note;
    o.monitor_context = s;
    o.diagnostics = &s->now;
    assert_int_equal(rsmar_solve(&a, b, x, &o, &result), RSMAR_OK);
}

static void orthogonality_is_that_of_the_vectors(void **state)
{
    (void)state;
    for (rsmar_method m = RSMAR_GMRES; rsmar_method_describe(m); m++) {
        spy *const s = test_calloc(1, sizeof *s);
        double b[N], a_b[N], defect = 0;
        s->scale = m % 2 ? 1e9 : 1;
        s->now.wanted = RSMAR_WANTS_ORTHOGONALITY;
        for (int i = 0; i < N; i++)
            b[i] = 2 + sin(i * i);
        multiply_unseen(s, b, a_b);
        solve_watched(s, m, b);
        const bool starts_from_a_b = m == RSMAR_RSMAR_I || m == RSMAR_DGMRES ||
                                     m == RSMAR_MINARES_I ||
                                     rsmar_method_describe(m)->needs_transpose;
        const int first = first_basis_vector(s, starts_from_a_b ? a_b : b);
        assert_true(s->last > 70 && isnan(s->at[0].orthogonality) && isnan(s->at[1].condition));
        for (int k = 1; k < s->last; k++) {
            for (int j = 0; j < k; j++)
                defect += 2 * pow(dot(s->seen[first + j], s->seen[first + k]), 2);
            assert_true(fabs(s->at[k].orthogonality - sqrt(defect)) < 1e-13 + 1e-10 * sqrt(defect));
        }
        assert_true(defect > 0.5);
        test_free(s);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(orthogonality_is_that_of_the_vectors)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
