#include "experiments/plot/raster.h"

#include <math.h>

point panel_point(const panel *p, point at)
{
    return (point){(at.x - p->x.min) / (p->x.max - p->x.min),
                   (at.y - p->y.min) / (p->y.max - p->y.min)};
}

static int cell_of(double coordinate)
{
    return (int)fmin(fmax(floor(coordinate * RASTER_SIDE), 0), RASTER_SIDE - 1);
}

void ink_box(raster *r, point low, point high)
{
    if (!(high.x >= 0 && low.x <= 1 && high.y >= 0 && low.y <= 1))
        return;
    for (int i = cell_of(low.x); i <= cell_of(high.x); i++)
        for (int j = cell_of(low.y); j <= cell_of(high.y); j++)
            r->is_inked[i][j] = true;
}

/* Column by column, so that a segment that reaches far outside the panel costs no more. */
static void ink_segment(raster *r, point a, point b)
{
    const double slope = b.x > a.x ? (b.y - a.y) / (b.x - a.x) : 0;
    if (!isfinite(a.y + b.y) || b.x < 0 || a.x > 1)
        return;
    for (int i = cell_of(a.x); i <= cell_of(b.x); i++) {
        const double left = fmax(a.x, (double)i / RASTER_SIDE);
        const double right = fmin(b.x, (double)(i + 1) / RASTER_SIDE);
        const double first = a.y + slope * (left - a.x), last = b.y - slope * (b.x - right);
        ink_box(r, (point){left, fmin(first, last)}, (point){left, fmax(first, last)});
    }
}

void ink_trace(raster *r, const panel *p, const trace *t)
{
    for (size_t k = 1; k < t->count; k++)
        ink_segment(r, panel_point(p, t->points[k - 1]), panel_point(p, t->points[k]));
}

bool is_blank(const raster *r, point low, point high)
{
    for (int i = cell_of(low.x); i <= cell_of(high.x); i++)
        for (int j = cell_of(low.y); j <= cell_of(high.y); j++)
            if (r->is_inked[i][j])
                return false;
    return true;
}

double overlap(const raster *a, const raster *b)
{
    int of_a = 0, of_b = 0, of_both = 0;
    for (int i = 0; i < RASTER_SIDE; i++) {
        for (int j = 0; j < RASTER_SIDE; j++) {
            of_a += a->is_inked[i][j];
            of_b += b->is_inked[i][j];
            of_both += a->is_inked[i][j] && b->is_inked[i][j];
        }
    }
    return of_both / fmax(fmin(of_a, of_b), 1);
}
