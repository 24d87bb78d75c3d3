/* rsmar_sparse.h: checks the call, scales the system, and hands back the answer. */
#include "sparse/front.h"

#include "driver/call.h"
#include "sparse/digits.h"
#include "verdict/verdict.h"

#include <stdlib.h>
#include <strings.h>

static bool load_matrix(rsmar_sparse *a, const rsmar_csr *matrix)
{
    const double rough = 0.05;
    double largest = 0;
    for (int64_t p = 0; p < csr_entries(matrix); p++)
        largest = larger(largest, fabs(matrix->value[p]));
    /* Only a matrix whose powers might overflow is worth a copy. */
    a->scale = largest > 0x1p-60 && largest < 0x1p60 ? 1 : moderating_scale(largest);
    a->precision = saved_precision(matrix);
    if (!sparse_from_csr(matrix, a->scale, &a->memory, &a->a))
        return false;
    sparse_map(&a->a, &a->work, &a->map);
    map_saw_norm(&a->map, largest * a->scale);
    map_sharpen_norm(&a->map, rough);
    return all_well(&a->work);
}

static bool is_valid(const rsmar_csr *matrix, bool is_complex, const double *imaginary)
{
    rsmar_operator checked;
    if (rsmar_csr_operator(matrix, &checked) != RSMAR_OK || fault_in_size(&checked))
        return false;
    for (int64_t p = 0; imaginary && p < csr_entries(matrix); p++)
        if (!isfinite(imaginary[p]))
            return false;
    return !is_complex || !fault_in_size(&(rsmar_operator){2 * matrix->rows, 2 * matrix->columns});
}

static rsmar_status create(const rsmar_csr *matrix, bool is_complex, const double *imaginary,
                           rsmar_sparse **made)
{
    rsmar_csr form;
    if (!made)
        return RSMAR_ERROR_ARGUMENT;
    *made = NULL;
    if (!is_valid(matrix, is_complex, imaginary))
        return RSMAR_ERROR_ARGUMENT;
    rsmar_sparse *const a = calloc(1, sizeof *a);
    if (!a)
        return RSMAR_ERROR_MEMORY;
    workspace_start(&a->work, &(rsmar_options){.threads = 1});
    a->memory.work = &a->work;
    const bool loaded = is_complex ? real_form(a, matrix, imaginary, &form) && load_matrix(a, &form)
                                   : load_matrix(a, matrix);
    workspace_stop(&a->work);
    if (!loaded) {
        const rsmar_status status =
            a->work.failure == FAULT_MEMORY ? RSMAR_ERROR_MEMORY : RSMAR_ERROR_ARGUMENT;
        rsmar_sparse_free(a);
        return status;
    }
    *made = a;
    return RSMAR_OK;
}

rsmar_status rsmar_sparse_new(const rsmar_csr *matrix, rsmar_sparse **made)
{
    return create(matrix, false, NULL, made);
}

rsmar_status rsmar_sparse_new_complex(const rsmar_csr *matrix, const double *imaginary,
                                      rsmar_sparse **made)
{
    return create(matrix, true, imaginary, made);
}

void rsmar_sparse_free(rsmar_sparse *a)
{
    if (!a)
        return;
    whole_free(&a->whole);
    rsmar_setup_free(a->setup);
    arena_free(&a->memory);
    free(a);
}

rsmar_status rsmar_sparse_preconditioner_find(const char *name, rsmar_preconditioner *found)
{
    static const char *const names[] = {
        [RSMAR_PRECONDITIONER_AUTO] = "auto", "none", "jacobi", "factor"};
    for (rsmar_preconditioner p = RSMAR_PRECONDITIONER_AUTO;
         name && found && p <= RSMAR_PRECONDITIONER_FACTOR; p++) {
        if (strcasecmp(name, names[p]) == 0) {
            *found = p;
            return RSMAR_OK;
        }
    }
    return RSMAR_ERROR_ARGUMENT;
}

static const char *fault_in_call(const rsmar_sparse *a, const double *b, const double *x,
                                 const rsmar_options *o)
{
    const rsmar_method_info *const method = rsmar_method_describe(o->method);
    if (!a || (!b && a->map.range.n > 0) || (!x && a->map.domain.n > 0))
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
    if (a->is_conjugated && o->index > 0)
        return "the Drazin-inverse solution is not offered for a complex symmetric matrix";
    return fault_in_options(o);
}

/* A method by itself cannot truncate a large spectrum, so a rank tolerance brings the factors. */
static bool runs_as_named(const rsmar_options *o)
{
    if (o->precondition || o->noise > 0)
        return true;
    if (o->preconditioner == RSMAR_PRECONDITIONER_DEFAULT)
        return (o->method != RSMAR_AUTOMATIC && o->rank_tolerance == 0) || !o->stop_at_floor;
    return o->index > 0 || o->preconditioner == RSMAR_PRECONDITIONER_NONE ||
           o->preconditioner == RSMAR_PRECONDITIONER_JACOBI;
}

