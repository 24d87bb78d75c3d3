/* One solve with a matrix, from the call to the verdict:
 *
 *   matrix -> components -> scaling -> back end -> rank -> refinement -> error -> verdict
 *
 * The functions stand in the order in which a solve reaches them. */
#include "pinv/call.h"
#include "pinv/null_test.h"
#include "pinv/verdict.h"
#include "sparse/digits.h"
#include "sparse/nullity.h"
#include "sparse/object.h"

#include <string.h>

/* The user's columns, which go through the solve some at a time. */
typedef struct {
    rsmar_sparse *a;
    const rsmar_options *options;
    int64_t count;
    const double *b;
    double *x;
    rsmar_result *results;
} request;

static const char *fault_in_call(const request *r);
static rsmar_status solve_columns(const request *r, int64_t first, int64_t count);
static rsmar_status solve_scaled(const request *r, const rsmar_options *o, batch *columns,
                                 rsmar_result *results);
static void solve_direct_sum(direct_sum *d, const linear_map *whole, batch *all);
static void solve_component(component *c, batch *own);

/* ---- 1. Check the call */

rsmar_status rsmar_sparse_apply(rsmar_sparse *a, const double *b, double *x,
                                const rsmar_options *options, rsmar_result *result)
{
    return rsmar_sparse_apply_many(a, 1, b, x, options, result);
}

/* A method by itself cannot truncate a large spectrum, so a rank tolerance brings the factors. */
static bool runs_on_whole_matrix(const rsmar_options *o)
{
    if (o->precondition || o->noise > 0)
        return true;
    if (o->preconditioner == RSMAR_PRECONDITIONER_DEFAULT && o->backend)
        return !o->stop_at_floor || o->index > 0;
    if (o->preconditioner == RSMAR_PRECONDITIONER_DEFAULT)
        return (o->method != RSMAR_AUTOMATIC && o->rank_tolerance == 0) || !o->stop_at_floor;
    return o->index > 0 || o->preconditioner == RSMAR_PRECONDITIONER_NONE ||
           o->preconditioner == RSMAR_PRECONDITIONER_JACOBI;
}

/* As many as the BLAS needs for its speed, in modest memory. */
static int64_t block_width(const request *r)
{
    enum { MOST_NUMBERS = 1 << 21, SHARE_OF_BYTES = 256 };
    const rsmar_options *const o = r->options;
    const int64_t length = greatest(r->a->map.range.n + r->a->map.domain.n, 1);
    if (runs_on_whole_matrix(o) || o->monitor || o->absolute_tolerance > 0 || r->a->row_size)
        return 1;
    const int64_t numbers =
        o->max_memory > 0 ? least(MOST_NUMBERS, o->max_memory / SHARE_OF_BYTES) : MOST_NUMBERS;
    return greatest(least(numbers / length, MOST_COLUMNS), 1);
}

/* The limit on memory is the user's, so it is an outcome and not an error. */
static rsmar_status stop_at_limit(const request *r, int64_t first)
{
    const space *const domain = &r->a->map.domain;
    for (int64_t j = first; j < r->count; j++) {
        vector_load(domain, r->x + j * domain->n,
                    r->options->x0 ? r->options->x0 + j * domain->n : NULL, 1);
        r->results[j] = blank_result(r->options->method);
        give_up(RSMAR_STOP_MEMORY_LIMIT, &r->results[j]);
    }
    return RSMAR_OK;
}

