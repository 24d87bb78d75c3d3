/* The pseudoinverse without the singular values below tau, with no basis of any null space: for a
 * large nullity, or a rank tolerance.
 *
 * For a symmetric A let G = (A + tau I)^-1 and F = tau G. For any other, the inverse of
 * [tau I, A; A', -tau I] holds G = A' (A A' + tau^2)^-1 and F = tau^2 (A A' + tau^2)^-1, and their
 * like for the other side (Saunders 1995). Either way F is above 1/2 exactly on the singular values
 * below tau, and on the others A^+ = G (I - F)^-1. */
#include "core/thresholds.h"
#include "sparse/backends/backends.h"
#include "sparse/backends/step_function.h"

typedef struct {
    const linear_map *a;
    factor factor;
    double tau;
    side here; /* the side that F is being applied on */
    bool has_failed;
    double *in, *out; /* for the augmented matrix */
    double *part[2], *projected[2];
} state;

/* Solves with x on side `from`, and takes the part on side `to`, times `scale`. */
static bool solve_block(state *s, side from, const double *x, side to, double scale, double *y)
{
    const int64_t offset[] = {s->a->range.n, 0};
    const int64_t n = s->factor.matrix.n;
    if (map_is_symmetric(s->a)) {
        const bool solved = factor_solve(&s->factor, RIGHT, 1, n, x, y);
        vector_scale(&s->a->range, y, scale);
        return solved;
    }
    for (int64_t i = 0; i < n; i++)
        s->in[i] = 0;
    vector_load(map_space(s->a, from), s->in + offset[from], x, 1);
    const bool solved = factor_solve(&s->factor, RIGHT, 1, n, s->in, s->out);
    vector_load(map_space(s->a, to), y, s->out + offset[to],
                from == RIGHT && to == RIGHT ? -scale : scale);
    return solved;
}

static bool apply_f(void *context, const double *x, double *y)
{
    state *const s = context;
    return solve_block(s, s->here, x, s->here, s->factor.sign * s->tau, y);
}

static void apply_function(state *s, side here, step_function function, const double *v)
{
    const filter f = {map_space(s->a, here), s, apply_f};
    s->here = here;
    s->has_failed = s->has_failed || !filter_apply(&f, function, v, s->part[here]);
}

/* Takes the null part off v. Rounding in F leaves a fraction epsilon ||A|| / tau of that part, for
 * the next round. */
static void project(state *s, side here, double *v)
{
    enum { MOST_ROUNDS = 8, CANCELLATION = 100 };
    const space *const vectors = map_space(s->a, here);
    const double noise = fmin(DBL_EPSILON * s->a->norm / s->tau, 1);
    double length = vector_norm(vectors, v);
    for (int round = 0; round < MOST_ROUNDS && !s->has_failed; round++) {
        const double before = length;
        apply_function(s, here, UPPER_PART, v);
        vector_sum(vectors, v, 1, v, -1, s->part[here]);
        length = vector_norm(vectors, v);
        if (!(noise * vector_norm(vectors, s->part[here]) > refined_level * length ||
              length < before / CANCELLATION))
            return;
    }
}

static rsmar_stop solve(void *context, side of_x, int64_t count, double *r, double *x,
                        double tolerance)
{
    (void)tolerance;
    state *const s = context;
    const side from = opposite(of_x);
    s->has_failed = false;
    for (int64_t j = 0; j < count && !s->has_failed; j++) {
        double *const x_j = column_of(map_space(s->a, of_x), x, j);
        vector_copy(map_space(s->a, from), s->projected[from],
                    column_of(map_space(s->a, from), r, j));
        project(s, from, s->projected[from]);
        apply_function(s, from, LOWER_INVERSE, s->projected[from]);
        s->has_failed = s->has_failed || !solve_block(s, from, s->part[from], of_x, 1, x_j);
        project(s, of_x, x_j);
    }
    return s->has_failed ? RSMAR_STOP_STAGNATION : (rsmar_stop)0;
}

static void release(void *context)
{
    factor_free(&((state *)context)->factor);
}

bool plan_filter(factor *f, const sparse *a, double tau, bool tries_cholesky, workspace *work)
{
    if (!a->is_symmetric)
        return factor_plan_augmented(f, a, tau, work);
    return factor_plan(f, tries_cholesky ? &cholesky : &lu, a, &(scaling){{NULL, NULL}}, tau, work);
}

bool set_up_filter(pipeline *p, factor *planned, double tau)
{
    if (!pipeline_begin(p, false, false))
        return false;
    const linear_map *const a = p->a;
    state *const s = arena_zeros(&p->memory, 1, sizeof *s);
    double *const both = arena_zeros(&p->memory, 2 * planned->matrix.n, sizeof *both);
    double *v[2][2];
    if (!vectors_new(&a->domain, &p->memory, v[RIGHT], 2) ||
        !vectors_new(&a->range, &p->memory, v[LEFT], 2) || !factor_compute(planned))
        return false;
    *s = (state){a,
                 *planned,
                 tau,
                 .in = both,
                 both + planned->matrix.n,
                 {v[RIGHT][0], v[LEFT][0]},
                 {v[RIGHT][1], v[LEFT][1]}};
    *planned = (factor){0};
    p->backend = (backend){"filter",
                           "factor",
                           RSMAR_AUTOMATIC,
                           s,
                           solve,
                           release,
                           .is_orthogonal = {true, true},
                           .is_direct = true,
                           .if_unfit = RSMAR_STOP_STAGNATION,
                           .most_null_vectors = MOST_COLUMNS};
    return true;
}
