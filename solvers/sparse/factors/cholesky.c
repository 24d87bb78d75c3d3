/* L L', by CHOLMOD. */
#include "sparse/factors/factor.h"

#include <cholmod.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    cholmod_common common;
    cholmod_factor *l;
    cholmod_dense *x, *y, *e; /* a solve's result and workspace, kept for the next */
} state;

static cholmod_sparse upper_triangle(const columns *c)
{
    return (cholmod_sparse){.nrow = (size_t)c->n,
                            .ncol = (size_t)c->n,
                            .nzmax = (size_t)c->start[c->n],
                            .p = c->start,
                            .i = c->row,
                            .x = c->value,
                            .stype = 1,
                            .itype = CHOLMOD_LONG,
                            .xtype = CHOLMOD_REAL,
                            .dtype = CHOLMOD_DOUBLE,
                            .sorted = true,
                            .packed = true};
}

static state *state_of(factor *f)
{
    if (!f->state && (f->state = calloc(1, sizeof(state)))) {
        cholmod_common *const common = &((state *)f->state)->common;
        cholmod_l_start(common);
        common->print = 0;
        common->nmethods = 1;
        common->final_ll = true; /* L D L' would accept an indefinite matrix, without pivoting */
        common->quick_return_if_not_posdef = true;
    }
    return f->state;
}

static bool analyze(factor *f, bool dissects)
{
    state *const s = state_of(f);
    if (!s)
        return false;
    cholmod_sparse a = upper_triangle(&f->matrix);
    s->common.method[0].ordering = dissects ? CHOLMOD_METIS : CHOLMOD_AMD;
    cholmod_factor *other = cholmod_l_analyze(&a, &s->common);
    if (other && s->common.fl < f->forecast.flops) {
        cholmod_factor *const l = other;
        const double numbers =
            l->is_super ? (double)(l->xsize + l->maxcsize + l->ssize) : 2 * s->common.lnz;
        const double copies = 4 * (double)a.nzmax + 12 * (double)a.nrow;
        f->forecast = (forecast){s->common.fl, s->common.lnz, sizeof(double) * (numbers + copies)};
        other = s->l;
        s->l = l;
    }
    cholmod_l_free_factor(&other, &s->common);
    return s->l != NULL;
}

static bool compute(factor *f)
{
    state *const s = f->state;
    cholmod_sparse a = upper_triangle(&f->matrix);
    const bool computed = cholmod_l_factorize(&a, s->l, &s->common) &&
                          s->common.status >= CHOLMOD_OK && s->l->minor == s->l->n;
    cholmod_l_free_work(&s->common);
    f->held = (double)s->common.memory_inuse;
    return computed;
}

static bool solve(factor *f, side of_x, const double *r, double *x)
{
    (void)of_x;
    state *const s = f->state;
    const size_t n = s->l->n;
    cholmod_dense b = {
        .nrow = n, .ncol = 1, .nzmax = n, .d = n, .x = (double *)r, .xtype = CHOLMOD_REAL};
    if (!cholmod_l_solve2(CHOLMOD_A, s->l, &b, NULL, &s->x, NULL, &s->y, &s->e, &s->common)) {
        note_fault(f->work, FAULT_MEMORY);
        return false;
    }
    memcpy(x, s->x->x, n * sizeof *x);
    return true;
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
