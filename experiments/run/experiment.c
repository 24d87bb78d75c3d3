#include "experiments/run/experiment.h"

#include "experiments/run/defaults.h"
#include "experiments/run/measure.h"
#include "support/files.h"
#include "support/numbers.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>

const char *const spacing_names[] = {"steps", "cycles", "sampled"};

void curve_fail(pool *memory, curve *c, const error *e)
{
    error *const kept = NEW(memory, error, 1);
    *kept = *e;
    c->failure = kept;
    c->stop = "failed";
}

static bool is_selected(const curve *c)
{
    const config *const all = c->scenario->config;
    return filter_admits(&all->only_cases, c->scenario->spec.name) &&
           filter_admits(&all->only_methods, c->method->name);
}

size_t count_selected(const experiment *x)
{
    size_t count = 0;
    for (size_t i = 0; i < x->curve_count; i++)
        count += is_selected(&x->curves[i]);
    return count;
}

bool may_end_early(const curve *c)
{
    return c->limit == LIMIT_BUDGET || c->scenario->spec.tolerance > 0;
}

bool meets_tolerance(const curve *c, const measurement *now)
{
    const case_spec *const spec = &c->scenario->spec;
    return spec->tolerance > 0 &&
           now->value[spec->metric] <= spec->tolerance * c->history.at[0].value[spec->metric];
}

/* Each new iterate but the first needs a product. */
bool lacks_products(const history *h, metric m, bool has_x0)
{
    int64_t moves = 0;
    for (int64_t k = 1; k < h->count; k++)
        moves += h->at[k].value[m] != h->at[k - 1].value[m];
    const int64_t own = last_row(h)->products - has_x0;
    return moves > 0 && (own <= 0 || own < moves - 1);
}

static bool is_file(const char *input, const char *path)
{
    return input && is_same_file(input, path);
}

bool is_input(const config *c, const char *path)
{
    SCOPED_POOL(memory);
    const cJSON *item = NULL;
    bool found = false;
    if (!file_exists(path))
        return false;
    for (const method_spec *m = c->methods; m < c->methods + c->method_count; m++)
        cJSON_ArrayForEach (item, json_get(m->json, "history"))
            found |= is_file(path_beside(&memory, c->path, item->valuestring), path);
    for (const case_spec *s = c->cases; s < c->cases + c->case_count; s++)
        found |= is_file(s->rhs.file, path) || (s->x0 && is_file(s->x0->file, path)) ||
                 (s->matrix && is_file(s->matrix->file, path));
    const cJSON *const matrices = json_get(c->json, "matrix");
    for (int i = 0; i < json_choices(matrices); i++) {
        const char *const file = json_string(json_choice(matrices, i), "file", NULL);
        found |= file && is_file(path_beside(&memory, c->path, file), path);
    }
    return found;
}

const linear_system *system_of(const curve *c)
{
    return c->method->origin == BUILT_IN ? &c->scenario->system : &c->scenario->given;
}

system_size size_of(const linear_system *s)
{
    return (system_size){s->a.csr.rows, nonzeros(&s->a)};
}

const char *stored_history_file(pool *memory, const scenario *s, const method_spec *m)
{
    const cJSON *const files = json_get(m->json, "history");
    const char *file = json_string(files, s->id, NULL);
    if (!file && !s->config->has_several_matrices)
        file = json_string(files, s->spec.folder, json_string(files, s->spec.name, NULL));
    return file ? path_beside(memory, s->config->path, file) : NULL;
}

static bool suits(pool *memory, const scenario *s, const method_spec *m, error *e)
{
    if (m->origin == STORED_HISTORY && !stored_history_file(memory, s, m))
        return fail(e, BAD_INPUT, "no history is stored for %s", s->id);
    if (m->preconditioner && !is_square(&s->problem->a))
        return fail(e, BAD_INPUT, "a preconditioner needs a square matrix");
    return m->origin != BUILT_IN ||
           check_method_suits(&s->problem->a,
                              m->info->needs_symmetry && counts_as_symmetric(s->config, s->problem),
                              m->options.method, e);
}

static void set_limit(pool *memory, const experiment *x, curve *c)
{
    const scenario *const s = c->scenario;
    c->max_iterations = stated_limit(x->config, &s->spec, c->method->name, s->problem->a.csr.rows);
    if (c->max_iterations >= 0)
        return;
    const char *const recorded = choice_find(x->recorded, "limit", limit_key(memory, c));
    c->limit =
        recorded && parse_count(recorded, &c->max_iterations) ? LIMIT_RECORDED : LIMIT_BUDGET;
    if (c->limit == LIMIT_BUDGET)
        c->max_iterations = budget_limit(c->method, size_of(system_of(c)));
}

static bool shows_product_with_a(const case_spec *spec)
{
    return spec->metric == A_RESIDUAL || spec->metric == TRANSPOSE_RESIDUAL;
}

