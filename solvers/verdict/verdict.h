/* Evidence in; stop reason and meaning out. */
#ifndef RSMAR_VERDICT_H
#define RSMAR_VERDICT_H

#include "verdict/standing.h"

/* What an iteration has learnt about the ways in which its x may be wrong. */
typedef struct {
    double sigma;           /* the least nonzero singular value that it met, or INFINITY */
    double a_residual_left; /* ||A r|| without its rounding noise */
    double null_part;       /* the length of x in the null space */
    bool left_direction;    /* it passed over a direction that may not be null */
} doubts;

typedef struct {
    rsmar_stop stop; /* as the residuals tell it */
    goal goal;
    norms norms;
    double transpose_residual;
    doubts doubts;
    bool is_drazin; /* the Drazin-inverse solution was asked for */
    bool lifted;
    bool in_range; /* x - x0 lies in the range of A or of A', by its construction or the lift */
    bool needs_range_symmetry; /* of A, to be the nearest */
} evidence;

void judge(const evidence *e, rsmar_result *result);

#endif
