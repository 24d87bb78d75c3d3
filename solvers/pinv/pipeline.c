/* The stages of a solve with one back end, in their order: null spaces and rank, refinement, error.
 */
#include "pinv/pipeline.h"

#include "core/thresholds.h"
#include "pinv/error.h"
#include "pinv/refine.h"
#include "pinv/search.h"
#include "pinv/unscale.h"

void batch_start(batch *c, const linear_map *a)
{
    const space *const domain = &a->domain;
    for (int64_t j = 0; j < c->count; j++) {
        vector_load(domain, column_of(domain, c->x, j), column_of(domain, c->x0, j), 1);
        c->column[j] = (accuracy){RSMAR_STOP_MEMORY_LIMIT, INFINITY};
    }
    c->findings = (findings){"none", "none", .spectrum = unknown_spectrum(a->user.structure)};
    c->relative_error = NAN;
}

void pipeline_end(pipeline *p)
{
    if (p->backend.release)
        p->backend.release(p->backend.context);
    arena_free(&p->memory);
    p->backend = (backend){0};
}

static rsmar_stop solve_by_backend(void *context, side of_x, int64_t count, double *r, double *x,
                                   double tolerance)
{
    const backend *const b = context;
    return b->solve(b->context, of_x, count, r, x, tolerance);
}

static void measure_equilibrated(pipeline *p)
{
    SCOPED_ARENA(memory, p->a->range.work);
    pseudoinverse whole = {.unscaled = p->a, .scaling = p->equilibration};
    const scaling *const in_use = &p->working->scaling;
    if (in_use->diagonal[RIGHT] == whole.scaling.diagonal[RIGHT] &&
        in_use->diagonal[LEFT] == whole.scaling.diagonal[LEFT])
        p->equilibrated_norm = p->working->a->norm;
    else if (inverse_scale(&whole, &memory))
        p->equilibrated_norm = whole.a->norm;
}

bool pipeline_begin(pipeline *p, bool scales_right, bool scales_left)
{
    pipeline_end(p);
    p->memory.work = p->a->range.work;
    p->inverse = (pseudoinverse){p->a,
                                 p->a,
                                 {p->rows[RIGHT], p->rows[LEFT]},
                                 .context = &p->backend,
                                 .solve = solve_by_backend};
    p->scaled = p->inverse;
    p->scaled.scaling = (scaling){{scales_right ? p->equilibration.diagonal[RIGHT] : NULL,
                                   scales_left ? p->equilibration.diagonal[LEFT] : NULL}};
    p->working = is_identity(&p->scaled.scaling) ? &p->inverse : &p->scaled;
    p->steps = (step_account){0, 0, INT64_MAX, INT64_MAX, 50 * p->a->domain.global_n + 1000};
    p->analysed_within = -1;
    if (inverse_scale(p->working, &p->memory) && p->equilibrated_norm == 0)
        measure_equilibrated(p);
    return !failed(p->memory.work);
}

static int64_t users_limit(const pipeline *p)
{
    return p->options->max_iterations >= 0 ? p->options->max_iterations : INT64_MAX;
}

/* By the angle between a random null vector of A and the null space of A'. */
static rsmar_structure find_structure(pipeline *p)
{
    SCOPED_ARENA(memory, p->memory.work);
    const space *const s = &p->a->domain;
    double *z[2];
    if (!map_is_square(p->a) || map_is_symmetric(p->a))
        return map_is_square(p->a) ? RSMAR_SYMMETRIC : RSMAR_NOT_RANGE_SYMMETRIC;
    /* The search has tested an assumption of range symmetry. */
    if (p->spectrum.nullity == 0 || p->backend.assumes_range_symmetry)
        return RSMAR_RANGE_SYMMETRIC;
    if (!vectors_new(s, &memory, z, 2))
        return RSMAR_STRUCTURE_UNKNOWN;
    vector_randomize(s, z[0], 1);
    if (inverse_null_part(&p->inverse, RIGHT, 1, z[0], later_probe_tolerance))
        return RSMAR_STRUCTURE_UNKNOWN;
    (void)vector_normalize(s, z[0]);
    vector_copy(s, z[1], z[0]);
    if (inverse_null_part(&p->inverse, LEFT, 1, z[1], probe_tolerance))
        return RSMAR_STRUCTURE_UNKNOWN;
    vector_sum(s, z[0], 1, z[0], -1, z[1]);
    const double angle = vector_norm(s, z[0]);
    /* Rounding A turns its null spaces by as much as this (Wedin 1972). */
    const double turn = sampled_margin * DBL_EPSILON / p->least_equilibrated;
    if (angle <= asymmetry_level || !(angle <= turn))
        return structure_by(angle);
    return is_acceptable(angle) ? RSMAR_RANGE_SYMMETRIC : RSMAR_STRUCTURE_UNKNOWN;
}

