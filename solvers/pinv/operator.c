/* The back ends for an operator, in the order in which they are tried. */
#include "pinv/operator.h"

#include "core/thresholds.h"
#include "krylov/plan.h"
#include "pinv/iteration.h"
#include "pinv/noise.h"
#include "pinv/search.h"
#include "pinv/sizes.h"

#include <string.h>

static bool is_automatic(const pipeline *p)
{
    return p->options->method == RSMAR_AUTOMATIC;
}

static bool has_use_for_bases(const pipeline *p)
{
    const rsmar_options *const o = p->options;
    return p->a->is_aligned && (o->precondition || o->rank_tolerance > 0 || o->null_count > 0 ||
                                o->left_null_count > 0 || p->is_graded);
}

static bool may_be_range_symmetric(const pipeline *p)
{
    return is_automatic(p) && p->a->is_aligned && p->options->rank_tolerance == 0 &&
           (p->a->user.structure != RSMAR_NOT_RANGE_SYMMETRIC || !map_has_transpose(p->a));
}

static bool is_large_and_symmetric(const pipeline *p)
{
    return may_be_range_symmetric(p) && prefers_lanczos(p->a);
}

static bool has_not_tried_bases(const pipeline *p)
{
    return is_automatic(p) && p->a->is_aligned && !has_use_for_bases(p);
}

static bool has_transpose(const pipeline *p)
{
    return is_automatic(p) && map_has_transpose(p->a) && p->options->rank_tolerance == 0;
}

static bool has_graded_short_side(const pipeline *p)
{
    return has_transpose(p) && !map_is_square(p->a) &&
           p->equilibration.diagonal[map_short_side(p->a)];
}

static const struct {
    const char *name;
    bool (*suits)(const pipeline *p);
    iteration_form form;
    rsmar_method method;
} backends[] = {
    {"preconditioned", has_use_for_bases, PRECONDITIONED},
    {"minres", is_large_and_symmetric, UNPRECONDITIONED, RSMAR_MINRES},
    {"rrgmres", may_be_range_symmetric, UNPRECONDITIONED, RSMAR_RRGMRES},
    {"preconditioned", has_not_tried_bases, PRECONDITIONED},
    {"scaled-lsmr", has_graded_short_side, NORMAL_PRECONDITIONED, RSMAR_LSMR},
    {"lsmr", has_transpose, UNPRECONDITIONED, RSMAR_LSMR},
};
enum { BACKENDS = sizeof backends / sizeof *backends };

static int precondition(void *context, const double *x, double *y)
{
    const rsmar_options *const o = context;
    return o->precondition(o->precondition_context, x, y);
}

static int precondition_transpose(void *context, const double *x, double *y)
{
    const rsmar_options *const o = context;
    return o->precondition_transpose(o->precondition_context, x, y);
}

static bool set_up(pipeline *p, size_t row)
{
    const rsmar_options *const o = p->options;
    iteration_recipe recipe = {backends[row].name, "none", backends[row].form,
                               backends[row].method};
    if (recipe.form == PRECONDITIONED)
        recipe.method = o->method;
    if (recipe.form == PRECONDITIONED && o->precondition)
        recipe = (iteration_recipe){recipe.name,
                                    "user",
                                    recipe.form,
                                    o->method,
                                    .apply = precondition,
                                    o->precondition_transpose ? precondition_transpose : NULL,
                                    (void *)o,
                                    .guesses_transpose = !o->precondition_transpose};
    else if (recipe.form != UNPRECONDITIONED && p->is_graded)
        recipe.preconditioner = "jacobi";
    return iteration_begin(p, recipe.form) && iteration_set_up(p, &recipe);
}

/* The user's limit would stop any other iteration too, and the user's M is never replaced for being
 * unfit. */
static bool next_backend(operator_state *state)
{
    pipeline *const p = &state->pipeline;
    const char *const forced = p->options->backend;
    const bool is_users = p->backend.solve && strcmp(p->backend.preconditioner, "user") == 0;
    if (failed(p->a->range.work) || is_out_of_steps(p) || (is_users && p->obstacle != STOP_NULLITY))
        return false;
    while (state->next_backend < BACKENDS) {
        const size_t row = state->next_backend++;
        if ((!forced || strcmp(forced, backends[row].name) == 0) && backends[row].suits(p))
            return set_up(p, row);
    }
    return false;
}

/* A symmetric A loses the columns too, which are as negligible. */
static int apply_without_noise(void *context, const double *x, double *y)
{
    const operator_state *const state = context;
    const space *const rows = &state->whole->range;
    if (map_is_symmetric(state->whole))
        vector_multiply(rows, state->masked, x, state->keep);
    map_apply(state->whole, map_is_symmetric(state->whole) ? state->masked : x, y);
    vector_multiply(rows, y, y, state->keep);
    return 0;
}

