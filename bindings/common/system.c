#include "bindings/common/system.h"

#include "bindings/common/guest.h"
#include "support/memory.h"
#include "support/progress.h"

#include <cblas.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static rsmar_status explain(rsmar_status status, const char *message, complaint *why)
{
    (void)snprintf(why->text, sizeof why->text, "%s", status == RSMAR_OK ? "" : message);
    return status;
}

rsmar_status system_open(linear_system *a, const rsmar_csr *matrix, const double *imaginary,
                         complaint *why)
{
    rsmar_status status = RSMAR_OK;
    const double started = seconds_now();
    guest_enter();
    a->room = memory_for_solver();
    if (!matrix)
        status = (a->setup = rsmar_setup_new()) ? RSMAR_OK : RSMAR_ERROR_MEMORY;
    else if (a->is_complex)
        status = rsmar_sparse_new_complex(matrix, imaginary, &a->matrix);
    else
        status = rsmar_sparse_new(matrix, &a->matrix);
    guest_leave();
    a->opening = seconds_now() - started;
    return explain(status,
                   status == RSMAR_ERROR_MEMORY
                       ? rsmar_status_message(status)
                       : "A holds a NaN or an infinity, or has an index out of range",
                   why);
}

void system_close(linear_system *a)
{
    rsmar_sparse_free(a->matrix);
    rsmar_setup_free(a->setup);
}

static void limit_memory(const linear_system *a, rsmar_options *o)
{
    o->max_memory = (int64_t)fmin(o->max_memory > 0 ? (double)o->max_memory : a->room, a->room);
}

static rsmar_status solve_with_operator(linear_system *a, const columns *c, rsmar_options *o,
                                        rsmar_result *results)
{
    const int64_t m = a->shape.rows, n = a->shape.columns;
    o->setup = a->setup;
    for (int64_t k = 0; k < c->count; k++) {
        rsmar_result *const r = &results[k];
        o->x0 = c->x0 ? c->x0 + k * n : NULL;
        const rsmar_status status = rsmar_solve(&a->shape, c->b + k * m, c->x + k * n, o, r);
        if (status != RSMAR_OK) {
            results[0] = *r;
            return status;
        }
        r->nullity = a->is_complex && r->nullity > 0 ? (r->nullity + 1) / 2 : r->nullity;
        r->rank = a->is_complex && r->rank > 0 ? r->rank / 2 : r->rank;
    }
    return RSMAR_OK;
}

rsmar_status system_solve(linear_system *a, const columns *c, rsmar_options *o, complaint *why)
{
    const int64_t m = a->shape.rows, n = a->shape.columns;
    if (!a->matrix && o->preconditioner > RSMAR_PRECONDITIONER_NONE)
        return explain(RSMAR_ERROR_ARGUMENT, "this preconditioner needs the entries of A", why);
    rsmar_result *const results = calloc((size_t)c->count, sizeof *results);
    if (!results)
        return explain(RSMAR_ERROR_MEMORY, rsmar_status_message(RSMAR_ERROR_MEMORY), why);
    const double started = seconds_now() - a->opening;
    limit_memory(a, o);
    o->x0 = c->x0;
    guest_enter();
    const rsmar_status status =
        a->matrix ? rsmar_sparse_apply_many(a->matrix, c->count, c->b, c->x, o, results)
                  : solve_with_operator(a, c, o, results);
    const double seconds = (seconds_now() - started) / (double)c->count;
    for (int64_t k = 0; status == RSMAR_OK && k < c->count; k++)
        c->outcomes[k] = (outcome){results[k], seconds, cblas_dnrm2((int)m, c->b + k * m, 1),
                                   cblas_dnrm2((int)n, c->x + k * n, 1)};
    guest_leave();
    a->opening = 0;
    explain(status, results->message, why);
    free(results);
    return status;
}

rsmar_status system_null_space(linear_system *a, bool left, rsmar_options *o, rsmar_basis *basis,
                               outcome *found, complaint *why)
{
    limit_memory(a, o);
    guest_enter();
    const rsmar_status status = rsmar_sparse_null_space(a->matrix, left, o, basis, &found->result);
    guest_leave();
    return explain(status, found->result.message, why);
}