static int64_t count_nullity(pipeline *p)
{
    const side s = map_short_side(p->a);
    const int64_t more_columns = greatest(p->a->domain.global_n - p->a->range.global_n, 0);
    return p->inverse.is_implicit[s] ? -1 : null_basis(&p->inverse, s)->count + more_columns;
}

/* A search that the user's limit has stopped is only worth repeating under a higher one. */
static bool needs_search(const pipeline *p)
{
    return p->analysed_within < 0 ||
           (p->obstacle == RSMAR_STOP_ITERATION_LIMIT && users_limit(p) > p->analysed_within);
}

static rsmar_stop analyse_within(pipeline *p, int64_t allowance)
{
    p->analysed_within = p->steps.allowance = allowance;
    p->spectrum = unknown_spectrum(p->a->user.structure);
    p->entries = UNTESTED;
    p->obstacle = (rsmar_stop)0;
    p->obstacle = find_null_spaces(p);
    if (p->working == &p->scaled) {
        const rsmar_stop stop = unscale_inverse(p);
        p->obstacle = p->obstacle ? p->obstacle : stop ? stop : find_least_singular_value(p);
    }
    if (!p->obstacle) {
        p->spectrum.nullity = count_nullity(p);
        p->spectrum.structure = find_structure(p);
    }
    return p->obstacle = failed(p->memory.work) ? RSMAR_STOP_NOT_FINITE : p->obstacle;
}

rsmar_stop pipeline_analyse(pipeline *p)
{
    p->steps.taken = p->steps.longest = 0;
    return needs_search(p) ? analyse_within(p, users_limit(p)) : p->obstacle;
}

/* The user's limit is meant for one solve, and the search takes several. So an x that has converged
 * within it earns the search more steps, without which it could not be a success. */
static void finish_search(pipeline *p, refinement *f)
{
    enum { SOLVES_IN_SEARCH = 10 };
    const int64_t allowance =
        least(users_limit(p), INT64_MAX / SOLVES_IN_SEARCH) * SOLVES_IN_SEARCH;
    const int64_t left = p->steps.allowance;
    if (p->obstacle != RSMAR_STOP_ITERATION_LIMIT || f->stop || f->fell_short ||
        p->options->method != RSMAR_AUTOMATIC || p->options->max_iterations < 0 ||
        allowance <= p->analysed_within)
        return;
    if (analyse_within(p, allowance))
        f->stop = RSMAR_STOP_ITERATION_LIMIT;
    else
        take_off_null_part(p, f);
    p->steps.allowance = p->obstacle == RSMAR_STOP_ITERATION_LIMIT ? 0 : left;
}

/* While the null spaces are sought, x stands still. Where the user's limit has no room for the
 * search and another solve, the search is left out of the count, so that a short solve still
 * returns a useful iterate. Returns false if the monitor ends the solve. */
static bool count_search(pipeline *p, batch *c, int64_t products_before)
{
    SCOPED_ARENA(memory, p->memory.work);
    const int64_t steps = p->steps.taken;
    const int64_t products = p->a->products - products_before;
    if (!p->backend.counts_search || p->obstacle == RSMAR_STOP_ITERATION_LIMIT ||
        c->findings.steps + steps + p->steps.longest > users_limit(p))
        return true;
    double *const x = p->monitor.show ? vector_new(&p->a->domain, &memory) : NULL;
    for (int64_t k = 1; k <= steps; k++) {
        c->findings.steps++;
        if (!p->monitor.show || !all_well(memory.work))
            continue;
        vector_load(&p->a->domain, x, c->x0, 1);
        if (!p->monitor.show(p->monitor.context, c->findings.steps,
                             products_before + products * k / steps, x))
            return false;
    }
    return true;
}

/* An iteration that cannot see the whole spectrum may still improve x0. Under the user's limit that
 * costs little, and the fallback may yet prove too large. */
