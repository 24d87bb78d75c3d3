/* The choice of route: a ladder, from the cheapest that may do to the last resort. */
#include "sparse/piece.h"

enum {
    SMALL_PIECE = 48,   /* an SVD costs no more than a sparse factorisation's overheads */
    MODEST_PIECE = 320, /* it takes some milliseconds, and a modest matrix has few such pieces */
    MODEST_MATRIX = 2000,
    AFFORDABLE_SVD = 1200,
    LARGEST_SVD = 4000
};

static int64_t size_of(const piece *p)
{
    return greatest(p->map.range.n, p->map.domain.n);
}

static bool is_small(const piece *p)
{
    return size_of(p) <= (p->setting->size <= MODEST_MATRIX ? MODEST_PIECE : SMALL_PIECE);
}

static bool prepare_small(piece *p)
{
    return is_small(p) && prepare_svd(p);
}

static bool prepare_affordable(piece *p)
{
    return !is_small(p) && size_of(p) <= AFFORDABLE_SVD && prepare_svd(p);
}

static bool prepare_large(piece *p)
{
    return size_of(p) > AFFORDABLE_SVD && size_of(p) <= LARGEST_SVD && prepare_svd(p);
}

static const struct {
    bool (*prepare)(piece *p);
    outcome (*solve)(piece *p, const task *t);
} ladder[] = {
    {prepare_small, solve_directly},      {prepare_trial, solve_by_iteration},
    {prepare_shifted, solve_directly},    {prepare_affordable, solve_directly},
    {prepare_filter, solve_directly},     {prepare_large, solve_directly},
    {prepare_jacobi, solve_by_iteration}, {prepare_plain, solve_by_iteration},
};
enum { RUNGS = sizeof ladder / sizeof *ladder };

double room_left(const setting *s)
{
    return s->options->max_memory > 0 ? (double)s->options->max_memory - s->work->held
                                      : (double)INFINITY;
}

static void leave_route(piece *p)
{
    rsmar_setup_free(p->route.setup);
    arena_free(&p->route.memory);
    p->route = (struct route_state){.memory = {p->setting->work},
                                    .findings = {-1, p->map.user.structure, INFINITY, 0, INFINITY},
                                    .gap = 1};
    p->is_prepared = false;
}

void piece_start(piece *p, const setting *s)
{
    p->setting = s;
    sparse_map(&p->a, s->work, &p->map);
    leave_route(p);
}

void piece_free(piece *p)
{
    leave_route(p);
    factor_free(&p->factor);
    arena_free(&p->memory);
}

static void step_down(piece *p)
{
    forgive_overflow(p->setting->work);
    leave_route(p);
    if (ladder[p->rung++].solve == solve_directly && p->factor.held > 0)
        factor_free(&p->factor);
}

/* The user's limit on steps would stop any other route as well. */
static bool is_final(const outcome *o, const setting *s)
{
    return !o->stop || (o->stop == RSMAR_STOP_ITERATION_LIMIT &&
                        o->steps >= s->options->max_iterations && s->options->max_iterations >= 0);
}

outcome piece_solve(piece *p, const task *t)
{
    workspace *const work = p->setting->work;
    SCOPED_ARENA(memory, work);
    const task attempt = {t->b, t->x0, vector_new(&p->map.domain, &memory)};
    outcome best = {RSMAR_STOP_MEMORY_LIMIT, INFINITY, .preconditioner = "none",
                    .findings = p->route.findings};
    int64_t steps = 0;
    int64_t products = -p->map.products;
    vector_load(&p->map.domain, t->x, t->x0, 1);
    for (p->rung %= RUNGS; p->rung < RUNGS && all_well(work); step_down(p)) {
        if (!p->is_prepared && !(p->is_prepared = ladder[p->rung].prepare(p)))
            continue;
        const outcome now = ladder[p->rung].solve(p, &attempt);
        steps += now.steps;
        products += now.products;
        if (!failed(work) && (!now.stop || now.error < best.error || isinf(best.error))) {
            best = now;
            vector_copy(&p->map.domain, t->x, attempt.x);
        }
        if (!failed(work) && is_final(&now, p->setting))
            break;
    }
    best.steps = steps;
    best.products = products + p->map.products;
    return best;
}
