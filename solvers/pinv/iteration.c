/* A back end that is the one restart loop, run on the operator K of preconditioned.h. */
#include "pinv/iteration.h"

#include "core/thresholds.h"
#include "pinv/preconditioned.h"

/* With no room for so many steps, restarts would make next to no progress. */
enum { SHORTEST_CYCLE = 10 };

/* If the user's limit has stopped the search, there can be no success, and the most useful iterate
 * is the one of least residual. */
static bool wants_least_residual(const iteration *it)
{
    const pipeline *const p = it->p;
    return p->obstacle == RSMAR_STOP_ITERATION_LIMIT && p->options->method == RSMAR_AUTOMATIC &&
           it->recipe.method == RSMAR_RRGMRES;
}

static rsmar_method choose_method(iteration *it)
{
    const bool may_use_minres =
        it->recipe.method == RSMAR_AUTOMATIC && prefers_lanczos(it->p->working->a);
    if (!it->is_examined)
        examine_m(it, may_use_minres);
    if (it->recipe.method != RSMAR_AUTOMATIC)
        return wants_least_residual(it) ? RSMAR_GMRES : it->recipe.method;
    return may_use_minres && it->is_definite ? RSMAR_MINRES : RSMAR_GMRES;
}

static bool show(void *context, int64_t step, int64_t products, double *y)
{
    const run *const r = context;
    const cycle_monitor *const monitor = &r->it->p->steps.monitor;
    if (r->expands)
        expand(r->it, y, r->shown);
    return monitor->show(monitor->context, step, products, r->expands ? r->shown : y);
}

static rsmar_options options_for(const iteration *it)
{
    const workspace *const work = it->p->memory.work;
    rsmar_options o = *it->p->options;
    o.stop_at_floor = true;
    o.restart = o.restart > 0 ? o.restart : it->recipe.restart;
    if (work->limit > 0) { /* the basis gets what the pipeline has left */
        o.max_memory = (int64_t)fmax(work->limit - work->held, 1);
        o.precondition = NULL;
    }
    return o;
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
    if (r.k.plan.memory_steps <
        least(SHORTEST_CYCLE, o.restart > 0 ? o.restart : it->p->a->range.global_n)) {
        vector_zero(map_space(it->p->a, of_x), x);
        return RSMAR_STOP_MEMORY_LIMIT;
    }
    pose(&r, of_x);
    const double *const b = right_hand_side(&r, of_x, given, &memory);
    double *const y = r.expands ? vector_new(&r.map.domain, &memory) : x;
    r.shown = r.expands && steps->monitor.show ? x : NULL;
    if (!krylov_start(&r.k, &memory))
        return RSMAR_STOP_NOT_FINITE;
    linear_system system = {b,
                            NULL,
                            y,
                            {r.k.m ? it->p->working->a : &r.map, .power = 1, .stop_at_floor = true,
                             .is_consistent = it->recipe.form == PRECONDITIONED},
                            .counted = true};
    basis_init(&v, &r.map.range, &o);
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
    p->backend = (backend){recipe->name,
                           recipe->preconditioner,
                           recipe->method,
                           it,
                           solve,
                           release,
                           .is_orthogonal = {is_plain, is_plain},
                           .assumes_range_symmetry =
                               !map_has_transpose(p->a) || (is_plain && !m->info.needs_transpose),
                           .guesses_transpose = recipe->guesses_transpose,
                           .counts_search = recipe->form == PRECONDITIONED,
                           .if_unfit = p->options->precondition && recipe->form == PRECONDITIONED
                                           ? RSMAR_STOP_PRECONDITIONER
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
