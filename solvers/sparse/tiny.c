/* A tiny component in which nothing is in doubt, with no set-up and no allocation: there may be
 * millions. The rank rule and the error bound are the pipeline's. One-sided Jacobi rotations
 * (Hestenes 1958) give A V = U Sigma in a third of the time that a call of LAPACK takes. */
#include "pinv/verdict.h"
#include "sparse/direct_sum.h"

enum { MOST_SWEEPS = 30 };

typedef struct {
    int n;
    double a[TINY][TINY]; /* by columns, as are these two */
    double av[TINY][TINY], v[TINY][TINY];
    double sigma[TINY], norm;
} tiny;

static double dot(const double *x, const double *y)
{
    return sequential_dot(x, y, TINY);
}

/* Returns how much equilibration could raise a singular value beside the largest. */
static double load(const direct_sum *d, const block *b, tiny *t)
{
    const rsmar_csr *const m = &d->a.rows[RIGHT];
    double largest = 0;
    double smallest = INFINITY;
    *t = (tiny){(int)b->count[RIGHT]};
    for (int i = 0; i < t->n; i++) {
        t->v[i][i] = 1;
        for (int64_t p = m->row_start[b->index[LEFT][i]]; p < m->row_start[b->index[LEFT][i] + 1];
             p++) {
            const int32_t j = d->partition.local[RIGHT][m->column[p]];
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
static bool sort_directions(tiny *t, const setting *s, spectrum *known)
{
    double left_defect = 0;
    for (int j = 0; j < t->n; j++) {
        const singular_value size = {t->sigma[j] / s->a_norm, t->sigma[j] / t->norm};
        if (size.equilibrated <= representable_level) {
            for (int k = 0; k < t->n; k++)
                left_defect = larger(left_defect, fabs(dot(t->a[k], t->v[j])) / t->norm);
            t->sigma[j] = 0;
            known->nullity++;
        } else if (is_plainly_kept(size, s->options.rank_tolerance, s->precision)) {
            known->above_gap = known->least_kept = fmin(known->least_kept, t->sigma[j]);
        } else {
            return false;
        }
    }
    known->structure = structure_by(left_defect);
    return true;
}

/* x += A^+ (b - A x). r holds b, and then what that leaves of it. */
static void correct(const tiny *t, double *x, double *r)
{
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

/* Returns false if x is in too much doubt. */
static bool solve_column(const tiny *t, const block *b, const spectrum *known,
                         const system_vectors *v, accuracy *found)
{
    double x[TINY] = {0}, r[TINY] = {0};
    for (int i = 0; i < t->n; i++) {
        r[i] = v->b[b->index[LEFT][i]];
        x[i] = v->x0 ? v->x0[b->index[RIGHT][i]] : 0;
    }
    const double x0_norm = sqrt(dot(x, x));
    correct(t, x, r);
    const double x_norm = sqrt(dot(x, x));
    const error_terms terms = {known->least_kept, .least_residual = sqrt(dot(r, r))};
    *found = (accuracy){.error = normwise_error(&terms, t->norm, x_norm + x0_norm)};
    for (int j = 0; j < t->n; j++)
        v->x[b->index[RIGHT][j]] = x[j];
    return found->error <= sharp_enough_level * x_norm;
}

/* A component with at most one entry. x holds x0. */
static void solve_scalar(const direct_sum *d, const block *b, const linear_map *whole,
                         const batch *all, batch *own)
{
    const rsmar_csr *const a = &d->a.rows[RIGHT];
    const double tolerance = d->setting.options.rank_tolerance;
    const int64_t row = b->count[LEFT] > 0 ? b->index[LEFT][0] : -1;
    const bool is_empty = row < 0 || a->row_start[row] == a->row_start[row + 1];
    const double entry = is_empty ? 0 : a->value[a->row_start[row]];
    const singular_value size = {is_empty ? 0 : fabs(entry) / d->setting.a_norm, !is_empty};
    const bool is_null = may_be_null(size, tolerance);
    spectrum *const known = &own->findings.spectrum;
    known->nullity = is_null ? b->count[RIGHT] : 0;
    known->least_kept = known->above_gap = is_null ? (double)INFINITY : fabs(entry);
    if (tolerance > 0)
        note_cut(known, is_null ? size : (singular_value){0, 0},
                 is_null ? (singular_value){INFINITY, INFINITY} : size, tolerance);
    for (int64_t j = 0; j < all->count; j++) {
        const system_vectors v = column_in(all, whole, j);
        const double x = is_null ? 0 : v.b[row] / entry;
        if (!is_null)
            v.x[b->index[RIGHT][0]] = x;
        own->column[j] = (accuracy){.error = DBL_EPSILON * fabs(x)};
    }
}

bool solve_tiny(const direct_sum *d, const block *b, const linear_map *whole, const batch *all,
                batch *own)
{
    const rsmar_options *const o = &d->setting.options;
    spectrum *const known = &own->findings.spectrum;
    tiny t;
    own->findings = (findings){"svd", "factor", o->method, block_size(b) > 1,
                               unknown_spectrum(RSMAR_SYMMETRIC)};
    known->nullity = 0;
    if (block_size(b) <= 1) {
        solve_scalar(d, b, whole, all, own);
        return true;
    }
    if (block_size(b) > TINY || b->count[RIGHT] != b->count[LEFT] || o->max_iterations == 0 ||
        o->backend || load(d, b, &t) > graded_spread || !(t.norm > 0x1p-200) || !decompose(&t) ||
        !sort_directions(&t, &d->setting, known))
        return false;
    known->structure = d->a.is_symmetric ? RSMAR_SYMMETRIC : known->structure;
    bool is_sure = true;
    for (int64_t j = 0; j < all->count && is_sure; j++) {
        const system_vectors v = column_in(all, whole, j);
        is_sure = solve_column(&t, b, known, &v, &own->column[j]);
    }
    return is_sure;
}
