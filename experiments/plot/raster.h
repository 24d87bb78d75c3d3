/* Which parts of a panel are drawn on, on a coarse grid. Coordinates are parts of the panel. */
#ifndef EXPERIMENTS_RASTER_H
#define EXPERIMENTS_RASTER_H

#include "experiments/plot/figure.h"

enum { RASTER_SIDE = 128 };

typedef struct {
    bool is_inked[RASTER_SIDE][RASTER_SIDE]; /* by column, then by row from the bottom */
} raster;

point panel_point(const panel *p, point at);
void ink_trace(raster *r, const panel *p, const trace *t);
void ink_box(raster *r, point low, point high);
bool is_blank(const raster *r, point low, point high);
/* The fraction of the shorter one's ink that the other has too. */
double overlap(const raster *a, const raster *b);

#endif
