/* How a curve ended, as its stamp and the manifest both hold it. */
#ifndef EXPERIMENTS_OUTCOME_H
#define EXPERIMENTS_OUTCOME_H

#include "experiments/model/versions.h"
#include "support/record.h"

/* Where a curve is stopped: by the discrepancy principle, or by the library left to itself. */
typedef struct {
    const char *reason; /* NULL if it is not */
    bool is_success;
    int64_t steps, products;
    double value;    /* of the case's metric */
    double estimate; /* the library's of that, or NaN */
} stop_mark;

/* Of the A^+ b against which a curve's errors were measured. */
typedef struct {
    bool exists, is_close_call;
    double error_estimate;
    int64_t rank; /* negative if it is not known */
} reference_note;

/* An error up to this may be the reference's own, by the contract of rsmar.h. */
double reference_floor(double error_estimate);

/* Which steps the rows of a history are. */
typedef enum { EVERY_STEP, CYCLES, SAMPLED } row_spacing;
extern const char *const spacing_names[];

typedef struct {
    const char *stop;
    const char *sha256; /* of the history's CSV form, once it is stored or judged */
    row_spacing spacing;
    bool is_uncounted;           /* it has fewer products than its steps must have taken */
    bool has_own_copy;           /* of A, whose products nobody counts */
    bool is_preconditioned_norm; /* a stored curve, of another norm than the case's */
    bool is_lifted;              /* for its lifted_error */
    stop_mark mark;
    reference_note reference;
    double seconds;
    bool shared_basis, shared_cores; /* with other curves, during those seconds */
    const char *arithmetic;          /* NULL if it is this machine's */
    version_list versions;           /* of an outside method */
} curve_outcome;

void outcome_write(cJSON *object, const curve_outcome *o);
/* Its texts point into the object. */
curve_outcome outcome_read(pool *memory, const cJSON *object);
/* With texts that last as long as the pool. */
curve_outcome outcome_copy(pool *memory, const curve_outcome *o);

#endif
