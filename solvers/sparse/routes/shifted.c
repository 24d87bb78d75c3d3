/* A piece with a small null space, by a factorisation of its equilibrated matrix plus a shift.
 *
 * M = (A + shift I)^-1 is nearly A's inverse on the range, and huge on the null space. So inverse
 * iteration finds the null vectors in a step or two, and between projections M refines x. */
#include "sparse/piece.h"
#include "verdict/levels.h"

/* Large enough that rounding leaves a semidefinite matrix definite, and small beside every singular
 * value that is not taken for zero. */
static const double shift = 64 * DBL_EPSILON;
enum { MOST_NULL_VECTORS = 32, MOST_STEPS = 9 };

double definite_sign(const sparse *a)
{
    const double sign = a->is_symmetric ? copysign(1, csr_diagonal(&a->rows[RIGHT], 0)) : 0;
    for (int64_t i = 0; sign != 0 && i < a->rows[RIGHT].rows; i++)
        if (!(sign * csr_diagonal(&a->rows[RIGHT], i) > 0))
            return 0;
    return sign;
}

static bool plan_shifted(piece *p, const sparse *a, double by, double sign)
{
    return factor_plan(&p->factor, sign != 0 ? &cholesky : &lu, a, sign != 0 ? sign : 1, by,
                       p->setting->work);
}

bool plan_first_factor(piece *p)
{
    if (!map_is_square(&p->map))
        return factor_plan_augmented(&p->factor, &p->a, shift, p->setting->work);
    return scale_piece(p, false) && plan_shifted(p, &p->route.scaled, shift, definite_sign(&p->a));
}

bool factor_shifted(piece *p, const sparse *a, double by, double *sign)
{
    for (*sign = definite_sign(a);; *sign = 0) {
        const bool is_planned = p->factor.kind || plan_shifted(p, a, by, *sign);
        const factor_outcome done =
            is_planned ? factor_compute(&p->factor, p->setting->most_flops, room_left(p->setting))
                       : TOO_COSTLY;
        if (done == FACTORED) {
            *sign = *sign != 0 ? *sign : 1;
            return true;
        }
        factor_free(&p->factor);
        if (done == TOO_COSTLY || *sign == 0)
            return false;
    }
}

typedef struct {
    double sign;
    direction d;
    uint64_t seed;
    smallness found[MOST_NULL_VECTORS + 1]; /* the last is the weakest direction that is not null */
    int64_t count;
    int64_t constants; /* 1 if the first null vector needs no polish */
} search;

static bool solve(void *context, side of_x, const double *r, double *x, accuracy wanted)
{
    (void)wanted;
    piece *const p = context;
    const bool solved = factor_solve(&p->factor, of_x, r, x);
    if (((const search *)p->route.own)->sign < 0)
        vector_scale(&p->map.domain, x, -1);
    return solved;
}

static bool keep(piece *p, search *s, smallness size)
{
    const pseudoinverse *const g = &p->route.scaled_inverse;
    bool is_new = true;
    for (side here = RIGHT; here <= (p->a.is_symmetric ? RIGHT : LEFT); here++)
        is_new &=
            subspace_add(g->null[here], &p->map.domain, &p->route.memory, s->d.vector[here]) > 0;
    s->found[s->count++] = size;
    return is_new;
}

static double residual_of(piece *p, side here, const double *z)
{
    inverse_residual(&p->route.scaled_inverse, here, NULL, NULL, z, p->route.scratch[here]);
    return vector_norm(&p->map.domain, p->route.scratch[here]);
}

static bool constant_is_null(piece *p, search *s, side here)
{
    for (int64_t i = 0; i < p->map.domain.n; i++)
        s->d.vector[here][i] = 1 / p->route.units.scale[here][i];
    (void)vector_normalize(&p->map.domain, s->d.vector[here]);
    return is_null_to_rounding(residual_of(p, here, s->d.vector[here]));
}

/* The commonest null vector costs a product to test, and is then known without error. */
static bool try_constant(piece *p, search *s)
{
    const bool is_right = constant_is_null(p, s, RIGHT);
    const bool is_left = p->a.is_symmetric ? is_right : constant_is_null(p, s, LEFT);
    if (!is_right && !is_left)
        return true;
    s->constants = is_right && is_left;
    return (s->constants ||
            direction_step(&s->d, &p->route.scaled_inverse, is_right ? LEFT : RIGHT, 0)) &&
           keep(p, s, (smallness){0, 0});
}

