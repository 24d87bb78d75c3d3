/* The whole matrix, as the sum of its independent pieces. */
#ifndef RSMAR_SPARSE_WHOLE_H
#define RSMAR_SPARSE_WHOLE_H

#include "sparse/graph.h"
#include "sparse/piece.h"

enum { TINY = 8 };

typedef struct {
    setting setting;
    arena memory;
    sparse a;
    partition partition;
    piece **kept; /* for each piece; NULL for a tiny one, which is set up anew by each solve */
} whole;

/* w->setting and w->memory must be set. w must then stay where it is. False for lack of memory. */
bool whole_start(whole *w, const sparse *a);
outcome whole_solve(whole *w, const task *t);
/* Takes one of zeros too, and leaves one. */
void whole_free(whole *w);

/* A tiny piece is set up in *passing, for the caller to free. Check for a fault before using it. */
piece *whole_piece(whole *w, int64_t index, piece *passing);
/* A piece with at most one entry. */
outcome solve_scalar(const whole *w, const block *b, const task *t);
/* Returns false if the piece calls for a route with refinement. */
bool solve_tiny(const whole *w, const block *b, const task *given, outcome *out);

#endif
