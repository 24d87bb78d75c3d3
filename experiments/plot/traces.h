/* The lines of a panel, from the stored histories. */
#ifndef EXPERIMENTS_TRACES_H
#define EXPERIMENTS_TRACES_H

#include "experiments/plot/figure.h"

typedef struct {
    figure *figure;
    const char *folder;
    const manifest *run;
    const case_spec *spec;
    const plot_spec *plot;
    const panel_spec
        *listed; /* its entry in "panels", or NULL for the panel of the case's metric */
    bool is_linear;
} panel_source;

bool is_drawn(const panel_source *s, const curve_record *entry);
/* The case's metric, as the curve has it. */
const metric *first_metric(const panel_source *s, const curve_record *entry);
/* `first` is the method's first entry in this case; those of its other seeds follow. A method that
 * lacks the quantity adds nothing. */
bool add_trace(const panel_source *s, panel *p, const curve_record *first, const metric *m,
               int rank, error *e);
/* Whether one of the panel's quantities is somewhere negative, or zero throughout, in some curve.
 */
bool needs_linear_axis(const panel_source *s);

#endif
