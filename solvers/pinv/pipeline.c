/* The loop over back ends, and the stages with each: analysis, refinement and the estimate. */
#include "pinv/pipeline.h"

#include "pinv/refine.h"
#include "pinv/search.h"
#include "pinv/sizes.h"

#include <string.h>

void batch_start(batch *c, const linear_map *a)
{
    const space *const domain = &a->domain;
    for (int64_t j = 0; j < c->count; j++) {
        vector_load(domain, column_of(domain, c->x, j), column_of(domain, c->x0, j), 1);
        c->column[j] = (accuracy){UNSUITED, INFINITY};
    }
    c->findings = (findings){"none", "none", .spectrum = unknown_spectrum(a->structure)};
    c->relative_error = NAN;
}

void pipeline_end(pipeline *p)
{
    arena_free(&p->memory);
    p->backend = (backend){0};
    p->is_out_of_steps = false;
}

static outcome solve_by_backend(void *context, request q)
{
    const backend *const b = context;
    return b->solve(b->context, q);
}

/* Returns the norm of the scaled matrix. */
static double scale_and_measure(pseudoinverse *g, arena *memory)
{
    const double rough = 0.1;
    inverse_scale(g, memory);
    if (!is_identity(&g->scaling) && all_well(memory->work))
        map_sharpen_norm(g->a, rough);
    return failed(memory->work) ? 0 : g->a->norm;
}

bool pipeline_begin(pipeline *p, bool scales_right, bool scales_left)
{
    SCOPED_ARENA(scratch, p->memory.work);
    const matrix_view *const v = p->view;
    analysis *const known = &p->known;
    double *const *const whole = v->equilibration.diagonal;
    pipeline_end(p);
    known->inverse = known->scaled = (pseudoinverse){v->a,
                                                     v->a,
                                                     {v->rows[RIGHT], v->rows[LEFT]},
                                                     .context = &p->backend,
                                                     .solve = solve_by_backend};
    known->scaled.scaling =
        (scaling){{scales_right ? whole[RIGHT] : NULL, scales_left ? whole[LEFT] : NULL}};
    known->working = is_identity(&known->scaled.scaling) ? &known->inverse : &known->scaled;
    known->allowance = -1;
    p->trial_steps = INT64_MAX;
    p->has_fallback = false;
    const double norm = scale_and_measure(known->working, &p->memory);
    pseudoinverse equilibrated = {.unscaled = v->a, .scaling = v->equilibration};
    const bool is_equilibrated = (scales_right || !whole[RIGHT]) && (scales_left || !whole[LEFT]);
    if (p->equilibrated_norm == 0)
        p->equilibrated_norm = is_equilibrated ? norm : scale_and_measure(&equilibrated, &scratch);
    return !failed(p->memory.work);
}

static int64_t users_limit(const pipeline *p)
{
    return p->view->options->max_iterations >= 0 ? p->view->options->max_iterations : INT64_MAX;
}

static bool has_run_out(const pipeline *p, const budget *steps)
{
    return steps->allowance == 0 && !p->backend.is_direct;
}

/* Returns what the search has spent. One that the user's limit has stopped is only worth repeating
 * under a higher one. */
static budget analyse_within(pipeline *p, int64_t allowance)
{
    budget steps = {allowance, &p->trial_steps};
    const int64_t had = p->known.allowance;
    if (had >= 0 && (p->known.obstacle != OUT_OF_STEPS || allowance <= had))
        return steps;
    analyse(p, &steps);
    p->is_out_of_steps = has_run_out(p, &steps);
    return steps;
}

outcome pipeline_analyse(pipeline *p)
{
    (void)analyse_within(p, users_limit(p));
    return p->known.obstacle;
}

/* The user's limit is meant for one solve, and the search takes several. So an x that has converged
 * within it earns the search more steps, without which it could not be a success. */
