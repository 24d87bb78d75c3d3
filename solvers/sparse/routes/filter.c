/* Any piece, with no basis of its null spaces: for a large nullity, a rank tolerance, or a matrix
 * that is not square.
 *
 * For a symmetric A let G = (A + tau I)^-1 and F = tau G. For any other, the inverse of
 * [tau I, A; A', -tau I] holds G = A' (A A' + tau^2)^-1 and F = tau^2 (A A' + tau^2)^-1, and their
 * like for the other side. Either way F is above 1/2 exactly on the singular values below tau, and
 * on the others A^+ = G (I - F)^-1. */
#include "sparse/piece.h"
#include "sparse/routes/step_function.h"
#include "verdict/error.h"
#include "verdict/levels.h"

enum { MOST_ROUNDS = 8, MOST_SHIFTS = 4, MOST_COUNTED = 24 };

typedef struct {
    piece *piece;
    double tau, sign;
    side here; /* the side that F is being applied on */
    filter filter;
    bool has_failed;
    double *in, *out; /* for the augmented matrix */
    double *part[2];
} state;

/* Solves with x on side `from`, and takes the part on side `to`, times `scale`. */
static bool solve_block(state *s, side from, const double *x, side to, double scale, double *y)
{
    piece *const p = s->piece;
    const int64_t offset[] = {p->map.range.n, 0};
    if (p->a.is_symmetric) {
        const bool solved = factor_solve(&p->factor, RIGHT, x, y);
        vector_scale(&p->map.range, y, scale);
        return solved;
    }
    for (int64_t i = 0; i < p->factor.matrix.n; i++)
        s->in[i] = 0;
    vector_load(map_space(&p->map, from), s->in + offset[from], x, 1);
    const bool solved = factor_solve(&p->factor, RIGHT, s->in, s->out);
    vector_load(map_space(&p->map, to), y, s->out + offset[to],
                from == RIGHT && to == RIGHT ? -scale : scale);
    return solved;
}

static bool apply_f(void *context, const double *x, double *y)
{
    state *const s = context;
    return solve_block(s, s->here, x, s->here, s->tau, y);
}

static void apply_function(state *s, side here, step_function function, const double *v)
{
    s->here = here;
    s->filter.space = map_space(&s->piece->map, here);
    s->has_failed = s->has_failed || !filter_apply(&s->filter, function, v, s->part[here]);
}

/* Rounding in F leaves a share epsilon ||A|| / tau of the null part, for the next round. */
static void project(void *context, side here, double *v, double *removed)
{
    state *const s = context;
    const space *const vectors = map_space(&s->piece->map, here);
    const double noise = fmin(DBL_EPSILON * s->piece->map.norm / s->tau, 1);
    double length = vector_norm(vectors, v);
    for (int round = 0; round < MOST_ROUNDS && !s->has_failed; round++) {
        const double before = length;
        apply_function(s, here, UPPER_PART, v);
        const assignment moves[] = {{v, {{1, v}, {-1, s->part[here]}}},
                                    {removed, {{1, removed}, {1, s->part[here]}}}};
        vector_assign(vectors, moves, removed ? 2 : 1);
        length = vector_norm(vectors, v);
        if (!(noise * vector_norm(vectors, s->part[here]) > refined_level * length ||
              length < before / 100))
            return;
    }
}

static bool solve(void *context, side of_x, const double *r, double *x, accuracy wanted)
{
    (void)wanted;
    state *const s = context;
    const side from = opposite(of_x);
    apply_function(s, from, LOWER_INVERSE, r);
    return !s->has_failed && solve_block(s, from, s->part[from], of_x, s->sign, x);
}

static bool factorize(piece *p, state *s)
{
    factor_free(&p->factor);
    s->sign = 1;
    s->filter = (filter){NULL, s, apply_f, 0.5};
    if (p->a.is_symmetric)
        return factor_shifted(p, &p->a, s->tau, &s->sign);
    const bool factored =
        factor_plan_augmented(&p->factor, &p->a, s->tau, p->setting->work) &&
        factor_compute(&p->factor, p->setting->most_flops, room_left(p->setting)) == FACTORED;
    if (!factored)
        factor_free(&p->factor);
    return factored;
}

/* Sets z to the null part of a random vector, whose entries are about 1. Returns its length. */
static double random_null_vector(state *s, side here, uint64_t seed, double *z)
{
    const space *const vectors = map_space(&s->piece->map, here);
    double *const v = s->piece->route.scratch[here];
    vector_randomize(vectors, v, seed);
    vector_zero(vectors, z);
    project(s, here, v, z);
    return vector_norm(vectors, z);
}

