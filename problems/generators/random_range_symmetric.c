/* Q diag(C, 0) Q' with Q orthogonal, and the singular values of C spread evenly in log from 1 to
 * 1 / condition. */
#include "problems/generators/generators.h"
#include "problems/random.h"

#include <math.h>

enum { N, RANK, CONDITION, SEED };
enum { REFLECTIONS = 16 };

/* A = H A H for a random Householder reflection H. Plain loops: no BLAS has a say in the bits. */
static void reflect(double *a, int64_t n, twister *random, double *v)
{
    for (int64_t i = 0; i < n; i++)
        v[i] = twister_uniform(random) - 0.5;
    const double length = vector_length(v, n);
    for (int side = 0; side < 2; side++) {
        const int64_t along = side ? n : 1;
        const int64_t across = side ? 1 : n;
        for (int64_t i = 0; i < n; i++) {
            double product = 0;
            for (int64_t j = 0; j < n; j++)
                product += a[i * across + j * along] * v[j];
            product *= 2 / (length * length);
            for (int64_t j = 0; j < n; j++)
                a[i * across + j * along] -= product * v[j];
        }
    }
}

/* C = G diag(sigma), where G rotates each pair of coordinates by less than 45 degrees. */
static void fill_core(double *a, int64_t n, int64_t rank, double condition, twister *random)
{
    for (int64_t i = 0; i < rank; i++)
        a[i * n + i] = rank > 1 ? pow(condition, -(double)i / (double)(rank - 1)) : 1;
    for (int64_t i = 0; i + 1 < rank; i += 2) {
        const double tangent = twister_uniform(random);
        const double cosine = 1 / sqrt(1 + tangent * tangent);
        double *const block = a + i * n + i;
        block[0] *= cosine;
        block[n + 1] *= cosine;
        block[1] = tangent * block[n + 1];
        block[n] = -tangent * block[0];
    }
}

static bool build(pool *memory, const double *values, triplets *t, error *e)
{
    const int64_t n = (int64_t)values[N];
    const int64_t rank = values[RANK] > 0 ? (int64_t)values[RANK] : n - n / 5;
    if (rank > n)
        return fail(e, BAD_INPUT, "the rank cannot exceed n");
    *t = (triplets){.rows = n, .columns = n};
    if (!triplets_reserve(memory, t, n * n, e))
        return false;
    double *const a = t->value;
    double *const v = NEW(memory, double, n);
    twister random = twister_start((uint32_t)values[SEED]);
    fill_core(a, n, rank, values[CONDITION], &random);
    for (int i = 0; i < REFLECTIONS; i++)
        reflect(a, n, &random, v);
    for (int64_t k = 0; k < n * n; k++)
        triplets_add(t, k / n, k % n, a[k]);
    return true;
}

const generator random_range_symmetric = {
    .name = "random-range-symmetric",
    .summary = "dense, of given rank (0 is 4n/5) and condition; range-symmetric",
    .parameters = {[N] = {"n", 100},
                   [RANK] = {"rank", 0},
                   [CONDITION] = {"condition", 100},
                   [SEED] = {"seed", 1}},
    .build = build,
};
