#include "recurrences/engine.h"

#include "core/diagnosis.h"

typedef struct {
    cycle *c;
    const recurrence_method *method;
    process p;
    double *best; /* a copy of the best correction, which may be a little stale */
    estimate copied;
    diagnosis diagnosis;
} engine;

static int64_t products_for(const engine *e, int64_t k)
{
    return k * (e->p.kind == GOLUB_KAHAN ? 2 : 1) + e->method->extra_products;
}

/* A copy costs as much as a fifth of a step, so small gains wait until they have added up. */
static void keep_if_worthwhile(engine *e, const estimate *now)
{
    const double gain = 0.7;
    if (e->c->end == CYCLE_RUNNING && now->residual >= gain * e->copied.residual &&
        now->a_residual >= gain * e->copied.a_residual &&
        gain * now->correction <= e->copied.correction)
        return;
    vector_copy(&e->c->a->domain, e->best, e->p.x);
    e->copied = *now;
}

static void submit(engine *e, estimate *now)
{
    const cycle *const c = e->c;
    now->correction = e->p.x_norm;
    now->residual *= e->p.unit;
    now->a_residual *= e->p.unit;
    const double inverse_norm =
        e->p.kind == GOLUB_KAHAN ? e->p.bidiagonal.inverse_norm : e->p.second.inverse_norm;
    now->range_singular = inverse_norm > 0 ? 1 / inverse_norm : 0;
    if (c->test.wants_residual(c->test.context, now))
        now->residual = cycle_residual(c);
    c->test.review(c->test.context, now);
    if (c->best_step == c->steps && e->best)
        keep_if_worthwhile(e, now);
}

static void diagnose(engine *e, const estimate *now)
{
    const process *const p = &e->p;
    const double lanczos[] = {p->qr.eta_2, p->qr.lambda_1, p->qr.delta};
    const double golub_kahan[] = {0, p->bidiagonal.theta, p->bidiagonal.rho};
    if (e->c->steps == 1)
        diagnosis_keep_vector(&e->diagnosis, p->v.entries, p->v.norm);
    diagnosis_keep_vector(&e->diagnosis, p->v_next.entries, p->v_next.norm);
    diagnosis_add_column(&e->diagnosis, p->kind == GOLUB_KAHAN ? golub_kahan : lanczos);
    diagnosis_report(&e->diagnosis, e->c->steps,
                     e->diagnosis.out->power > 0 ? now->a_residual : now->residual);
}

static void take_step(engine *e)
{
    cycle *const c = e->c;
    const space *const domain = &c->a->domain;
    estimate now = {INFINITY, INFINITY, 0, INFINITY};
    process_advance(&e->p);
    if (failed(domain->work) || !e->method->step(&e->p, &now)) {
        c->end = CYCLE_EXHAUSTED;
        return;
    }
    c->products = products_for(e, ++c->steps);
    if (e->diagnosis.wanted)
        diagnose(e, &now);
    if (c->test.review)
        submit(e, &now);
    cycle_check_end(c, process_is_exhausted(&e->p));
    if (c->monitor.show && !failed(domain->work)) {
        vector_sum(domain, c->like_x, 1, c->x, 1, c->dx);
        if (!c->monitor.show(c->monitor.context, c->steps, c->products, c->like_x))
            c->end = CYCLE_MONITOR;
    }
}

static void run(engine *e)
{
    cycle *const c = e->c;
    vector_zero(&c->a->domain, c->dx);
    process_start(&e->p, c->r0, c->a_r0);
    if (e->method->start)
        e->method->start(&e->p);
    if (process_is_exhausted(&e->p))
        c->end = CYCLE_EXHAUSTED;
    while (c->end == CYCLE_RUNNING) {
        take_step(e);
        step_taken(c->a->domain.work);
    }
    if (cycle_prefers_best(c) && c->best_step < c->steps) {
        vector_copy(&c->a->domain, c->dx, e->best);
        c->best = e->copied;
    }
    c->met_indefinite = e->p.is_indefinite;
}

void recurrence_cycle(const recurrence_method *m, cycle *c)
{
    const space *const domain = &c->a->domain;
    SCOPED_ARENA(memory, domain->work);
    engine e = {.c = c, .method = m, .copied = c->best};
    e.diagnosis = diagnosis_start(c->monitor.diagnostics, domain, TRIDIAGONAL_BAND);
    process_init(&e.p, c->a, c->m, m->process, &memory);
    e.p.x = c->dx;
    e.p.measures_x = c->test.review && !c->m; /* with M, no norm of x matches those of r */
    for (int i = 0; i < m->vectors; i++)
        e.p.vector[i] = vector_new(domain, &memory);
    e.p.state = arena_zeros(&memory, (int64_t)m->state_size, 1);
    if (c->test.prefers_best)
        e.best = vector_new(domain, &memory);
    if (all_well(domain->work))
        run(&e);
    arena_free(&e.diagnosis.memory);
}