/* NOLINTNEXTLINE(readability-non-const-parameter): x is written through the request */
rsmar_status rsmar_sparse_apply_many(rsmar_sparse *a, int64_t count, const double *b, double *x,
                                     const rsmar_options *options, rsmar_result *results)
{
    if (!results || count < 1)
        return RSMAR_ERROR_ARGUMENT;
    rsmar_options o;
    rsmar_options_init(&o);
    if (options)
        o = *options;
    const request r = {a, &o, count, b, x, results};
    for (int64_t j = 0; j < count; j++)
        results[j] = blank_result(o.method);
    if (fault_in_call(&r))
        return refuse_call(results, RSMAR_ERROR_ARGUMENT, fault_in_call(&r));
    begin_call(a, &o);
    SCOPED_ARENA(memory, &a->work);
    rsmar_status status = RSMAR_OK;
    int64_t first = 0;
    if (a->is_complex && !to_real_form(a, &o, &memory))
        status = refuse_call(results, RSMAR_ERROR_MEMORY, NULL);
    while (first < count && status == RSMAR_OK) {
        status = solve_columns(&r, first, least(block_width(&r), count - first));
        first += status == RSMAR_OK ? block_width(&r) : 0;
    }
    if (end_call(a, status) == RSMAR_OK)
        return RSMAR_OK;
    return forgive_limit(&a->work) ? stop_at_limit(&r, first)
                                   : refuse_call(results, status, results[first].message);
}

static const char *fault_in_call(const request *r)
{
    const rsmar_sparse *const a = r->a;
    const rsmar_options *const o = r->options;
    const rsmar_method_info *const method = rsmar_method_describe(o->method);
    if (!a || (!r->b && a->map.range.n > 0) || (!r->x && a->map.domain.n > 0))
        return "the matrix, b or x is NULL";
    if (o->setup || o->global_sum)
        return "options.setup and global_sum are for rsmar_solve";
    if (o->precondition && o->preconditioner > RSMAR_PRECONDITIONER_AUTO)
        return "give a preconditioner of your own or name one, not both";
    if ((o->null_count > 0 && !o->null_space) || (o->left_null_count > 0 && !o->left_null_space))
        return "a null space in the options has a count, but is NULL";
    if (method && !method->needs_transpose && !map_is_square(&a->map))
        return "the matrix is rectangular, and this method needs a square one; use lsqr or lsmr, "
               "or name no method";
    if (method && method->needs_symmetry && !a->a.is_symmetric)
        return "this is a Lanczos method and needs a symmetric matrix, and this one is not "
               "symmetric; use rsmar-ii or another Arnoldi method";
    if (o->backend && !is_backend(o->backend))
        return "there is no back end of that name; they are svd, cholesky, lu, normal-cholesky, "
               "multigrid, minres, jacobi, scaled-lsmr, filter, rrgmres and lsmr";
    if (a->is_conjugated && o->index > 0)
        return "the Drazin-inverse solution is not offered for a complex symmetric matrix";
    return fault_in_options(o);
}

/* ---- 2. Scale each b by a power of two, so that no square overflows */

/* Returns the factor, or NaN. */
static double load_column(const request *r, int64_t index, double *b, double *x0)
{
    rsmar_sparse *const a = r->a;
    const double *const users_b = r->b ? r->b + index * a->map.range.n : NULL;
    const double *const users_x0 = x0 ? r->options->x0 + index * a->map.domain.n : NULL;
    const double b_norm = vector_norm_any_scale(&a->map.range, users_b);
    const double x0_norm = x0 ? vector_norm_any_scale(&a->map.domain, users_x0) : 0;
    const double b_scale = moderating_scale(b_norm > 0 ? b_norm : x0_norm * a->map.norm / a->scale);
    vector_load(&a->map.range, b, users_b, b_scale);
    conjugate_b(a, b);
    if (x0)
        vector_load(&a->map.domain, x0, users_x0, b_scale / a->scale);
    return b_scale;
}

/* Hands iterates to the user's monitor in the user's scale. */
typedef struct {
    const rsmar_options *user;
    const space *space;
    double x_scale, *x;
} relay;

static int relay_iterate(void *context, const rsmar_iterate *iterate)
{
    const relay *const r = context;
    vector_load(r->space, r->x, iterate->x, r->x_scale);
    return r->user->monitor(r->user->monitor_context,
                            &(rsmar_iterate){iterate->iteration, iterate->products, r->x});
}

