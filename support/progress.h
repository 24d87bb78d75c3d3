/* One line of progress on standard error, when that is a terminal. */
#ifndef SUPPORT_PROGRESS_H
#define SUPPORT_PROGRESS_H

#include <stdbool.h>

typedef struct {
    const char *label;
    double started, last_shown;
    bool enabled, visible;
} progress;

double seconds_now(void);

progress progress_start(const char *label);
/* `share` is the part of the time that has passed, as far as the caller can tell, or 0. */
void progress_show(progress *p, double done, double total, const char *unit, double share);
void progress_end(const progress *p);

#endif
