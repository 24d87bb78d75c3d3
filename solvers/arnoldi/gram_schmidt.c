/* Modified Gram-Schmidt by panels.
 *
 * For a panel P whose Gram matrix has the strict lower triangle L, MGS removes P (I + L)^-1 P' w.
 * So a panel costs one reduction, and is subtracted while the next panel's products are taken.
 * With the whole basis as one panel, this is the low-synchronisation form. */
#include "arnoldi/basis.h"

#include <omp.h>
#include <sched.h>
#include <stdalign.h>
#include <stdatomic.h>

/* Some 20 microseconds: longer than a phase on a small matrix, and than a system call. */
enum { SPINS_BEFORE_YIELD = 50000 };

typedef struct {
    int64_t first, count;
} panel;

/* One pass over w: subtract a panel, and take the products with another. */
typedef struct {
    panel subtract, against;
    bool last; /* also takes w' w; `against` is then the panel that w joins */
} phase;

/* Workers report a finished phase; thread 0 sums, solves, and lets them go on. */
typedef struct {
    alignas(64) atomic_int_fast64_t arrivals;
    alignas(64) atomic_int_fast64_t released;
} meeting;

static int64_t panel_count(const basis *v)
{
    return (v->count + v->panel - 1) / v->panel;
}

static panel panel_at(const basis *v, int64_t index)
{
    const int64_t first = index % panel_count(v) * v->panel;
    return (panel){first, least(v->panel, v->count - first)};
}

static phase phase_at(const basis *v, int64_t index)
{
    const bool last = index == v->passes * panel_count(v);
    const panel open = {v->count - v->count % v->panel, v->count % v->panel};
    return (phase){index > 0 ? panel_at(v, index - 1) : (panel){0, 0},
                   last ? open : panel_at(v, index), last};
}

static double *partial_of(const basis *v, int64_t block)
{
    return v->partial + block * round_up(least(v->panel, v->count) + 2, LANES);
}

static void sweep_block(const basis *v, const phase *now, int64_t block)
{
    const kernels *const kernel = v->space->work->kernels;
    const int64_t first = block_start(v->space, block);
    const int64_t last = block_start(v->space, block + 1);
    double *const w = v->vector[v->count];
    const double *const *const against = (const double *const *)v->vector + now->against.first;
    double *const dots = partial_of(v, block);

    int64_t subtracted = 0;
    int64_t taken = 0;
    while (subtracted < now->subtract.count || taken < now->against.count) {
        term terms[GROUP];
        int p = 0;
        for (; p < GROUP && subtracted < now->subtract.count; p++, subtracted++)
            terms[p] = (term){v->sums[subtracted], v->vector[now->subtract.first + subtracted]};
        const bool updated = subtracted == now->subtract.count;
        const int q = updated ? (int)least(GROUP, now->against.count - taken) : 0;
        kernel->sweep(first, last, w, terms, p, against + taken, dots + taken, q);
        taken += q;
    }
    if (now->last)
        kernel->sweep(first, last, w, NULL, 0, &(const double *){w}, dots + taken, 1);
}

static void conclude_phase(const basis *v, const phase *now, double *h)
{
    const int64_t count = now->against.count;
    double *const sums = v->sums;
    for (int64_t j = 0; j < count + now->last; j++) {
        sums[j] = 0;
        for (int64_t block = 0; block < v->space->blocks; block++)
            sums[j] += partial_of(v, block)[j];
    }
    reduce(v->space->work, sums, count + now->last);

    if (now->last) {
        const double norm = failed(v->space->work) ? 0 : sqrt(sums[count]);
        h[v->count] = norm;
        for (int64_t j = 0; norm > 0 && j < count; j++)
            v->gram[v->count][j] = sums[j] / norm;
        return;
    }
    /* (I + L) sums = P' w */
    for (int64_t j = 0; j < count; j++) {
        const double *const gram = v->gram[now->against.first + j];
        for (int64_t i = 0; i < j; i++)
            sums[j] -= gram[i] * sums[i];
        h[now->against.first + j] += sums[j];
    }
}

static void wait_for(const atomic_int_fast64_t *counter, int64_t value)
{
    for (int64_t spins = 0; atomic_load_explicit(counter, memory_order_acquire) < value; spins++)
        if (spins >= SPINS_BEFORE_YIELD)
            (void)sched_yield();
}

static void orthogonalize_share(const basis *v, double *h, meeting *team, int thread, int threads)
{
    const space *const s = v->space;
    const int64_t first = s->blocks * thread / threads;
    const int64_t last = s->blocks * (thread + 1) / threads;
    const int64_t phases = v->passes * panel_count(v) + 1;

    for (int64_t index = 0; index < phases; index++) {
        const phase now = phase_at(v, index);
        /* Turning round starts a phase on the rows that the last one left in cache. */
        for (int64_t i = 0; i < last - first; i++)
            sweep_block(v, &now, index % 2 == 0 ? first + i : last - 1 - i);
        if (thread == 0) {
            wait_for(&team->arrivals, (index + 1) * (threads - 1));
            conclude_phase(v, &now, h);
            atomic_store_explicit(&team->released, index + 1, memory_order_release);
        } else {
            atomic_fetch_add_explicit(&team->arrivals, 1, memory_order_release);
            wait_for(&team->released, index + 1);
        }
    }
    double *const w = v->vector[v->count];
    if (h[v->count] > 0)
        s->work->kernels->combine(block_start(s, first), block_start(s, last), w,
                                  &(term){1 / h[v->count], w}, 1);
}

void basis_extend(basis *v, double *h)
{
    meeting team = {0, 0};
    for (int64_t j = 0; j <= v->count; j++)
        h[j] = 0;
#pragma omp parallel num_threads(space_threads(v->space, 2 * v->count + 2))
    orthogonalize_share(v, h, &team, omp_get_thread_num(), omp_get_num_threads());
    if (h[v->count] > 0)
        v->count++;
}
