#include "core/governor.h"

#include <math.h>
#include <omp.h>
#include <stdbool.h>
#include <sys/resource.h>

/* Seconds. A window spans a few of the scheduler's time slices. */
static const double window = 0.02, shortest_pause = 0.1, longest_pause = 2;
static const double fair_share = 0.8;

static usage usage_now(void)
{
    struct rusage used = {0};
    (void)getrusage(RUSAGE_SELF, &used); /* zeros read as "never preempted" */
    const double cpu = (double)(used.ru_utime.tv_sec + used.ru_stime.tv_sec) +
                       1e-6 * (double)(used.ru_utime.tv_usec + used.ru_stime.tv_usec);
    return (usage){omp_get_wtime(), cpu, used.ru_nivcsw};
}

void governor_start(governor *g, int threads)
{
    const int limit = omp_get_max_threads();
    const int wanted = threads > 0 ? threads : limit;
    *g = (governor){limit, wanted, wanted, usage_now(), 0, shortest_pause};
    omp_set_num_threads(wanted);
}

void governor_review(governor *g)
{
    if (omp_get_max_threads() != g->current) /* a callback has changed the limit */
        g->callers_limit = g->wanted = g->current = omp_get_max_threads();
    if (g->wanted == 1 || omp_get_wtime() < g->window_start.wall + window)
        return;
    const usage now = usage_now();
    const double cores = (now.cpu - g->window_start.cpu) / (now.wall - g->window_start.wall);
    /* Threads that sleep through a serial operator use few cores too, but are not preempted. */
    const bool crowded =
        cores < fair_share * g->current && now.preemptions >= g->window_start.preemptions + 2;

    if (crowded && g->current > 1) {
        g->current = (int)fmax(1, fmin(g->current - 1, floor(cores + 1 - fair_share)));
        g->retry_at = now.wall + g->pause;
        g->pause = fmin(2 * g->pause, longest_pause);
    } else if (g->current == g->wanted) {
        g->pause = fmax(g->pause / 2, shortest_pause);
    } else if (now.wall >= g->retry_at) {
        g->current = g->wanted;
    }
    omp_set_num_threads(g->current);
    g->window_start = now;
}

void governor_stop(const governor *g)
{
    omp_set_num_threads(g->callers_limit);
}
