#include "experiments/run/defaults.h"

#include "problems/consistency.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

static const char *const consistency_names[] = {"unverified", "consistent", "inconsistent"};

/* A generated matrix goes by its parameters, since its last bits may vary with the C library. */
static const char *matrix_identity(pool *memory, const problem *p)
{
    const matrix_source *const s = p->source;
    text identity = {memory};
    text_add(&identity, s->generator ? s->generator->name : p->fingerprint.hex);
    for (size_t i = 0; s->generator && s->generator->parameters[i].name; i++)
        text_printf(&identity, " %.17g", s->parameters[i]);
    text_printf(&identity, " scaled=%d", s->scale_by_largest_entry);
    return identity.data;
}

static const char *vector_identity(pool *memory, const rhs_source *source, const double *v,
                                   int64_t n)
{
    const bool is_read = source->kind == RHS_FILE || source->kind == RHS_BUNDLED;
    return format(memory, "%s%s",
                  is_read ? digest_of(v, (size_t)n * sizeof *v).hex
                          : format(memory, "%s %" PRIu32, rhs_names[source->kind], source->seed),
                  source->noise > 0 ? format(memory, " noise=%.17g", source->noise) : "");
}

static const char *key_of(pool *memory, const char *identity)
{
    return short_hash(memory, digest_of(identity, strlen(identity)));
}

/* The position of the recorded value among `names`, or `count` if there is none. */
static size_t recorded_among(const experiment *x, const choice *asked, const char *const *names,
                             size_t count)
{
    const char *const value = choice_find(x->recorded, asked->what, asked->key);
    size_t i = 0;
    while (i < count && !same(names[i], value))
        i++;
    return i;
}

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

void settle_methods(pool *memory, experiment *x)
{
    static const char *const families[] = {"symmetric", "range-symmetric", "least-squares"};
    static const rsmar_method ids[][6] = {
        {RSMAR_MINRES_QLP, RSMAR_MINARES_I, RSMAR_MINARES_II, RSMAR_RSMAR_I, RSMAR_RSMAR_II},
        {RSMAR_GMRES, RSMAR_RRGMRES, RSMAR_RSMAR_I, RSMAR_RSMAR_II, RSMAR_DGMRES},
        {RSMAR_LSQR, RSMAR_LSMR}};
    if (x->config->methods || x->config->is_sweep) {
        x->methods = sweep_methods(memory, x->config, &x->method_count);
        return;
    }
    choice made = {"methods", .key = key_of(memory, matrix_identity(memory, &x->problem)),
                   .name = x->problem.source->name};
    size_t family = recorded_among(x, &made, families, COUNT(families));
    if (family == COUNT(families)) {
        const rsmar_structure structure = problem_structure(&x->problem);
        family = structure == RSMAR_SYMMETRIC ? 0 : structure == RSMAR_NOT_RANGE_SYMMETRIC ? 2 : 1;
    }
    made.value = families[family];
    choice_set(memory, &x->chosen, made);
    x->methods = methods_from(memory, ids[family], &x->method_count);
}

static bool build_b(pool *memory, scenario *s, rhs_kind kind, error *e)
{
    const problem *const p = s->problem;
    s->spec.rhs.kind = kind;
    s->given = (linear_system){p->a, rhs_build(memory, p, &s->spec.rhs, e)};
    s->consistency = RSMAR_CONSISTENCY_UNKNOWN;
    if (!s->given.b)
        return false;
    s->identity = format(memory, "%s %s", matrix_identity(memory, p),
                         vector_identity(memory, &s->spec.rhs, s->given.b, p->a.csr.rows));
    const double b_norm = vector_length(s->given.b, p->a.csr.rows);
    return (b_norm > 0 && isfinite(b_norm)) ||
           fail(e, BAD_INPUT, "b %s%s",
                b_norm == 0 ? "is zero, so there is no curve to draw" : "overflows",
                b_norm == 0 && kind == RHS_A_ONES ? "; try \"A*rand\"" : "");
}

