#include "experiments/run/posed.h"

#include "support/machine.h"

rsmar_options method_options(const method_spec *m)
{
    rsmar_options options;
    rsmar_options_init(&options);
    options.method = m->settings.id;
    options.restart = m->settings.restart;
    options.index = m->settings.index;
    options.reorthogonalize = m->settings.reorthogonalizes;
    if (m->settings.is_low_sync)
        options.orthogonalization = RSMAR_MGS_LOW_SYNC;
    return options;
}

rsmar_options curve_options(const curve *c)
{
    rsmar_options options = method_options(c->method);
    options.max_iterations = c->max_iterations;
    /* The library's preconditioning has no textbook form, and ends by itself. */
    options.stop_at_floor = options.lift = is_preconditioned_by_library(c->method);
    options.summation = c->scenario->spec.settings.summation;
    options.vector_path = chosen_vector_path();
    return options;
}

static int apply_a_m(void *context, const double *y, double *out)
{
    const posed *const p = context;
    return p->m.apply(p->m.context, y, p->between) || p->a.apply(p->a.context, p->between, out);
}

static int apply_a_m_transposed(void *context, const double *r, double *out)
{
    const posed *const p = context;
    return p->a.apply_transpose(p->a.context, r, p->between) ||
           p->m.apply_transpose(p->m.context, p->between, out);
}

bool pose(pool *memory, const curve *c, const linear_system *system, posed *p, error *e)
{
    const preconditioner *const m = preconditioner_find(c->method->settings.preconditioner);
    *p = (posed){.b = initial_residual(memory, system),
                 .options = curve_options(c),
                 .is_on_the_right = c->method->settings.is_on_the_right};
    if (rsmar_csr_operator(&system->a.csr, &p->a) != RSMAR_OK)
        return fail(e, BAD_INPUT, "the matrix holds a NaN or an infinity");
    if (m && !m->build(memory, &system->a, &p->m, e))
        return false;
    if (c->scenario->problem->account->symmetry == SYMMETRIC || c->method->info->needs_symmetry)
        p->a.structure = RSMAR_SYMMETRIC;
    p->seen = p->a;
    if (p->is_on_the_right) {
        p->between = NEW(memory, double, p->a.rows);
        p->seen = (rsmar_operator){p->a.rows, p->a.rows, apply_a_m, p, apply_a_m_transposed};
    } else {
        p->options.precondition = p->m.apply;
        p->options.precondition_transpose = p->m.apply_transpose;
        p->options.precondition_context = p->m.context;
    }
    return true;
}

const double *posed_x(const posed *p, const double *y)
{
    if (!p->is_on_the_right || p->m.apply(p->m.context, y, p->between) != 0)
        return y;
    return p->between;
}
