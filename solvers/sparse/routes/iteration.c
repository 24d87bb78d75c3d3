/* A piece by librsmar's iterations: on trial, where a factorisation would be costly, or as the
 * last resort.
 *
 * Work is counted in visits to a matrix entry, never in time, so that equal input takes the same
 * route. A trial may spend about what the factorisation would, over all the solves that it serves;
 * so whichever is the better, the choice costs at most about twice that. */
#include "sparse/graph.h"
#include "sparse/jacobi.h"
#include "sparse/piece.h"

enum {
    FLOPS_PER_VISIT = 30,         /* dense kernels are that much faster than a sparse product */
    VISITS_PER_FACTOR_ENTRY = 30, /* to assemble it, and for a dozen solves */
    VISITS_PER_UNKNOWN = 8,       /* for the vector updates of a step */
    STEPS_PER_WIDTH = 6,          /* the fewest in which any iteration is done */
    SOLVES_WITH_SEARCH = 3,       /* two of them for the null spaces */
    TRIAL_RESTART = 60,
    EVEN_ROWS = 8 /* rows whose sizes differ by less gain nothing from Jacobi */
};

typedef struct {
    jacobi jacobi; /* optional */
    int64_t steps_left;
    bool is_trial;
} state;

static bool has_even_rows(const sparse *a)
{
    double largest = 0;
    double smallest = INFINITY;
    for (int64_t i = 0; i < a->rows[RIGHT].rows; i++) {
        const double size = csr_row_size(&a->rows[RIGHT], i);
        largest = larger(largest, size);
        smallest = -larger(-smallest, -size);
    }
    return largest <= EVEN_ROWS * smallest;
}

static bool start(piece *p, bool is_preconditioned, int64_t steps)
{
    struct route_state *const r = &p->route;
    state *const s = r->own = arena_zeros(&r->memory, 1, sizeof *s);
    if (!all_well(p->setting->work))
        return false;
    *s = (state){.steps_left = steps, .is_trial = steps < INT64_MAX};
    r->setup = rsmar_setup_new();
    return !is_preconditioned || jacobi_new(&p->a, &p->map, &r->memory, &s->jacobi);
}

static double steps_for_factor(const piece *p)
{
    const forecast *const f = &p->factor.forecast;
    const bool stores_basis = !p->a.is_symmetric && map_is_square(&p->map);
    const double flops = factor_wants_dissection(&p->factor) ? f->flops / 2 : f->flops;
    const double step =
        (double)csr_entries(&p->a.rows[RIGHT]) * (map_is_square(&p->map) ? 1 : 2) +
        (double)p->map.range.n * (VISITS_PER_UNKNOWN + (stores_basis ? TRIAL_RESTART / 4 : 0));
    return (flops / FLOPS_PER_VISIT + f->entries * VISITS_PER_FACTOR_ENTRY) / step;
}

bool prepare_trial(piece *p)
{
    const rsmar_options *const o = p->setting->options;
    if (!p->setting->may_iterate || o->preconditioner == RSMAR_PRECONDITIONER_FACTOR ||
        o->rank_tolerance > 0 || o->method != RSMAR_AUTOMATIC || !plan_first_factor(p))
        return false;
    const double steps = steps_for_factor(p);
    /* Only a preconditioned solve finds both null spaces, which an unsymmetric matrix needs. */
    const bool is_preconditioned =
        map_is_square(&p->map) && !(p->a.is_symmetric && has_even_rows(&p->a));
    const double fewest = (is_preconditioned ? SOLVES_WITH_SEARCH : 1) * STEPS_PER_WIDTH *
                          (double)graph_width(&p->a, p->setting->work);
    if (steps < fewest || (o->max_iterations >= 0 && steps >= (double)o->max_iterations))
        return false;
    return start(p, is_preconditioned, (int64_t)steps);
}

bool prepare_jacobi(piece *p)
{
    factor_free(&p->factor);
    return p->setting->may_iterate && map_is_square(&p->map) && start(p, true, INT64_MAX);
}

bool prepare_plain(piece *p)
{
    const bool can_truncate = p->setting->options->rank_tolerance == 0;
    return p->setting->may_iterate && can_truncate && start(p, false, INT64_MAX);
}

/* Without a preconditioner nothing would show what stopping early has left out. */
static rsmar_options options_for(piece *p, state *s, const task *t)
{
    const rsmar_options *const user = p->setting->options;
    rsmar_options o = *user;
    o.x0 = t->x0;
    o.monitor = NULL;
    o.lift = o.stop_at_floor = true;
    o.absolute_tolerance = 0;
    o.max_memory = (int64_t)fmax(fmin(room_left(p->setting), 0x1p62), 1);
    o.setup = p->route.setup;
    o.precondition = s->jacobi.inverse ? jacobi_apply : NULL;
    o.precondition_context = &s->jacobi;
    if (!o.precondition)
        o.tolerance = o.a_tolerance = 0;
    if (!o.precondition || greatest(p->map.range.n, p->map.domain.n) < p->setting->size)
        o.null_count = o.left_null_count = 0;
    if (o.rank_tolerance > 0) {
        map_sharpen_norm(&p->map, 1e-6);
        o.rank_tolerance =
            fmin(o.rank_tolerance * p->setting->a_norm / p->map.norm, 1 - DBL_EPSILON);
    }
    if (s->is_trial) {
        o.max_iterations = s->steps_left;
        o.restart = TRIAL_RESTART;
    }
    return o;
}

outcome solve_by_iteration(piece *p, const task *t)
{
    const uint32_t on_options = RSMAR_WARNING_PRECONDITIONER_UNUSED | RSMAR_WARNING_NOISE_ROWS;
    state *const s = p->route.own;
    const rsmar_options options = options_for(p, s, t);
    rsmar_result r;
    const rsmar_status status = rsmar_solve(&p->map.user, t->b, t->x, &options, &r);
    if (status == RSMAR_ERROR_OPERATOR)
        note_fault(p->setting->work, FAULT_OPERATOR);
    s->steps_left -= s->is_trial ? r.iterations : 0;
    const bool used_jacobi =
        options.precondition && !(r.warnings & RSMAR_WARNING_PRECONDITIONER_UNUSED);
    const double sigma = isnan(r.condition) ? (double)INFINITY : r.a_norm / r.condition;
    const bool is_usable = status == RSMAR_OK && r.stop != RSMAR_STOP_NOT_FINITE;
    if (!is_usable)
        vector_load(&p->map.domain, t->x, t->x0, 1);
    const rsmar_stop stop = status != RSMAR_OK                    ? RSMAR_STOP_MEMORY_LIMIT
                            : r.stop == RSMAR_STOP_PRECONDITIONER ? RSMAR_STOP_STAGNATION
                                                                  : r.stop;
    return (outcome){
        r.converged ? (rsmar_stop)0 : stop,
        r.converged || r.error_estimate < 1 ? r.error_estimate * vector_norm(&p->map.domain, t->x)
                                            : (double)INFINITY,
        r.method,
        used_jacobi ? "jacobi" : r.preconditioner,
        r.iterations,
        r.products,
        {r.nullity, r.structure, sigma, 0, sigma, (r.warnings | r.assumptions) & ~on_options}};
}
