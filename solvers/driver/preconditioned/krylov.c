#include "driver/preconditioned/krylov.h"

#include "verdict/watch.h"

/* Cycles in a row that may fail to gain a tenth. Short cycles make their progress unevenly. */
enum { IDLE_FULL_CYCLES = 2, IDLE_RESTARTS = 20 };

static const space *vectors(const krylov *k)
{
    return &k->job->a.range;
}

static int apply_scaling(void *context, const double *x, double *y)
{
    const krylov *const k = context;
    vector_multiply(vectors(k), y, x, k->units->scale[LEFT]);
    vector_multiply(vectors(k), y, y, k->units->scale[RIGHT]);
    return 0;
}

/* y = M x, where x is overwritten. M may be huge on the null space, so that is taken off first.
 * Directions that a rank tolerance drops are not null to A, and must stay out of y too. */
static void precondition(krylov *k, double *x, double *y)
{
    inverse_project(k->g, opposite(k->to), x, NULL);
    map_apply_from(&k->m, k->to, x, y);
    if (k->job->options.rank_tolerance > 0)
        inverse_project(k->g, k->to, y, NULL);
}

static bool uses_metric(const krylov *k)
{
    return k->plan.method->info.needs_symmetry;
}

static int apply_metric(void *context, const double *x, double *y)
{
    krylov *const k = context;
    vector_copy(vectors(k), k->between[0], x);
    precondition(k, k->between[0], y);
    return 0;
}

/* The correction to x for which the method's y stands. */
static void correction_for(krylov *k, const double *y, double *dx)
{
    if (uses_metric(k)) {
        vector_copy(vectors(k), dx, y);
        return;
    }
    vector_divide(vectors(k), k->between[0], y, k->units->scale[opposite(k->to)]);
    precondition(k, k->between[0], dx);
}

static int apply_b(void *context, const double *x, double *y)
{
    krylov *const k = context;
    const side from = opposite(k->to);
    if (!uses_metric(k))
        correction_for(k, x, k->between[1]);
    map_apply_from(k->g->a, k->to, uses_metric(k) ? x : k->between[1], y);
    if (k->job->options.rank_tolerance > 0)
        inverse_project(k->g, from, y, NULL);
    if (!uses_metric(k))
        vector_multiply(vectors(k), y, y, k->units->scale[from]);
    return 0;
}

static int apply_b_transpose(void *context, const double *x, double *y)
{
    krylov *const k = context;
    const side from = opposite(k->to);
    vector_multiply(vectors(k), k->between[0], x, k->units->scale[from]);
    map_apply_from(k->g->a, from, k->between[0], k->between[1]);
    inverse_project(k->g, k->to, k->between[1], NULL);
    map_apply_from(&k->m, from, k->between[1], y);
    inverse_project(k->g, from, y, NULL);
    vector_divide(vectors(k), y, y, k->units->scale[from]);
    return 0;
}

/* From M u and M v, for random u and v in the range of A. */
static void examine_preconditioner(krylov *k, bool wants_symmetry)
{
    const space *const s = vectors(k);
    double *const in[] = {k->r, k->a_r};
    double *const out[] = {k->y, k->dx};
    for (int i = 0; i <= wants_symmetry; i++) {
        vector_randomize(s, k->between[0], (uint64_t)i + 1);
        map_apply(k->g->a, k->between[0], in[i]);
        map_apply(&k->m, in[i], out[i]);
        if (i == 0) {
            k->m.scale = moderating_scale(vector_norm_any_scale(s, out[0]) / vector_norm(s, in[0]));
            vector_scale(s, out[0], k->m.scale);
        }
    }
    k->traits->scale = k->m.scale;
    if (!wants_symmetry)
        return;
    const double squares = fmin(vector_dot(s, in[0], out[0]), vector_dot(s, in[1], out[1]));
    const double skew = vector_dot(s, in[0], out[1]) - vector_dot(s, in[1], out[0]);
    k->traits->is_definite = fabs(skew) < 1e3 * DBL_EPSILON * squares;
}

