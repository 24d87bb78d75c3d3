#include "experiments/model/metrics.h"

#include "support/text.h"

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
    {NULL}};

const metric *metric_find(const char *name)
{
    const metric *m = metrics;
    while (m->name && !same(m->name, name))
        m++;
    return m->name ? m : NULL;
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
            *APPEND(memory, longer.all, longer.count) = row;
    return longer;
}

unsigned needs_of(const metric_list *list)
{
    unsigned needs = 0;
    for (size_t i = 0; i < list->count; i++)
        needs |= list->all[i]->needs;
    return needs;
}
