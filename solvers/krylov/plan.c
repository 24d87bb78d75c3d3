#include "krylov/plan.h"

#include "core/diagnosis.h"

double rsmar_memory_needed(int64_t n, int64_t iterations, const rsmar_options *options)
{
    enum { SOLVER_VECTORS = 12, RECURRENCE_VECTORS = 9, BEYOND_LAST_STEP = 3 };
    enum { PRECONDITIONED_VECTORS = 18 };
    const rsmar_options o = options ? *options : (rsmar_options){0};
    const int extra = o.precondition ? PRECONDITIONED_VECTORS : 0;
    const method *const m = method_at(o.method ? o.method : RSMAR_RRGMRES);
    const uint32_t wanted = o.monitor && o.diagnostics ? o.diagnostics->wanted : 0;
    if (!m || !m->arnoldi)
        return (double)sizeof(double) *
               ((double)n * (SOLVER_VECTORS + RECURRENCE_VECTORS + extra) +
                diagnosis_size(wanted, (double)n, (double)iterations, false));
    const double k = (double)(o.restart > 0 ? least(iterations, o.restart) : iterations);
    const int depth = o.index > 0 ? o.index : 1;
    const double shown = o.monitor ? fmin((double)iterates_per_block(n), k) : 0;
    const double vectors = SOLVER_VECTORS + extra + k + depth + BEYOND_LAST_STEP + shown;
    const double triangles = depth + 1 + (o.global_sum || o.shared_basis);
    return (double)sizeof(double) * ((double)n * vectors + triangles * k * (k + TILE) / 2 +
                                     diagnosis_size(wanted, (double)n, k, true));
}

/* The most steps of a cycle that fit in the memory allowed. */
static int64_t steps_in_memory(rsmar_method id, int64_t n, rsmar_options o)
{
    o.method = id;
    int64_t steps = 0;
    for (int64_t more = INT64_C(1) << 30; more > 0; more /= 2)
        if (rsmar_memory_needed(n, steps + more, &o) <= (double)o.max_memory)
            steps += more;
    return greatest(steps, 1);
}

bool prefers_lanczos(const linear_map *a)
{
    return map_is_symmetric(a) && a->domain.global_n > LARGEST_FULL_BASIS;
}

plan plan_for(rsmar_method id, int64_t n, const rsmar_options *o)
{
    plan p = {id, method_at(id), INT64_MAX, INT64_MAX};
    if (o->max_memory > 0 && (p.method->arnoldi || o->diagnostics))
        p.memory_steps = steps_in_memory(id, n, *o);
    if (!p.method->arnoldi)
        return p;
    if (o->restart > 0)
        p.restart = o->restart;
    if (o->stop_at_floor) /* past n steps a basis holds only noise */
        p.restart = least(p.restart, n + 1);
    if (o->method == RSMAR_AUTOMATIC)
        p.restart = least(p.restart, p.memory_steps);
    return p;
}

void plan_run(const plan *p, basis *v, cycle *c, int64_t steps_left)
{
    c->limit = least(steps_left, least(p->restart, p->memory_steps));
    if (p->method->arnoldi)
        arnoldi_cycle(p->method->arnoldi, v, c);
    else
        recurrence_cycle(p->method->recurrence, c);
}

bool plan_ran_out(const plan *p, const cycle *c)
{
    return c->end == CYCLE_LENGTH && p->memory_steps < p->restart;
}
