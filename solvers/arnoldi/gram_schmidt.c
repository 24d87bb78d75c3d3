/* Modified Gram-Schmidt by panels.
 *
 * For a panel P whose Gram matrix has the strict lower triangle L, MGS removes P c, where
 * (I + L) c = P' w. So a panel costs one reduction, and is subtracted while a later panel's
 * products are taken. With the whole basis as one panel, this is the low-synchronisation form.
 *
 * With a lag, the products with P are taken before Q c_Q of the panel before is subtracted, and
 * (I + L) c = P' w - (P' Q) c_Q. A thread then needs only sums that were posted a phase ago. */
#include "arnoldi/basis.h"

#include <omp.h>
#include <sched.h>
#include <stdalign.h>
#include <stdatomic.h>
#include <string.h>

/* Some 20 microseconds: longer than a phase on a small matrix, and than a system call. */
enum { SPINS_BEFORE_YIELD = 50000 };

typedef struct {
    int64_t first, count;
} panel;

/* One pass over w: subtract a panel, and take the products with another. */
typedef struct {
    int64_t index;
    panel subtract, against;
    bool last; /* also takes w' w; `against` is then the window that w joins */
} phase;

typedef struct {
    alignas(64) atomic_int_fast64_t phases;
} counter;

/* One thread's view. Each adds up all blocks' sums and solves by itself, to the same bits. */
typedef struct {
    const basis *v;
    int thread, threads;
    int64_t first_block, last_block;
    int64_t panels;
    counter *posted;  /* by each thread */
    counter *reduced; /* over the processes, by thread 0 */
} sweeper;

static panel panel_at(const sweeper *s, int64_t index)
{
    const int64_t first = index * s->v->panel;
    return index >= 0 && index < s->panels ? (panel){first, least(s->v->panel, s->v->count - first)}
                                           : (panel){0, 0};
}

static int64_t phases_per_pass(const sweeper *s)
{
    return s->panels + s->v->lag + 1;
}

static phase phase_at(const sweeper *s, int64_t index)
{
    const basis *const v = s->v;
    const int64_t place = index % phases_per_pass(s);
    const bool last = index + 1 == v->passes * phases_per_pass(s);
    const panel window = {window_start(v, v->count), v->count - window_start(v, v->count)};
    return (phase){index, panel_at(s, place - 1 - v->lag), last ? window : panel_at(s, place),
                   last};
}

static double *block_sums(const basis *v, int64_t block, int64_t index)
{
    return v->sums + (2 * block * SLOTS + index % SLOTS) * v->sums_stride;
}

static double *thread_sums(const basis *v, int thread, int64_t index)
{
    return block_sums(v, thread, index) + SLOTS * v->sums_stride;
}

/* `onward` is how far past the block's end the next rows to come from memory lie. */
static void sweep_block(const sweeper *s, const phase *now, int64_t block, int64_t onward)
{
    const basis *const v = s->v;
    const kernels *const kernel = v->space->work->kernels;
    const int64_t first = block_start(v->space, block);
    const int64_t last = block_start(v->space, block + 1);
    double *const w = v->vector[v->count];
    const double *const *const against = (const double *const *)v->vector + now->against.first;
    const double *const c = thread_sums(v, s->thread, now->index + SLOTS - 1 - v->lag);
    double *const dots = block_sums(v, block, now->index);

    int64_t subtracted = 0;
    int64_t taken = 0;
    while (subtracted < now->subtract.count || taken < now->against.count) {
        term terms[GROUP];
        int p = 0;
        for (; p < GROUP && subtracted < now->subtract.count; p++, subtracted++)
            terms[p] = (term){c[subtracted], v->vector[now->subtract.first + subtracted]};
        const bool updated = subtracted == now->subtract.count;
        const int q = updated ? (int)least(GROUP, now->against.count - taken) : 0;
        kernel->sweep(first, last, onward, w, terms, p, against + taken, dots + taken, q);
        taken += q;
    }
    if (now->last)
        dots[taken] = kernel->dot(first, last, w, w);
}

/* Long shares turn round, to start a phase on the rows that the last one left in cache. */
static int64_t block_at(const sweeper *s, int64_t index, int64_t i)
{
    return s->v->lag == 0 && index % 2 == 1 ? s->last_block - 1 - i : s->first_block + i;
}

/* What solving the phase before will read lies in other cores' caches, or in none. */
static void fetch_for_solve(const sweeper *s, const phase *now)
{
    const basis *const v = s->v;
    for (int64_t block = 0; block < v->space->blocks; block++)
        __builtin_prefetch(block_sums(v, block, now->index + SLOTS - 1));
    for (int thread = 0; thread < s->threads; thread++)
        __builtin_prefetch(&s->posted[thread]);
    for (int64_t j = 0; j < now->against.count; j++)
        __builtin_prefetch(v->gram[now->against.first + j]);
}