static void finish_search(pipeline *p, refinement *f)
{
    enum { SOLVES_IN_SEARCH = 10 };
    const rsmar_options *const o = p->view->options;
    const int64_t allowance =
        least(users_limit(p), INT64_MAX / SOLVES_IN_SEARCH) * SOLVES_IN_SEARCH;
    if (p->known.obstacle != OUT_OF_STEPS || f->stop || f->fell_short ||
        o->method != RSMAR_AUTOMATIC || o->max_iterations < 0 || allowance <= p->known.allowance)
        return;
    (void)analyse_within(p, allowance);
    if (p->known.obstacle)
        f->stop = OUT_OF_STEPS;
    else
        take_off_null_part(p, f);
    f->steps.allowance = p->known.obstacle == OUT_OF_STEPS ? 0 : f->steps.allowance;
}

/* While the null spaces are sought, the best x so far stands still. Where the user's limit has no
 * room for the search and another solve, the search is left out of the count, so that a short solve
 * still returns a useful iterate. Returns false if the monitor ends the solve. */
static bool count_search(const pipeline *p, const budget *spent, batch *c, int64_t products_before)
{
    SCOPED_ARENA(memory, p->memory.work);
    const linear_map *const a = p->view->a;
    const int64_t products = a->products - products_before;
    if (!p->backend.counts_search || p->known.obstacle == OUT_OF_STEPS ||
        c->findings.steps + spent->taken + spent->longest > users_limit(p))
        return true;
    double *const x = c->monitor.show ? vector_new(&a->domain, &memory) : NULL;
    for (int64_t k = 1; k <= spent->taken; k++) {
        c->findings.steps++;
        if (!c->monitor.show || !all_well(memory.work))
            continue;
        vector_copy(&a->domain, x, c->x);
        if (!c->monitor.show(c->monitor.context, c->findings.steps,
                             products_before + products * k / spent->taken, x))
            return false;
    }
    return true;
}

/* An iteration that cannot see the whole spectrum may still improve x0. Under the user's limit that
 * costs little, and the fallback may yet prove too large. */
static bool is_worth_solving(const pipeline *p, const batch *c)
{
    const outcome obstacle = p->known.obstacle;
    const bool is_last_hope = isnan(c->relative_error) && !p->has_fallback;
    return !obstacle ||
           (!p->backend.is_direct && !failed(p->memory.work) &&
            (is_last_hope || p->is_out_of_steps) &&
            (obstacle == OUT_OF_STEPS || obstacle == NOT_RANGE_SYMMETRIC || obstacle == STALLED));
}

static findings findings_of(const pipeline *p, int64_t steps)
{
    const backend *const b = &p->backend;
    return (findings){b->name, b->preconditioner, b->method, steps, p->known.spectrum};
}

static void note_failure(const pipeline *p, outcome stop, batch *c)
{
    if (!isnan(c->relative_error) && stop != INTERRUPTED)
        return;
    c->findings = findings_of(p, c->findings.steps);
    for (int64_t j = 0; j < c->count; j++)
        c->column[j].stop = stop;
}

/* The estimate's steps are not the user's, and it gets as many as the search had. */
static void refine_and_estimate(pipeline *p, refinement *f)
{
    SCOPED_ARENA(memory, p->memory.work);
    refine(p, f, &memory);
    finish_search(p, f);
    p->is_out_of_steps = has_run_out(p, &f->steps);
    f->steps = (budget){f->stop ? 0 : p->known.allowance, &p->trial_steps};
    if (estimate_error(p, f, &memory))
        prove_error(p, f, has_exact_entries(p, &f->steps));
}

/* Whether no other back end could do better on that column. Factors could not, unless they are
 * those of a badly scaled matrix as it stands. */
static bool is_final(const pipeline *p, const refinement *f, outcome stop, double relative_error)
{
    const bool lacks_scaling = p->known.working == &p->known.inverse &&
                               !is_identity(&p->view->equilibration) && !p->backend.svd &&
                               p->view->options->rank_tolerance == 0;
    if (stop)
        return stop == INTERRUPTED || (stop == OUT_OF_STEPS && p->backend.is_direct);
    return (p->backend.is_direct && !lacks_scaling) || f->is_limited_by_data || f->met_tolerance ||
           is_acceptable(relative_error);
}

