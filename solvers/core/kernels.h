/* The loops that touch long vectors, compiled once for each instruction set. */
#ifndef RSMAR_KERNELS_H
#define RSMAR_KERNELS_H

#include "rsmar.h"

enum {
    LANES = 8, /* vectors are aligned to, and padded with zeros to, this many doubles */
    GROUP = 4  /* the most vectors that a kernel takes at once, in each role */
};

typedef struct {
    double coefficient;
    const double *vector;
} term;

typedef struct {
    const char *name;
    /* Over rows [first, last): w -= the sum of p terms, then dots[j] = w' against[j] for j < q.
     * Meanwhile it fetches what lies `onward` past row `last` of those. */
    void (*sweep)(int64_t first, int64_t last, int64_t onward, double *w, const term *subtract,
                  int p, const double *const *against, double *dots, int q);
    double (*dot)(int64_t first, int64_t last, const double *x, const double *y);
    /* Over rows [first, last): out = the sum of `count` terms, which may include out itself. */
    void (*combine)(int64_t first, int64_t last, double *out, const term *terms, int count);
} kernels;

extern const kernels kernels_portable, kernels_avx2, kernels_avx512;

/* The widest path that is no wider than `path` and that this processor runs. */
const kernels *kernels_select(rsmar_vector_path path);

#endif
