#include "experiments/run/defaults.h"

#include "experiments/run/measure.h"
#include "problems/consistency.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

static const char *const consistency_names[] = {"unverified", "consistent", "inconsistent"};

/* A generator's or a function's matrix goes by its parameters, since its last bits may vary with
 * the machine. */
static const char *matrix_identity(pool *memory, const problem *p)
{
    const matrix_source *const s = p->source;
    text identity = {memory};
    text_add(&identity, s->generator ? s->generator->name
                        : s->given   ? s->given->identity
                                     : p->fingerprint.hex);
    for (size_t i = 0; s->generator && s->generator->parameters[i].name; i++)
        text_printf(&identity, " %.17g", s->parameters[i]);
    text_printf(&identity, " scaled=%d", s->scale_by_largest_entry);
    if (s->rank_tolerance > 0)
        text_printf(&identity, " rank_tolerance=%.17g", s->rank_tolerance);
    return identity.data;
}

static const char *vector_identity(pool *memory, const problem *p, const rhs_source *source,
                                   const double *v, int64_t n)
{
    const bool is_read =
        source->kind == RHS_FILE || (source->kind == RHS_BUNDLED && !p->source->given);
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

bool counts_as_symmetric(const config *c, const problem *p)
{
    return c->version > 2 ? account_structure(p->account) == RSMAR_SYMMETRIC
                          : p->account->symmetry == SYMMETRIC;
}

/* The recorded experiment is still run, since its curves are sound. Titles follow the account. */
static void warn_of_record(const experiment *x, const choice *made, const char *truth)
{
    warn("%s: warning: the baseline recorded a false value: it has %s as %s, but it is %s; record "
         "the baseline again",
         x->config->path, made->name, made->value, truth);
}

void settle_methods(pool *memory, experiment *x)
{
    enum { SYMMETRIC_FAMILY, RANGE_SYMMETRIC_FAMILY, LEAST_SQUARES_FAMILY };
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
    const rsmar_structure structure = account_structure(x->problem.account);
    const size_t found = counts_as_symmetric(x->config, &x->problem) ? SYMMETRIC_FAMILY
                         : structure == RSMAR_NOT_RANGE_SYMMETRIC    ? LEAST_SQUARES_FAMILY
                                                                     : RANGE_SYMMETRIC_FAMILY;
    const size_t recorded = recorded_among(x, &made, families, COUNT(families));
    const size_t family = recorded < COUNT(families) ? recorded : found;
    made.value = families[family];
    if (family == RANGE_SYMMETRIC_FAMILY && found == LEAST_SQUARES_FAMILY)
        warn_of_record(x, &made, "not");
    else if (recorded == COUNT(families) && structure == RSMAR_STRUCTURE_UNKNOWN)
        warn("%s: warning: it is not known whether %s is range-symmetric, as the default methods "
             "need; \"lsqr\" and \"lsmr\" take any matrix",
             x->config->path, made.name);
    choice_set(memory, &x->chosen, made);
    x->methods = methods_with_defaults(memory, ids[family], &x->method_count);
}

static bool build_b(pool *memory, scenario *s, rhs_kind kind, error *e)
{
    const problem *const p = s->problem;
    s->spec.rhs.kind = kind;
    s->given = (linear_system){p->a, rhs_build(memory, p, &s->spec.rhs, e)};
    s->consistency = s->assumed = RSMAR_CONSISTENCY_UNKNOWN;
    if (!s->given.b)
        return false;
    s->identity = format(memory, "%s %s", matrix_identity(memory, p),
                         vector_identity(memory, p, &s->spec.rhs, s->given.b, p->a.csr.rows));
    const double b_norm = vector_length(s->given.b, p->a.csr.rows);
    return ((b_norm > 0 || s->spec.x0) && isfinite(b_norm)) ||
           fail(e, BAD_INPUT, "b %s%s",
                b_norm == 0 ? "is zero, so there is no curve to draw" : "overflows",
                b_norm == 0 && kind == RHS_A_ONES ? "; try \"A*rand\"" : "");
}

/* A rank tolerance takes a part off the range. */
static bool is_image(const scenario *s)
{
    const rhs_source *const b = &s->spec.rhs;
    return is_product(b->kind) && b->noise == 0 && s->problem->source->rank_tolerance == 0;
}

rsmar_consistency consistency_of(const scenario *s)
{
    if (s->consistency != RSMAR_CONSISTENCY_UNKNOWN)
        return s->consistency;
    return is_image(s) ? RSMAR_CONSISTENT : find_consistency(s->problem->account, s->given.b);
}

/* The defaults of version 1 do not depend on it. */
static void verify_consistency(pool *memory, experiment *x, scenario *s)
{
    s->consistency = consistency_of(s);
    if (x->config->version == 1)
        return;
    s->assumed = s->consistency;
    if (is_image(s))
        return;
    choice made = {"system", .key = key_of(memory, s->identity), .name = s->id};
    const size_t recorded = recorded_among(x, &made, consistency_names, COUNT(consistency_names));
    if (recorded < COUNT(consistency_names))
        s->assumed = (rsmar_consistency)recorded;
    made.value = consistency_names[s->assumed];
    choice_set(memory, &x->chosen, made);
    if (s->assumed && s->consistency && s->assumed != s->consistency)
        warn_of_record(x, &made, consistency_names[s->consistency]);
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
 * vector does. */
static bool choose_b(pool *memory, experiment *x, scenario *s, rhs_kind wanted, error *e)
{
    const problem *const p = s->problem;
    const int code = wanted == RHS_CONSISTENT ? 8 : 9; /* baselines hold a hash of it */
    choice made = {"rhs",
                   .key =
                       key_of(memory, format(memory, "%s %d %" PRIu32, matrix_identity(memory, p),
                                             code, s->spec.rhs.seed)),
                   .name = s->id};
    const rhs_kind recorded = (rhs_kind)recorded_among(x, &made, rhs_names, RHS_BUNDLED);
    rhs_kind kind = recorded < RHS_BUNDLED ? recorded : rhs_resolve(p, wanted);
    if (recorded == RHS_BUNDLED && kind <= RHS_A_ONES && are_ones_an_eigenvector(&p->a))
        kind = rhs_without_ones(p, wanted);
    if (!build_b(memory, s, kind, e))
        return false;
    if (wanted == RHS_INCONSISTENT)
        verify_consistency(memory, x, s);
    if (s->assumed == RSMAR_CONSISTENT && kind != RHS_RAND) {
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

/* A default b is what its name promises whenever the matrix allows. */
static void compare_with_name(pool *memory, scenario *s, bool is_default)
{
    const rsmar_consistency promised = promised_by(s->spec.name);
    if (promised == RSMAR_CONSISTENCY_UNKNOWN || promised == s->consistency)
        return;
    const matrix *const a = &s->problem->a;
    const bool has_full_rank = is_default && s->consistency == RSMAR_CONSISTENT &&
                               account_facts(s->problem->account, false).rank == a->csr.rows;
    s->correction =
        format(memory, "%s, b %s%s",
               !has_full_rank ? consistency_names[s->consistency]
               : is_square(a) ? "nonsingular"
                              : "full row rank",
               s->spec.rhs.kind < RHS_BUNDLED ? "= " : "",
               s->spec.rhs.kind < RHS_BUNDLED ? rhs_names[s->spec.rhs.kind] : "as given");
    if (!has_full_rank && s->consistency != RSMAR_CONSISTENCY_UNKNOWN)
        warn("%s: warning: the case \"%s\" is %s: its b lies %s the range of %s", s->config->path,
             s->spec.name, consistency_names[s->consistency],
             s->consistency == RSMAR_CONSISTENT ? "in" : "outside", s->problem->source->name);
}

static bool add_x0(pool *memory, scenario *s, error *e)
{
    const matrix *const a = &s->problem->a;
    if (!(s->given.x0 = start_build(memory, s->problem, s->spec.x0, e)))
        return false;
    s->identity =
        format(memory, "%s x0=%s", s->identity,
               vector_identity(memory, s->problem, s->spec.x0, s->given.x0, a->csr.columns));
    return vector_length(initial_residual(memory, &s->given), a->csr.rows) > 0 ||
           fail(e, BAD_INPUT, "x0 solves the system, so there is no curve to draw");
}

/* The case gets a copy of the problem, with that true x. */
static bool read_true_x(pool *memory, scenario *s, error *e)
{
    problem *const own = NEW(memory, problem, 1);
    *own = *s->problem;
    s->problem = own;
    own->truth = truth_read(memory, own, s->spec.true_x, e);
    return own->truth || fail_at(e, "cases[%d].true_x", s->spec.number);
}

/* A problem's own true x belongs to its own b, and to no other. */
static bool add_truth(pool *memory, scenario *s, error *e)
{
    const case_spec *const spec = &s->spec;
    const problem *const p = s->problem;
    if (spec->true_x || spec->rhs.kind == RHS_A_TRUTH ||
        (spec->rhs.kind == RHS_BUNDLED && p->truth))
        s->given.truth = problem_truth(memory, p);
    if (spec->true_x)
        s->identity = format(memory, "%s true_x=%s", s->identity,
                             vector_identity(memory, p, spec->true_x, p->truth, p->a.csr.columns));
    if (!(needs_of(&spec->columns) & NEEDS_TRUTH) && spec->rhs.kind != RHS_A_TRUTH)
        return true;
    if (!s->given.truth)
        return fail(e, BAD_INPUT,
                    "cases[%d].rhs: the metric \"true_error\" needs \"A*x\", or a function's own b "
                    "and x, or \"true_x\"",
                    spec->number);
    return vector_length(s->given.truth, p->a.csr.columns) > 0 ||
           fail(e, BAD_INPUT, "cases[%d]: the true x is zero, so no error is relative to it",
                spec->number);
}

/* What a case without "rhs" asks for. */
static rhs_kind default_kind(const scenario *s)
{
    const given_problem *const given = s->problem->source->given;
    const rsmar_consistency promised = promised_by(s->spec.name);
    return s->config->version > 2 && promised == RSMAR_INCONSISTENT     ? RHS_INCONSISTENT
           : given && given->b && promised == RSMAR_CONSISTENCY_UNKNOWN ? RHS_BUNDLED
           : s->spec.true_x                                             ? RHS_A_TRUTH
                                                                        : RHS_CONSISTENT;
}

/* Whether the default metric follows from the kind of b that is asked for, and not from the system.
 */
static bool goes_by_kind(const config *c)
{
    return c->version == 1 ? c->is_sweep : c->version == 2 && c->has_several_matrices;
}

bool settle_system(pool *memory, experiment *x, scenario *s, error *e)
{
    case_spec *const spec = &s->spec;
    const config *const c = x->config;
    if (spec->true_x && !read_true_x(memory, s, e))
        return false;
    if (spec->rhs.kind == RHS_CONSISTENT)
        spec->rhs.kind = default_kind(s);
    const rhs_kind asked = s->asked = spec->rhs.kind;
    const bool is_default = asked >= RHS_CONSISTENT, is_chosen = is_default && c->version > 1;
    if (!(is_chosen ? choose_b(memory, x, s, asked, e)
                    : build_b(memory, s, rhs_resolve(s->problem, asked), e)))
        return fail_at(e, "cases[%d].rhs", spec->number);
    const bool decides_metric =
        !spec->metric && c->version > 1 && !goes_by_kind(c) && spec->rhs.kind != RHS_A_TRUTH;
    if (!(is_chosen && asked == RHS_INCONSISTENT) &&
        (decides_metric || promised_by(spec->name) != RSMAR_CONSISTENCY_UNKNOWN))
        verify_consistency(memory, x, s);
    compare_with_name(memory, s, is_default);
    if (!add_truth(memory, s, e))
        return false;
    return !spec->x0 || add_x0(memory, s, e) || fail_at(e, "cases[%d].x0", spec->number);
}

static bool is_range_symmetric(const scenario *s)
{
    account *const of = s->problem->account;
    const rsmar_structure known = account_structure(of);
    const rsmar_structure structure = known ? known : account_facts(of, true).structure;
    return structure == RSMAR_SYMMETRIC || structure == RSMAR_RANGE_SYMMETRIC;
}

/* ||A' r|| vanishes at every least-squares solution, and ||A r|| does if A is range-symmetric. */
static const metric *least_squares_metric(const experiment *x, const scenario *s)
{
    bool any_takes_transpose = false, all_take_transpose = true;
    for (const method_spec *m = x->methods; m < x->methods + x->method_count; m++) {
        any_takes_transpose |= m->info->needs_transpose;
        all_take_transpose &= m->origin != BUILT_IN || m->info->needs_transpose;
    }
    return (any_takes_transpose && all_take_transpose) ||
                   (x->config->version > 2 && !is_range_symmetric(s))
               ? TRANSPOSE_RESIDUAL
               : A_RESIDUAL;
}

static const metric *default_metric(const experiment *x, const scenario *s)
{
    const config *const c = x->config;
    const rhs_kind kind = goes_by_kind(c) ? s->asked : s->spec.rhs.kind;
    if (kind == RHS_A_TRUTH)
        return TRUE_ERROR;
    const bool is_known = c->version > 2 || (!goes_by_kind(c) && s->assumed);
    const bool is_consistent = is_known
                                   ? s->assumed == RSMAR_CONSISTENT
                                   : kind != RHS_ONES && kind != RHS_RAND && kind != RHS_RANDN &&
                                         kind != RHS_X_PLUS_Y && kind != RHS_INCONSISTENT;
    return is_consistent ? RESIDUAL : least_squares_metric(x, s);
}

/* False only if it is known that even A^+ b leaves more than the tolerance. */
static bool can_residual_reach_tolerance(const scenario *s)
{
    SCOPED_POOL(memory);
    if (consistency_of(s) != RSMAR_INCONSISTENT)
        return true;
    const reference_solution best = account_solve(s->problem->account, s->given.b, NULL);
    const double first = vector_length(initial_residual(&memory, &s->given), s->given.a.csr.rows);
    return best.x && best.residual <= s->spec.settings.tolerance * first;
}

/* Ranges that differ by a tiny angle count as equal, and yet A r then stops short of zero. */
static bool does_a_residual_vanish(const scenario *s)
{
    SCOPED_POOL(memory);
    if (!is_range_symmetric(s))
        return false;
    if (account_structure(s->problem->account) == RSMAR_SYMMETRIC ||
        consistency_of(s) != RSMAR_INCONSISTENT)
        return true;
    linear_system solved = s->given;
    if (!(solved.x0 = account_solve(s->problem->account, s->given.b, NULL).x))
        return true;
    const iterate_facts first = measure_start(&memory, &s->given, NEEDS_TRANSPOSE);
    const iterate_facts last = measure_start(&memory, &solved, NEEDS_TRANSPOSE);
    return last.a_r_norm <= s->spec.settings.tolerance * first.a_r_norm ||
           last.transpose_r_norm > s->spec.settings.tolerance * first.transpose_r_norm;
}

/* A sweep's verdict needs a metric that is small at the solution, and only there. */
static const metric *fit_to_judge(const experiment *x, const scenario *s, const metric *m)
{
    if (m == RESIDUAL && !can_residual_reach_tolerance(s))
        m = least_squares_metric(x, s);
    return m == A_RESIDUAL && is_square(&s->problem->a) && !does_a_residual_vanish(s)
               ? TRANSPOSE_RESIDUAL
               : m;
}

void settle_metric(const experiment *x, scenario *s)
{
    case_spec *const spec = &s->spec;
    const bool is_stated = spec->metric;
    const metric *const wanted = is_stated ? spec->metric : default_metric(x, s);
    spec->metric =
        x->config->is_sweep && spec->settings.tolerance > 0 ? fit_to_judge(x, s, wanted) : wanted;
    spec->columns = metrics_with(s->memory, spec->columns, spec->metric);
    s->unfit_metric = spec->metric == wanted ? NULL : wanted;
    if (is_stated && spec->metric != wanted)
        warn("%s: warning: %s is judged by %s, since %s does not vanish at its solution",
             x->config->path, s->id, spec->metric->name, wanted->name);
}