static rsmar_status solve_columns(const request *r, int64_t first, int64_t count)
{
    rsmar_sparse *const a = r->a;
    SCOPED_ARENA(memory, &a->work);
    const space *const domain = &a->map.domain;
    rsmar_result *const results = r->results + first;
    rsmar_options o = *r->options;
    double *const b = block_new(&a->map.range, &memory, count);
    double *const x0 = o.x0 ? block_new(domain, &memory, count) : NULL;
    batch columns = {count, b, x0, block_new(domain, &memory, count)};
    relay shown = {r->options, domain, 1, o.monitor ? vector_new(domain, &memory) : NULL};
    double b_scale[MOST_COLUMNS] = {1};
    if (!all_well(&a->work))
        return refuse_call(results, RSMAR_ERROR_MEMORY, NULL);
    for (int64_t j = 0; j < count; j++)
        b_scale[j] =
            load_column(r, first + j, column_of(&a->map.range, b, j), column_of(domain, x0, j));
    if (failed(&a->work))
        return refuse_call(results, RSMAR_ERROR_ARGUMENT, "b or x0 holds a NaN or an infinity");
    shown.x_scale = a->scale / b_scale[0];
    o.x0 = x0;
    o.absolute_tolerance *= b_scale[0];
    o.monitor = o.monitor ? relay_iterate : NULL;
    o.monitor_context = &shown;
    o.diagnostics = NULL;

    const rsmar_status status = solve_scaled(r, &o, &columns, results);
    if (status != RSMAR_OK)
        return status;
    if (failure_status(&a->work) != RSMAR_OK)
        return refuse_call(results, failure_status(&a->work), NULL);
    forgive_overflow(&a->work);
    for (int64_t j = 0; j < count; j++) {
        const double *const x = column_of(domain, columns.x, j);
        unscale_result(a->scale, b_scale[j], vector_norm_any_scale(domain, x), &results[j]);
        forgive_overflow(&a->work);
        if (a->is_complex)
            from_real_form(a, &results[j]);
        vector_load(domain, r->x + (first + j) * domain->n, x, a->scale / b_scale[j]);
    }
    return RSMAR_OK;
}

/* ---- 3. Leave out rows of noise, and split the matrix into its components */

/* The components have no common steps, so a monitor sees the start and the end. */
static rsmar_status solve_scaled(const request *r, const rsmar_options *o, batch *columns,
                                 rsmar_result *results)
{
    rsmar_sparse *const a = r->a;
    if (runs_on_whole_matrix(o))
        return solve_as_named(a, o, columns, results);
    batch_start(columns, &a->map);
    if (o->monitor && o->monitor(o->monitor_context, &(rsmar_iterate){0, 0, columns->x}) != 0) {
        give_up(RSMAR_STOP_MONITOR, results);
        return RSMAR_OK;
    }
    solve_by_components(a, o, TO_SOLVE, (double)r->count, columns, results);
    const uint32_t on_given = check_given_vectors(&a->map, o, results->nullity);
    for (int64_t j = 0; j < columns->count; j++)
        results[j].warnings |= on_given;
    if (o->monitor && !failed(&a->work))
        (void)o->monitor(o->monitor_context, &(rsmar_iterate){greatest(results->iterations, 1),
                                                              results->products, columns->x});
    return RSMAR_OK;
}

static void give_verdicts(rsmar_sparse *a, const rsmar_options *o, batch *columns,
                          rsmar_result *results);

void solve_by_components(rsmar_sparse *a, const rsmar_options *o, purpose why, double solves,
                         batch *columns, rsmar_result *results)
{
    const int64_t products_before = a->map.products;
    direct_sum *const d = components_for(a, o, why, columns->b);
    if (!d)
        return;
    d->setting.solves = solves;
    solve_direct_sum(d, &a->map, columns);
    if (d == &a->quiet)
        note_noise_rows(&columns->findings.spectrum);
    give_verdicts(a, o, columns, results);
    for (int64_t j = 0; j < columns->count; j++)
        results[j].products =
            (columns->findings.products + a->map.products - products_before) / columns->count;
    /* The rank is that of the system which was solved, and the nullity is A's own. */
    if (d == &a->quiet)
        results->nullity = describe_matrix(a, o, why, false).findings.spectrum.nullity;
}

/* ---- 4. Solve each component, and add up what is known of them */