static bool is_worth_solving(const pipeline *p, const batch *c)
{
    const bool is_last_hope = isnan(c->relative_error) && !p->steps.has_fallback;
    return !p->obstacle ||
           (!p->backend.is_direct && !failed(p->memory.work) &&
            (is_last_hope || is_out_of_steps(p)) &&
            (p->obstacle == RSMAR_STOP_ITERATION_LIMIT ||
             p->obstacle == RSMAR_STOP_NOT_RANGE_SYMMETRIC || p->obstacle == p->backend.if_unfit ||
             p->obstacle == RSMAR_STOP_STAGNATION));
}

static findings findings_of(const pipeline *p, int64_t steps)
{
    const backend *const b = &p->backend;
    return (findings){b->name, b->preconditioner, b->method, steps, p->spectrum};
}

static void note_failure(const pipeline *p, rsmar_stop stop, batch *c)
{
    if (!isnan(c->relative_error) && stop != RSMAR_STOP_MONITOR)
        return;
    c->findings = findings_of(p, c->findings.steps);
    for (int64_t j = 0; j < c->count; j++)
        c->column[j].stop = stop == STOP_NULLITY ? RSMAR_STOP_MEMORY_LIMIT : stop;
}

static refinement refinement_of(const pipeline *p, const batch *c, int64_t first, int64_t count,
                                double *x)
{
    const space *const domain = &p->a->domain;
    return (refinement){count, column_of(&p->a->range, c->b, first),
                        column_of(domain, c->x0, first), column_of(domain, x, first),
                        .steps = c->findings.steps};
}

/* A direct back end takes all columns at once, and an iteration one at a time. Returns whether no
 * other back end could do better. */
static bool solve_columns(pipeline *p, batch *now)
{
    const int64_t width = p->backend.is_direct ? now->count : 1;
    if (p->backend.is_direct) /* its steps are passes of refinement, and are counted afresh */
        now->findings.steps = 0;
    const int64_t steps_before = now->findings.steps;
    int64_t steps = steps_before;
    bool is_final = true;
    now->relative_error = 0;
    for (int64_t first = 0; first < now->count && !failed(p->memory.work); first += width) {
        SCOPED_ARENA(memory, p->memory.work);
        refinement f = refinement_of(p, now, first, width, now->x);
        p->steps.allowance = users_limit(p) - steps_before;
        refine(p, &f, &memory);
        finish_search(p, &f);
        estimate_error(p, &f, now->column + first);
        steps = greatest(steps, f.steps);
        for (int64_t j = 0; j < width; j++) {
            const accuracy *const found = &now->column[first + j];
            const double relative = relative_estimate(found->error, f.column[j].x_norm);
            now->relative_error = fmax(now->relative_error, relative);
            is_final &= found->stop == RSMAR_STOP_MONITOR ||
                        (found->stop == RSMAR_STOP_ITERATION_LIMIT && p->backend.is_direct) ||
                        (!found->stop && (p->backend.is_direct || f.is_limited_by_data ||
                                          f.met_tolerance || is_acceptable(relative)));
        }
    }
    now->findings = findings_of(p, steps);
    return is_final && !failed(p->memory.work);
}

bool pipeline_try(pipeline *p, batch *c)
{
    SCOPED_ARENA(memory, p->memory.work);
    const int64_t products_before = p->a->products;
    const rsmar_stop obstacle = pipeline_analyse(p);
    if (c->count == 0 || !is_worth_solving(p, c)) {
        note_failure(p, memory.work->met_limit ? RSMAR_STOP_MEMORY_LIMIT : obstacle, c);
        return !obstacle;
    }
    if (!count_search(p, c, products_before)) {
        note_failure(p, RSMAR_STOP_MONITOR, c);
        return true;
    }
    batch now = *c;
    if (!isnan(c->relative_error))
        now.x = block_new(&p->a->domain, &memory, c->count);
    const bool is_final = all_well(memory.work) && solve_columns(p, &now);
    c->findings.steps = now.findings.steps;
    if (failed(memory.work) && now.x == c->x)
        batch_start(c, p->a);
    if (failed(memory.work) || (!is_final && now.relative_error >= c->relative_error))
        return false;
    for (int64_t j = 0; j < c->count && now.x != c->x; j++)
        vector_copy(&p->a->domain, column_of(&p->a->domain, c->x, j),
                    column_of(&p->a->domain, now.x, j));
    now.x = c->x;
    *c = now;
    return is_final;
}
