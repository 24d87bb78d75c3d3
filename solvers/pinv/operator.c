/* The back ends for an operator, in the order in which they are tried. */
#include "pinv/operator.h"

#include "krylov/plan.h"
#include "pinv/iteration.h"
#include "pinv/sizes.h"

#include <string.h>

static bool is_automatic(const matrix_view *v)
{
    return v->options->method == RSMAR_AUTOMATIC;
}

static bool has_use_for_bases(const matrix_view *v)
{
    const rsmar_options *const o = v->options;
    return v->a->is_aligned && (o->precondition || o->rank_tolerance > 0 || o->null_count > 0 ||
                                o->left_null_count > 0 || v->is_graded);
}

static bool may_be_range_symmetric(const matrix_view *v)
{
    return is_automatic(v) && v->a->is_aligned && v->options->rank_tolerance == 0 &&
           (v->a->structure != RSMAR_NOT_RANGE_SYMMETRIC || !v->a->has_transpose);
}

static bool is_large_and_symmetric(const matrix_view *v)
{
    return may_be_range_symmetric(v) && prefers_lanczos(v->a);
}

static bool has_not_tried_bases(const matrix_view *v)
{
    return is_automatic(v) && v->a->is_aligned && !has_use_for_bases(v);
}

static bool has_transpose(const matrix_view *v)
{
    return is_automatic(v) && v->a->has_transpose && v->options->rank_tolerance == 0;
}

static bool has_graded_short_side(const matrix_view *v)
{
    return has_transpose(v) && !map_is_square(v->a) &&
           v->equilibration.diagonal[map_short_side(v->a)];
}

