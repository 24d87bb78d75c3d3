/* L L', by CHOLMOD. */
#include "sparse/backends/factor.h"

#include <cholmod.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    cholmod_common common;
    cholmod_factor *l;
    cholmod_dense *x, *y, *e; /* a solve's result and workspace, kept for the next */
} state;

static cholmod_sparse as_cholmod(const factor *f)
{
    const csc_matrix *const c = &f->matrix;
    return (cholmod_sparse){.nrow = (size_t)c->rows,
                            .ncol = (size_t)c->n,
                            .nzmax = (size_t)c->start[c->n],
                            .p = c->start,
                            .i = c->row,
                            .x = c->value,
                            .stype = f->kind == &cholesky,
                            .itype = CHOLMOD_LONG,
                            .xtype = CHOLMOD_REAL,
                            .dtype = CHOLMOD_DOUBLE,
                            .sorted = true,
                            .packed = true};
}

static bool analyze(factor *f)
{
    state *const s = f->state = calloc(1, sizeof(state));
    cholmod_sparse a = as_cholmod(f);
    if (!s)
        return false;
    cholmod_l_start(&s->common);
    s->common.print = 0;
    s->common.nmethods = 1;
    s->common.method[0].ordering = CHOLMOD_AMD;
    s->common.final_ll = true; /* L D L' would accept an indefinite matrix, without pivoting */
    s->common.quick_return_if_not_posdef = true;
    if (!(s->l = cholmod_l_analyze(&a, &s->common)))
        return false;
    const cholmod_factor *const l = s->l;
    const double numbers =
        l->is_super ? (double)(l->xsize + l->maxcsize + l->ssize) : 2 * s->common.lnz;
    const double copies = 4 * (double)a.nzmax + 12 * (double)a.nrow;
    f->forecast = (forecast){s->common.fl, s->common.lnz, sizeof(double) * (numbers + copies)};
    return true;
}

static bool compute(factor *f)
{
    state *const s = f->state;
    cholmod_sparse a = as_cholmod(f);
    double shift[2] = {f->shift, 0};
    const bool computed = cholmod_l_factorize_p(&a, shift, NULL, 0, s->l, &s->common) &&
                          s->common.status >= CHOLMOD_OK && s->l->minor == s->l->n;
    f->lacks_memory = s->common.status < CHOLMOD_OK;
    cholmod_l_free_work(&s->common);
    f->held = (double)s->common.memory_inuse;
    return computed;
}

/* Solves one of CHOLMOD's systems. r may be x. */
static bool solve_system(state *s, int system, request q, int64_t stride)
{
    const size_t n = s->l->n;
    cholmod_dense b = {.nrow = n,
                       .ncol = (size_t)q.count,
                       .nzmax = (size_t)(q.count * stride),
                       .d = (size_t)stride,
                       .x = q.r,
                       .xtype = CHOLMOD_REAL};
    if (!cholmod_l_solve2(system, s->l, &b, NULL, &s->x, NULL, &s->y, &s->e, &s->common))
        return false;
    for (int64_t j = 0; j < q.count; j++)
        memcpy(q.x + j * stride, (double *)s->x->x + (size_t)j * s->x->d, n * sizeof *q.x);
    return true;
}

static bool solve(factor *f, request q, int64_t stride)
{
    return solve_system(f->state, CHOLMOD_A, q, stride);
}

static bool solve_half(factor *f, request q, int64_t stride)
{
    const request in_place = {q.of_x, q.count, q.x, q.x};
    return solve_system(f->state, q.of_x == RIGHT ? CHOLMOD_Lt : CHOLMOD_P, q, stride) &&
           solve_system(f->state, q.of_x == RIGHT ? CHOLMOD_Pt : CHOLMOD_L, in_place, stride);
}

static void release(factor *f)
{
    state *const s = f->state;
    cholmod_l_free_dense(&s->x, &s->common);
    cholmod_l_free_dense(&s->y, &s->common);
    cholmod_l_free_dense(&s->e, &s->common);
    cholmod_l_free_factor(&s->l, &s->common);
    cholmod_l_finish(&s->common);
    free(s);
}

const factor_kind cholesky = {analyze, compute, solve, release};
const factor_kind normal_cholesky = {analyze, compute, solve_half, release};
