#include "experiments/model/metrics.h"

#include "support/text.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

static double residual(const iterate_facts *i)
{
    return i->r_norm;
}

static double a_residual(const iterate_facts *i)
{
    return i->a_r_norm;
}

static double transpose_residual(const iterate_facts *i)
{
    return i->transpose_r_norm;
}

/* Of x - along r, relative to the norm of `exact` unless that is zero. */
static double distance(const iterate_facts *i, double along, const double *exact, double norm)
{
    const int64_t n = i->system->a.csr.columns;
    for (int64_t j = 0; j < n; j++)
        i->scratch[j] = (along == 0 ? i->x[j] : i->x[j] - along * i->r[j]) - exact[j];
    return vector_length(i->scratch, n) / (norm > 0 ? norm : 1);
}

static double plain_error(const iterate_facts *i)
{
    return distance(i, 0, i->system->solution, i->solution_norm);
}

/* The lift is x - (r'(x - x0) / r'r) r. */
static double lifted_error(const iterate_facts *i)
{
    const double *const x0 = i->system->x0;
    double r_x = 0;
    double r_r = 0;
    for (int64_t j = 0; i->lifts && j < i->system->a.csr.rows; j++) {
        r_x += i->r[j] * (x0 ? i->x[j] - x0[j] : i->x[j]);
        r_r += i->r[j] * i->r[j];
    }
    return distance(i, r_r > 0 ? r_x / r_r : 0, i->system->solution, i->solution_norm);
}

static double true_error(const iterate_facts *i)
{
    return distance(i, 0, i->system->truth, i->truth_norm);
}

static double solution_norm(const iterate_facts *i)
{
    return vector_length(i->x, i->system->a.csr.columns);
}

/* Rigal and Gaches 1967. */
static double backward_error(const iterate_facts *i)
{
    return i->r_norm == 0 ? 0 : i->r_norm / (i->a_norm * solution_norm(i) + i->b_norm);
}

/* Stewart 1977: x is a least-squares solution for a matrix that is this near. */
static double ls_backward_error(const iterate_facts *i)
{
    return i->transpose_r_norm == 0 ? 0 : i->transpose_r_norm / i->a_norm / i->r_norm;
}

static double estimate(const iterate_facts *i)
{
    return i->inner.estimate;
}

static double orthogonality(const iterate_facts *i)
{
    return i->inner.orthogonality;
}

static double condition(const iterate_facts *i)
{
    return i->inner.condition;
}

/* Brown and Walker 1997, as in section 3.1 of the paper. */
static double condition_bound(const iterate_facts *i)
{
    return i->inner.projected_norm / i->a_norm * i->previous_excess_ratio;
}

#define NORM(factor)                                                                               \
    .label = "$\\|" factor "\\mathbf{r}_k\\|$",                                                    \
    .relative_label = "$\\|" factor "\\mathbf{r}_k\\|\\,/\\,\\|" factor "\\mathbf{r}_0\\|$"
#define AGAINST(exact)                                                                             \
    .label = "Relative error against " exact,                                                      \
    .relative_label = "Error over the first, against " exact
#define PSEUDOINVERSE_SOLUTION "$\\mathbf{A}^\\dagger\\mathbf{b}$"

const metric metrics[] = {
    {"residual", NORM(""), .of = residual},
    {"a_residual", NORM("\\mathbf{A}"), .of = a_residual},
    {"transpose_residual", NORM("\\mathbf{A}^T"), .of = transpose_residual,
     .needs = NEEDS_TRANSPOSE},
    {"error", AGAINST(PSEUDOINVERSE_SOLUTION), .of = plain_error, .needs = NEEDS_SOLUTION},
    {"lifted_error", AGAINST(PSEUDOINVERSE_SOLUTION), .of = lifted_error, .needs = NEEDS_SOLUTION},
    {"true_error", AGAINST("the true $\\mathbf{x}$"), .of = true_error, .needs = NEEDS_TRUTH},
    {"estimate", "The method's own estimate", "Own estimate, over its first", estimate,
     RSMAR_WANTS_ESTIMATE, REPORTED},
    {"solution_norm", "$\\|\\mathbf{x}_k\\|$", .of = solution_norm, .kind = DESCRIBES,
     .least = 1e-99, .most = 1e300},
    {"backward_error", "Backward error", "Backward error, over the first", backward_error,
     NEEDS_A_NORM},
    {"ls_backward_error", "Least-squares backward error",
     "Least-squares backward error, over the first", ls_backward_error,
     NEEDS_A_NORM | NEEDS_TRANSPOSE},
    {"orthogonality", "$\\|\\mathbf{I} - \\mathbf{V}^T\\mathbf{V}\\|_F$", .of = orthogonality,
     RSMAR_WANTS_ORTHOGONALITY, REPORTED, .least = 1e-14, .most = 1e17},
    {"condition", "$\\kappa(\\mathbf{H}_{k+1,k})$", .of = condition, RSMAR_WANTS_CONDITION,
     REPORTED, .least = 1, .most = 1e15},
    {"condition_bound", "Lower bound on $\\kappa(\\mathbf{H}_{k+1,k})$", .of = condition_bound,
     RSMAR_WANTS_CONDITION | NEEDS_A_NORM | NEEDS_SOLUTION | NEEDS_EXCESS, REPORTED, .least = 1e-2,
     .most = 1e15},
    {NULL}};

const metric *metric_find(const char *name)
{
    const metric *m = metrics;
    while (m->name && !same(m->name, name))
        m++;
    return m->name ? m : NULL;
}

static bool is_own_name(const char *name)
{
    bool is_valid = isalpha((unsigned char)*name) && strlen(name) <= 60 &&
                    !same(name, "iteration") && !same(name, "matvecs");
    for (const char *c = name; *c; c++)
        is_valid &= isalnum((unsigned char)*c) || *c == '_';
    return is_valid;
}

const metric *metric_named(pool *memory, const char *name)
{
    if (!name || metric_find(name) || !is_own_name(name + (*name == '-')))
        return metric_find(name);
    metric *const own = NEW(memory, metric, 1);
    *own = (metric){.kind = REPORTED, .least = 1e-99, .most = 1e300};
    own->name = own->label = copy_of(memory, name);
    return own;
}

void metrics_append(pool *memory, metric_list *list, const metric *m)
{
    list->all = pool_extend(memory, list->all, list->count, sizeof(const metric *));
    list->all[list->count++] = m;
}

bool metrics_include(const metric_list *list, const metric *m)
{
    for (size_t i = 0; i < list->count; i++)
        if (same(list->all[i]->name, m->name))
            return true;
    return false;
}

/* The two errors against A^+ b go together. */
metric_list metrics_with(pool *memory, metric_list list, const metric *m)
{
    metric_list longer = {0};
    for (const metric *row = metrics; row->name; row++)
        if (row == m || metrics_include(&list, row) ||
            (is_error_to_reference(row) && is_error_to_reference(m)))
            metrics_append(memory, &longer, row);
    for (size_t i = 0; i < list.count; i++)
        if (!list.all[i]->of)
            metrics_append(memory, &longer, list.all[i]);
    if (m && !metrics_include(&longer, m))
        metrics_append(memory, &longer, m);
    return longer;
}

unsigned needs_of(const metric_list *list)
{
    unsigned needs = 0;
    for (size_t i = 0; i < list->count; i++)
        needs |= list->all[i]->needs;
    return needs;
}
