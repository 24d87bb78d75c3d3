/* A tiny square piece in which nothing is in doubt, with no set-up and no allocation: there may be
 * millions. One-sided Jacobi rotations (Hestenes 1958) give A V = U Sigma in a third of the time
 * that a call of LAPACK takes. */
#include "sparse/whole.h"
#include "verdict/levels.h"
#include "verdict/verdict.h"

enum { MOST_SWEEPS = 30 };

typedef struct {
    int n;
    double a[TINY][TINY]; /* by columns, as are these two */
    double av[TINY][TINY], v[TINY][TINY];
    double sigma[TINY], norm;
} tiny;

static double dot(const double *x, const double *y)
{
    double sum = 0;
    for (int i = 0; i < TINY; i++)
        sum += x[i] * y[i];
    return sum;
}

/* Returns how much equilibration could raise a singular value beside the largest. */
static double load(const whole *w, const block *b, tiny *t)
{
    const rsmar_csr *const m = &w->a.rows[RIGHT];
    double largest = 0;
    double smallest = INFINITY;
    *t = (tiny){(int)b->count[RIGHT]};
    for (int i = 0; i < t->n; i++) {
        t->v[i][i] = 1;
        for (int64_t p = m->row_start[b->index[LEFT][i]]; p < m->row_start[b->index[LEFT][i] + 1];
             p++) {
            const int32_t j = w->partition.local[RIGHT][m->column[p]];
            t->av[j][i] = t->a[j][i] = m->value[p];
            largest = larger(largest, fabs(m->value[p]));
            smallest = -larger(-smallest, -fabs(m->value[p]));
        }
    }
    t->norm = largest;
    return largest / smallest;
}

static bool rotate(tiny *t, int p, int q)
{
    const double pp = dot(t->av[p], t->av[p]);
    const double qq = dot(t->av[q], t->av[q]);
    const double pq = dot(t->av[p], t->av[q]);
    const double noise = DBL_EPSILON * t->norm / 4;
    if (pq * pq <= 4 * DBL_EPSILON * DBL_EPSILON * pp * qq || pp < noise * noise ||
        qq < noise * noise)
        return false;
    const double zeta = (pp - qq) / (2 * pq);
    const double tangent = copysign(1, zeta) / (fabs(zeta) + sqrt(1 + zeta * zeta));
    const double cosine = 1 / sqrt(1 + tangent * tangent);
    for (int i = 0; i < TINY; i++) {
        givens_apply((givens){cosine, cosine * tangent}, &t->av[p][i], &t->av[q][i]);
        givens_apply((givens){cosine, cosine * tangent}, &t->v[p][i], &t->v[q][i]);
    }
    return true;
}

static bool decompose(tiny *t)
{
    bool moved = true;
    for (int sweep = 0; sweep < MOST_SWEEPS && moved; sweep++) {
        moved = false;
        for (int p = 0; p < t->n; p++)
            for (int q = p + 1; q < t->n; q++)
                moved |= rotate(t, p, q);
    }
    for (int j = 0; j < t->n; j++) {
        t->sigma[j] = sqrt(dot(t->av[j], t->av[j]));
        t->norm = larger(t->norm, t->sigma[j]);
    }
    return !moved;
}

/* Zeroes the null singular values. Returns false unless each direction is plainly one or other. */
static bool sort_directions(tiny *t, const setting *s, findings *known)
{
    double left_defect = 0;
    for (int j = 0; j < t->n; j++) {
        const smallness size = {t->sigma[j] / s->a_norm, t->sigma[j] / t->norm};
        if (is_null_to_rounding(size.equilibrated)) {
            for (int k = 0; k < t->n; k++)
                left_defect = larger(left_defect, fabs(dot(t->a[k], t->v[j])) / t->norm);
            t->sigma[j] = 0;
            known->nullity++;
        } else if (is_plainly_kept(size, s->options->rank_tolerance, s->precision)) {
            known->above_gap = known->sigma = fmin(known->sigma, t->sigma[j]);
        } else {
            return false;
        }
    }
    known->structure = structure_by(left_defect);
    return true;
}

/* x += A^+ (b - A x), and r is what that leaves. */
static void correct(const tiny *t, const double *b, double *x, double *r)
{
    for (int i = 0; i < t->n; i++)
        r[i] = b[i];
    for (int j = 0; j < t->n; j++)
        for (int i = 0; i < TINY; i++)
            r[i] -= x[j] * t->a[j][i];
    for (int j = 0; j < t->n; j++) {
        const double along = t->sigma[j] > 0 ? dot(t->av[j], r) / t->sigma[j] / t->sigma[j] : 0;
        for (int i = 0; i < TINY; i++) {
            x[i] += along * t->v[j][i];
            r[i] -= along * t->av[j][i];
        }
    }
}

bool solve_tiny(const whole *w, const block *b, const task *given, outcome *out)
{
    tiny t;
    double own_b[TINY] = {0}, x[TINY] = {0}, r[TINY] = {0};
    *out = (outcome){.method = w->setting.options->method,
                     .preconditioner = "factor",
                     .steps = 1,
                     .findings.sigma = INFINITY};
    if (b->count[RIGHT] != b->count[LEFT] || w->setting.options->max_iterations == 0 ||
        is_graded(load(w, b, &t)) || !(t.norm > 0x1p-200) || !decompose(&t) ||
        !sort_directions(&t, &w->setting, &out->findings))
        return false;
    for (int i = 0; i < t.n; i++) {
        own_b[i] = given->b[b->index[LEFT][i]];
        x[i] = given->x0 ? given->x0[b->index[RIGHT][i]] : 0;
    }
    const double x0_norm = sqrt(dot(x, x));
    correct(&t, own_b, x, r);
    const double x_norm = sqrt(dot(x, x));
    const doubts d = {.sigma = out->findings.sigma, .outside = sqrt(dot(r, r))};
    out->error = normwise_error(&d, &(goal){&(linear_map){.norm = t.norm}}, x_norm + x0_norm);
    if (w->a.is_symmetric)
        out->findings.structure = RSMAR_SYMMETRIC;
    for (int j = 0; j < t.n; j++)
        given->x[b->index[RIGHT][j]] = x[j];
    return out->error <= unrefined_level * x_norm;
}
