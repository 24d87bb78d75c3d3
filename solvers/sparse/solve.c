/* One solve with a matrix, from the call to the verdict:
 *
 *   matrix -> components -> scaling -> back end -> rank -> refinement -> error -> verdict
 *
 * pinv/call.c checks, routes and scales the call, and direct_sum.c takes each component through the
 * pipeline. A named method runs on the whole matrix instead, and the components only check it. */
#include "pinv/sizes.h"
#include "sparse/object.h"

#include <string.h>

/* Judges each x on residuals that are computed afresh with the whole matrix. */
static void give_verdicts(rsmar_sparse *a, const rsmar_options *o, batch *c, rsmar_result *results)
{
    spectrum *const known = &c->findings.spectrum;
    const int64_t products_before = a->map.products;
    note_saved_digits(known, a->map.norm, a->precision);
    if (o->preconditioner == RSMAR_PRECONDITIONER_MULTIGRID &&
        strcmp(c->findings.preconditioner, "multigrid") != 0)
        known->remarks |= RSMAR_WARNING_PRECONDITIONER_UNUSED;
    for (int64_t j = 0; j < c->count; j++) {
        const system_vectors v = column_in(c, &a->map, j);
        judge_solution(&a->map, &v, &c->findings, c->column[j], o, &results[j]);
        forgive_overflow(&a->work);
    }
    for (int64_t j = 0; j < c->count; j++)
        results[j].products = (c->findings.products + a->map.products - products_before) / c->count;
}

/* If b is null, x = 0 whatever the rank is. The rank is then only sought if it is cheap. */
static bool finishes_at_once(rsmar_sparse *a, direct_sum *d, batch *c)
{
    const double glance = 3e7,
                 allowed = null_level * a->map.norm * vector_norm(&a->map.range, c->b);
    const rsmar_csr *const t = &a->a.rows[LEFT];
    uint32_t remarks = 0;
    if (c->count > 1 || c->x0 || d->setting.options.backend)
        return false;
    for (int64_t j = 0; j < t->rows; j++) /* as a rule, the first entry of A' b settles it */
        if (fabs(partial_product(t, t->row_start[j], t->row_start[j + 1], c->b)) > allowed)
            return false;
    if (!is_null_b(&a->map, c->b, &remarks))
        return false;
    d->setting.most_cost = glance;
    batch none = {0};
    solve_direct_sum(d, &a->map, &none);
    c->findings = none.findings;
    c->findings.spectrum.remarks |= remarks;
    c->column[0] = (accuracy){0};
    return true;
}

/* `solves` is the number of right-hand sides in the whole call. */
static rsmar_status solve_by_components(rsmar_sparse *a, job *j, purpose why, int64_t solves,
                                        const double *b, double *x, rsmar_result *results)
{
    SCOPED_ARENA(memory, &a->work);
    const rsmar_options *const o = j->options;
    const rsmar_status status = job_start(j, b, &memory, results);
    if (status != RSMAR_OK)
        return status;
    direct_sum *const d = j->is_stopped ? NULL : components_for(a, o, why, j->columns.b);
    if (!d) {
        give_up(j->is_stopped ? INTERRUPTED : FAULT, results);
        return job_finish(j, x, results);
    }
    d->setting.solves = (double)solves;
    if (!finishes_at_once(a, d, &j->columns))
        solve_direct_sum(d, &a->map, &j->columns);
    if (d == &a->quiet)
        note_noise_rows(&j->columns.findings.spectrum);
    give_verdicts(a, o, &j->columns, results);
    if (d == &a->quiet) /* the rank is that of the system which was solved, the nullity A's own */
        results->nullity = describe_matrix(a, o, why, false).spectrum.nullity;
    const uint32_t on_given = check_given_vectors(&a->map, o, results->nullity);
    for (int64_t k = 0; k < j->columns.count; k++)
        results[k].warnings |= on_given;
    forgive_overflow(&a->work);
    return job_finish(j, x, results);
}

/* Returns whether the components, where they can be factorised cheaply, have given a surer x. */
static bool solve_to_check(rsmar_sparse *a, const rsmar_options *asked, const double *b,
                           reference *surer)
{
    rsmar_options o = options_of_call(NULL);
    o.x0 = asked->x0;
    o.max_memory = asked->max_memory;
    o.rank_tolerance = asked->rank_tolerance;
    job j = {&a->map, a->scale, &o, {1}};
    const bool has_run =
        asked->stop_at_floor && asked->noise == 0 &&
        solve_by_components(a, &j, TO_CHECK, 1, b, surer->x, &surer->result) == RSMAR_OK;
    surer->is_cut_scaled = j.columns.findings.spectrum.is_cut_scaled;
    forgive_overflow(&a->work);
    if (forgive_limit(&a->work) || (o.max_memory > 0 && a->work.held > (double)o.max_memory / 8)) {
        direct_sum_free(&a->whole); /* the iteration has the better use for the memory */
        direct_sum_free(&a->quiet);
    }
    return has_run && (surer->result.converged || surer->result.stop == RSMAR_STOP_ILL_CONDITIONED);
}

