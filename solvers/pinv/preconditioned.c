#include "pinv/preconditioned.h"

static bool has_m(const iteration *it)
{
    return it->recipe.apply || it->direct.solve;
}

/* The side of A that the method's own vectors are like. */
static side method_side(const iteration *it)
{
    return it->recipe.form == PRECONDITIONED ? opposite(it->inner) : it->inner;
}

/* y = M x for the scaled matrix, which is C^-1 M R^-1, where y is on side `to`. Overwrites x. */
static void apply_m(iteration *it, side to, double *x, double *y)
{
    const pseudoinverse *const g = it->p->known.working;
    const space *const from = map_space(g->a, opposite(to));
    if (it->direct.solve) {
        (void)it->direct.solve(it->direct.context, (request){to, 1, x, y});
    } else if (it->recipe.apply) {
        vector_divide(from, x, x, g->scaling.diagonal[opposite(to)]);
        map_apply_from(&it->m, to, x, y);
        vector_divide(from, y, y, g->scaling.diagonal[to]);
    } else {
        vector_copy(from, y, x);
    }
}

/* Directions that the rank rule has dropped are not quite null to A, and must stay out of K. */
static bool deflates(const iteration *it)
{
    return it->p->view->options->rank_tolerance > 0 || it->recipe.form == NORMAL_PRECONDITIONED;
}

/* M may be huge on the null space, so that is taken off first. */
void expand(iteration *it, const double *y, double *x)
{
    pseudoinverse *const g = it->p->known.working;
    const side from = method_side(it);
    if (it->recipe.form == PRECONDITIONED) {
        vector_copy(map_space(g->a, from), it->between[from], y);
        inverse_project(g, from, 1, it->between[from], NULL);
        apply_m(it, it->inner, it->between[from], x);
    } else if (has_m(it)) {
        map_apply(&it->m, y, x);
    } else {
        vector_copy(map_space(g->a, from), x, y);
    }
    if (deflates(it))
        inverse_project(g, it->inner, 1, x, NULL);
}

/* Its transpose. Overwrites x. */
static void contract(iteration *it, double *x, double *y)
{
    pseudoinverse *const g = it->p->known.working;
    inverse_project(g, it->inner, 1, x, NULL);
    if (it->recipe.form == PRECONDITIONED) {
        apply_m(it, opposite(it->inner), x, y);
        inverse_project(g, opposite(it->inner), 1, y, NULL);
    } else if (has_m(it)) {
        map_apply_from(&it->m, LEFT, x, y);
    } else {
        vector_copy(map_space(g->a, it->inner), y, x);
    }
}

/* With M on the right, it notes how large the product's rounding errors are. */
static void multiply_by_k(iteration *it, const double *y, double *out)
{
    pseudoinverse *const g = it->p->known.working;
    double *const x = it->between[it->inner];
    expand(it, y, x);
    map_apply_from(g->a, it->inner, x, out);
    if (it->p->view->options->rank_tolerance > 0)
        inverse_project(g, opposite(it->inner), 1, out, NULL);
    if (it->recipe.form == PRECONDITIONED)
        it->product_scale = g->a->norm * vector_norm(map_space(g->a, it->inner), x);
}

/* The method's operator: K if its y stands for x, and else K'. */
static void apply_k(void *context, side from, const double *x, double *y)
{
    const run *const r = context;
    iteration *const it = r->it;
    if (r->expands == (from == RIGHT)) {
        multiply_by_k(it, x, y);
    } else {
        map_apply_from(it->p->known.working->a, opposite(it->inner), x, it->between[it->inner]);
        contract(it, it->between[it->inner], y);
    }
}

static void apply_a(void *context, side from, const double *x, double *y)
{
    const iteration *const it = context;
    map_apply_from(it->p->known.working->a, from == RIGHT ? it->inner : opposite(it->inner), x, y);
}

static void apply_metric(void *context, side from, const double *x, double *y)
{
    (void)from;
    expand(context, x, y);
}

/* From M u and M v, for random u and v in the range of A. */
void examine_m(iteration *it, bool wants_symmetry)
{
    SCOPED_ARENA(memory, it->p->memory.work);
    const space *const s = &it->p->view->a->range;
    const double asymmetry = 1e3 * DBL_EPSILON;
    double *v[4];
    it->is_examined = it->is_definite = true;
    if (!it->recipe.apply || it->recipe.form != PRECONDITIONED || !vectors_new(s, &memory, v, 4))
        return;
    for (int i = 0; i <= wants_symmetry; i++) {
        vector_randomize(s, v[2 + i], (uint64_t)i + 1);
        map_apply(it->p->known.working->a, v[2 + i], v[i]);
        vector_copy(s, it->between[LEFT], v[i]);
        apply_m(it, RIGHT, it->between[LEFT], v[2 + i]);
        if (i == 0) {
            it->m.scale = moderating_scale(vector_norm_any_scale(s, v[2]) / vector_norm(s, v[0]) *
                                           it->p->known.working->a->norm);
            vector_scale(s, v[2], it->m.scale);
        }
    }
    const double squares = fmin(vector_dot(s, v[0], v[2]), vector_dot(s, v[1], v[3]));
    const double skew = vector_dot(s, v[0], v[3]) - vector_dot(s, v[1], v[2]);
    it->is_definite = wants_symmetry && fabs(skew) < asymmetry * squares;
}

void pose(run *r, side of_x)
{
    iteration *const it = r->it;
    const linear_map *const a = it->p->known.working->a;
    const bool uses_metric = it->recipe.form == PRECONDITIONED && !it->direct.solve &&
                             r->k.plan.method->info.needs_symmetry;
    const bool is_a = uses_metric || (it->recipe.form == UNPRECONDITIONED && !deflates(it));
    it->inner = it->recipe.form == NORMAL_PRECONDITIONED ? map_short_side(a) : of_x;
    r->expands = !is_a && it->inner == of_x;
    r->map = is_a ? map_like(a, apply_a, it) : map_like(a, apply_k, r);
    r->map.domain = *map_space(a, r->expands ? method_side(it) : of_x);
    r->map.range = *map_space(a, opposite(of_x));
    r->map.norm = it->recipe.form == UNPRECONDITIONED ? a->norm : 0;
    r->metric = map_like(a, apply_metric, it);
    r->k.a = &r->map;
    r->k.m = uses_metric ? &r->metric : NULL;
    r->k.product_scale =
        r->expands && it->recipe.form == PRECONDITIONED ? &it->product_scale : NULL;
}

/* A direct back end may take an r that is not consistent, and A times its solution is. */
const double *right_hand_side_of_k(run *r, side of_x, const double *given, arena *memory)
{
    iteration *const it = r->it;
    if (it->inner == of_x && !it->direct.solve)
        return given;
    double *const b = vector_new(&r->map.range, memory);
    if (!all_well(memory->work))
        return given;
    if (it->direct.solve) {
        multiply_by_k(it, given, b);
    } else {
        vector_copy(&r->map.range, it->between[it->inner], given);
        contract(it, it->between[it->inner], b);
    }
    return b;
}
