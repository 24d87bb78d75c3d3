#include "experiments/run/experiment.h"

#include "problems/direct.h"

#include <inttypes.h>
#include <math.h>

enum { DEFAULT_ITERATIONS = 500 };

static const method_spec *methods_from(pool *memory, const rsmar_method *ids, size_t *count)
{
    method_spec *methods = NULL;
    for (*count = 0; *ids; ids++)
        *APPEND(memory, methods, *count) = method_with_defaults(memory, *ids);
    return methods;
}

const method_spec *sweep_methods(pool *memory, const config *c, size_t *count)
{
    static const rsmar_method ids[] = {RSMAR_GMRES,  RSMAR_RRGMRES, RSMAR_RSMAR_II,
                                       RSMAR_DGMRES, RSMAR_LSMR,    0};
    *count = c->method_count;
    return c->methods ? c->methods : methods_from(memory, ids, count);
}

static const method_spec *suitable_methods(pool *memory, const problem *p, size_t *count)
{
    static const rsmar_method symmetric[] = {RSMAR_MINRES_QLP, RSMAR_MINARES_I, RSMAR_MINARES_II,
                                             RSMAR_RSMAR_I,    RSMAR_RSMAR_II,  0};
    static const rsmar_method range_symmetric[] = {RSMAR_GMRES,    RSMAR_RRGMRES, RSMAR_RSMAR_I,
                                                   RSMAR_RSMAR_II, RSMAR_DGMRES,  0};
    static const rsmar_method any[] = {RSMAR_LSQR, RSMAR_LSMR, 0};
    const rsmar_structure structure = problem_structure(p);
    return methods_from(memory,
                        structure == RSMAR_SYMMETRIC             ? symmetric
                        : structure == RSMAR_NOT_RANGE_SYMMETRIC ? any
                                                                 : range_symmetric,
                        count);
}

/* A generated matrix goes by its parameters, since its last bits may vary with the C library. */
static const char *identity_of(pool *memory, const problem *p, const rhs_source *rhs,
                               const double *b)
{
    const matrix_source *const s = p->source;
    text identity = {memory};
    text_add(&identity, s->generator ? s->generator->name : p->fingerprint.hex);
    for (size_t i = 0; s->generator && s->generator->parameters[i].name; i++)
        text_printf(&identity, " %.17g", s->parameters[i]);
    text_printf(&identity, " scaled=%d ", s->scale_by_largest_entry);
    if (rhs->kind == RHS_FILE || rhs->kind == RHS_BUNDLED)
        text_add(&identity, digest_of(b, (size_t)p->a.csr.rows * sizeof *b).hex);
    else
        text_printf(&identity, "%s %" PRIu32, rhs_names[rhs->kind], rhs->seed);
    if (rhs->noise > 0)
        text_printf(&identity, " noise=%.17g", rhs->noise);
    return identity.data;
}

static metric default_metric(const experiment *x, rhs_kind kind)
{
    if (kind == RHS_A_TRUTH)
        return TRUE_ERROR;
    if (kind != RHS_ONES && kind != RHS_RAND && kind != RHS_X_PLUS_Y)
        return RESIDUAL;
    for (size_t i = 0; i < x->method_count; i++)
        if (!rsmar_method_describe(x->methods[i].options.method)->needs_transpose)
            return A_RESIDUAL;
    return TRANSPOSE_RESIDUAL;
}

static bool prepare_scenario(pool *memory, const experiment *x, scenario *s, error *e)
{
    const problem *const p = s->problem;
    case_spec *const spec = &s->spec;
    if (spec->metric == METRICS && x->config->is_sweep) /* the same for every matrix */
        spec->metric =
            default_metric(x, spec->rhs.kind == RHS_INCONSISTENT ? RHS_ONES : spec->rhs.kind);
    spec->rhs.kind = rhs_resolve(p, spec->rhs.kind);
    if (spec->metric == METRICS)
        spec->metric = default_metric(x, spec->rhs.kind);
    spec->wants[spec->metric] = true;
    const double *const b = rhs_build(memory, p, &spec->rhs, e);
    if (!b)
        return false;
    const double b_norm = vector_length(b, p->a.csr.rows);
    if (b_norm == 0 || !isfinite(b_norm))
        return fail(e, BAD_INPUT, "b %s%s",
                    b_norm == 0 ? "is zero, so there is no curve to draw" : "overflows",
                    b_norm == 0 && spec->rhs.kind == RHS_A_ONES ? "; try \"A*rand\"" : "");
    s->id = x->config->is_sweep ? format(memory, "%s/%s", p->source->name, spec->name) : spec->name;
    s->identity = identity_of(memory, p, &spec->rhs, b);
    s->system = (linear_system){p->a, b};
    if (spec->rhs.kind == RHS_A_TRUTH)
        s->system.truth = problem_truth(memory, p);
    else if (spec->wants[TRUE_ERROR])
        return fail(e, BAD_INPUT, "the metric \"true_error\" needs \"A*x\"");
    return merge_empty_coordinates(
        memory, &s->system,
        spec->summation == RSMAR_SUM_SEQUENTIAL ? MERGE_WHERE_B_IS_ZERO : MERGE_ALL, e);
}