static int apply_transpose_without_noise(void *context, const double *x, double *y)
{
    const operator_state *const state = context;
    if (map_is_symmetric(state->whole))
        return apply_without_noise(context, x, y);
    vector_multiply(&state->whole->range, state->masked, x, state->keep);
    map_apply_transpose(state->whole, state->masked, y);
    return 0;
}

void operator_state_free(operator_state *state)
{
    pipeline_end(&state->pipeline);
    arena_free(&state->memory);
    *state = (operator_state){0};
}

/* Sets state->keep for this b, and returns the operator that is left. */
static linear_map *leave_out_noise(operator_state *state, const rsmar_options *o, const double *b)
{
    linear_map *const a = state->whole;
    double *v[3];
    if (!vectors_new(&a->range, &state->memory, v, 3) || !(a->norm > 0) || o->rank_tolerance > 0)
        return a;
    probe_sizes(a, LEFT, NULL, v[0]);
    state->row_size = has_negligible_rows(&a->range, v[0]) ? v[0] : NULL;
    if (!state->row_size || find_noise_rows(&a->range, v[0], b, v[1]) == 0)
        return a;
    state->keep = v[1];
    state->masked = v[2];
    state->without = map_like(a, apply_without_noise,
                              map_has_transpose(a) ? apply_transpose_without_noise : NULL, state);
    state->without.user.structure = map_is_symmetric(a) ? RSMAR_SYMMETRIC : RSMAR_STRUCTURE_UNKNOWN;
    state->without.norm = a->norm;
    return &state->without;
}

static bool has_same_noise(const operator_state *state, const double *b)
{
    SCOPED_ARENA(memory, state->memory.work);
    const space *const rows = &state->whole->range;
    double *keep = NULL;
    if (!state->row_size || !vectors_new(rows, &memory, &keep, 1))
        return !state->row_size;
    if (find_noise_rows(rows, state->row_size, b, keep) == 0 || !state->keep)
        return !state->keep && vector_dot(rows, keep, keep) == (double)rows->global_n;
    vector_sum(rows, keep, 1, keep, -1, state->keep);
    return vector_norm(rows, keep) == 0;
}

/* An entry may be lost in the rounding of both its row and its column, and yet count once A is
 * equilibrated. This product shows it. */
static uint64_t equilibrated_digest(const operator_state *state)
{
    SCOPED_ARENA(memory, state->memory.work);
    linear_map *const a = state->whole;
    const double *const weight = state->pipeline.equilibration.diagonal[RIGHT];
    triplet t;
    if (!weight || !triplet_new(&t, a, &memory))
        return 0;
    vector_randomize(&a->domain, t.vector[RIGHT], 0);
    vector_multiply(&a->domain, t.vector[RIGHT], t.vector[RIGHT], weight);
    map_apply(a, t.vector[RIGHT], t.vector[LEFT]);
    return digest_of(t.vector[LEFT], a->range.n, 0);
}

static void start(operator_state *state, linear_map *a, const rsmar_options *o, const double *b)
{
    const double rough = 0.1, sharp = 1e-6;
    pipeline *const p = &state->pipeline;
    operator_state_free(state);
    *state = (operator_state){{a->range.work}, .whole = a, .is_started = true};
    map_sharpen_norm(a, o->rank_tolerance > 0 ? sharp : rough);
    *p = (pipeline){leave_out_noise(state, o, b), .options = o, .a_norm = a->norm};
    double spread = 1;
    p->equilibration = probe_equilibration(p->a, &state->memory, &spread);
    p->is_graded = spread > graded_spread;
    state->digest = equilibrated_digest(state);
}

bool solve_operator(operator_state *state, linear_map *a, const rsmar_options *options, batch *c,
                    cycle_monitor monitor)
{
    pipeline *const p = &state->pipeline;
    if (!state->is_started || !has_same_noise(state, c->b) ||
        any_process(a->range.work, equilibrated_digest(state) != state->digest))
        start(state, a, options, c->b);
    map_saw_norm(a, p->a_norm);
    p->monitor = monitor;
    batch_start(c, a);
    bool is_done = false;
    for (bool has_backend = p->backend.solve || next_backend(state); has_backend && !is_done;)
        has_backend = (is_done = pipeline_try(p, c)) || next_backend(state);
    const bool is_too_large = !p->backend.solve || p->obstacle == STOP_NULLITY;
    if (state->keep)
        note_noise_rows(&c->findings.spectrum);
    if (is_automatic(p) && is_out_of_steps(p) &&
        c->column[0].stop == RSMAR_STOP_NOT_RANGE_SYMMETRIC) /* a later back end would have coped */
        c->column[0].stop = RSMAR_STOP_ITERATION_LIMIT;
    if (!is_done && !is_out_of_steps(p) &&
        !is_too_large) { /* the next b gets every back end again */
        pipeline_end(p);
        state->next_backend = 0;
    }
    return !is_too_large || is_automatic(p) || options->rank_tolerance > 0;
}