static bool plan_curves(pool *memory, experiment *x, scenario *s, error *e)
{
    const bool is_sweep = x->config->is_sweep;
    s->first_curve = x->curve_count;
    for (const method_spec *m = x->methods; m < x->methods + x->method_count; m++) {
        const bool applies = suits(memory, s, m, e);
        if (!case_has_method(s->spec.json, m->name) ||
            (!applies && !is_sweep && m->origin == STORED_HISTORY))
            continue;
        if (!applies && !is_sweep)
            return fail_at(e, "%s", m->place);
        curve *const c = APPEND(memory, x->curves, x->curve_count);
        *c = (curve){.scenario = s, .method = m, .id = format(memory, "%s/%s", s->id, m->name)};
        s->curve_count++;
        set_limit(memory, x, c);
        if (applies && is_selected(c)) {
            if (s->out_of_range && shows_product_with_a(&s->spec))
                curve_fail(memory, c, s->out_of_range);
            continue;
        }
        if (applies)
            error_set(e, DONE, "--case or --method left it out");
        curve_fail(memory, c, e);
        c->excuse = applies ? NOT_SELECTED : NOT_APPLICABLE;
        c->stop = applies ? "not-selected" : x->config->version > 1 ? "not-applicable" : "failed";
    }
    return true;
}

/* The seeds of a case share its matrix. */
static bool load_own_matrix(pool *memory, const collection *from, const experiment *x, scenario *s,
                            error *e)
{
    if (s > x->scenarios && s[-1].spec.matrix == s->spec.matrix) {
        s->problem = s[-1].problem;
        return true;
    }
    problem *const own = NEW(memory, problem, 1);
    s->problem = own;
    return problem_load(memory, from, s->spec.matrix, own, e) ||
           fail_at(e, "cases[%d].matrix", s->spec.number);
}

static bool merge(pool *memory, scenario *s, error *e)
{
    s->system = s->given;
    return merge_empty_coordinates(
        memory, &s->system,
        s->spec.summation == RSMAR_SUM_SEQUENTIAL ? MERGE_WHERE_B_IS_ZERO : MERGE_ALL, e);
}

/* ||A r|| must have room to fall by twenty decades. */
static void check_range(pool *memory, scenario *s)
{
    SCOPED_POOL(scratch);
    const linear_system *const given = &s->given;
    const double r_norm = vector_length(initial_residual(&scratch, given), given->a.csr.rows);
    const bool underflows = log10(largest_entry(&given->a)) + log10(r_norm) < DBL_MIN_10_EXP + 20;
    const measurement start =
        measure_start(given, (const bool[METRICS]){[TRANSPOSE_RESIDUAL] = true});
    if (nonzeros(&given->a) == 0 ||
        (!underflows && isfinite(start.value[A_RESIDUAL] + start.value[TRANSPOSE_RESIDUAL])))
        return;
    error *const e = NEW(memory, error, 1);
    error_set(e, BAD_INPUT,
              "|A r| %s double precision from step 0 on; scale the matrix, as with \"scale\": "
              "\"largest-entry\"",
              underflows ? "underflows" : "overflows");
    s->out_of_range = e;
    if (!shows_product_with_a(&s->spec))
        warn("%s: warning: %s: %s", s->config->path, s->id, e->message);
}

/* The curves need the memory. Only a reference that is still to come has a use for the factors. */
static void free_idle_factors(const experiment *x)
{
    const size_t count = x->config->case_count;
    for (size_t i = 0; i < count; i++)
        if (x->scenarios[i].spec.wants[ERROR])
            return;
    account_free_factors(x->problem.account);
    for (size_t i = 0; i < count; i++)
        account_free_factors(x->scenarios[i].problem->account);
}

/* The systems come before the methods, since a solve finds all that choosing them needs. */
bool experiment_prepare(pool *memory, const config *c, const collection *from,
                        const matrix_source *source, const choice_list *recorded, experiment *x,
                        error *e)
{
    *x = (experiment){
        .config = c, .scenarios = NEW(memory, scenario, c->case_count), .recorded = recorded};
    if (!problem_load(memory, from, source, &x->problem, e))
        return false;
    for (size_t i = 0; i < c->case_count; i++) {
        scenario *const s = &x->scenarios[i];
        *s = (scenario){.memory = memory, .config = c, .spec = c->cases[i], .problem = &x->problem};
        s->id =
            c->is_sweep ? format(memory, "%s/%s", source->name, s->spec.folder) : s->spec.folder;
        if ((s->spec.matrix && !load_own_matrix(memory, from, x, s, e)) ||
            !settle_system(memory, x, s, e) || !merge(memory, s, e))
            return false;
    }
    settle_methods(memory, x);
    for (scenario *s = x->scenarios; s < x->scenarios + c->case_count; s++) {
        settle_metric(x, s);
        check_range(memory, s);
        if (!plan_curves(memory, x, s, e))
            return false;
    }
    free_idle_factors(x);
    return true;
}

