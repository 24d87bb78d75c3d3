/* Solves a piece with the pseudoinverse that a direct route has set up. */
#include "driver/inverse/refine.h"
#include "sparse/digits.h"
#include "verdict/levels.h"
#include "verdict/verdict.h"

double rank_threshold(piece *p)
{
    const double rough = 0.1;
    const double threshold = p->setting->options->rank_tolerance * p->setting->a_norm;
    if (threshold == 0)
        return 0;
    SCOPED_ARENA(memory, p->setting->work);
    units u;
    map_sharpen_norm(&p->map, rough);
    /* Only units can make a singular value below rounding a true one. */
    const double rounding = rounding_level * p->map.norm;
    return threshold >= rounding || (equilibrate(&p->a, &p->map, &memory, &u) && u.is_graded)
               ? threshold
               : rounding;
}

/* By the angle between a random null vector of A and the null space of A'. */
static rsmar_structure find_structure(const piece *p)
{
    SCOPED_ARENA(memory, p->setting->work);
    const space *const s = &p->map.domain;
    double *v[2];
    if (p->route.findings.nullity == 0)
        return RSMAR_RANGE_SYMMETRIC;
    if (!vectors_new(s, &memory, v, 2))
        return RSMAR_STRUCTURE_UNKNOWN;
    vector_randomize(s, v[0], 1);
    inverse_project(&p->route.inverse, RIGHT, v[0], v[1]);
    (void)vector_normalize(s, v[1]);
    inverse_project(&p->route.inverse, LEFT, v[1], NULL);
    return structure_by(vector_norm(s, v[1]));
}

/* A named method runs on R A G R^-1, which is the identity on the range but for G's errors. */
typedef struct {
    piece *piece;
    direction scratch;
    int64_t steps;
} acceleration;

static bool correction_for(acceleration *a, const double *y, double *x)
{
    const struct route_state *const r = &a->piece->route;
    vector_divide(&a->piece->map.range, a->scratch.vector[LEFT], y, r->units.scale[LEFT]);
    return inverse_apply(&r->inverse, RIGHT, a->scratch.vector[LEFT], x, (accuracy){0});
}

static int apply_accelerated(void *context, const double *x, double *y)
{
    acceleration *const a = context;
    piece *const p = a->piece;
    const bool solved = correction_for(a, x, a->scratch.vector[RIGHT]);
    map_apply(&p->map, a->scratch.vector[RIGHT], y);
    vector_multiply(&p->map.range, y, y, p->route.units.scale[LEFT]);
    return !solved;
}

static bool solve_accelerated(void *context, side of_x, const double *r, double *x, accuracy wanted)
{
    (void)of_x, (void)wanted;
    acceleration *const a = context;
    const space *const range = &a->piece->map.range;
    SCOPED_ARENA(memory, range->work);
    double *y = NULL;
    const rsmar_operator b = {range->n, range->n, apply_accelerated, a, NULL, RSMAR_SYMMETRIC};
    const rsmar_options options = {
        .method = a->piece->setting->options->method, .tolerance = 1e-3, .max_iterations = 4};
    rsmar_result result;
    if (!vectors_new(range, &memory, &y, 1))
        return false;
    vector_multiply(range, y, r, a->piece->route.units.scale[LEFT]);
    const rsmar_status status = rsmar_solve(&b, y, y, &options, &result);
    a->steps += result.iterations;
    if (status != RSMAR_OK || !result.converged) /* r is noise, on which G is as good as any */
        vector_multiply(range, y, r, a->piece->route.units.scale[LEFT]);
    return correction_for(a, y, x);
}

static void project_accelerated(void *context, side s, double *v, double *removed)
{
    inverse_project(&((acceleration *)context)->piece->route.inverse, s, v, removed);
}

static bool run_refinement(piece *p, refinement *f, int64_t *steps)
{
    SCOPED_ARENA(memory, p->setting->work);
    pseudoinverse g = p->route.inverse;
    acceleration a = {p};
    if (p->setting->options->method != RSMAR_AUTOMATIC) {
        g.context = &a;
        g.solve = solve_accelerated;
        g.project = project_accelerated;
        if (!direction_new(&a.scratch, &p->map, &memory))
            return false;
    }
    const bool refined = refine(&g, f);
    *steps = greatest(f->passes, a.steps);
    return refined;
}

static double error_of(const piece *p, const refinement *f, double x_norm)
{
    const struct route_state *const r = &p->route;
    const double error = r->gap * sampled_error(sensitivity(&r->inverse, f, true));
    if (!r->is_exact || !needs_proof(error, x_norm))
        return error;
    return fmin(error, proven(sensitivity(&r->inverse, f, false) + f->change, x_norm));
}

outcome solve_directly(piece *p, const task *t)
{
    SCOPED_ARENA(memory, p->setting->work);
    const rsmar_options *const o = p->setting->options;
    findings *const known = &p->route.findings;
    outcome out = {RSMAR_STOP_STAGNATION, INFINITY, o->method, "factor"};
    refinement f = {t->b, t->x0, NULL, o->max_iterations, t->x, vector_new(&p->map.range, &memory)};
    if (known->structure == RSMAR_STRUCTURE_UNKNOWN)
        known->structure = find_structure(p);
    if (isinf(known->above_gap))
        find_digit_gap(p);
    out.findings = *known;
    if (!all_well(memory.work) || !run_refinement(p, &f, &out.steps))
        return out;
    const double x_norm = vector_norm(&p->map.domain, t->x);
    out.error =
        at_least_normwise(error_of(p, &f, x_norm), p->setting->a_norm / known->sigma, x_norm);
    if (f.was_cut)
        out.stop = RSMAR_STOP_ITERATION_LIMIT;
    else if (!inverse_has_failed(f.has_converged ? 0 : f.change, out.error, x_norm))
        out.stop = (rsmar_stop)0;
    return out;
}
