#include "support/dense.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

const char *const family_names[FAMILIES] = {"range-symmetric", "semidefinite", "indefinite",
                                            "skew-symmetric"};

static double random_uniform(stream *random)
{
    random->state = random->state * 6364136223846793005U + 1442695040888963407U;
    return ((double)(random->state >> 11) + 0.5) * 0x1p-53;
}

double random_normal(stream *random)
{
    const double radius = sqrt(-2 * log(random_uniform(random)));
    return radius * cos(2 * M_PI * random_uniform(random));
}

double *zeros(int n)
{
    double *const x = calloc((size_t)n + 1, sizeof *x);
    if (!x)
        abort();
    return x;
}

double *random_vector(stream *random, int n)
{
    double *const x = zeros(n);
    for (int i = 0; i < n; i++)
        x[i] = random_normal(random);
    return x;
}

dense dense_zeros(int rows, int columns)
{
    return (dense){rows, columns, zeros(rows * columns)};
}

dense dense_from_rows(int rows, int columns, const double *entries)
{
    const dense a = dense_zeros(rows, columns);
    for (int i = 0; i < rows; i++)
        for (int j = 0; j < columns; j++)
            a.entries[i + j * rows] = entries[i * columns + j];
    return a;
}

dense dense_random(stream *random, int rows, int columns)
{
    return (dense){rows, columns, random_vector(random, rows * columns)};
}

void dense_orthonormalize(const dense *a)
{
    double *const tau = zeros(a->columns);
    if (LAPACKE_dgeqrf(LAPACK_COL_MAJOR, a->rows, a->columns, a->entries, a->rows, tau) ||
        LAPACKE_dorgqr(LAPACK_COL_MAJOR, a->rows, a->columns, a->columns, a->entries, a->rows, tau))
        abort();
    free(tau);
}

dense dense_product(const dense *a, const dense *b, bool transpose_a, bool transpose_b)
{
    const dense c =
        dense_zeros(transpose_a ? a->columns : a->rows, transpose_b ? b->rows : b->columns);
    cblas_dgemm(CblasColMajor, transpose_a ? CblasTrans : CblasNoTrans,
                transpose_b ? CblasTrans : CblasNoTrans, c.rows, c.columns,
                transpose_a ? a->rows : a->columns, 1, a->entries, a->rows, b->entries, b->rows, 0,
                c.entries, c.rows);
    return c;
}

static dense core_of_family(stream *random, family kind, int rank, double condition)
{
    const dense core =
        kind == RANGE_SYMMETRIC ? dense_random(random, rank, rank) : dense_zeros(rank, rank);
    if (kind == RANGE_SYMMETRIC)
        dense_orthonormalize(&core);
    for (int j = 0; j < rank; j++) {
        const double sigma = kind == SKEW ? pow(condition, -(j - j % 2) / fmax(rank - 2, 1))
                                          : pow(condition, -j / fmax(rank - 1, 1));
        if (kind == RANGE_SYMMETRIC)
            cblas_dscal(rank, sigma, core.entries + (size_t)j * (size_t)rank, 1);
        else if (kind == SKEW)
            core.entries[(j ^ 1) + j * rank] = j % 2 ? sigma : -sigma;
        else
            core.entries[j + j * rank] = kind == INDEFINITE && j % 2 ? -sigma : sigma;
    }
    return core;
}

dense dense_of_family(stream *random, family kind, int n, int rank, double condition)
{
    const dense u = dense_random(random, n, rank);
    dense_orthonormalize(&u);
    const dense core = core_of_family(random, kind, rank, condition);
    const dense u_core = dense_product(&u, &core, false, false);
    const dense a = dense_product(&u_core, &u, false, true);
    for (int j = 0; j < n && kind != RANGE_SYMMETRIC; j++)
        for (int i = 0; i <= j; i++)
            a.entries[i + j * n] = (kind != SKEW ? 1 : i < j ? -1 : 0) * a.entries[j + i * n];
    free(u.entries);
    free(core.entries);
    free(u_core.entries);
    return a;
}

void dense_multiply(const dense *a, const double *x, double *y)
{
    memset(y, 0, (size_t)a->rows * sizeof *y);
    for (int j = 0; j < a->columns; j++)
        for (int i = 0; i < a->rows; i++)
            y[i] += a->entries[i + j * a->rows] * x[j];
}

void dense_multiply_transpose(const dense *a, const double *x, double *y)
{
    for (int j = 0; j < a->columns; j++) {
        double sum = 0;
        for (int i = 0; i < a->rows; i++)
            sum += a->entries[i + j * a->rows] * x[i];
        y[j] = sum;
    }
}

static int apply(void *context, const double *x, double *y)
{
    dense_multiply(context, x, y);
    return 0;
}

static int apply_transpose(void *context, const double *x, double *y)
{
    dense_multiply_transpose(context, x, y);
    return 0;
}

rsmar_operator dense_operator(const dense *a)
{
    return (rsmar_operator){a->rows, a->columns, apply, (void *)a, apply_transpose};
}

double *svd_solve(const dense *a, const double *b)
{
    const int longer = a->rows > a->columns ? a->rows : a->columns;
    double *const copy = zeros(a->rows * a->columns);
    double *const sigma = zeros(longer);
    double *const x = zeros(longer);
    lapack_int rank = 0;
    cblas_dcopy(a->rows * a->columns, a->entries, 1, copy, 1);
    cblas_dcopy(a->rows, b, 1, x, 1);
    if (LAPACKE_dgelss(LAPACK_COL_MAJOR, a->rows, a->columns, 1, copy, a->rows, x, longer, sigma,
                       1e-12, &rank))
        abort();
    free(copy);
    free(sigma);
    return x;
}

double *right_hand_side(stream *random, const dense *a, double outside)
{
    double *const x = random_vector(random, a->columns);
    double *const b = zeros(a->rows);
    dense_multiply(a, x, b);
    if (outside > 0) {
        /* x - A^+ A x */
        double *const in_range = svd_solve(a, b);
        cblas_daxpy(a->rows, -1, in_range, 1, x, 1);
        cblas_daxpy(a->rows, outside * norm(b, a->rows) / norm(x, a->rows), x, 1, b, 1);
        free(in_range);
    }
    free(x);
    return b;
}

double norm(const double *x, int n)
{
    double length = 0;
    for (int i = 0; i < n; i++)
        length = hypot(length, x[i]);
    return length;
}

double relative_error(const double *x, const double *reference, int n)
{
    double distance = 0;
    for (int i = 0; i < n; i++)
        distance = hypot(distance, x[i] - reference[i]);
    return norm(reference, n) > 0 ? distance / norm(reference, n) : distance;
}
