/* The way into a solve and out of it, for an operator and for a matrix alike. */
#ifndef RSMAR_CALL_H
#define RSMAR_CALL_H

#include "pinv/verdict.h"

typedef enum {
    BY_METHOD,    /* the method that was named, on A as it is */
    BY_PIPELINE,  /* the pipeline, with products alone */
    BY_COMPONENTS /* the pipeline, on each component of a matrix */
} route;

/* `asked` may be NULL. */
rsmar_options options_of_call(const rsmar_options *asked);
route route_of(const rsmar_options *o, bool has_entries);
/* Adds to the digest of an A the options on which its analysis depends. The result is 0 if no
 * analysis is to be kept. */
uint64_t analysis_key(uint64_t digest, const rsmar_options *o);

/* Each is NULL if there is none. */
const char *fault_in_options(const rsmar_options *o);
const char *fault_in_size(const rsmar_operator *a);
const char *fault_in_call(const linear_map *a, const rsmar_options *o, const double *b,
                          const double *x, bool has_entries);

/* Some of the user's columns, scaled by powers of two so that no square overflows. */
typedef struct {
    linear_map *a;
    double a_scale;         /* the user's A times this is the one that is solved with */
    rsmar_options *options; /* the job brings them into its scale */
    batch columns;
    double b_scale[MOST_COLUMNS];
    uint64_t digest; /* of an operator, whose norm and scale the job has to find */
    bool is_stopped; /* by the monitor, at x0 */
} job;

/* Needs j's first three members, and the count of its columns. j must then stay where it is. */
rsmar_status job_start(job *j, const double *b, arena *memory, rsmar_result *results);
/* Puts x and the results in the user's scale, unless the solve has met an error. */
rsmar_status job_finish(const job *j, double *x, rsmar_result *results);

#endif