static linear_map map_like(const linear_map *a, rsmar_product apply, rsmar_product transpose,
                           void *context)
{
    return (linear_map){
        {a->user.rows, a->user.columns, apply, context, transpose}, a->range, a->domain, 1};
}

bool krylov_start(krylov *k, job *j, const pseudoinverse *g, const units *u,
                  preconditioner_traits *traits, arena *memory)
{
    enum { VECTORS = 9 };
    const rsmar_options *const o = &j->options;
    double *v[VECTORS];
    if (!vectors_new(&j->a.range, memory, v, VECTORS))
        return false;
    *k = (krylov){j,
                  g,
                  u,
                  traits,
                  .r = v[0],
                  .a_r = v[1],
                  .y = v[2],
                  .dx = v[3],
                  .between = {v[4], v[5]},
                  .like = {v[6], v[7]},
                  .zeros = v[8]};
    k->m = o->precondition ? map_like(&j->a, o->precondition, o->precondition_transpose,
                                      o->precondition_context)
                           : map_like(&j->a, apply_scaling, NULL, k);
    k->b = map_like(&j->a, apply_b, apply_b_transpose, k);
    k->metric = map_like(&j->a, apply_metric, NULL, k);
    const bool may_choose_minres = o->method == RSMAR_AUTOMATIC && prefers_lanczos(j);
    if (traits->scale == 0)
        examine_preconditioner(k, may_choose_minres);
    k->m.scale = traits->scale;
    const rsmar_method chosen =
        may_choose_minres && traits->is_definite ? RSMAR_MINRES : RSMAR_GMRES;
    k->plan = plan_for(j, o->method == RSMAR_AUTOMATIC ? chosen : o->method);
    return all_well(j->work);
}

/* While the null space is sought, the user's x stands still. */
static bool show(void *context, int64_t step, int64_t products, double *y)
{
    krylov *const k = context;
    job *const j = k->job;
    if (k->phase == SOLVING) {
        correction_for(k, y, k->dx);
        vector_sum(vectors(k), y, 1, k->dx, 1, k->x);
        inverse_project(k->g, RIGHT, y, NULL);
    }
    vector_sum(vectors(k), y, 1, j->x, 1, k->phase == SOLVING ? y : NULL);
    return show_iterate(j, j->iterations + step, k->products_before + products, y);
}

/* Only a method that starts from B r0, or that estimates nothing else, needs that product. */
static norms start_norms(krylov *k)
{
    const arnoldi_method *const m = k->plan.method->arnoldi;
    norms n = {vector_norm(vectors(k), k->r), INFINITY, 0};
    if (uses_metric(k) || (m && !m->by_index && m->start_power == 0))
        return n;
    map_apply_from(&k->b, m ? RIGHT : LEFT, k->r, k->a_r);
    n.a_r = vector_norm(vectors(k), k->a_r);
    return n;
}

/* Runs a cycle on the residual k->r, to leave this share of it, and sets k->dx. */
static cycle run_cycle(krylov *k, double share, int64_t steps_left)
{
    job *const j = k->job;
    const bool is_shown = j->options.monitor && k->phase != CHECKING;
    if (!uses_metric(k))
        vector_multiply(vectors(k), k->r, k->r, k->units->scale[opposite(k->to)]);
    k->products_before = j->a.products;
    const norms n = start_norms(k);
    const goal wanted = {&k->b, n.r, share * n.r, 0, 1, true};
    cycle c = {.a = &k->b,
               .m = uses_metric(k) ? &k->metric : NULL,
               .x = k->zeros,
               .r0 = k->r,
               .a_r0 = k->a_r,
               .audience = {k, is_shown ? show : NULL},
               .like_x = k->like[0],
               .like_b = k->like[1],
               .dx = k->y};
    watch w;
    watch_cycle(&w, &wanted, &n, &c);
    vector_zero(vectors(k), k->y);
    plan_run(&k->plan, j, &c, steps_left);
    c.reviewer = (reviewer){0};
    correction_for(k, k->y, k->dx);
    inverse_project(k->g, k->to, k->dx, NULL);
    j->iterations += k->phase == CHECKING ? 0 : c.steps;
    return c;
}