/* A null b leaves an x that is all rounding error, with any back end. */
static accuracy settle_column(const pipeline *p, refinement *f, int64_t j, uint32_t *remarks)
{
    linear_map *const a = p->view->a;
    const accuracy found = accuracy_of(p, f, j);
    if (f->x0 || p->known.obstacle || f->stop ||
        is_acceptable(relative_estimate(found.error, f->column[j].x_norm)) ||
        !is_null_b(a, column_of(&a->range, f->b, j), remarks))
        return found;
    vector_zero(&a->domain, column_of(&a->domain, f->x, j));
    return (accuracy){0};
}

/* A direct back end takes all columns at once, and an iteration one at a time. The steps of a
 * direct one are passes of refinement, and are counted afresh. Returns whether all columns are
 * final. */
static bool solve_columns(pipeline *p, batch *now)
{
    const linear_map *const a = p->view->a;
    const int64_t width = p->backend.is_direct ? now->count : 1;
    const int64_t steps_before = p->backend.is_direct ? 0 : now->findings.steps;
    int64_t steps = steps_before;
    bool are_final = true;
    uint32_t remarks = 0;
    now->relative_error = 0;
    for (int64_t first = 0; first < now->count && !failed(p->memory.work); first += width) {
        refinement f = {width,
                        column_of(&a->range, now->b, first),
                        column_of(&a->domain, now->x0, first),
                        column_of(&a->domain, now->x, first),
                        now->monitor,
                        steps_before,
                        {users_limit(p) - steps_before, &p->trial_steps}};
        refine_and_estimate(p, &f);
        steps = greatest(steps, f.counted);
        for (int64_t j = 0; j < width; j++) {
            const accuracy found = now->column[first + j] = settle_column(p, &f, j, &remarks);
            const double relative = relative_estimate(found.error, f.column[j].x_norm);
            now->relative_error = fmax(now->relative_error, relative);
            are_final &= is_final(p, &f, found.stop, relative);
        }
    }
    now->findings = findings_of(p, steps);
    now->findings.spectrum.remarks |= remarks;
    return are_final && !failed(p->memory.work);
}

/* Analyses, solves any columns, and keeps the solutions if they are the best so far. */
static bool try_on_batch(pipeline *p, void *context)
{
    SCOPED_ARENA(memory, p->memory.work);
    batch *const c = context;
    const linear_map *const a = p->view->a;
    const int64_t products_before = a->products;
    const budget spent = analyse_within(p, users_limit(p));
    if (c->count == 0 || !is_worth_solving(p, c)) {
        note_failure(p, memory.work->met_limit ? OUT_OF_MEMORY : p->known.obstacle, c);
        return !p->known.obstacle;
    }
    if (!count_search(p, &spent, c, products_before)) {
        note_failure(p, INTERRUPTED, c);
        return true;
    }
    batch now = *c;
    if (!isnan(c->relative_error))
        now.x = block_new(&a->domain, &memory, c->count);
    const bool are_final = all_well(memory.work) && solve_columns(p, &now);
    c->findings.steps = now.findings.steps;
    if (failed(memory.work) && now.x == c->x) {
        batch_start(c, a);
        note_failure(p, memory.work->met_limit ? OUT_OF_MEMORY : FAULT, c);
    }
    if (failed(memory.work) || (!are_final && now.relative_error >= c->relative_error))
        return false;
    block_copy(&a->domain, now.x == c->x ? 0 : c->count, c->x, now.x);
    now.x = c->x;
    *c = now;
    return are_final;
}

bool is_allowed(const pipeline *p, const char *name)
{
    return !p->view->options->backend || strcmp(p->view->options->backend, name) == 0;
}

bool try_backends(pipeline *p, bool (*is_content)(pipeline *p, void *context), void *context)
{
    for (bool has_one = p->backend.solve || p->next_backend(p); has_one;
         has_one = p->next_backend(p))
        if (is_content(p, context))
            return true;
    return false;
}

bool pipeline_solve(pipeline *p, batch *c)
{
    batch_start(c, p->view->a);
    return try_backends(p, try_on_batch, c);
}
