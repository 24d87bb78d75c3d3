#include "experiments/run/schedule.h"

#include "experiments/run/posed.h"
#include "experiments/run/trace.h"
#include "support/blas.h"

#include <math.h>

typedef struct {
    curve *curve;
} member;

/* Curves of one system, with one basis if there are several. */
typedef struct {
    const schedule *how;
    double room;
    member *members;
    size_t count;
    pool *memory;
} family;

static void release_basis(void *shared)
{
    rsmar_shared_basis_free(shared);
}

static void release_pool(void *memory)
{
    pool_free(memory);
}

/* A reference solution has rounding errors too, which the copies must not have in common. */
static bool make_copy(pool *memory, linear_system *s, const curve *c, error *e)
{
    if (!permute(memory, s, c->copy, e))
        return false;
    if (!s->solution)
        return true;
    account *const of = account_new(memory, &s->a, c->scenario->problem->source->rank_tolerance);
    const reference_solution own = account_solve(of, s->b, s->x0);
    account_free_factors(of);
    s->solution = own.x ? own.x : s->solution;
    return true;
}

static void trace_family(thread_task *task)
{
    SCOPED_POOL(scratch);
    const family *const f = task->item;
    const curve *const first = f->members[0].curve;
    omp_set_num_threads(task->threads);
    linear_system system = first->scenario->system;
    error e;
    const bool is_ready = first->copy == 0 || first->method->origin != BUILT_IN ||
                          make_copy(&scratch, &system, first, &e);

    const worker at = {
        &system, f->room,
        f->count > 1 ? pool_adopt(&scratch, rsmar_shared_basis_new(), release_basis) : NULL, task};
    for (size_t i = 0; i < f->count; i++) {
        curve *const c = f->members[i].curve;
        if (is_ready)
            curve_trace(f->memory, c, &at);
        else
            curve_fail(f->memory, c, &e);
        if (!c->failure && f->how->finished)
            f->how->finished(f->how->context, f->memory, c);
    }
}

/* With the record of a shared basis, and a permuted matrix. */
static double bytes_of(const curve *c)
{
    const matrix *const a = &c->scenario->system.a;
    const rsmar_options options = curve_options(c);
    if (c->method->origin != BUILT_IN)
        return 64 * (double)(nonzeros(a) + a->csr.rows + a->csr.columns);
    const double k = rsmar_can_share_basis(&options, &options) ? (double)c->max_iterations : 0;
    return curve_memory(c->method, &c->scenario->spec, a->csr.columns, c->max_iterations) +
           8 * k * k + (c->copy > 0 ? 32 * (double)nonzeros(a) : 0) +
           32 * (double)(a->csr.rows + a->csr.columns);
}

/* A basis is read three times a step to build it, and once more for each iterate. */
static double work_of_curve(const curve *c, bool builds_basis)
{
    const system_size size = size_of(system_of(c));
    const int64_t likely =
        2 * size.order < c->max_iterations && may_end_early(c) ? 2 * size.order : c->max_iterations;
    const double passes = 1 + 3 * (builds_basis + c->scenario->spec.settings.marks_own_stop);
    return c->method->origin == STORED_HISTORY
               ? 0
               : work_of(c->method, size, likely, is_code(c->method) ? 0 : passes);
}

static bool may_join(const family *f, const curve *c)
{
    const curve *const first = f->members[0].curve;
    const rsmar_options theirs = curve_options(first), own = curve_options(c);
    return first->scenario == c->scenario && first->copy == c->copy &&
           first->method->origin == BUILT_IN && c->method->origin == BUILT_IN &&
           !is_preconditioned(first->method) && !is_preconditioned(c->method) &&
           rsmar_can_share_basis(&theirs, &own) && fmax(bytes_of(first), bytes_of(c)) <= f->room;
}

static thread_task task_for(family *f)
{
    thread_task task = {f};
    for (size_t i = 0; i < f->count; i++) {
        task.cost += f->how->is_alone ? 0 : work_of_curve(f->members[i].curve, i == 0);
        task.bytes = fmax(task.bytes, bytes_of(f->members[i].curve));
    }
    return task;
}

static bool is_due(const curve *c)
{
    return !c->failure && !c->reused;
}

/* Returns the end of the families, of which there is room for one a curve. */
static family *form_families(pool *scratch, curve *curves, size_t count, const schedule *how,
                             family *families)
{
    const double room = memory_for_solver();
    family *end = families;
    for (curve *c = curves; c < curves + count; c++) {
        if (!is_due(c))
            continue;
        family *f = how->is_alone ? end : families;
        while (f < end && !may_join(f, c))
            f++;
        if (f == end)
            *end++ = (family){how, room};
        APPEND(scratch, f->members, f->count)->curve = c;
    }
    return end;
}

double expected_seconds(curve *curves, size_t count)
{
    /* A long run is bound by the speed of memory, which a few threads exhaust. */
    const double work_per_second = 5e9, most_useful_threads = 4;
    SCOPED_POOL(scratch);
    const schedule how = {0};
    family *const families = NEW(&scratch, family, count);
    const family *const end = form_families(&scratch, curves, count, &how, families);
    double work = 0;
    for (family *f = families; f < end; f++)
        work += task_for(f).cost;
    return work / work_per_second / fmin(omp_get_max_threads(), most_useful_threads);
}

void curves_trace(pool *memory, curve *curves, size_t count, const schedule *how)
{
    SCOPED_POOL(scratch);
    error e;
    for (curve *c = curves; c < curves + count; c++)
        if (is_due(c) && !scenario_complete(c->scenario, &e))
            curve_fail(memory, c, &e);
    for (curve *c = curves; c < curves + count; c++)
        account_free_factors(c->scenario->problem->account);
    family *const families = NEW(&scratch, family, count);
    const family *const end = form_families(&scratch, curves, count, how, families);
    thread_task *const tasks = NEW(&scratch, thread_task, end - families);
    for (family *f = families; f < end; f++) {
        f->memory = pool_adopt(memory, NEW(memory, pool, 1), release_pool);
        tasks[f - families] = task_for(f);
    }
    thread_pool_run(tasks, (size_t)(end - families), memory_for_solver(),
                    how->is_alone || !blas_is_reentrant(), trace_family);
}