/* Sets k->r to what x leaves of r, and returns its weight. */
static double residual_of(krylov *k, const double *r, const double *x)
{
    inverse_residual(k->g, k->to, r, NULL, x, k->r);
    inverse_project(k->g, opposite(k->to), k->r, NULL);
    return units_weight(k->units, k->g->a, opposite(k->to), k->r, k->like[0]);
}

static double noise_in(krylov *k, const double *x)
{
    return x ? DBL_EPSILON * units_length(k->units, k->g->a, k->to, x, k->like[0]) : 0;
}

/* Why no further cycle may follow c, or 0. */
static rsmar_stop obstacle_after(krylov *k, const cycle *c)
{
    if (c->end == CYCLE_MONITOR)
        return RSMAR_STOP_MONITOR;
    if (plan_ran_out(&k->plan, c))
        return RSMAR_STOP_MEMORY_LIMIT;
    if (c->met_indefinite && k->job->options.method != RSMAR_AUTOMATIC)
        return RSMAR_STOP_PRECONDITIONER;
    if (c->met_indefinite) {
        k->traits->is_definite = false;
        k->plan = plan_for(k->job, RSMAR_GMRES);
        k->b.norm = 0;
    }
    return (rsmar_stop)0;
}

typedef struct {
    double now, target, noise;
    int idle;
} course;

/* Keeps the cycle's correction if it is one, and leaves the residual in k->r. */
static void take_correction(krylov *k, const cycle *c, const double *r, course *p)
{
    vector_sum(vectors(k), k->dx, 1, k->dx, 1, k->x);
    const double after = residual_of(k, r, k->dx);
    const double gain = c->end == CYCLE_LENGTH ? 1 - 1e-4 : 0.9;
    p->idle = after < gain * p->now
                  ? 0
                  : p->idle + (c->end == CYCLE_LENGTH ? 1 : IDLE_RESTARTS / IDLE_FULL_CYCLES);
    if (after < p->now || c->end == CYCLE_MONITOR || (uses_metric(k) && p->idle < IDLE_RESTARTS)) {
        vector_copy(vectors(k), k->x, k->dx);
        p->now = after;
        p->noise = fmax(p->noise, noise_in(k, k->x));
    } else {
        p->idle = IDLE_RESTARTS;
    }
}

bool krylov_solve(void *context, side of_x, const double *r, double *x, accuracy wanted)
{
    krylov *const k = context;
    job *const j = k->job;
    k->to = of_x;
    k->x = x;
    k->failure = (rsmar_stop)0;
    vector_zero(vectors(k), x);
    vector_copy(vectors(k), k->r, r);
    const double start = units_weight(k->units, k->g->a, opposite(of_x), r, k->like[0]);
    course p = {start, wanted.relative * start, noise_in(k, wanted.beside)};
    int64_t steps_left = j->iteration_limit - (k->phase == CHECKING ? 0 : j->iterations);
    while (p.now > fmax(p.target, p.noise) && p.idle < IDLE_RESTARTS && !k->failure &&
           !failed(j->work)) {
        if (steps_left == 0) {
            k->failure = RSMAR_STOP_ITERATION_LIMIT;
            break;
        }
        cycle c = run_cycle(k, fmax(p.target, p.noise) / p.now / 2, steps_left);
        steps_left -= c.steps;
        take_correction(k, &c, r, &p);
        /* Past the solution the basis is noise, on which M may look indefinite. */
        c.met_indefinite &= !is_all_noise(p.now, p.noise, start) && p.now > p.target;
        k->failure = obstacle_after(k, &c);
        p.idle = c.met_indefinite ? 0 : p.idle;
    }
    k->reached = start > 0 ? p.now / start : 0;
    if (!k->failure && !is_all_noise(p.now, p.noise, start) && p.now > p.target)
        k->failure = j->options.precondition ? RSMAR_STOP_PRECONDITIONER : RSMAR_STOP_STAGNATION;
    return !k->failure && !failed(j->work);
}
