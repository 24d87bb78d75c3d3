/* A back end that is the one restart loop, run on the operator K of preconditioned.h. */
#include "pinv/iteration.h"

#include "pinv/preconditioned.h"

/* With no room for so many steps, restarts would make next to no progress. */
enum { SHORTEST_CYCLE = 10 };

/* If the user's limit has stopped the search, there can be no success, and the most useful iterate
 * is the one of least residual. */
static rsmar_method choose_method(iteration *it)
{
    const bool may_use_minres =
        it->recipe.method == RSMAR_AUTOMATIC && prefers_lanczos(it->p->known.working->a);
    const bool wants_least_residual =
        it->p->known.obstacle == OUT_OF_STEPS && it->p->view->options->method == RSMAR_AUTOMATIC;
    if (!it->is_examined)
        examine_m(it, may_use_minres);
    if (it->recipe.method != RSMAR_AUTOMATIC)
        return wants_least_residual && it->recipe.method == RSMAR_RRGMRES ? RSMAR_GMRES
                                                                          : it->recipe.method;
    return may_use_minres && it->is_definite ? RSMAR_MINRES : RSMAR_GMRES;
}

static bool show(void *context, int64_t step, int64_t products, double *y)
{
    const run *const r = context;
    const cycle_monitor *const monitor = &r->monitor;
    if (r->expands)
        expand(r->it, y, r->shown);
    return monitor->show(monitor->context, step, products, r->expands ? r->shown : y);
}

static rsmar_options options_for(const iteration *it)
{
    const workspace *const work = it->p->memory.work;
    rsmar_options o = *it->p->view->options;
    o.stop_at_floor = true;
    o.restart = o.restart > 0 ? o.restart : it->recipe.restart;
    if (work->limit > 0) { /* the basis gets what the pipeline has left */
        o.max_memory = (int64_t)fmax(work->limit - work->held, 1);
        o.precondition = NULL;
    }
    return o;
}

static outcome converge(run *r, linear_system *system, const request *q)
{
    const iteration *const it = r->it;
    bool lifted = false;
    norms n = measure_at_zero(&r->k, system);
    system->goal.b_norm = n.r;
    system->goal.residual = fmax(q->tolerance, it->recipe.noise) * n.r;
    system->goal.a_residual = it->recipe.noise * n.r;
    system->yields_to_lift = it->recipe.form == UNPRECONDITIONED && r->k.plan.method->info.lifts;
    outcome stop = iterate(&r->k, system, &n);
    if (system->yields_to_lift)
        stop = lift(&r->k, system, stop, &n, &lifted);
    const bool must_solve =
        system->goal.is_consistent || (q->is_consistent && it->recipe.noise == 0);
    if (stop == SOLVED || (is_success(stop) && !must_solve))
        return NO_OBSTACLE;
    return is_success(stop) || stop == EXHAUSTED ? STALLED : stop;
}

static int64_t step_limit(const iteration *it, const budget *steps)
{
    const int64_t own = it->recipe.most_steps > 0 ? it->recipe.most_steps
                                                  : greatest(most_steps_for(it->p->view->a),
                                                             it->p->view->options->max_iterations);
    return least(least(steps->per_solve > 0 ? steps->per_solve : own, own),
                 least(steps->allowance, *steps->trial));
}

static void spend(budget *steps, int64_t count)
{
    steps->taken += count;
    steps->longest = greatest(steps->longest, count);
    steps->allowance -= steps->allowance < INT64_MAX ? count : 0;
    *steps->trial -= *steps->trial < INT64_MAX ? count : 0;
}

static outcome solve_one(iteration *it, request q)
{
    SCOPED_ARENA(memory, it->p->memory.work);
    const linear_map *const a = it->p->view->a;
    const rsmar_options o = options_for(it);
    basis v;
    run r = {it,
             {.plan = plan_for(it->p->backend.method = choose_method(it), a->range.global_n, &o),
              .basis = &v,
              .monitor = {&r, q.monitor.show ? show : NULL},
              .step_limit = step_limit(it, q.steps)},
             .monitor = q.monitor};
    if (r.k.plan.memory_steps <
        least(SHORTEST_CYCLE, o.restart > 0 ? o.restart : a->range.global_n)) {
        vector_zero(map_space(a, q.of_x), q.x);
        return OUT_OF_MEMORY;
    }
    pose(&r, q.of_x);
    const double *const b = right_hand_side_of_k(&r, q.of_x, q.r, &memory);
    double *const y = r.expands ? vector_new(&r.map.domain, &memory) : q.x;
    r.shown = q.x;
    if (!krylov_start(&r.k, &memory))
        return FAULT;
    linear_system system = {b,
                            NULL,
                            y,
                            {r.k.m ? it->p->known.working->a : &r.map, .power = 1,
                             .stop_at_floor = true,
                             .is_consistent = it->recipe.form == PRECONDITIONED},
                            .counted = true};
    basis_init(&v, &r.map.range, &o);
    const outcome stop = converge(&r, &system, &q);
    basis_free(&v);
    if (r.expands)
        expand(it, y, q.x);
    spend(q.steps, r.k.steps);
    if (stop != BAD_PRECONDITIONER || it->recipe.method != RSMAR_AUTOMATIC)
        return stop == BAD_PRECONDITIONER && it->p->view->options->precondition ? STALLED : stop;
    it->is_definite = false;
    return solve_one(it, q);
}

