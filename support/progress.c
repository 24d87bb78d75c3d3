#include "support/progress.h"

#include <stdio.h>
#include <time.h>
#include <unistd.h>

double seconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

progress progress_start(const char *label)
{
    const double now = seconds_now();
    return (progress){label, now, now, isatty(STDERR_FILENO), false};
}

void progress_show(progress *p, double done, double total, const char *unit, double share)
{
    const double interval = 0.1;
    if (!p->enabled || seconds_now() < p->last_shown + interval)
        return;
    p->last_shown = seconds_now();
    p->visible = true;
    fprintf(stderr, "\r%.40s: %.0f", p->label, done);
    if (total > 0)
        fprintf(stderr, " of %.0f", total);
    fprintf(stderr, " %s", unit);
    if (share > 0)
        fprintf(stderr, ", %.0f s left", (p->last_shown - p->started) * (1 - share) / share);
    fputs("\033[K", stderr);
}

void progress_end(const progress *p)
{
    if (p->visible)
        fputs("\r\033[K", stderr);
}