static void sweep_share(const sweeper *s, const phase *now)
{
    const space *const rows = s->v->space;
    const int64_t blocks = s->last_block - s->first_block;
    for (int64_t i = 0; i < blocks; i++) {
        const int64_t block = block_at(s, now->index, i);
        const bool ends = i + 1 == blocks;
        const int64_t next = block_at(s, now->index + ends, (i + 1) % blocks);
        if (ends && s->v->lag > 0)
            fetch_for_solve(s, now);
        sweep_block(s, now, block,
                    ends * s->v->panel * s->v->stride + block_start(rows, next) -
                        block_start(rows, block + 1));
    }
    atomic_store_explicit(&s->posted[s->thread].phases, now->index + 1, memory_order_release);
}

static void wait_for(const counter *c, int64_t index)
{
    for (int64_t spins = 0; atomic_load_explicit(&c->phases, memory_order_acquire) <= index;
         spins++)
        if (spins >= SPINS_BEFORE_YIELD)
            (void)sched_yield();
}

/* Every phase is waited for, so no thread is SLOTS phases past one that another has yet to read. */
static void wait_for_all(const sweeper *s, const phase *done)
{
    for (int thread = 0; thread < s->threads; thread++)
        wait_for(&s->posted[thread], done->index);
}

/* The sums of a phase, over all blocks and processes. Only thread 0 may call the global sum. */
static double *gather(const sweeper *s, const phase *done)
{
    const basis *const v = s->v;
    workspace *const work = v->space->work;
    const int64_t count = done->against.count + done->last;
    double *const sums = thread_sums(v, s->thread, done->index);
    if (work->global_sum && s->thread > 0) {
        wait_for(s->reduced, done->index);
        return sums;
    }
    for (int64_t j = 0; j < count; j++) {
        sums[j] = 0;
        for (int64_t block = 0; block < v->space->blocks; block++)
            sums[j] += block_sums(v, block, done->index)[j];
    }
    if (done->last && work->summation == RSMAR_SUM_SEQUENTIAL)
        sums[count - 1] = sequential_dot(v->vector[v->count], v->vector[v->count], v->space->n);
    if (s->thread == 0)
        reduce(work, sums, count);
    if (work->global_sum) {
        for (int thread = 1; thread < s->threads; thread++)
            memcpy(thread_sums(v, thread, done->index), sums, (size_t)count * sizeof *sums);
        atomic_store_explicit(&s->reduced->phases, done->index + 1, memory_order_release);
    }
    return sums;
}

/* Turns a phase's sums into the c of its panel. Thread 0 adds that to h. */
static void solve_panel(const sweeper *s, const phase *done, double *h)
{
    const basis *const v = s->v;
    const int64_t first = done->against.first;
    const int64_t before = first - window_start(v, first);
    const double *const c_before = thread_sums(v, s->thread, done->index + SLOTS - 1);
    double *const c = gather(s, done);
    for (int64_t j = 0; j < done->against.count; j++) {
        const double *const gram = v->gram[first + j];
        for (int64_t i = 0; i < before + j; i++)
            c[j] -= gram[i] * (i < before ? c_before[i] : c[i - before]);
        if (s->thread == 0)
            h[first + j] += c[j];
    }
}

static void normalize(const sweeper *s, const phase *last, double *h)
{
    const basis *const v = s->v;
    double *const w = v->vector[v->count];
    const double *const sums = gather(s, last);
    const double norm = sqrt(sums[last->against.count]);
    if (s->thread == 0) {
        h[v->count] = failed(v->space->work) ? 0 : norm;
        for (int64_t j = 0; norm > 0 && j < last->against.count; j++)
            v->gram[v->count][j] = sums[j] / norm;
    }
    if (v->space->work->summation == RSMAR_SUM_SEQUENTIAL) {
#pragma omp barrier /* each thread sums all of w, so none may scale its share before that */
    }
    if (norm > 0)
        v->space->work->kernels->combine(block_start(v->space, s->first_block),
                                         block_start(v->space, s->last_block), w,
                                         &(term){1 / norm, w}, 1);
}

static void orthogonalize(const sweeper *s, double *h)
{
    phase now = phase_at(s, 0);
    for (; !now.last; now = phase_at(s, now.index + 1)) {
        sweep_share(s, &now);
        if (now.index < s->v->lag)
            continue;
        const phase due = phase_at(s, now.index - s->v->lag);
        wait_for_all(s, &due);
        if (due.against.count > 0)
            solve_panel(s, &due, h);
    }
    sweep_share(s, &now);
    wait_for_all(s, &now);
    normalize(s, &now, h);
}

void gram_schmidt(const basis *v, double *h)
{
    const int most = space_threads(v->space, 2 * v->count + 2);
    counter counters[MAX_BLOCKS + 1];
    for (int i = 0; i <= most; i++)
        atomic_init(&counters[i].phases, 0);
    for (int64_t j = 0; j <= v->count; j++)
        h[j] = 0;
#pragma omp parallel num_threads(most)
    {
        const int thread = omp_get_thread_num();
        const int threads = omp_get_num_threads();
        const int64_t blocks = v->space->blocks;
        orthogonalize(&(sweeper){v, thread, threads, blocks * thread / threads,
                                 blocks * (thread + 1) / threads,
                                 (v->count + v->panel - 1) / v->panel, counters + 1, counters},
                      h);
    }
}