/* With a direct back end for its preconditioner, a step gains all that can be had, and refinement
 * does the rest. */
static outcome solve_around(iteration *it, request q)
{
    enum { FEW_STEPS = 4 };
    const double gain = 1e-3;
    budget steps = {INT64_MAX, &(int64_t){INT64_MAX}, FEW_STEPS};
    if (solve_one(it, (request){q.of_x, 1, q.r, q.x, gain, &steps}) && !failed(it->p->memory.work))
        (void)it->direct.solve(it->direct.context, q);
    return NO_OBSTACLE;
}

static outcome solve(void *context, request q)
{
    iteration *const it = context;
    const linear_map *const a = it->p->view->a;
    outcome stop = NO_OBSTACLE;
    for (int64_t j = 0; j < q.count; j++) {
        request one = q;
        one.count = 1;
        one.r = column_of(map_space(a, opposite(q.of_x)), q.r, j);
        one.x = column_of(map_space(a, q.of_x), q.x, j);
        const outcome own = (it->direct.solve ? solve_around : solve_one)(it, one);
        stop = stop ? stop : own;
    }
    return stop;
}

static iteration *iteration_new(pipeline *p, const iteration_recipe *recipe)
{
    iteration *const it = arena_zeros(&p->memory, 1, sizeof *it);
    const bool needs_vectors =
        recipe->form != UNPRECONDITIONED || p->view->options->rank_tolerance > 0;
    double *between[2] = {NULL, NULL};
    if (!(needs_vectors ? map_vectors(p->view->a, &p->memory, between) : all_well(p->memory.work)))
        return NULL;
    *it = (iteration){p, *recipe, map_like(p->view->a, recipe->apply, recipe->context),
                      .between = {between[RIGHT], between[LEFT]}};
    it->m.range = it->m.domain = *map_space(p->view->a, map_short_side(p->view->a));
    return it;
}

/* Each null vector costs a solve or two, which a small system can afford more often. */
static int64_t room_for_null_vectors(const pipeline *p)
{
    enum { LEAST_ROOM = 24, SMALL_ENTRIES = 200000, SHARE_OF_MEMORY = 8 };
    const int64_t n = greatest(map_space(p->view->a, map_short_side(p->view->a))->global_n, 1);
    const int64_t room = greatest(LEAST_ROOM, SMALL_ENTRIES / n);
    const int64_t bytes = p->view->options->max_memory / SHARE_OF_MEMORY;
    return bytes > 0 ? least(room, bytes / (int64_t)sizeof(double) / n) : room;
}

bool iteration_begin(pipeline *p, iteration_form form)
{
    const side shorter = map_short_side(p->view->a);
    if (form == NORMAL_PRECONDITIONED)
        return pipeline_begin(p, shorter == RIGHT, shorter == LEFT);
    const bool scales = form == PRECONDITIONED && p->view->is_graded;
    return pipeline_begin(p, scales, scales);
}

bool iteration_set_up(pipeline *p, const iteration_recipe *recipe)
{
    iteration *const it = iteration_new(p, recipe);
    const method *const m = method_at(recipe->method);
    const bool is_plain = recipe->form == UNPRECONDITIONED;
    if (!it)
        return false;
    p->backend = (backend){recipe->name,
                           recipe->preconditioner,
                           recipe->method,
                           it,
                           solve,
                           .is_orthogonal = {is_plain, is_plain},
                           .assumes_range_symmetry =
                               !p->view->a->has_transpose || (is_plain && !m->info.needs_transpose),
                           .has_factors = recipe->noise > 0,
                           .guesses_transpose = recipe->guesses_transpose,
                           .counts_search = recipe->form == PRECONDITIONED,
                           .most_null_vectors = room_for_null_vectors(p)};
    if (recipe->form == NORMAL_PRECONDITIONED)
        p->backend.is_orthogonal[opposite(map_short_side(p->view->a))] = true;
    return true;
}

bool iteration_around(pipeline *p, rsmar_method id)
{
    backend *const b = &p->backend;
    iteration *const it = iteration_new(p, &(iteration_recipe){.form = PRECONDITIONED, id});
    if (!it)
        return false;
    it->direct = *b;
    b->method = id;
    b->context = it;
    b->solve = solve;
    return true;
}
