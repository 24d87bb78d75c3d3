#include "sparse/component.h"

#include "core/thresholds.h"
#include "sparse/equilibrate.h"

double room_left(const setting *s)
{
    return s->options.max_memory > 0 ? (double)s->options.max_memory - s->work->held
                                     : (double)INFINITY;
}

void component_start(component *c, const setting *s)
{
    const double rough = 0.1;
    pipeline *const p = &c->pipeline;
    double spread = 1;
    c->setting = s;
    sparse_map(&c->a, s->work, &c->map);
    *p = (pipeline){&c->map,
                    {&c->a.rows[RIGHT], &c->a.rows[LEFT]},
                    &s->options,
                    s->a_norm,
                    .memory = {s->work}};
    if (greatest(c->map.range.n, c->map.domain.n) == s->size)
        c->map.norm = s->a_norm;
    else
        map_sharpen_norm(&c->map, rough);
    (void)equilibrate(&c->a, &c->map, &c->memory, &p->equilibration, &spread);
    p->is_graded = spread > preconditioned_spread;
}

void component_free(component *c)
{
    pipeline_end(&c->pipeline);
    factor_free(&c->policy.plan);
    arena_free(&c->memory);
}