static const struct {
    const char *name;
    bool (*suits)(const matrix_view *v);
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

static void precondition(void *context, side from, const double *x, double *y)
{
    const pipeline *const p = context;
    const rsmar_options *const o = p->view->options;
    const rsmar_product m =
        from == LEFT && o->precondition_transpose ? o->precondition_transpose : o->precondition;
    if (m(o->precondition_context, x, y) != 0)
        note_fault(p->memory.work, FAULT_OPERATOR);
}

static bool set_up(pipeline *p, size_t row)
{
    const rsmar_options *const o = p->view->options;
    iteration_recipe recipe = {backends[row].name, "none", backends[row].form,
                               backends[row].form == PRECONDITIONED ? o->method
                                                                    : backends[row].method};
    if (recipe.form == PRECONDITIONED && o->precondition) {
        recipe.preconditioner = "user";
        recipe.apply = precondition;
        recipe.context = p;
        recipe.guesses_transpose = !o->precondition_transpose;
    } else if (recipe.form != UNPRECONDITIONED && p->view->is_graded) {
        recipe.preconditioner = "jacobi";
    }
    return iteration_begin(p, recipe.form) && iteration_set_up(p, &recipe);
}

/* The user's limit would stop any other iteration too, and the user's M is never replaced for being
 * unfit. */
static bool next_backend(pipeline *p)
{
    operator_state *const state = (operator_state *)p;
    const bool is_users = p->backend.solve && strcmp(p->backend.preconditioner, "user") == 0;
    if (failed(p->memory.work) || p->is_out_of_steps ||
        (is_users && p->known.obstacle != LARGE_NULLITY))
        return false;
    while (state->next_row < BACKENDS) {
        const size_t row = state->next_row++;
        if (is_allowed(p, backends[row].name) && backends[row].suits(p->view))
            return set_up(p, row);
    }
    return false;
}

void operator_state_free(operator_state *state)
{
    pipeline_end(&state->pipeline);
    arena_free(&state->memory);
    *state = (operator_state){0};
}

/* Returns the operator without the rows that are noise beside b. */
static linear_map *leave_out_noise(operator_state *state, const job *j)
{
    linear_map *const a = j->a;
    pseudoinverse *const quiet = &state->quiet;
    double *v[2];
    if (!vectors_new(&a->range, &state->memory, v, 2) || !(a->norm > 0) ||
        j->options->rank_tolerance > 0)
        return a;
    probe_sizes(a, LEFT, NULL, state->row_size = v[0]);
    if (!find_noise_rows(&a->range, state->row_size, j->columns.b, v[1]))
        return a;
    *quiet = (pseudoinverse){.unscaled = a, .scaling = mask_of(a, v[1])};
    inverse_scale(quiet, &state->memory);
    quiet->a->has_transpose = a->has_transpose;
    quiet->a->norm = a->norm;
    return quiet->a;
}

/* An entry may be lost in the rounding of both its row and its column, and yet count once A is
 * equilibrated. So this digest is of a product with a scaled vector, and of the rows to `keep`. */
static uint64_t fine_digest(const operator_state *state, linear_map *a, const double *keep)
{
    SCOPED_ARENA(memory, a->range.work);
    const double *const weight = state->view.equilibration.diagonal[RIGHT];
    const uint64_t digest = digest_of(keep, keep ? a->range.n : 0, 0);
    double *v[2];
    if (!weight || !map_vectors(a, &memory, v))
        return digest;
    probe_product(a, RIGHT, weight, 0, v);
    return digest_of(v[LEFT], a->range.n, digest);
}

static uint64_t key_of(const job *j)
{
    const rsmar_options *const o = j->options;
    const double told[] = {j->a->structure, j->a->has_transpose, o->null_count, o->left_null_count};
    uint64_t digest = digest_of(told, sizeof told / sizeof *told, j->digest);
    digest = digest_of(o->null_space, o->null_count * j->a->domain.n, digest);
    return analysis_key(digest_of(o->left_null_space, o->left_null_count * j->a->range.n, digest),
                        o);
}

static bool is_still_valid(const operator_state *state, const job *j)
{
    SCOPED_ARENA(memory, j->a->range.work);
    double *keep = NULL;
    if (any_process(memory.work, !state->key || state->key != key_of(j)) ||
        !vectors_new(&j->a->range, &memory, &keep, 1))
        return false;
    const bool has_noise =
        state->row_size && find_noise_rows(&j->a->range, state->row_size, j->columns.b, keep);
    return !any_process(memory.work,
                        fine_digest(state, j->a, has_noise ? keep : NULL) != state->digest);
}

static void start(operator_state *state, const job *j)
{
    const double rough = 0.1, sharp = 1e-6;
    linear_map *const a = j->a;
    matrix_view *const v = &state->view;
    double spread = 1;
    operator_state_free(state);
    *state = (operator_state){
        {v, next_backend, {a->range.work}}, .memory = {a->range.work}, .key = key_of(j)};
    map_sharpen_norm(a, j->options->rank_tolerance > 0 ? sharp : rough);
    *v = (matrix_view){leave_out_noise(state, j), .options = j->options, .a_norm = a->norm};
    v->equilibration = probe_equilibration(v->a, &state->memory, &spread);
    v->is_graded = spread > graded_spread;
    state->digest = fine_digest(state, a, state->quiet.scaling.diagonal[LEFT]);
}

bool solve_operator(operator_state *state, job *j)
{
    pipeline *const p = &state->pipeline;
    batch *const c = &j->columns;
    if (!is_still_valid(state, j))
        start(state, j);
    map_saw_norm(j->a, state->view.a_norm);
    const bool is_done = pipeline_solve(p, c);
    const bool is_too_large = !p->backend.solve || p->known.obstacle == LARGE_NULLITY;
    if (state->quiet.a)
        note_noise_rows(&c->findings.spectrum);
    if (is_automatic(p->view) && p->is_out_of_steps && c->column->stop == NOT_RANGE_SYMMETRIC)
        c->column->stop = OUT_OF_STEPS; /* a later back end would have coped */
    if (!is_done && !p->is_out_of_steps && !is_too_large) {
        pipeline_end(p); /* the next b gets every back end again */
        state->next_row = 0;
    }
    return !is_too_large || is_automatic(p->view) || j->options->rank_tolerance > 0 ||
           j->options->backend;
}
