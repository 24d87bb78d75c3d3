/* The pseudoinverse without the singular values below tau, with no basis of any null space: for a
 * large nullity, or a rank tolerance.
 *
 * For a symmetric A let G = (A + tau I)^-1 and F = tau G. For any other, the inverse of
 * [tau I, A; A', -tau I] holds G = A' (A A' + tau^2)^-1 and F = tau^2 (A A' + tau^2)^-1, and their
 * like for the other side (Saunders 1995). Either way F is above 1/2 exactly on the singular values
 * below tau, and on the others A^+ = G (I - F)^-1. */
#include "sparse/backends/backends.h"
#include "sparse/backends/step_function.h"

typedef struct {
    const linear_map *a;
    factor *factor;
    double tau;
    side here; /* the side that F is being applied on */
    bool has_failed;
    double *in, *out; /* for the augmented matrix */
    double *part[2], *projected[2];
} state;

/* Solves with x on side `from`, and takes the part on side `to`, times `scale`. */
static void solve_block(state *s, side from, const double *x, side to, double scale, double *y)
{
    const int64_t offset[] = {s->a->range.n, 0};
    const int64_t n = s->factor->matrix.n;
    if (map_is_symmetric(s->a)) {
        factor_solve(s->factor, (request){RIGHT, 1, (double *)x, y}, n);
        vector_scale(&s->a->range, y, scale);
        return;
    }
    vector_load(map_space(s->a, opposite(from)), s->in + offset[opposite(from)], NULL, 0);
    vector_load(map_space(s->a, from), s->in + offset[from], x, 1);
    factor_solve(s->factor, (request){RIGHT, 1, s->in, s->out}, n);
    vector_load(map_space(s->a, to), y, s->out + offset[to],
                from == RIGHT && to == RIGHT ? -scale : scale);
}

/* F is symmetric. */
static void apply_f(void *context, side from, const double *x, double *y)
{
    state *const s = context;
    (void)from;
    solve_block(s, s->here, x, s->here, s->factor->sign * s->tau, y);
}

static void apply_function(state *s, side here, step_function function, const double *v)
{
    linear_map f = map_like(s->a, apply_f, s);
    f.range = f.domain = *map_space(s->a, here);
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

static outcome solve(void *context, request q)
{
    state *const s = context;
    const side from = opposite(q.of_x);
    s->has_failed = false;
    for (int64_t j = 0; j < q.count && !s->has_failed; j++) {
        double *const x_j = column_of(map_space(s->a, q.of_x), q.x, j);
        vector_copy(map_space(s->a, from), s->projected[from],
                    column_of(map_space(s->a, from), q.r, j));
        project(s, from, s->projected[from]);
        apply_function(s, from, LOWER_INVERSE, s->projected[from]);
        if (!s->has_failed)
            solve_block(s, from, s->part[from], q.of_x, 1, x_j);
        project(s, q.of_x, x_j);
    }
    return s->has_failed ? STALLED : NO_OBSTACLE;
}

/* It is null_level ||A||, lowered by a fraction of the decades that the scaling spans. The row of
 * the table gives that fraction. */
static double threshold(const component *c)
{
    const scaling *const scales = &c->view.equilibration;
    double least_scale = c->pipeline.equilibrated_norm > 0 ? c->pipeline.equilibrated_norm : 1;
    for (side s = RIGHT; s <= LEFT; s++) {
        double most = 0;
        for (int64_t i = 0; i < map_space(&c->map, s)->n; i++)
            most = larger(most, scale_at(scales, s, i));
        least_scale /= most;
    }
    least_scale = is_identity(scales) ? c->map.norm : fmin(least_scale, c->map.norm);
    if (rank_tolerance_of(c) > 0)
        return fmax(rank_tolerance_of(c) * c->setting->a_norm, rounding_level * least_scale);
    return null_level * c->map.norm * pow(least_scale / c->map.norm, c->policy.row->parameter);
}

bool plan_filter(component *c)
{
    if (!c->a.is_symmetric)
        return factor_plan_augmented(&c->factor, &c->a, threshold(c), c->setting->work);
    return factor_plan(&c->factor, may_be_definite(c) ? &cholesky : &lu, &c->a,
                       &(scaling){{NULL, NULL}}, threshold(c), false, c->setting->work);
}

bool set_up_filter(component *c)
{
    pipeline *const p = &c->pipeline;
    const double tau = threshold(c);
    state *const s = pipeline_begin(p, false, false) ? arena_zeros(&p->memory, 1, sizeof *s) : NULL;
    if (!s)
        return false;
    *s = (state){&c->map, &c->factor, tau};
    s->in = arena_zeros(&p->memory, c->factor.matrix.n, sizeof *s->in);
    s->out = arena_zeros(&p->memory, c->factor.matrix.n, sizeof *s->out);
    if (!map_vectors(s->a, &p->memory, s->part) || !map_vectors(s->a, &p->memory, s->projected) ||
        !factor_compute(s->factor))
        return false;
    p->backend = (backend){"filter",
                           "factor",
                           RSMAR_AUTOMATIC,
                           s,
                           solve,
                           .is_orthogonal = {true, true},
                           .is_direct = true,
                           .most_null_vectors = MOST_COLUMNS};
    return true;
}