bool has_pictures(const scenario *s)
{
    return s->system.truth && s->problem->source->generator->is_picture;
}

double reference_floor(double error_estimate)
{
    return 10 * fmax(error_estimate, DBL_EPSILON);
}

static double best_of(const curve *c)
{
    const metric m = c->scenario->spec.metric;
    return c->history.at[history_best(&c->history, m)].value[m];
}

/* A curve that comes far closer to the reference shows that this one's floor is its own. */
static bool is_at_reference_floor(const experiment *x, const curve *c)
{
    const double far = 10;
    const scenario *const s = c->scenario;
    if (!c->reference.exists || !is_error_to_reference(s->spec.metric) ||
        !(best_of(c) <= reference_floor(c->reference.error_estimate)))
        return false;
    const curve *const curves = x->curves + s->first_curve;
    for (const curve *other = curves; other < curves + s->curve_count; other++)
        if (!other->failure && other->reference.exists &&
            (far * fmax(best_of(other), DBL_EPSILON) < best_of(c) ||
             (same(other->stop, "tolerance") && !same(c->stop, "tolerance"))))
            return false;
    return true;
}

static bool needs_range_symmetry(const curve *c)
{
    return c->method->origin == BUILT_IN && !c->method->info->needs_transpose;
}

/* Without range symmetry, the Krylov space of A holds a solution only by chance (Ipsen and Meyer
 * 1998). A method that has found one in a consistent system shows that it does. */
static bool is_in_reach(const experiment *x, const scenario *s)
{
    const curve *const curves = x->curves + s->first_curve;
    for (const curve *c = curves; c < curves + s->curve_count; c++)
        if (needs_range_symmetry(c) && same(c->stop, "tolerance") &&
            (s->consistency == RSMAR_CONSISTENT || s->spec.metric == RESIDUAL))
            return true;
    return s->unfit_metric != A_RESIDUAL &&
           account_structure(s->problem->account) != RSMAR_NOT_RANGE_SYMMETRIC;
}

void review_curves(experiment *x)
{
    for (curve *c = x->curves; c < x->curves + x->curve_count; c++)
        c->is_at_reference_floor = !c->failure && is_at_reference_floor(x, c);
    for (curve *c = x->curves; x->config->is_sweep && c < x->curves + x->curve_count; c++) {
        c->is_left_out = !c->failure && (c->is_uncounted || c->is_preconditioned_norm);
        if (c->failure || c->is_left_out || c->scenario->spec.tolerance == 0 ||
            same(c->stop, "tolerance"))
            continue;
        const char *const reason = c->is_at_reference_floor ? "reference-floor"
                                   : needs_range_symmetry(c) && !is_in_reach(x, c->scenario)
                                       ? "not-applicable"
                                       : NULL;
        c->is_left_out = reason;
        c->stop = reason ? reason : c->stop;
    }
}

bool scenario_complete(scenario *s, error *e)
{
    if (!s->spec.wants[ERROR] || s->system.solution)
        return true;
    const reference_solution found = account_solve(s->problem->account, s->given.b, s->given.x0);
    if (!found.x) {
        *e = *found.failure;
        return fail_at(e, "there is no reference solution to measure errors against");
    }
    s->consistency = consistency_of(s);
    s->reference_error = found.error_estimate;
    s->given.solution = found.x;
    s->system.solution = merged_solution(s->memory, &s->system, found.x);
    return true;
}

/* Baselines hold this hash, so its text may grow only for settings that are new. An outside
 * method's code and options are not in it: a check is there to catch a change in them. */
static digest settings_with_limit(const curve *c, int64_t limit)
{
    SCOPED_POOL(memory);
    const rsmar_options *const o = &c->method->options;
    const case_spec *const spec = &c->scenario->spec;
    const bool is_built_in = c->method->origin == BUILT_IN;
    text settings = {&memory};
    text_printf(&settings, "%s %s %" PRId64 " %d %d %d %" PRId64 " %.17g %s", c->scenario->identity,
                is_built_in ? c->method->info->name : "outside", o->restart, o->index,
                o->reorthogonalize, o->orthogonalization == RSMAR_MGS_LOW_SYNC, limit,
                spec->tolerance, metric_names[spec->metric]);
    if (c->method->preconditioner)
        text_printf(&settings, " %s %d", c->method->preconditioner->name,
                    c->method->is_on_the_right);
    if (spec->summation == RSMAR_SUM_SEQUENTIAL)
        text_add(&settings, " sequential");
    if (!is_built_in)
        text_printf(&settings, " %s", c->method->name);
    return digest_of(settings.data, settings.length);
}

digest curve_settings(const curve *c)
{
    return settings_with_limit(c, c->limit == LIMIT_BUDGET ? -1 : c->max_iterations);
}

const char *limit_key(pool *memory, const curve *c)
{
    return short_hash(memory, settings_with_limit(c, -1));
}