static rsmar_status solve_as_operator(rsmar_sparse *a, const rsmar_options *asked, const double *b,
                                      double *x, rsmar_result *result)
{
    SCOPED_ARENA(memory, &a->work);
    reference surer = {&a->map.domain, vector_new(&a->map.domain, &memory),
                       blank_result(RSMAR_AUTOMATIC)};
    const bool is_checked = all_well(&a->work) && solve_to_check(a, asked, b, &surer);
    a->setup.a = a->map;
    if (is_checked && a->map.structure == RSMAR_STRUCTURE_UNKNOWN)
        a->setup.a.structure = surer.result.structure == RSMAR_SYMMETRIC ? RSMAR_RANGE_SYMMETRIC
                                                                         : surer.result.structure;
    rsmar_options *const o = &a->setup.options;
    *o = *asked;
    if (o->max_memory > 0)
        o->max_memory = (int64_t)fmax((double)o->max_memory - a->work.held, 1);
    if (o->preconditioner == RSMAR_PRECONDITIONER_JACOBI) {
        o->precondition = o->precondition_transpose = jacobi_product;
        o->precondition_context = &a->jacobi;
        if (!a->jacobi.inverse && map_is_square(&a->map))
            (void)jacobi_new(&a->a, &a->map, &a->memory, &a->jacobi);
    }
    if (failure_status(&a->work) != RSMAR_OK)
        return refuse_call(result, failure_status(&a->work), NULL);
    setup_open(&a->setup, a->map.range.n, a->map.domain.n);
    const rsmar_status status =
        setup_solve(&a->setup, a->scale, b, x, is_checked ? &surer : NULL, result);
    if (!asked->precondition && strcmp(result->preconditioner, "user") == 0)
        result->preconditioner = "jacobi";
    if (is_checked && status == RSMAR_OK)
        result->warnings |= check_given_vectors(&a->map, asked, result->nullity);
    forgive_overflow(&a->work);
    return status;
}

/* As many columns as the BLAS needs for its speed, in modest memory. */
static int64_t block_width(const rsmar_sparse *a, const rsmar_options *o)
{
    enum { MOST_NUMBERS = 1 << 21, SHARE_OF_BYTES = 256 };
    const int64_t length = greatest(a->map.range.n + a->map.domain.n, 1);
    if (route_of(o, true) != BY_COMPONENTS || o->monitor || o->absolute_tolerance > 0 ||
        a->row_size)
        return 1;
    const int64_t numbers =
        o->max_memory > 0 ? least(MOST_NUMBERS, o->max_memory / SHARE_OF_BYTES) : MOST_NUMBERS;
    return greatest(least(numbers / length, MOST_COLUMNS), 1);
}

/* The components have no common steps, so a monitor sees the start and the end. */
static rsmar_status solve_block(rsmar_sparse *a, rsmar_options o, int64_t count, int64_t solves,
                                const double *b, double *x, rsmar_result *results)
{
    job j = {&a->map, a->scale, &o, {count}};
    const bool is_whole = route_of(&o, true) != BY_COMPONENTS;
    const rsmar_status status = is_whole
                                    ? solve_as_operator(a, &o, b, x, results)
                                    : solve_by_components(a, &j, TO_SOLVE, solves, b, x, results);
    if (status == RSMAR_OK && o.monitor && !is_whole && !j.is_stopped)
        (void)o.monitor(o.monitor_context,
                        &(rsmar_iterate){greatest(results->iterations, 1), results->products, x});
    for (int64_t k = 0; k < count && a->is_complex; k++)
        from_real_form(a, &results[k]);
    return status;
}

static rsmar_status solve_blocks(rsmar_sparse *a, rsmar_options o, int64_t count, const double *b,
                                 double *x, rsmar_result *results)
{
    SCOPED_ARENA(memory, &a->work);
    const int64_t m = a->map.range.n, n = a->map.domain.n, width = block_width(a, &o);
    const double *const x0 = o.x0;
    rsmar_status status = !a->is_complex || to_real_form(a, &o, count, &b, &memory)
                              ? RSMAR_OK
                              : refuse_call(results, RSMAR_ERROR_MEMORY, NULL);
    int64_t k = 0;
    for (; k < count && status == RSMAR_OK; k += status == RSMAR_OK ? width : 0) {
        o.x0 = x0 ? x0 + k * n : NULL;
        status = solve_block(a, o, least(width, count - k), count, b ? b + k * m : NULL,
                             x ? x + k * n : NULL, results + k);
    }
    k = least(k, count);
    if (end_call(a, status, count - k, results + k) != RSMAR_OK)
        return refuse_call(results, status, results[k].message);
    for (int64_t i = k * n; x && i < count * n; i++) /* these met the limit on memory */
        x[i] = x0 ? x0[i] : 0;
    return RSMAR_OK;
}

rsmar_status rsmar_sparse_apply_many(rsmar_sparse *a, int64_t count, const double *b, double *x,
                                     const rsmar_options *options, rsmar_result *results)
{
    if (!results || count < 1)
        return RSMAR_ERROR_ARGUMENT;
    rsmar_options o = options_of_call(options);
    o.diagnostics = NULL;
    for (int64_t j = 0; j < count; j++)
        results[j] = blank_result(o.method);
    const char *const misuse =
        !a ? "the matrix is NULL"
        : a->is_conjugated && o.index > 0
            ? "the Drazin-inverse solution is not offered for a complex symmetric matrix"
            : fault_in_call(&a->map, &o, b, x, true);
    if (misuse)
        return refuse_call(results, RSMAR_ERROR_ARGUMENT, misuse);
    if (o.backend && route_of(&o, true) == BY_COMPONENTS && !is_backend(o.backend))
        return refuse_backend(results);
    begin_call(a, &o);
    return solve_blocks(a, o, count, b, x, results);
}

rsmar_status rsmar_sparse_apply(rsmar_sparse *a, const double *b, double *x,
                                const rsmar_options *options, rsmar_result *result)
{
    return rsmar_sparse_apply_many(a, 1, b, x, options, result);
}
