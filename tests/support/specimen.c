#include "support/specimen.h"

#include "support/wide.h"

#include <lapacke.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void *allocate(size_t count, size_t size)
{
    void *const block = calloc(count > 0 ? count : 1, size);
    if (!block)
        abort();
    return block;
}

rsmar_csr csr_of(const dense *a)
{
    const size_t most = (size_t)a->rows * (size_t)a->columns;
    int64_t *const row_start = allocate((size_t)a->rows + 1, sizeof *row_start);
    int32_t *const column = allocate(most, sizeof *column);
    double *const value = allocate(most, sizeof *value);
    for (int i = 0, p = 0; i < a->rows; row_start[++i] = p) {
        for (int j = 0; j < a->columns; j++) {
            column[p] = j;
            value[p] = a->entries[i + j * a->rows];
            p += value[p] != 0;
        }
    }
    return (rsmar_csr){a->rows, a->columns, row_start, column, value};
}

void csr_free(const rsmar_csr *a)
{
    free((void *)a->row_start);
    free((void *)a->column);
    free((void *)a->value);
}

static dense even_spectrum(stream *random, const recipe *r, int rank)
{
    if (r->kind < FAMILIES)
        return dense_of_family(random, (family)r->kind, r->n, rank, r->condition);
    const int other = r->kind == RECTANGULAR ? r->n + r->n / 2 : r->n;
    const dense u = dense_random(random, r->seed % 2 ? other : r->n, rank);
    const dense v = dense_random(random, r->seed % 2 ? r->n : other, rank);
    dense_orthonormalize(&u);
    dense_orthonormalize(&v);
    for (int j = 0; j < rank; j++)
        for (int i = 0; i < u.rows; i++)
            u.entries[i + j * u.rows] *= pow(r->condition, -j / fmax(rank - 1, 1));
    const dense a = dense_product(&u, &v, false, true);
    free(u.entries);
    free(v.entries);
    return a;
}

/* Shrinks A along its last singular vector, or the last two of a skew-symmetric A, whose singular
 * values come in pairs. */
static void isolate(const dense *a, const recipe *r, int rank)
{
    const int m = a->rows;
    const int n = a->columns;
    double *const copy = memcpy(zeros(m * n), a->entries, sizeof *copy * (size_t)m * (size_t)n);
    double *const u = zeros(m * m), *const sigma = zeros(n), *const vt = zeros(n * n);
    if (LAPACKE_dgesdd(LAPACK_COL_MAJOR, 'A', m, n, copy, m, sigma, u, m, vt, n))
        abort();
    for (int k = rank - (r->kind == SKEW ? 2 : 1); k < rank; k++)
        for (int j = 0; j < n; j++)
            for (int i = 0; i < m; i++)
                a->entries[i + j * m] -=
                    (sigma[k] - fmin(sigma[k], 1 / r->condition)) * u[i + k * m] * vt[k + j * n];
    const double sign = r->kind == SKEW ? -1 : 1;
    for (int j = 0; r->kind > RANGE_SYMMETRIC && r->kind < FAMILIES && j < n; j++)
        for (int i = 0; i <= j; i++)
            a->entries[i + j * m] = i == j && sign < 0 ? 0 : sign * a->entries[j + i * m];
    double *const spent[] = {copy, u, sigma, vt};
    for (size_t i = 0; i < sizeof spent / sizeof *spent; i++)
        free(spent[i]);
}

static dense unscaled_matrix(stream *random, const recipe *r, int rank)
{
    recipe even = *r;
    even.condition = r->spectrum == ISOLATED ? 2 : r->spectrum == NO_GAP ? 1e18 : r->condition;
    const dense a = even_spectrum(random, &even, rank);
    if (r->spectrum == ISOLATED)
        isolate(&a, r, rank);
    return a;
}

static void remove_along(wide *v, const wide *z, int n)
{
    wide dot = widen(0);
    wide square = widen(0);
    for (int i = 0; i < n; i++) {
        dot = wide_sum(dot, wide_product(v[i], z[i]));
        square = wide_sum(square, wide_product(z[i], z[i]));
    }
    const wide along = wide_quotient(dot, square);
    for (int i = 0; i < n; i++)
        v[i] = wide_difference(v[i], wide_product(along, z[i]));
}

/* Takes off v its part along the singular vectors from `rank` on, each divided by `scale`. */
static void project(wide *v, const double *vectors, int n, int rank, bool by_rows,
                    const double *scale)
{
    wide *const basis = allocate((size_t)n * (size_t)(n - rank), sizeof *basis);
    for (ptrdiff_t k = 0; k <= n - rank; k++) {
        wide *const z = k < n - rank ? basis + k * n : v;
        for (ptrdiff_t i = 0; z != v && i < n; i++)
            z[i] = wide_quotient(widen(vectors[by_rows ? rank + k + i * n : i + (rank + k) * n]),
                                 widen(scale[i]));
        for (ptrdiff_t j = 0; j < 2 * k; j++)
            remove_along(z, basis + j % k * n, n);
    }
    free(basis);
}

