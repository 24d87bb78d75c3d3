/* Published points of a figure's curves, each with a band for rounding. */
#ifndef EXPERIMENTS_LANDMARKS_H
#define EXPERIMENTS_LANDMARKS_H

#include "experiments/model/config.h"

typedef struct {
    const char *curve; /* CASE/METHOD */
    int64_t step;
    double published, low, high; /* log10 */
    bool is_binding;             /* a miss fails the check, whatever else is met */
} landmark;

typedef struct {
    landmark *all;
    size_t count;
    bool advisory;
} landmark_list;

/* Those that the config names, if any. */
bool landmarks_read(pool *memory, const config *c, landmark_list *list, error *e);
bool landmarks_parse(pool *memory, text *contents, const char *figure, landmark_list *list,
                     error *e);

#endif
