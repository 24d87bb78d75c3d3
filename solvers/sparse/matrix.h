/* A matrix by rows and by columns. Both are sorted, and hold no zero and no repeated entry. */
#ifndef RSMAR_SPARSE_MATRIX_H
#define RSMAR_SPARSE_MATRIX_H

#include "core/csr.h"
#include "pinv/inverse.h"

/* The functions that return a bool return false for lack of memory. */
typedef struct {
    rsmar_csr rows[2]; /* of A, which multiplies from the right, and of A' */
    bool is_symmetric; /* but for what assembly leaves */
    bool is_skew;
} sparse;

/* Arrays for a matrix that is being filled. */
typedef struct {
    int64_t *row_start;
    int32_t *column;
    double *value;
} csr_arrays;

bool csr_new(arena *memory, int64_t rows, int64_t columns, int64_t entries, rsmar_csr *a,
             csr_arrays *arrays);

static inline int64_t csr_entries(const rsmar_csr *a)
{
    return a->row_start[a->rows];
}

/* The multiplications that forming A' A takes. */
static inline double csr_normal_products(const rsmar_csr *a)
{
    double products = 0;
    for (int64_t i = 0; i < a->rows; i++) {
        const double length = (double)(a->row_start[i + 1] - a->row_start[i]);
        products += length * length;
    }
    return products;
}

int64_t csr_longest_row(const rsmar_csr *a);
bool csr_copy(const rsmar_csr *a, arena *memory, rsmar_csr *copy);
/* `scale` times A'. Its rows come out sorted, whatever those of A are. */
bool csr_transpose(const rsmar_csr *a, double scale, arena *memory, rsmar_csr *t,
                   csr_arrays *arrays);
/* The largest absolute value in a row of A diag(weight). A weight of NULL is all ones. */
double csr_row_size(const rsmar_csr *a, int64_t row, const double *weight);
double csr_diagonal(const rsmar_csr *a, int64_t row);

/* `scale` times a valid matrix, whose arrays it may share. */
bool sparse_from_csr(const rsmar_csr *given, double scale, arena *memory, sparse *a);

/* Some rows and columns that have no entry in any other, in ascending order. */
typedef struct {
    const int32_t *index[2]; /* of its columns, on the right, and of its rows */
    int64_t count[2];
} block;

static inline int64_t block_size(const block *b)
{
    return greatest(b->count[RIGHT], b->count[LEFT]);
}

/* local[side][i] is the place of column or row i in its block. */
bool sparse_block(const sparse *a, const block *b, int32_t *const local[2], arena *memory,
                  sparse *part);

/* Sets scale[LEFT] and scale[RIGHT] so that the largest entry of each row and column is near 1. A
 * symmetric matrix stays symmetric. */
bool find_scale_factors(const sparse *a, const linear_map *map, double *const scale[2]);
/* The same in powers of two, and the identity on a side that is well enough scaled. It also sets
 * the ratio of the largest factor to the least, on each side. */
bool equilibrate(const sparse *a, const linear_map *map, arena *memory, scaling *s, double *spread);

/* The map points to `a`. */
void sparse_map(const sparse *a, workspace *work, linear_map *map);

typedef struct {
    bool is_done;
    bool may_be_definite;   /* it is symmetric, and its diagonal has one sign */
    bool is_diffusion_like; /* which is what multigrid is for */
    bool has_even_rows;
    bool is_out_of_order; /* its equations are: most of the diagonal is empty */
    double irregularity;  /* the standard deviation of the rows' lengths, over their mean */
} row_survey;

row_survey survey_rows(const sparse *a);

#endif