/* || |A| |z| || / ||z||: the size of A where z lives. */
static double size_along(const piece *p, side here, const double *z)
{
    const rsmar_csr *const a = &p->a.rows[here];
    double squares = 0;
    for (int64_t i = 0; i < a->rows; i++) {
        double sum = 0;
        for (int64_t q = a->row_start[i]; q < a->row_start[i + 1]; q++)
            sum += fabs(a->value[q] * z[a->column[q]]);
        squares += sum * sum;
    }
    return sqrt(squares) / vector_norm(map_space(&p->map, here), z);
}

/* Returns tau, if what it drops is small once A is equilibrated too; else a lower one to try. */
static double tau_beyond_units(piece *p, state *s, const direction *z)
{
    const struct route_state *const r = &p->route;
    const side here = p->map.range.n < p->map.domain.n ? LEFT : RIGHT;
    const side there = opposite(here);
    if (!r->units.is_graded || !(random_null_vector(s, here, 1, z->vector[here]) > missing_chance))
        return s->tau;
    inverse_residual(&r->inverse, here, NULL, NULL, z->vector[here], z->vector[there]);
    const double equilibrated =
        units_weight(&r->units, &p->map, there, z->vector[there], r->scratch[there]) /
        units_length(&r->units, &p->map, here, z->vector[here], r->scratch[here]);
    if (may_be_null((smallness){0, equilibrated}, 0))
        return s->tau;
    return fmin(null_level * size_along(p, here, z->vector[here]), s->tau / 100);
}

/* The mean square length of a random null vector is a third of the nullity. */
static void count_null_vectors(piece *p, state *s, double *z)
{
    struct route_state *const r = &p->route;
    for (uint64_t seed = 1; r->null[RIGHT].count <= MOST_COUNTED && !s->has_failed; seed++) {
        const double length = random_null_vector(s, RIGHT, seed, z);
        if (!(3 * length * length < MOST_COUNTED))
            return;
        subspace_remove(&r->null[RIGHT], &p->map.domain, z, NULL);
        if (!(vector_norm(&p->map.domain, z) > missing_chance)) {
            r->findings.nullity = r->null[RIGHT].count;
            return;
        }
        (void)subspace_add(&r->null[RIGHT], &p->map.domain, &r->memory, z);
    }
}

static bool find_tau(piece *p, state *s, const direction *z)
{
    const double threshold = rank_threshold(p);
    s->tau = threshold > 0 ? threshold : null_level * p->map.norm;
    for (int tried = 0; tried < MOST_SHIFTS && factorize(p, s); tried++) {
        const double tau = s->tau;
        if (threshold > 0 || (s->tau = tau_beyond_units(p, s, z)) == tau)
            return true;
    }
    return false;
}

bool prepare_filter(piece *p)
{
    const double rough = 0.1;
    struct route_state *const r = &p->route;
    SCOPED_ARENA(memory, p->setting->work);
    direction z;
    state *const s = r->own = arena_zeros(&r->memory, 1, sizeof *s);
    const int64_t both = p->map.range.n + p->map.domain.n;
    if (!direction_new(&z, &p->map, &memory) || !scale_piece(p, false))
        return false;
    *s = (state){
        p, .in = arena_zeros(&r->memory, both, sizeof(double)),
        .out = arena_zeros(&r->memory, both, sizeof(double)),
        .part = {vector_new(&p->map.domain, &r->memory), vector_new(&p->map.range, &r->memory)}};
    r->inverse = (pseudoinverse){
        &p->map, {&p->a.rows[RIGHT], &p->a.rows[LEFT]}, {NULL, NULL}, s, solve, project};
    map_sharpen_norm(&p->map, rough);
    if (!all_well(memory.work) || !find_tau(p, s, &z))
        return false;
    count_null_vectors(p, s, z.vector[RIGHT]);
    /* Near 1/2, f falls by a quarter or more of the share by which sigma grows. */
    const double apart = fmin(4 * s->filter.nearest, 1);
    const bool is_close = p->setting->options->rank_tolerance > 0
                              ? is_close_call((smallness){1 + apart, 1}, false, 1)
                              : apart < 1;
    r->gap = 1 / apart;
    r->findings.remarks |= is_close ? RSMAR_WARNING_CLOSE_RANK : 0;
    return !s->has_failed;
}
