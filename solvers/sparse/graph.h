/* The graph of a matrix. */
#ifndef RSMAR_SPARSE_GRAPH_H
#define RSMAR_SPARSE_GRAPH_H

#include "sparse/matrix.h"

/* The independent pieces. Those of a square matrix have the same rows as columns. */
typedef struct {
    int64_t count;
    int32_t *order[2]; /* columns and rows, piece by piece */
    int64_t *start[2]; /* of each piece, in those */
    int32_t *local[2]; /* the place of each column and row in its piece */
} partition;

/* Returns false for lack of memory. */
bool find_pieces(const sparse *a, arena *memory, partition *p);
block partition_block(const partition *p, int64_t piece);

/* About the products that it takes to reach every unknown of a piece from any other. */
int64_t graph_width(const sparse *a, workspace *work);

#endif
