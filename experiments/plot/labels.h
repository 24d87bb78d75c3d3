/* Labels for gnuplot, which has a markup of its own. */
#ifndef EXPERIMENTS_LABELS_H
#define EXPERIMENTS_LABELS_H

#include "experiments/model/history.h"

/* With mathematics between dollar signs. */
const char *metric_label(const metric *m, bool is_relative);
const char *two_metrics_label(pool *memory, const metric *first, const metric *second,
                              bool is_relative);

/* In gnuplot's enhanced text. With `has_math`, the simple TeX between dollar signs is translated:
 * indices, powers, fonts, and the usual symbols. All else appears as it was typed. */
const char *enhanced_text(pool *memory, const char *label, bool has_math);

typedef struct {
    double ems;     /* about its width in a font such as Times */
    int characters; /* as gnuplot counts them */
} label_size;
label_size measure_label(const char *label, bool has_math);

#endif