/* The most that the units can make a singular value smaller than the equilibrated one. */
static double largest_stretch(const piece *p)
{
    double most[2] = {0, 0};
    for (side here = RIGHT; here <= LEFT; here++)
        for (int64_t i = 0; i < p->map.domain.n; i++)
            most[here] = larger(most[here], p->route.units.scale[here][i]);
    return most[RIGHT] * most[LEFT] * p->setting->a_norm;
}

/* Inverse iteration from a random vector, whose first step often shows that nothing is near null.
 * Sets the smallness of the weakest direction left; it is NaN if there are too many to find. */
static smallness find_weakest(piece *p, search *s)
{
    const pseudoinverse *const g = &p->route.scaled_inverse;
    const double root_n = sqrt((double)p->map.domain.n);
    direction *const d = &s->d;
    vector_randomize(&p->map.domain, d->vector[LEFT], ++s->seed);
    if (!direction_step(d, g, RIGHT, 0))
        return (smallness){NAN, NAN};
    const double likely = d->sigma / root_n; /* 1 / ||M||, in the Frobenius norm */
    const double bound = likely * missing_chance;
    if (!may_be_null((smallness){bound / largest_stretch(p), bound / g->a->norm}, 0))
        return isinf(likely) ? (smallness){likely, likely}
                             : smallness_in(p, d->vector[RIGHT], d->vector[RIGHT], likely);
    if (p->a.is_symmetric && shift / likely > 2 * sqrt(MOST_NULL_VECTORS))
        return (smallness){NAN, NAN};
    double before = likely;
    for (int step = 1; step < MOST_STEPS && (step < 3 || d->sigma < 0.8 * before); step++) {
        before = d->sigma;
        if (!direction_step(d, g, step % 2 ? LEFT : RIGHT, 0))
            return (smallness){NAN, NAN};
    }
    return smallness_in(p, d->vector[RIGHT], d->vector[LEFT], fmax(d->sigma - 2 * shift, 0));
}

/* The shift hides how small the vectors are until they are polished. */
static void decide_rank(piece *p, search *s)
{
    const pseudoinverse *const g = &p->route.scaled_inverse;
    bool is_close = false;
    if (s->count > s->constants)
        (void)inverse_polish(g, p->route.units.is_graded ? 2 : 1);
    for (int64_t i = s->constants; i < s->count; i++) {
        const double *const z = g->null[RIGHT]->vector[i];
        s->found[i] = smallness_in(p, z, g->null[LEFT]->vector[i], residual_of(p, RIGHT, z));
    }
    const int64_t nullity = decide_nullity(s->found, s->count + 1, &is_close);
    g->null[RIGHT]->count = g->null[LEFT]->count = nullity;
    if (nullity < s->count)
        (void)inverse_polish(g, 1);
    p->route.findings.sigma = s->found[nullity].own * p->setting->a_norm;
    p->route.findings.remarks |= is_close ? RSMAR_WARNING_CLOSE_RANK : 0;
}

static bool find_null_spaces(piece *p, search *s)
{
    if (!direction_new(&s->d, &p->map, &p->route.memory) || !try_constant(p, s))
        return false;
    for (;;) {
        const smallness weakest = find_weakest(p, s);
        s->found[s->count] = weakest;
        if (isnan(weakest.own))
            return false;
        if (!may_be_null(weakest, 0))
            return true;
        if (s->count == MOST_NULL_VECTORS || !keep(p, s, weakest))
            return false;
    }
}

bool prepare_shifted(piece *p)
{
    const double rough = 0.1;
    struct route_state *const r = &p->route;
    if (!map_is_square(&p->map) || p->setting->options->rank_tolerance > 0)
        return false;
    search *const s = r->own = arena_zeros(&r->memory, 1, sizeof *s);
    if (!scale_piece(p, false) || !factor_shifted(p, &r->scaled, shift, &s->sign))
        return false;
    map_sharpen_norm(&r->scaled_map, rough);
    r->scaled_inverse.solve = solve;
    if (p->a.is_symmetric)
        r->scaled_inverse.null[LEFT] = r->scaled_inverse.null[RIGHT];
    if (!find_null_spaces(p, s))
        return false;
    decide_rank(p, s);
    r->is_exact = is_exactly_singular(p);
    return unscale_inverse(p);
}
