/* Each form is the one restart loop on an operator K, which is A, or A times a preconditioner. A
 * preconditioner changes which solution of a singular system a method finds, and which residual it
 * minimises. So it is only used on the sides whose null spaces the pipeline takes off. */
#include "pinv/iteration.h"

#include "core/thresholds.h"
#include "krylov/iterate.h"

typedef struct {
    pipeline *p;
    iteration_recipe recipe;
    linear_map m;
    backend direct; /* the preconditioner, if it has a `solve` */
    bool is_examined, is_definite;

    /* Of the solve at hand. K is A on side `inner`, after `expand`. */
    side inner;
    double *between[2];
    double product_scale;
} iteration;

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
    const pseudoinverse *const g = it->p->working;
    const space *const from = map_space(g->a, opposite(to));
    if (it->direct.solve) {
        (void)it->direct.solve(it->direct.context, to, 1, x, y, 0);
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
    return it->p->options->rank_tolerance > 0 || it->recipe.form == NORMAL_PRECONDITIONED;
}

/* From the method's y to the x for which it stands. M may be huge on the null space, so that is
 * taken off first. */
static void expand(iteration *it, const double *y, double *x)
{
    pseudoinverse *const g = it->p->working;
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
    pseudoinverse *const g = it->p->working;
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

static int apply_k(void *context, const double *y, double *out)
{
    iteration *const it = context;
    pseudoinverse *const g = it->p->working;
    double *const x = it->between[it->inner];
    expand(it, y, x);
    map_apply_from(g->a, it->inner, x, out);
    if (it->p->options->rank_tolerance > 0)
        inverse_project(g, opposite(it->inner), 1, out, NULL);
    return 0;
}

/* The same, and notes how large the product's rounding errors are. */
static int apply_k_measured(void *context, const double *y, double *out)
{
    iteration *const it = context;
    const linear_map *const a = it->p->working->a;
    (void)apply_k(context, y, out);
    it->product_scale = a->norm * vector_norm(map_space(a, it->inner), it->between[it->inner]);
    return 0;
}

static int apply_k_transpose(void *context, const double *r, double *y)
{
    iteration *const it = context;
    map_apply_from(it->p->working->a, opposite(it->inner), r, it->between[it->inner]);
    contract(it, it->between[it->inner], y);
    return 0;
}

static int apply_a(void *context, const double *x, double *y)
{
    const iteration *const it = context;
    map_apply_from(it->p->working->a, it->inner, x, y);
    return 0;
}

static int apply_a_transpose(void *context, const double *x, double *y)
{
    const iteration *const it = context;
    map_apply_from(it->p->working->a, opposite(it->inner), x, y);
    return 0;
}

static int apply_metric(void *context, const double *x, double *y)
{
    expand(context, x, y);
    return 0;
}

/* From M u and M v, for random u and v in the range of A: a power of two that makes M moderate, and
 * whether it seems symmetric and positive definite. */
static void examine_m(iteration *it, bool wants_symmetry)
{
    SCOPED_ARENA(memory, it->p->memory.work);
    const space *const s = &it->p->a->range;
    const double asymmetry = 1e3 * DBL_EPSILON;
    double *v[4];
    it->is_examined = it->is_definite = true;
    if (!it->recipe.apply || it->recipe.form != PRECONDITIONED || !vectors_new(s, &memory, v, 4))
        return;
    for (int i = 0; i <= wants_symmetry; i++) {
        vector_randomize(s, v[2 + i], (uint64_t)i + 1);
        map_apply(it->p->working->a, v[2 + i], v[i]);
        vector_copy(s, it->between[LEFT], v[i]);
        apply_m(it, RIGHT, it->between[LEFT], v[2 + i]);
        if (i == 0) {
            it->m.scale = moderating_scale(vector_norm_any_scale(s, v[2]) / vector_norm(s, v[0]) *
                                           it->p->working->a->norm);
            vector_scale(s, v[2], it->m.scale);
        }
    }
    const double squares = fmin(vector_dot(s, v[0], v[2]), vector_dot(s, v[1], v[3]));
    const double skew = vector_dot(s, v[0], v[3]) - vector_dot(s, v[1], v[2]);
    it->is_definite = wants_symmetry && fabs(skew) < asymmetry * squares;
}

static rsmar_method choose_method(iteration *it)
{
    const bool may_use_minres =
        it->recipe.method == RSMAR_AUTOMATIC && prefers_lanczos(it->p->working->a);
    if (!it->is_examined)
        examine_m(it, may_use_minres);
    if (it->recipe.method != RSMAR_AUTOMATIC)
        return it->recipe.method;
    return may_use_minres && it->is_definite ? RSMAR_MINRES : RSMAR_GMRES;
}

typedef struct {
    iteration *it;
    krylov k;
    linear_map operator, metric;
    bool expands; /* the method's y is not x itself */
    double *shown;
} run;

static bool show(void *context, int64_t step, int64_t products, double *y)
{
    const run *const r = context;
    const cycle_monitor *const monitor = &r->it->p->steps.monitor;
    if (r->expands)
        expand(r->it, y, r->shown);
    return monitor->show(monitor->context, step, products, r->expands ? r->shown : y);
}

/* Sets the operator of a solve for x on side `of_x`. */
static void pose(run *r, side of_x)
{
    iteration *const it = r->it;
    const linear_map *const a = it->p->working->a;
    const bool uses_metric = it->recipe.form == PRECONDITIONED && !it->direct.solve &&
                             r->k.plan.method->info.needs_symmetry;
    const bool is_a = uses_metric || (it->recipe.form == UNPRECONDITIONED && !deflates(it));
    it->inner = it->recipe.form == NORMAL_PRECONDITIONED ? map_short_side(a) : of_x;
    r->expands = !is_a && it->inner == of_x;
    r->operator= is_a ? map_like(a, apply_a, apply_a_transpose, it)
                      : map_like(a, it->recipe.form == PRECONDITIONED ? apply_k_measured : apply_k,
                                 apply_k_transpose, it);
    r->operator.domain = * map_space(a, is_a ? it->inner : method_side(it));
    r->operator.range = * map_space(a, opposite(it->inner));
    r->operator.norm = it->recipe.form == UNPRECONDITIONED ? a->norm : 0;
    if (it->inner != of_x)
        r->operator= map_transposed(&r->operator);
    r->metric = map_like(a, apply_metric, NULL, it);
    r->k.a = &r->operator;
    r->k.m = uses_metric ? &r->metric : NULL;
    r->k.product_scale =
        r->expands && it->recipe.form == PRECONDITIONED ? &it->product_scale : NULL;
}

static rsmar_options options_for(const iteration *it)
{
    rsmar_options o = *it->p->options;
    o.stop_at_floor = true;
    o.restart = o.restart > 0 ? o.restart : it->recipe.restart;
    if (it->p->rows[RIGHT] && o.max_memory > 0) /* a matrix has taken some of it */
        o.max_memory = (int64_t)fmax((double)o.max_memory - it->p->memory.work->held, 1);
    return o;
}

/* The right-hand side for K. A direct back end may take an r that is not consistent, and A times
 * its solution is. */
static const double *right_hand_side(run *r, side of_x, const double *given, arena *memory)
{
    iteration *const it = r->it;
    if (it->inner == of_x && !it->direct.solve)
        return given;
    double *const b = vector_new(&r->operator.range, memory);
    if (!all_well(memory->work))
        return given;
    if (it->direct.solve) {
        (void)apply_k(it, given, b);
    } else {
        vector_copy(&r->operator.range, it->between[it->inner], given);
        contract(it, it->between[it->inner], b);
    }
    return b;
}

static rsmar_stop converge(run *r, linear_system *system, double tolerance)
{
    const iteration *const it = r->it;
    bool lifted = false;
    norms n = measure_at_zero(&r->k, system);
    system->goal.b_norm = n.r;
    system->goal.residual = fmax(tolerance, it->recipe.noise) * n.r;
    system->goal.a_residual = it->recipe.noise * n.r;
    system->yields_to_lift = it->recipe.form == UNPRECONDITIONED && r->k.plan.method->info.lifts;
    rsmar_stop stop = iterate(&r->k, system, &n);
    if (system->yields_to_lift)
        stop = lift(&r->k, system, stop, &n, &lifted);
    if (stop == RSMAR_STOP_SOLVED || (is_success(stop) && !system->goal.is_consistent))
        return (rsmar_stop)0;
    return is_success(stop) || stop == RSMAR_STOP_STAGNATION || stop == RSMAR_STOP_EXHAUSTED
               ? it->p->backend.if_unfit
               : stop;
}

static rsmar_stop solve_one(iteration *it, side of_x, const double *given, double *x,
                            double tolerance)
{
    SCOPED_ARENA(memory, it->p->memory.work);
    step_account *const steps = &it->p->steps;
    const rsmar_options o = options_for(it);
    basis v;
    run r = {
        it,
        {.plan = plan_for(it->p->backend.method = choose_method(it), it->p->a->range.global_n, &o),
         .basis = &v,
         .monitor = {&r, steps->monitor.show ? show : NULL},
         .step_limit = least(steps->per_solve, least(steps->allowance, steps->budget))}};
    pose(&r, of_x);
    const double *const b = right_hand_side(&r, of_x, given, &memory);
    double *const y = r.expands ? vector_new(&r.operator.domain, &memory) : x;
    r.shown = r.expands && steps->monitor.show ? x : NULL;
    if (!krylov_start(&r.k, &memory))
        return RSMAR_STOP_NOT_FINITE;
    linear_system system = {b,
                            NULL,
                            y,
                            {r.k.m ? it->p->working->a : &r.operator, .power = 1,
                             .stop_at_floor = true,
                             .is_consistent = it->recipe.form == PRECONDITIONED},
                            .counted = true};
    basis_init(&v, &r.operator.range, &o);
    const rsmar_stop stop = converge(&r, &system, tolerance);
    basis_free(&v);
    if (r.expands)
        expand(it, y, x);
    steps->taken += r.k.steps;
    steps->longest = greatest(steps->longest, r.k.steps);
    steps->allowance -= steps->allowance < INT64_MAX ? r.k.steps : 0;
    steps->budget -= steps->budget < INT64_MAX ? r.k.steps : 0;
    if (stop != RSMAR_STOP_PRECONDITIONER || !r.k.met_indefinite ||
        it->recipe.method != RSMAR_AUTOMATIC)
        return stop;
    it->is_definite = false;
    return solve_one(it, of_x, given, x, tolerance);
}

static rsmar_stop solve(void *context, side of_x, int64_t count, double *r, double *x,
                        double tolerance)
{
    iteration *const it = context;
    const linear_map *const a = it->p->a;
    rsmar_stop stop = (rsmar_stop)0;
    for (int64_t j = 0; j < count; j++) {
        const rsmar_stop own = solve_one(it, of_x, column_of(map_space(a, opposite(of_x)), r, j),
                                         column_of(map_space(a, of_x), x, j), tolerance);
        stop = stop ? stop : own;
    }
    return stop;
}

/* With so good a preconditioner, a step gains all that can be had; refinement does the rest. */
static rsmar_stop solve_around(void *context, side of_x, int64_t count, double *r, double *x,
                               double tolerance)
{
    enum { FEW_STEPS = 4 };
    const double gain = 1e-3;
    iteration *const it = context;
    const linear_map *const a = it->p->a;
    it->p->steps = (step_account){.allowance = INT64_MAX, INT64_MAX, FEW_STEPS};
    for (int64_t j = 0; j < count; j++) {
        double *const r_j = column_of(map_space(a, opposite(of_x)), r, j);
        double *const x_j = column_of(map_space(a, of_x), x, j);
        if (solve_one(it, of_x, r_j, x_j, gain) && !failed(it->p->memory.work))
            (void)it->direct.solve(it->direct.context, of_x, 1, r_j, x_j, tolerance);
    }
    return (rsmar_stop)0;
}

static void release(void *context)
{
    const iteration *const it = context;
    if (it->recipe.release)
        it->recipe.release(it->recipe.context);
}

static iteration *iteration_new(pipeline *p, const iteration_recipe *recipe)
{
    iteration *const it = arena_zeros(&p->memory, 1, sizeof *it);
    const bool needs_vectors = recipe->form != UNPRECONDITIONED || p->options->rank_tolerance > 0;
    double *const between[] = {needs_vectors ? vector_new(&p->a->domain, &p->memory) : NULL,
                               needs_vectors ? vector_new(&p->a->range, &p->memory) : NULL};
    if (!all_well(p->memory.work))
        return NULL;
    *it = (iteration){p, *recipe,
                      map_like(p->a, recipe->apply, recipe->apply_transpose, recipe->context),
                      .between = {between[RIGHT], between[LEFT]}};
    it->m.range = it->m.domain = *map_space(p->a, map_short_side(p->a));
    return it;
}

/* Each null vector costs a solve or two, which a small system can afford more often. */
static int64_t room_for_null_vectors(const pipeline *p)
{
    enum { LEAST_ROOM = 24, SMALL_ENTRIES = 200000, SHARE_OF_MEMORY = 8 };
    const int64_t n = greatest(map_space(p->a, map_short_side(p->a))->global_n, 1);
    const int64_t room = greatest(LEAST_ROOM, SMALL_ENTRIES / n);
    const int64_t bytes = p->options->max_memory / SHARE_OF_MEMORY;
    return bytes > 0 ? least(room, bytes / (int64_t)sizeof(double) / n) : room;
}

bool iteration_begin(pipeline *p, iteration_form form)
{
    const side shorter = map_short_side(p->a);
    if (form == NORMAL_PRECONDITIONED)
        return pipeline_begin(p, shorter == RIGHT, shorter == LEFT);
    const bool scales = form == PRECONDITIONED && p->is_graded;
    return pipeline_begin(p, scales, scales);
}

bool iteration_set_up(pipeline *p, const iteration_recipe *recipe)
{
    iteration *const it = iteration_new(p, recipe);
    const method *const m = method_at(recipe->method);
    const bool is_plain = recipe->form == UNPRECONDITIONED;
    if (!it) {
        release(&(iteration){.recipe = *recipe});
        return false;
    }
    p->backend =
        (backend){recipe->name,
                  recipe->preconditioner,
                  recipe->method,
                  it,
                  solve,
                  release,
                  .is_orthogonal = {is_plain, is_plain},
                  .assumes_range_symmetry =
                      !map_has_transpose(p->a) || (is_plain && !m->info.needs_transpose),
                  .counts_search = recipe->form == PRECONDITIONED,
                  .if_unfit = p->options->precondition && !is_plain ? RSMAR_STOP_PRECONDITIONER
                                                                    : RSMAR_STOP_STAGNATION,
                  .most_null_vectors = room_for_null_vectors(p)};
    if (recipe->form == NORMAL_PRECONDITIONED)
        p->backend.is_orthogonal[opposite(map_short_side(p->a))] = true;
    return true;
}

bool iteration_around(pipeline *p, rsmar_method id)
{
    backend *const b = &p->backend;
    iteration *const it = iteration_new(
        p, &(iteration_recipe){
               .form = PRECONDITIONED, id, .context = b->context, .release = b->release});
    if (!it)
        return false;
    it->direct = *b;
    b->method = id;
    b->context = it;
    b->solve = solve_around;
    b->release = release;
    return true;
}