static bool is_image(rhs_kind kind)
{
    return kind == RHS_A_ONES || kind == RHS_A_RAND || kind == RHS_A_TRUTH;
}

static void verify_consistency(pool *memory, experiment *x, scenario *s)
{
    if (is_image(s->spec.rhs.kind) && s->spec.rhs.noise == 0) {
        s->consistency = RSMAR_CONSISTENT;
        return;
    }
    choice made = {"system", .key = key_of(memory, s->identity), .name = s->id};
    const size_t found = recorded_among(x, &made, consistency_names, COUNT(consistency_names));
    s->consistency = found < COUNT(consistency_names) ? (rsmar_consistency)found
                                                      : find_consistency(&s->given.a, s->given.b);
    made.value = consistency_names[s->consistency];
    choice_set(memory, &x->chosen, made);
}

/* Whether A' e is a multiple of e, as for a regular graph or a Markov chain. Then b = e is
 * orthogonal to the range, or the Krylov space ends after one step. */
static bool are_ones_an_eigenvector(const matrix *a)
{
    SCOPED_POOL(memory);
    const int64_t n = a->csr.columns;
    double *const sums = NEW(&memory, double, n);
    for (int64_t k = 0; k < nonzeros(a); k++)
        sums[a->csr.column[k]] += a->csr.value[k];
    const double common = is_square(a) ? sums[0] : 0;
    for (int64_t j = 0; j < n; j++)
        sums[j] -= common;
    return vector_length(sums, n) <= 1e-10 * vector_length(a->csr.value, nonzeros(a));
}

/* The paper's b if it serves, and otherwise a random one. That lies outside the range whenever any
 * vector does, so if it does not, A has full row rank. */
static bool choose_b(pool *memory, experiment *x, scenario *s, error *e)
{
    const problem *const p = s->problem;
    const rhs_kind wanted = s->spec.rhs.kind;
    choice made = {"rhs",
                   .key =
                       key_of(memory, format(memory, "%s %d %" PRIu32, matrix_identity(memory, p),
                                             wanted, s->spec.rhs.seed)),
                   .name = s->id};
    const rhs_kind recorded = (rhs_kind)recorded_among(x, &made, rhs_names, RHS_BUNDLED);
    rhs_kind kind = recorded < RHS_BUNDLED ? recorded : rhs_resolve(p, wanted);
    if (recorded == RHS_BUNDLED && kind <= RHS_A_ONES && are_ones_an_eigenvector(&p->a))
        kind = rhs_without_ones(p, wanted);
    if (!build_b(memory, s, kind, e))
        return false;
    if (wanted == RHS_INCONSISTENT)
        verify_consistency(memory, x, s);
    if (s->consistency == RSMAR_CONSISTENT && kind != RHS_RAND) {
        if (!build_b(memory, s, RHS_RAND, e))
            return false;
        verify_consistency(memory, x, s);
    }
    made.value = rhs_names[s->spec.rhs.kind];
    choice_set(memory, &x->chosen, made);
    return true;
}

static rsmar_consistency promised_by(const char *name)
{
    return strcasestr(name, "inconsistent") ? RSMAR_INCONSISTENT
           : strcasestr(name, "consistent") ? RSMAR_CONSISTENT
                                            : RSMAR_CONSISTENCY_UNKNOWN;
}

static void compare_with_name(pool *memory, scenario *s, bool is_default)
{
    const rsmar_consistency promised = promised_by(s->spec.name);
    if (promised == RSMAR_CONSISTENCY_UNKNOWN || promised == s->consistency)
        return;
    const bool has_full_rank = is_default && s->consistency == RSMAR_CONSISTENT;
    s->correction =
        format(memory, "%s, b %s%s",
               !has_full_rank              ? consistency_names[s->consistency]
               : is_square(&s->problem->a) ? "nonsingular"
                                           : "full row rank",
               s->spec.rhs.kind < RHS_BUNDLED ? "= " : "",
               s->spec.rhs.kind < RHS_BUNDLED ? rhs_names[s->spec.rhs.kind] : "as given");
    if (!is_default && s->consistency != RSMAR_CONSISTENCY_UNKNOWN)
        warn("%s: warning: the case \"%s\" is %s: its b lies %s the range of %s", s->config->path,
             s->spec.name, consistency_names[s->consistency],
             s->consistency == RSMAR_CONSISTENT ? "in" : "outside", s->problem->source->name);
}

