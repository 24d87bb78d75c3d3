/* The graph of a matrix: its connected components, and its shape. */
#ifndef RSMAR_GRAPH_H
#define RSMAR_GRAPH_H

#include "sparse/matrix.h"

/* The connected components. Those of a square matrix have the same rows as columns. */
typedef struct {
    int64_t count;
    int32_t *order[2]; /* columns and rows, component by component */
    int64_t *start[2]; /* of each component, in those */
    int32_t *local[2]; /* the place of each column and row in its component */
} partition;

/* Returns false for lack of memory. */
bool find_components(const sparse *a, arena *memory, partition *p);
block partition_block(const partition *p, int64_t component);

/* Of the levels of a breadth-first search of a connected graph. */
typedef struct {
    double depth; /* their number: no iteration needs fewer products, unless it has coarse grids */
    double breadth; /* the most unknowns in one: each level is a separator, which bounds the fill */
} graph_shape;

graph_shape measure_graph(const sparse *a, workspace *work);

#endif
