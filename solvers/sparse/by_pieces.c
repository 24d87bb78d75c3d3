/* Solves the pieces, and puts their evidence before the verdict. */
#include "sparse/front.h"
#include "verdict/verdict.h"

/* v[LEFT] receives r. */
static void measure(const call *c, evidence *e, const direction *scratch)
{
    linear_map *const a = &c->a->map;
    double *const *const v = scratch->vector;
    map_apply(a, c->task.x, v[LEFT]);
    vector_sum(&a->range, v[LEFT], 1, c->task.b, -1, v[LEFT]);
    map_apply_transpose(a, v[LEFT], v[RIGHT]);
    e->transpose_residual = vector_norm(&a->domain, v[RIGHT]);
    e->a_residual = c->a->a.is_symmetric ? e->transpose_residual : (double)NAN;
    if (!c->a->a.is_symmetric && map_is_square(a)) {
        map_apply(a, v[LEFT], v[RIGHT]);
        e->a_residual = vector_norm(&a->range, v[RIGHT]);
    }
    e->norms = (norms){vector_norm(&a->range, v[LEFT]), e->transpose_residual,
                       vector_norm(&a->domain, c->task.x)};
}

/* The mean share by which the sums of A' b fail to cancel. */
static double null_defect_of_b(const call *c)
{
    const rsmar_csr *const t = &c->a->a.rows[LEFT];
    double shares = 0;
    double count = 0;
    for (int64_t j = 0; j < t->rows; j++) {
        double absolute = 0;
        const double sum = row_product(t, j, c->task.b, &absolute);
        shares = hypot(shares, absolute > 0 ? sum / absolute : 0);
        count += absolute > 0;
    }
    return shares / sqrt(fmax(count, 1));
}

/* If b is null, A^+ b is rounding noise, of which no digit could be right: it is zero. */
static void settle_null_b(const call *c, evidence *e, const direction *scratch)
{
    if (c->task.x0 || is_acceptable(relative_estimate(e->error, e->norms.x)))
        return;
    const double defect = null_defect_of_b(c);
    if (!is_null_to_rounding(defect))
        return;
    vector_zero(&c->a->map.domain, c->task.x);
    measure(c, e, scratch);
    e->error = 0;
    e->stop = success_by(&e->goal, &e->norms);
    e->remarks |= defect > 0 ? RSMAR_WARNING_NULL_B : 0;
}

static double suggest_tolerance(const rsmar_sparse *a, const findings *f)
{
    return f->below_gap > 0 ? tolerance_in_gap(f->below_gap / a->map.norm,
                                               f->above_gap / a->map.norm, a->precision)
                            : 0;
}

void solve_by_pieces(const call *c, bool only_checks, rsmar_result *result)
{
    rsmar_sparse *const a = c->a;
    SCOPED_ARENA(memory, &a->work);
    direction scratch;
    const int64_t products = a->map.products;
    if (!prepare_whole(c, only_checks))
        return;
    const outcome out = whole_solve(&a->whole, &c->task);
    if (!direction_new(&scratch, &a->map, &memory))
        return;
    result->suggested_rank_tolerance = suggest_tolerance(a, &out.findings);
    evidence e = {.method = out.method,
                  .preconditioner = out.preconditioner,
                  .goal = goal_for(&a->map, c->task.b, c->options, 1, scratch.vector[RIGHT]),
                  .error = out.error,
                  .sigma = out.findings.sigma,
                  .nullity = out.findings.nullity,
                  .structure = out.findings.structure,
                  .in_range = true,
                  .remarks =
                      out.findings.remarks | (a->is_noise ? RSMAR_WARNING_NOISE_ROWS : 0) |
                      (result->suggested_rank_tolerance > 0 ? RSMAR_WARNING_SAVED_DIGITS : 0)};
    measure(c, &e, &scratch);
    const bool is_answer = !out.stop || (isfinite(out.error) && meets_tolerance(&e.goal, &e.norms));
    e.stop = is_answer ? success_by(&e.goal, &e.norms) : out.stop;
    settle_null_b(c, &e, &scratch);
    judge(&e, c->options, result);
    result->iterations = out.steps;
    result->products = out.products + a->map.products - products;
    result->a_norm = a->map.norm;
}