static void solve_gathered(component *c, const block *b, const linear_map *whole, const batch *all,
                           batch *own)
{
    SCOPED_ARENA(memory, c->setting->work);
    const int64_t count = all->count;
    if (c->map.range.n == whole->range.n && c->map.domain.n == whole->domain.n) {
        *own = (batch){count, all->b, all->x0, all->x};
        solve_component(c, own);
        return;
    }
    double *const own_b = block_new(&c->map.range, &memory, count);
    double *const own_x0 = all->x0 ? block_new(&c->map.domain, &memory, count) : NULL;
    *own = (batch){count, own_b, own_x0, block_new(&c->map.domain, &memory, count)};
    if (!all_well(memory.work))
        return;
    gather(b, LEFT, count, &whole->range, all->b, &c->map.range, own_b);
    gather(b, RIGHT, own_x0 ? count : 0, &whole->domain, all->x0, &c->map.domain, own_x0);
    solve_component(c, own);
    scatter(b, RIGHT, count, &c->map.domain, own->x, &whole->domain, all->x);
}

static void solve_direct_sum(direct_sum *d, const linear_map *whole, batch *all)
{
    batch own;
    int64_t largest = 0;
    start_sum(all, whole, d->setting.options.method);
    for (int64_t i = 0; i < d->partition.count && !failed(d->setting.work); i++) {
        const block b = partition_block(&d->partition, i);
        if (!solve_tiny(d, &b, whole, all, &own)) {
            component passing;
            component *const c = open_component(d, i, &passing);
            if (!c)
                return;
            solve_gathered(c, &b, whole, all, &own);
            close_component(c, &passing);
        }
        if (!failed(d->setting.work))
            add_to_sum(all, &own, b.count[RIGHT] + b.count[LEFT], &largest);
    }
}

/* ---- 5. Take back ends in the order of their cost, until the pipeline is content with one
 *
 * Whichever it is, pipeline_try finds the null spaces and the least singular value (search.c), cuts
 * the rank (rank.c), refines x (refine.c) and estimates its error (estimate.c). The first two are
 * kept for the next right-hand side. With no columns, they are all that is asked. */

static void solve_component(component *c, batch *own)
{
    pipeline *const p = &c->pipeline;
    const int64_t products_before = c->map.products;
    bool is_content = false;
    batch_start(own, &c->map);
    for (bool has_backend = first_backend(c); has_backend && !is_content;)
        has_backend = (is_content = pipeline_try(p, own)) || next_backend(c);
    if (is_content)
        own->findings.spectrum = find_digit_gap(c);
    if (is_content && c->setting->counts_nullity && own->findings.spectrum.nullity < 0)
        own->findings.spectrum.nullity = count_by_determinants(c);
    own->findings.products = c->map.products - products_before;
}

/* ---- 6. Judge each x, on residuals that are computed afresh with the whole matrix */

static void give_verdicts(rsmar_sparse *a, const rsmar_options *o, batch *columns,
                          rsmar_result *results)
{
    const space *const domain = &a->map.domain;
    spectrum *const known = &columns->findings.spectrum;
    note_saved_digits(known, a->map.norm, a->precision);
    if (o->preconditioner == RSMAR_PRECONDITIONER_MULTIGRID &&
        strcmp(columns->findings.preconditioner, "multigrid") != 0)
        known->remarks |= RSMAR_WARNING_PRECONDITIONER_UNUSED;
    for (int64_t j = 0; j < columns->count; j++) {
        const system_vectors v = {column_of(&a->map.range, columns->b, j),
                                  column_of(domain, columns->x0, j),
                                  column_of(domain, columns->x, j)};
        judge_solution(&a->map, &v, &columns->findings, columns->column[j], o, &results[j]);
        results[j].a_norm = a->map.norm;
        forgive_overflow(&a->work);
    }
}

/* ---- The same with no right-hand side */

batch describe_matrix(rsmar_sparse *a, const rsmar_options *o, purpose why, bool counts_nullity)
{
    direct_sum *const d = components_for(a, o, why, NULL);
    batch none = {0};
    batch_start(&none, &a->map);
    if (!d)
        return none;
    d->setting.counts_nullity = counts_nullity;
    solve_direct_sum(d, &a->map, &none);
    return none;
}
