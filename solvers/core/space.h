/* Vectors of one length, and all arithmetic on them.
 *
 * Rows are cut into blocks that depend on the length alone. Threads take whole blocks, and the
 * blocks' sums are added in order, so no result depends on the number of threads. */
#ifndef RSMAR_SPACE_H
#define RSMAR_SPACE_H

#include "core/scalars.h"
#include "core/workspace.h"

enum {
    MAX_BLOCKS = 64,
    MOST_COLUMNS = 32 /* of a block that goes through a solve together */
};

typedef struct {
    workspace *work;
    int64_t n;        /* this process's rows */
    int64_t global_n; /* all rows: whatever processes must agree on depends on this alone */
    int64_t padded;
    int64_t blocks, block_rows;
} space;

/* out = the sum of up to GROUP terms; the first term without a vector ends the list. */
typedef struct {
    double *out;
    term terms[GROUP];
} assignment;

void space_init(space *s, workspace *work, int64_t n);

static inline int64_t block_start(const space *s, int64_t block)
{
    return least(block * s->block_rows, s->padded);
}

/* The threads worth starting for a job that reads `vectors` vectors. */
int space_threads(const space *s, int64_t vectors);

/* Vector j of a block, which is padded vectors one after another. column_of also takes NULL for no
 * block, and then gives NULL. */
#define nth_vector(s, block, j) ((block) + (j) * (s)->padded)
#define column_of(s, block, j) ((block) ? nth_vector(s, block, j) : NULL)

/* These give zeros; or NULL, and note a fault. */
double *block_new(const space *s, arena *memory, int64_t count);
double *vector_new(const space *s, arena *memory);
/* Fills `list` with new vectors. Returns false, on every process, after any fault. */
bool vectors_new(const space *s, arena *memory, double **list, int count);
/* to = scale * from, where either may be a caller's array, without padding. NULL is zero. */
void vector_load(const space *s, double *to, const double *from, double scale);
void vector_zero(const space *s, double *x);
void vector_copy(const space *s, double *to, const double *from);
/* Entries in (-1, 1) that depend on the seed and the position alone. */
void vector_randomize(const space *s, double *x, uint64_t seed);
/* Mixes every bit of these numbers into `digest`. */
uint64_t digest_of(const double *x, int64_t count, uint64_t digest);

/* Carries out the assignments in order, in one pass over memory. */
void vector_assign(const space *s, const assignment *list, int count);
/* The same, and then returns x' y from that same pass. */
double vector_assign_dot(const space *s, const assignment *list, int count, const double *x,
                         const double *y);
/* The same where x' y is the squared norm of a basis vector, which the options may want summed in
 * sequence. */
double vector_assign_square(const space *s, const assignment *list, int count, const double *x,
                            const double *y);
/* out = a x + b y */
void vector_sum(const space *s, double *out, double a, const double *x, double b, const double *y);
/* out = x + b y, for blocks of `count` vectors. y may be NULL. */
void block_sum(const space *s, int64_t count, double *out, const double *x, double b,
               const double *y);

static inline void block_copy(const space *s, int64_t count, double *to, const double *from)
{
    block_sum(s, count, to, from, 0, NULL);
}

void vector_scale(const space *s, double *x, double factor);
/* Entry by entry. A y of NULL is all ones. */
void vector_multiply(const space *s, double *out, const double *x, const double *y);
void vector_divide(const space *s, double *out, const double *x, const double *y);

double vector_dot(const space *s, const double *x, const double *y);
double vector_norm(const space *s, const double *x);
/* Scales x to length 1, unless it is zero. Returns the length that it had. */
double vector_normalize(const space *s, double *x);
/* Slower, but right for entries whose squares overflow or vanish. */
double vector_norm_any_scale(const space *s, const double *x);

static inline void vector_swap(double **x, double **y)
{
    double *const held = *x;
    *x = *y;
    *y = held;
}

#endif