typedef struct {
    double *u, *sigma, *vt, *row_scale, *column_scale;
    int m, n, rank;
} decomposition;

static double *solve(const decomposition *d, const double *b)
{
    wide *const r = allocate((size_t)d->m, sizeof *r);
    wide *const y = allocate((size_t)d->n, sizeof *y);
    double *const x = zeros(d->n);
    for (int i = 0; i < d->m; i++)
        r[i] = widen(b[i]);
    project(r, d->u, d->m, d->rank, false, d->row_scale);
    for (int i = 0; i < d->m; i++)
        r[i] = wide_quotient(r[i], widen(d->row_scale[i]));
    for (int k = 0; k < d->rank; k++) {
        wide along = widen(0);
        for (int i = 0; i < d->m; i++)
            along = wide_sum(along, wide_product(r[i], widen(d->u[i + k * d->m])));
        along = wide_quotient(along, widen(d->sigma[k]));
        for (int j = 0; j < d->n; j++)
            y[j] = wide_sum(y[j], wide_product(along, widen(d->vt[k + j * d->n])));
    }
    for (int j = 0; j < d->n; j++)
        y[j] = wide_quotient(y[j], widen(d->column_scale[j]));
    project(y, d->vt, d->n, d->rank, true, d->column_scale);
    for (int j = 0; j < d->n; j++)
        x[j] = y[j].high;
    free(r);
    free(y);
    return x;
}

static double *random_scales(stream *random, int n, double decades)
{
    double *const scale = zeros(n);
    for (int i = 0; i < n; i++)
        scale[i] = pow(10, decades * erf(random_normal(random) / sqrt(2)) / 2);
    return scale;
}

static decomposition decompose(const dense *a, int rank)
{
    const int m = a->rows;
    const int n = a->columns;
    const decomposition d = {zeros(m * m), zeros(n), zeros(n * n), .m = m, .n = n, .rank = rank};
    double *const copy = memcpy(zeros(m * n), a->entries, sizeof *copy * (size_t)m * (size_t)n);
    if (LAPACKE_dgesdd(LAPACK_COL_MAJOR, 'A', m, n, copy, m, d.sigma, d.u, m, d.vt, n))
        abort();
    free(copy);
    return d;
}

static double *unscaled_b(stream *random, const dense *a, const decomposition *d, b_kind kind)
{
    if (kind == RANDOM_B)
        return random_vector(random, a->rows);
    double *const b = right_hand_side(random, a, 0);
    const double outside =
        norm(b, a->rows) * (kind == NEARLY_CONSISTENT ? 1e-8 : kind == PARTLY_OUTSIDE);
    for (int i = 0; d->rank < d->m && i < d->m; i++)
        b[i] += outside * d->u[i + d->rank * d->m];
    return b;
}

specimen specimen_new(const recipe *r)
{
    stream random = {r->seed};
    const int rank = r->n - r->nullity - (r->kind == SKEW ? (r->n - r->nullity) % 2 : 0);
    specimen s = {unscaled_matrix(&random, r, rank),
                  .is_symmetric = r->kind == SEMIDEFINITE || r->kind == INDEFINITE, .rank = rank};
    decomposition d = decompose(&s.a, rank);
    s.condition = d.sigma[0] / d.sigma[rank - 1];
    s.b = unscaled_b(&random, &s.a, &d, r->b);
    d.row_scale = random_scales(&random, d.m, r->decades);
    double *const other_scale = random_scales(&random, d.n, r->decades);
    d.column_scale = s.is_symmetric ? d.row_scale : other_scale;
    for (int i = 0; i < d.m; i++) {
        s.b[i] *= d.row_scale[i];
        for (int j = 0; j < d.n; j++)
            s.a.entries[i + j * d.m] *= d.row_scale[i] * d.column_scale[j];
    }
    s.x = solve(&d, s.b);
    s.csr = csr_of(&s.a);
    double *const spent[] = {d.u, d.sigma, d.vt, d.row_scale, other_scale};
    for (size_t i = 0; i < sizeof spent / sizeof *spent; i++)
        free(spent[i]);
    return s;
}

void specimen_free(const specimen *s)
{
    free(s->a.entries);
    free(s->b);
    free(s->x);
    csr_free(&s->csr);
}

const char *recipe_text(const recipe *r)
{
    static char text[200];
    (void)snprintf(
        text, sizeof text,
        "kind %d, n %d, nullity %d, condition %g, %g decades, b %d, seed %d, spectrum %d", r->kind,
        r->n, r->nullity, r->condition, r->decades, r->b, (int)r->seed, r->spectrum);
    return text;
}