/* The pieces have no common steps, so a monitor sees the start and the end. */
static rsmar_status run(const call *c, rsmar_result *result)
{
    const rsmar_options *const o = c->options;
    if (runs_as_named(o))
        return solve_as_named(c, result);
    vector_load(&c->a->map.domain, c->task.x, c->task.x0, 1);
    if (o->monitor && o->monitor(o->monitor_context, &(rsmar_iterate){0, 0, c->task.x}) != 0) {
        give_up(RSMAR_STOP_MONITOR, result);
        return RSMAR_OK;
    }
    solve_by_pieces(c, false, result);
    if (o->monitor && !failed(&c->a->work))
        (void)o->monitor(o->monitor_context, &(rsmar_iterate){greatest(result->iterations, 1),
                                                              result->products, c->task.x});
    return RSMAR_OK;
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

static rsmar_status solve(rsmar_sparse *a, const double *b, double *x, const rsmar_options *user,
                          rsmar_result *result)
{
    SCOPED_ARENA(memory, &a->work);
    const space *const domain = &a->map.domain;
    const double b_norm = vector_norm_any_scale(&a->map.range, b);
    const double x0_norm = user->x0 ? vector_norm_any_scale(domain, user->x0) : 0;
    if (failed(&a->work))
        return refuse_call(result, RSMAR_ERROR_ARGUMENT, "b or x0 holds a NaN or an infinity");
    double *const scaled_b = vector_new(&a->map.range, &memory);
    double *const scaled_x0 = user->x0 ? vector_new(domain, &memory) : NULL;
    relay shown = {user, domain, 1, user->monitor ? vector_new(domain, &memory) : NULL};
    rsmar_options o = *user;
    const call c = {a,
                    &o,
                    {scaled_b, scaled_x0, vector_new(domain, &memory)},
                    moderating_scale(b_norm > 0 ? b_norm : x0_norm * a->map.norm / a->scale)};
    if (!all_well(&a->work))
        return refuse_call(result, RSMAR_ERROR_MEMORY, NULL);
    shown.x_scale = a->scale / c.b_scale;
    vector_load(&a->map.range, scaled_b, b, c.b_scale);
    if (scaled_x0)
        vector_load(domain, scaled_x0, user->x0, 1 / shown.x_scale);
    o.x0 = scaled_x0;
    o.absolute_tolerance *= c.b_scale;
    o.monitor = user->monitor ? relay_iterate : NULL;
    o.monitor_context = &shown;
    const rsmar_status status = run(&c, result);
    if (status != RSMAR_OK)
        return status;
    check_given(&c, result);
    unscale_result(a->scale, c.b_scale, vector_norm_any_scale(domain, c.task.x), result);
    if (failure_status(&a->work) != RSMAR_OK)
        return refuse_call(result, failure_status(&a->work), NULL);
    vector_load(domain, x, c.task.x, shown.x_scale);
    return RSMAR_OK;
}

void begin_call(rsmar_sparse *a, const rsmar_options *o)
{
    const double held = a->work.held;
    workspace_start(&a->work, o);
    a->work.held = held;
}

rsmar_status end_call(rsmar_sparse *a, rsmar_status status)
{
    if (status != RSMAR_OK) { /* whatever was being set up may be incomplete */
        whole_free(&a->whole);
        a->jacobi = (jacobi){0};
    }
    workspace_stop(&a->work);
    return status;
}

rsmar_status rsmar_sparse_apply(rsmar_sparse *a, const double *b, double *x,
                                const rsmar_options *options, rsmar_result *result)
{
    if (!result)
        return RSMAR_ERROR_ARGUMENT;
    rsmar_options o;
    rsmar_options_init(&o);
    if (options)
        o = *options;
    *result = blank_result(o.method);
    const char *const misuse = fault_in_call(a, b, x, &o);
    if (misuse)
        return refuse_call(result, RSMAR_ERROR_ARGUMENT, misuse);
    begin_call(a, &o);
    SCOPED_ARENA(memory, &a->work);
    if (a->is_complex && !to_real_form(a, &b, &o, &memory))
        return end_call(a, refuse_call(result, RSMAR_ERROR_MEMORY, NULL));
    const rsmar_status status = solve(a, b, x, &o, result);
    if (a->is_complex)
        from_real_form(a, result);
    return end_call(a, status);
}

rsmar_status rsmar_sparse_solve(const rsmar_csr *matrix, const double *b, double *x,
                                const rsmar_options *options, rsmar_result *result)
{
    if (!result)
        return RSMAR_ERROR_ARGUMENT;
    rsmar_sparse *a = NULL;
    rsmar_status status = rsmar_sparse_new(matrix, &a);
    *result = blank_result(options ? options->method : RSMAR_AUTOMATIC);
    if (status != RSMAR_OK)
        return refuse_call(result, status,
                           status == RSMAR_ERROR_MEMORY
                               ? NULL
                               : "the matrix is NULL or too large, has a NaN or an infinity, or "
                                 "has row starts or columns out of range");
    status = rsmar_sparse_apply(a, b, x, options, result);
    rsmar_sparse_free(a);
    return status;
}
