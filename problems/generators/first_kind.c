/* Integral equations of the first kind, int K(s, t) x(t) dt = b(s), by the midpoint rule on n
 * points. Each K is symmetric. The three, with their true x, are among those that Hansen
 * collected as Regularization Tools. */
#include "problems/generators/generators.h"

#include <math.h>

enum { N, DEPTH };

typedef struct {
    double low, high;
    double (*kernel)(const double *values, double s, double t);
} equation;

static double midpoint(const equation *q, const double *values, int64_t k)
{
    return q->low + (q->high - q->low) * ((double)k + 0.5) / values[N];
}

static bool discretize(pool *memory, const equation *q, const double *values, triplets *t, error *e)
{
    const int64_t n = (int64_t)values[N];
    const double h = (q->high - q->low) / values[N];
    *t = (triplets){.rows = n, .columns = n, .mirror = SYMMETRIC};
    if (!triplets_reserve(memory, t, n * (n + 1) / 2, e))
        return false;
    for (int64_t i = 0; i < n; i++)
        for (int64_t j = 0; j <= i; j++)
            triplets_add(t, i, j,
                         h * q->kernel(values, midpoint(q, values, i), midpoint(q, values, j)));
    return true;
}

/* Gravity surveying: the vertical field at s of a mass at t, at this depth. */
static double gravity_kernel(const double *values, double s, double t)
{
    return values[DEPTH] / pow(hypot(values[DEPTH], s - t), 3);
}

static const equation gravity_equation = {0, 1, gravity_kernel};

static bool build_gravity(pool *memory, const double *values, triplets *t, error *e)
{
    return discretize(memory, &gravity_equation, values, t, e);
}

static double gravity_truth(const double *values, int64_t k)
{
    const double t = midpoint(&gravity_equation, values, k);
    return sin(M_PI * t) + sin(2 * M_PI * t) / 2;
}

const generator gravity = {
    .name = "gravity",
    .summary = "Gravity surveying on n points; symmetric, ill-posed",
    .parameters = {[N] = {"n", 200}, [DEPTH] = {"depth", 0.25}},
    .build = build_gravity,
    .truth = gravity_truth,
};

/* Shaw (1972): light that comes in at the angle t, and leaves a slit at the angle s. */
static double shaw_kernel(const double *values, double s, double t)
{
    (void)values;
    const double u = M_PI * (sin(s) + sin(t));
    return pow((cos(s) + cos(t)) * (u == 0 ? 1 : sin(u) / u), 2);
}

static const equation shaw_equation = {-M_PI / 2, M_PI / 2, shaw_kernel};

static bool build_shaw(pool *memory, const double *values, triplets *t, error *e)
{
    return discretize(memory, &shaw_equation, values, t, e);
}

static double shaw_truth(const double *values, int64_t k)
{
    const double t = midpoint(&shaw_equation, values, k);
    return 2 * exp(-6 * pow(t - 0.8, 2)) + exp(-2 * pow(t + 0.5, 2));
}

const generator shaw = {
    .name = "shaw",
    .summary = "Shaw's restoration of a line image on n points; symmetric, ill-posed",
    .parameters = {[N] = {"n", 200}},
    .build = build_shaw,
    .truth = shaw_truth,
};

/* Phillips (1962): a bump, which is the true x as well. */
static double phillips_kernel(const double *values, double s, double t)
{
    (void)values;
    return fabs(s - t) < 3 ? 2 * pow(cos(M_PI * (s - t) / 6), 2) : 0;
}

static const equation phillips_equation = {-6, 6, phillips_kernel};

static bool build_phillips(pool *memory, const double *values, triplets *t, error *e)
{
    return discretize(memory, &phillips_equation, values, t, e);
}

static double phillips_truth(const double *values, int64_t k)
{
    return phillips_kernel(values, midpoint(&phillips_equation, values, k), 0);
}

const generator phillips = {
    .name = "phillips",
    .summary = "Phillips's convolution on n points; symmetric, ill-posed",
    .parameters = {[N] = {"n", 200}},
    .build = build_phillips,
    .truth = phillips_truth,
};