/* ||r|| has no reason to fall to zero on an inconsistent system; ||A r|| and ||A' r|| have. */
static metric metric_for(const experiment *x, bool is_consistent)
{
    bool any_takes_transpose = false, all_take_transpose = true;
    for (const method_spec *m = x->methods; m < x->methods + x->method_count; m++) {
        any_takes_transpose |= m->info->needs_transpose;
        all_take_transpose &= m->origin != BUILT_IN || m->info->needs_transpose;
    }
    return is_consistent                               ? RESIDUAL
           : any_takes_transpose && all_take_transpose ? TRANSPOSE_RESIDUAL
                                                       : A_RESIDUAL;
}

/* A sweep goes by the b that was asked for, so that all its matrices have one metric. */
static metric default_metric(const experiment *x, const scenario *s, rhs_kind asked)
{
    const config *const c = x->config;
    const bool goes_by_kind = c->version == 1 ? c->is_sweep : c->has_several_matrices;
    const rhs_kind kind = goes_by_kind ? asked : s->spec.rhs.kind;
    if (kind == RHS_A_TRUTH)
        return TRUE_ERROR;
    if (!goes_by_kind && s->consistency != RSMAR_CONSISTENCY_UNKNOWN)
        return metric_for(x, s->consistency == RSMAR_CONSISTENT);
    return metric_for(x, kind != RHS_ONES && kind != RHS_RAND && kind != RHS_X_PLUS_Y &&
                             kind != RHS_INCONSISTENT);
}

static bool add_x0(pool *memory, scenario *s, error *e)
{
    const matrix *const a = &s->problem->a;
    if (!(s->given.x0 = start_build(memory, s->problem, s->spec.x0, e)))
        return false;
    s->identity = format(memory, "%s x0=%s", s->identity,
                         vector_identity(memory, s->spec.x0, s->given.x0, a->csr.columns));
    return vector_length(initial_residual(memory, &s->given), a->csr.rows) > 0 ||
           fail(e, BAD_INPUT, "x0 solves the system, so there is no curve to draw");
}

bool settle_system(pool *memory, experiment *x, scenario *s, error *e)
{
    case_spec *const spec = &s->spec;
    const rhs_kind asked = spec->rhs.kind;
    const bool verifies = x->config->version > 1, is_default = asked >= RHS_CONSISTENT;
    if (!(verifies && is_default ? choose_b(memory, x, s, e)
                                 : build_b(memory, s, rhs_resolve(s->problem, asked), e)))
        return fail_at(e, "cases[%d].rhs", spec->number);
    const bool decides_metric = spec->metric == METRICS && !x->config->has_several_matrices &&
                                spec->rhs.kind != RHS_A_TRUTH;
    if (verifies && !(is_default && asked == RHS_INCONSISTENT) &&
        (decides_metric || promised_by(spec->name) != RSMAR_CONSISTENCY_UNKNOWN))
        verify_consistency(memory, x, s);
    if (verifies)
        compare_with_name(memory, s, is_default);
    if (spec->metric == METRICS)
        spec->metric = default_metric(x, s, asked);
    spec->wants[spec->metric] = true;
    if (spec->rhs.kind == RHS_A_TRUTH)
        s->given.truth = problem_truth(memory, s->problem);
    else if (spec->wants[TRUE_ERROR])
        return fail(e, BAD_INPUT, "cases[%d].rhs: the metric \"true_error\" needs \"A*x\"",
                    spec->number);
    return !spec->x0 || add_x0(memory, s, e) || fail_at(e, "cases[%d].x0", spec->number);
}
