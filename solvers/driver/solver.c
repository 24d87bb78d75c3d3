#include "driver/solver.h"

bool show_iterate(solver *s, int64_t iteration, int64_t products, double *x)
{
    if (s->x_scale != 1)
        vector_assign(&s->a.domain, &(assignment){x, {{s->x_scale, x}}}, 1);
    const rsmar_iterate iterate = {iteration, products, x};
    double stops[2] = {s->options.monitor(s->options.monitor_context, &iterate) != 0};
    if (s->work.global_sum)
        reduce(&s->work, stops, 1);
    return stops[0] == 0 && !failed(&s->work);
}

double cycle_residual(solver *s, const cycle *c)
{
    map_apply(&s->a, c->dx, s->probe);
    vector_sum(&s->a.range, s->probe, 1, c->r0, -1, s->probe);
    return vector_norm(&s->a.range, s->probe);
}
