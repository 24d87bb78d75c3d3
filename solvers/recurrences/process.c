#include "recurrences/process.h"

void process_init(process *p, linear_map *a, linear_map *m, process_kind kind, arena *memory)
{
    *p = (process){.a = a, .m = m, .kind = kind, .unit = 1};
    p->v.entries = vector_new(&a->domain, memory);
    p->v_next.entries = vector_new(&a->domain, memory);
    if (kind != GOLUB_KAHAN)
        p->v_after.entries = vector_new(&a->domain, memory);
    if (kind == GOLUB_KAHAN || m) {
        p->u.entries = vector_new(&a->range, memory);
        p->u_spare.entries = vector_new(&a->range, memory);
    }
    if (m)
        p->u_next.entries = vector_new(&a->range, memory);
    if (m && kind == LANCZOS_FROM_A_R0)
        p->m_r0 = vector_new(&a->domain, memory);
}

static double basis_norm(const space *s, const double *v)
{
    return sqrt(vector_assign_square(s, NULL, 0, v, v));
}

/* w = w / length + other, where w holds a product with a vector of that length. Returns ||w||. */
static double recur(const space *s, basis_vector *w, double length, term other)
{
    const assignment step = {w->entries, {times(1, (basis_vector){w->entries, length}), other}};
    w->norm = sqrt(vector_assign_square(s, &step, 1, w->entries, w->entries));
    return w->norm;
}

/* Sets v = M u, and returns the length of u in the inner product of M. */
static double precondition(process *p, const double *u, double *v)
{
    map_apply(p->m, u, v);
    const double square = vector_assign_square(&p->a->domain, NULL, 0, u, v);
    p->is_indefinite |= square < 0;
    return square > 0 ? sqrt(square) : 0;
}

/* Computes alpha_(k+1), beta_(k+2) and v_(k+2). */
static void lanczos_look_ahead(process *p)
{
    const space *const s = &p->a->domain;
    double *const w = p->m ? p->u_spare.entries : p->v_after.entries;
    p->alpha_next = p->beta_after = p->v_after.norm = 0;
    if (!(p->beta_next > 0))
        return;
    map_apply(p->a, p->v_next.entries, w);
    const assignment first = {w, {{1 / p->beta_next, w}, times(-p->beta_next, p->m ? p->u : p->v)}};
    p->alpha_next = vector_assign_dot(s, &first, 1, w, p->v_next.entries) / p->beta_next;
    if (p->m) {
        vector_assign(s, &(assignment){w, {{1, w}, times(-p->alpha_next, p->u_next)}}, 1);
        p->beta_after = p->v_after.norm = precondition(p, w, p->v_after.entries);
        p->u_spare = p->u;
        p->u = p->u_next;
        p->u_next = (basis_vector){w, p->beta_after};
    } else {
        p->beta_after = recur(s, &p->v_after, 1, times(-p->alpha_next, p->v_next));
    }
    map_saw_norm(p->a, hypot(p->alpha_next, p->beta_after));
}

/* Computes beta_(k+1), u_(k+1), alpha_(k+1) and v_(k+1). */
static void golub_kahan_look_ahead(process *p)
{
    const basis_vector u = p->u;
    map_apply(p->a, p->v.entries, p->u_spare.entries);
    p->beta_next = recur(&p->a->range, &p->u_spare, p->v.norm, times(-p->alpha, u));
    p->u = p->u_spare;
    p->u_spare = u;
    map_apply_from(p->a, LEFT, p->u.entries, p->v_next.entries);
    p->alpha_next = recur(&p->a->domain, &p->v_next, p->u.norm, times(-p->beta_next, p->v));
    map_saw_norm(p->a, hypot(p->alpha, p->beta_next));
}

static void start_preconditioned(process *p, const double *r0)
{
    const space *const s = &p->a->domain;
    double *const u = p->u_next.entries;
    double length = precondition(p, r0, p->m_r0 ? p->m_r0 : p->v_next.entries);
    p->unit = vector_norm(s, r0) / length;
    vector_copy(s, u, r0);
    if (p->m_r0) {
        p->r0 = p->m_r0;
        map_apply(p->a, p->m_r0, u);
        length = precondition(p, u, p->v_next.entries);
    }
    p->beta_next = p->u_next.norm = p->v_next.norm = length;
    lanczos_look_ahead(p);
}

void process_start(process *p, const double *r0, const double *a_r0)
{
    const space *const domain = &p->a->domain;
    p->r0 = r0;
    if (p->m) {
        start_preconditioned(p, r0);
        return;
    }
    vector_copy(domain, p->v_next.entries, p->kind == LANCZOS_FROM_R0 ? r0 : a_r0);
    p->v_next.norm = basis_norm(domain, p->v_next.entries);
    if (p->kind == GOLUB_KAHAN) {
        vector_copy(&p->a->range, p->u.entries, r0);
        p->beta_next = p->u.norm = basis_norm(&p->a->range, r0);
        p->alpha_next = p->v_next.norm / p->beta_next;
        p->bidiagonal = (bidiagonal_qr){.rho_bar = p->alpha_next, .phi_bar = p->beta_next};
    } else {
        p->beta_next = p->v_next.norm;
        lanczos_look_ahead(p);
    }
}

void process_advance(process *p)
{
    const basis_vector spent = p->v;
    p->alpha = p->alpha_next;
    p->beta = p->beta_next;
    p->v = p->v_next;
    if (p->kind == GOLUB_KAHAN) {
        p->v_next = spent;
        golub_kahan_look_ahead(p);
        golub_kahan_factorize(p);
    } else {
        p->beta_next = p->beta_after;
        p->v_next = p->v_after;
        p->v_after = spent;
        lanczos_look_ahead(p);
        lanczos_factorize(p);
    }
}

bool process_is_exhausted(const process *p)
{
    return p->v_next.norm == 0;
}

void process_update(process *p, const assignment *list, int count)
{
    if (p->measures_x)
        p->x_norm = sqrt(vector_assign_dot(&p->a->domain, list, count, p->x, p->x));
    else
        vector_assign(&p->a->domain, list, count);
}
