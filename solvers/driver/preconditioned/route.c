#include "driver/inverse/refine.h"
#include "driver/preconditioned/setup.h"
#include "driver/routes.h"
#include "verdict/rank.h"
#include "verdict/verdict.h"

/* Leaves b - A x in r. */
static void measure(job *j, evidence *e, double *r, double *scratch)
{
    const space *const s = &j->a.range;
    map_apply(&j->a, j->x, r);
    vector_sum(s, r, 1, j->b, -1, r);
    map_apply(&j->a, r, scratch);
    e->a_residual = e->transpose_residual = vector_norm(s, scratch);
    if (map_has_transpose(&j->a) && j->a.user.structure != RSMAR_SYMMETRIC) {
        map_apply_transpose(&j->a, r, scratch);
        e->transpose_residual = vector_norm(s, scratch);
    }
    e->norms = (norms){vector_norm(s, r), e->transpose_residual, vector_norm(s, j->x)};
}

/* From norms, which costs nothing; and if that would refuse x, from further solves. */
static double error_of(const rsmar_setup *setup, krylov *k, const refinement *f, const evidence *e,
                       double *r)
{
    const space *const s = &k->job->a.range;
    const double gap = gap_factor(setup->dropped, setup->sigma);
    inverse_project(k->g, LEFT, r, NULL);
    const doubts d = {.sigma = setup->sigma,
                      .residual_left = vector_norm(s, r),
                      .a_residual_left = INFINITY,
                      .outside = vector_norm(s, f->outside),
                      .null_defect = setup->defect,
                      .projected = f->largest};
    const double bound =
        setup->units.is_graded ? (double)INFINITY : gap * normwise_error(&d, &e->goal, e->norms.x);
    const bool is_enough = is_acceptable(relative_estimate(bound, e->norms.x)) ||
                           (meets_tolerance(&e->goal, &e->norms) && isfinite(bound));
    if (is_enough || !is_success(e->stop))
        return bound;
    k->phase = CHECKING;
    return fmin(bound, gap * sampled_error(sensitivity(k->g, f, true)));
}

static void solve(const rsmar_setup *setup, krylov *k, evidence *e, double *const *v)
{
    job *const j = k->job;
    refinement f = {j->b, j->x0, &e->goal, INT64_MAX, j->x, v[0]};
    k->phase = SOLVING;
    const bool solved = refine(k->g, &f);
    measure(j, e, v[1], v[2]);
    e->stop = solved || meets_tolerance(&e->goal, &e->norms) ? success_by(&e->goal, &e->norms)
                                                             : k->failure;
    e->error = error_of(setup, k, &f, e, v[1]);
    if (!is_success(e->stop) || is_acceptable(relative_estimate(e->error, e->norms.x)) || j->x0)
        return;
    map_apply_from(&j->a, LEFT, j->b, v[1]);
    const double defect = units_weight(&setup->units, &j->a, RIGHT, v[1], v[2]) /
                          units_length(&setup->units, &j->a, LEFT, j->b, v[2]);
    if (is_null_to_rounding(defect)) {
        vector_zero(&j->a.domain, j->x);
        measure(j, e, v[1], v[2]);
        e->error = 0;
        e->remarks |= defect > 0 ? RSMAR_WARNING_NULL_B : 0;
    }
}

static bool run(rsmar_setup *setup, job *j, rsmar_result *result)
{
    enum { VECTORS = 3 };
    SCOPED_ARENA(memory, j->work);
    double *v[VECTORS];
    krylov k;
    setup->is_one_null_space = j->a.user.structure == RSMAR_SYMMETRIC || !map_has_transpose(&j->a);
    pseudoinverse g = {
        .a = &j->a,
        .null = {&setup->null[RIGHT], &setup->null[setup->is_one_null_space ? RIGHT : LEFT]},
        .context = &k,
        .solve = krylov_solve};
    if (!vectors_new(&j->a.range, &memory, v, VECTORS) ||
        !krylov_start(&k, j, &g, &setup->units, &setup->traits, &memory))
        return true;
    vector_load(&j->a.domain, j->x, j->x0, 1);
    evidence e = {.preconditioner = j->options.precondition  ? "user"
                                    : setup->units.is_graded ? "jacobi"
                                                             : "none",
                  .stop =
                      setup->state == SETUP_EMPTY ? find_null_spaces(setup, &g, &k) : (rsmar_stop)0,
                  .goal = goal_for(&j->a, j->b, &j->options, j->b_scale, v[1]),
                  .error = INFINITY,
                  .in_range = true};
    result->warnings = e.remarks = setup->remarks;
    if (setup->state == SETUP_TOO_LARGE)
        return false;
    if (e.stop)
        measure(j, &e, v[1], v[2]);
    else
        solve(setup, &k, &e, v);
    e.method = k.plan.id;
    e.sigma = setup->sigma;
    e.nullity = setup->state == SETUP_READY ? setup->null[RIGHT].count : -1;
    e.structure = setup->structure;
    judge(&e, &j->options, result);
    return true;
}

bool preconditioned_route(job *j, rsmar_result *result)
{
    const double sharp = 1e-6;
    rsmar_setup own = {0};
    rsmar_setup *const setup = j->options.setup ? j->options.setup : &own;
    if (j->options.rank_tolerance > 0)
        map_sharpen_norm(&j->a, sharp);
    setup_adopt(setup, j);
    const bool took = run(setup, j, result);
    arena_free(&own.memory);
    return took;
}