int64_t iteration_limit(const case_spec *s, const char *method, int64_t n)
{
    const cJSON *const own = cJSON_GetObjectItem(json_get(s->json, "max_iterations_for"), method);
    return own ? (int64_t)own->valuedouble
               : json_count(s->json, "max_iterations",
                            2 * n < DEFAULT_ITERATIONS ? 2 * n : DEFAULT_ITERATIONS);
}

void curve_fail(pool *memory, curve *c, const error *e)
{
    error *const kept = NEW(memory, error, 1);
    *kept = *e;
    c->failure = kept;
    c->stop = "failed";
}

static bool suits(const problem *p, const method_spec *m, error *e)
{
    if (m->preconditioner && !is_square(&p->a))
        return fail(e, BAD_INPUT, "a preconditioner needs a square matrix");
    return check_method_suits(p, m->options.method, e);
}

static bool plan_curves(pool *memory, experiment *x, scenario *s, error *e)
{
    s->first_curve = x->curve_count;
    for (const method_spec *m = x->methods; m < x->methods + x->method_count; m++) {
        if (!case_has_method(s->spec.json, m->name))
            continue;
        curve *const c = APPEND(memory, x->curves, x->curve_count);
        *c = (curve){.scenario = s,
                     .method = m,
                     .id = format(memory, "%s/%s", s->id, m->name),
                     .max_iterations = iteration_limit(&s->spec, m->name, s->problem->a.csr.rows)};
        s->curve_count++;
        if (!suits(s->problem, m, e))
            curve_fail(memory, c, e);
        if (c->failure && !x->config->is_sweep)
            return fail_at(e, "%s", m->place);
    }
    return true;
}

static bool load_own_matrix(pool *memory, const collection *from, scenario *s, error *e)
{
    problem *const own = NEW(memory, problem, 1);
    s->problem = own;
    return problem_load(memory, from, s->spec.matrix, own, e);
}

bool experiment_prepare(pool *memory, const config *c, const collection *from,
                        const matrix_source *source, experiment *x, error *e)
{
    *x = (experiment){.config = c, .scenarios = NEW(memory, scenario, c->case_count)};
    if (!problem_load(memory, from, source, &x->problem, e))
        return false;
    x->methods = c->methods || c->is_sweep
                     ? sweep_methods(memory, c, &x->method_count)
                     : suitable_methods(memory, &x->problem, &x->method_count);
    for (size_t i = 0; i < c->case_count; i++) {
        scenario *const s = &x->scenarios[i];
        *s = (scenario){c->cases[i], &x->problem};
        if (s->spec.matrix && !load_own_matrix(memory, from, s, e))
            return fail_at(e, "cases[%zu].matrix", i);
        if (!prepare_scenario(memory, x, s, e))
            return fail_at(e, "cases[%zu].rhs", i);
        if (!plan_curves(memory, x, s, e))
            return false;
    }
    return true;
}

bool has_pictures(const scenario *s)
{
    return s->system.truth && s->problem->source->generator->is_picture;
}

bool scenario_complete(pool *memory, scenario *s, error *e)
{
    if (s->spec.wants[ERROR] && !s->system.solution)
        s->system.solution = pseudoinverse_solution(memory, &s->system.a, s->system.b, e);
    return !s->spec.wants[ERROR] || s->system.solution;
}

digest curve_settings(const curve *c)
{
    SCOPED_POOL(memory);
    const rsmar_options *const o = &c->method->options;
    const case_spec *const spec = &c->scenario->spec;
    text settings = {&memory};
    text_printf(&settings, "%s %s %" PRId64 " %d %d %d %" PRId64 " %.17g %s", c->scenario->identity,
                rsmar_method_describe(o->method)->name, o->restart, o->index, o->reorthogonalize,
                o->orthogonalization == RSMAR_MGS_LOW_SYNC, c->max_iterations, spec->tolerance,
                metric_names[spec->metric]);
    if (c->method->preconditioner)
        text_printf(&settings, " %s %d", c->method->preconditioner->name,
                    c->method->is_on_the_right);
    if (spec->summation == RSMAR_SUM_SEQUENTIAL)
        text_add(&settings, " sequential");
    return digest_of(settings.data, settings.length);
}
