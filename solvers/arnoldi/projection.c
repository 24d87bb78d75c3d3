#include "arnoldi/projection.h"

#include <string.h>

void projection_init(projection *p, arena *memory, int depth, int top, bool keeps_shifted)
{
    *p = (projection){.memory = memory, .depth = depth, .top = top, .keeps_shifted = keeps_shifted};
    for (int l = 0; l <= top; l++)
        p->level[l].subdiagonals = l + 1;
}

static void lengthen(const projection *p, double **array, int64_t capacity, int64_t width)
{
    *array = arena_grow(p->memory, *array, p->capacity * width, capacity * width, sizeof **array);
}

static void lengthen_arrays(projection *p, int64_t capacity)
{
    double **const arrays[] = {&p->h, &p->t, &p->scratch, &p->column};
    for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++)
        lengthen(p, arrays[i], capacity, 1);
    lengthen(p, &p->tails, capacity, p->depth + 1);
    for (int l = 0; l <= p->top; l++) {
        factorization *const f = &p->level[l];
        lengthen(p, &f->least_singular, capacity, 1);
        lengthen(p, &f->singular_vector, capacity, 1);
        f->rotation = arena_grow(p->memory, f->rotation, p->capacity * f->subdiagonals,
                                 capacity * f->subdiagonals, sizeof *f->rotation);
        for (int i = 0; l < p->top && i <= f->subdiagonals; i++)
            lengthen(p, &f->pending[i], capacity, 1);
    }
    p->capacity = capacity;
}

void projection_reserve(projection *p, int64_t columns)
{
    if (p->capacity < columns + p->top + 2)
        lengthen_arrays(p, 2 * (columns + p->top) + TILE);
    for (int l = 0; l <= p->top; l++)
        triangle_reserve(&p->level[l].r, p->memory, columns);
    if (p->keeps_shifted)
        triangle_reserve(&p->shifted, p->memory, columns + 1);
}

static void rotate_by_column(const factorization *f, int64_t j, double *s)
{
    for (int i = 0; i < f->subdiagonals; i++)
        givens_apply(f->rotation[j * f->subdiagonals + i], &s[j], &s[j + 1 + i]);
}

void q_multiply(const factorization *f, int64_t k, double *s)
{
    for (int64_t j = k - 1; j >= 0; j--)
        for (int i = f->subdiagonals - 1; i >= 0; i--)
            givens_undo(f->rotation[j * f->subdiagonals + i], &s[j], &s[j + 1 + i]);
}

static void factorize_column(factorization *f, double *column)
{
    const int64_t j = f->r.order;
    for (int64_t i = 0; i < j; i++)
        rotate_by_column(f, i, column);
    for (int i = 0; i < f->subdiagonals; i++)
        f->rotation[j * f->subdiagonals + i] = givens_eliminate(&column[j], &column[j + 1 + i]);
    triangle_append(&f->r, column);
}

/* Turns the pending columns of H by the rotations of column j, and so ends column j of H Q. */
static const double *finish_product_column(const factorization *f, int64_t j, int64_t length)
{
    const int ring = f->subdiagonals + 1;
    double *const final = f->pending[j % ring];
    for (int i = 0; i < f->subdiagonals; i++) {
        const givens rotation = f->rotation[j * f->subdiagonals + i];
        double *const later = f->pending[(j + 1 + i) % ring];
        for (int64_t row = 0; row < length; row++)
            givens_apply(rotation, &final[row], &later[row]);
    }
    return final;
}

/* Takes in the newest column of f's triangle. */
static void update_least_singular(const factorization *f)
{
    const int64_t j = f->r.order - 1;
    const double *const column = triangle_column(&f->r, j);
    double *const u = f->singular_vector;
    double sigma = column[0];
    givens extension = {0, 1};
    if (j > 0) {
        sigma = f->least_singular[j];
        extension = least_singular_extend(&sigma, sequential_dot(u, column, j), column[j]);
    }
    for (int64_t i = 0; i < j; i++)
        u[i] *= extension.c;
    u[j] = extension.s;
    f->least_singular[j + 1] = sigma;
}

static void update_right_hand_side(const projection *p, int64_t j)
{
    const int width = p->depth + 1;
    rotate_by_column(&p->level[p->depth], j, p->t);
    memcpy(p->tails + (j + 1) * width, p->t + j + 1, (size_t)width * sizeof *p->t);
}

void projection_absorb(projection *p)
{
    const int64_t newest = p->level[0].r.order;
    const size_t bytes = (size_t)(newest + 2) * sizeof *p->h;
    if (p->keeps_shifted && newest == 0)
        triangle_append(&p->shifted, &p->beta);
    if (p->keeps_shifted)
        triangle_append(&p->shifted, p->h);
    for (int l = 0; l < p->top; l++)
        memcpy(p->level[l].pending[newest % (l + 2)], p->h, bytes);

    /* Level l lags l columns behind H. */
    for (int l = 0; l <= p->top && l <= newest; l++) {
        const double *const source =
            l == 0 ? p->h : finish_product_column(&p->level[l - 1], newest - l, newest + 2);
        factorize_column(&p->level[l], memcpy(p->column, source, bytes));
        update_least_singular(&p->level[l]);
    }
    if (newest >= p->depth)
        update_right_hand_side(p, newest - p->depth);
}

bool projection_is_regular(const projection *p, int64_t k)
{
    for (int l = 0; l <= p->depth; l++)
        if (triangle_column(&p->level[l].r, k - 1)[k - 1] == 0)
            return false;
    return true;
}

void projection_staircase(const projection *p, int64_t first, const staircase *y)
{
    for (int64_t j = 0; j < y->columns; j++)
        for (int64_t i = 0; i <= y->rows; i++)
            y->entries[j * y->stride + i] = i < first + j ? p->t[i] : 0;
}

double projection_least_singular(const projection *p, int level, int64_t k)
{
    enum { ROUNDS = 2 };
    const triangle *const r = &p->level[level].r;
    double *const u = p->scratch;
    for (int64_t i = 0; i < k; i++) /* the running bound's vector, and a little of every other */
        u[i] =
            p->level[level].singular_vector[i] + 0.03 * (double)(i * i % 7 - 3) / sqrt((double)k);
    for (int turn = 0; turn < 2 * ROUNDS; turn++) {
        const double length = short_norm(u, k);
        for (int64_t i = 0; i < k; i++)
            u[i] /= length;
        if (turn % 2 == 0)
            triangle_solve(r, &(staircase){u, k, 1, k});
        else
            triangle_solve_transposed(r, u, k);
    }
    return 1 / short_norm(u, k);
}

double projection_minimum(const projection *p, int64_t k)
{
    return short_norm(p->tails + k * (p->depth + 1), p->depth + 1);
}

/* s = Q [0; tail] comes from rotations alone, so it is accurate however small H s is. */
double projection_h_times_residual(const projection *p, int64_t k)
{
    const int width = p->depth + 1;
    double *const s = p->scratch;
    memset(s, 0, (size_t)k * sizeof *s);
    memcpy(s + k, p->tails + k * width, (size_t)width * sizeof *s);
    q_multiply(&p->level[p->depth], k, s);
    triangle_multiply(&p->level[0].r, s, k + width); /* ||H s|| = ||R s|| */
    return short_norm(s, k + width);
}
