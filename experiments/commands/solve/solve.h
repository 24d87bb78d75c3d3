/* The parts of rsmar solve and rsmar null. */
#ifndef EXPERIMENTS_SOLVE_H
#define EXPERIMENTS_SOLVE_H

#include "experiments/commands/commands.h"
#include "problems/formats/formats.h"
#include "rsmar_sparse.h"
#include "support/outcome.h"
#include "support/ticker.h"

/* A null space that the user has given. */
typedef struct {
    vectors shown;        /* to the library */
    int64_t sampled_from; /* the number of its vectors, if those shown are only a sample */
} given;

typedef struct {
    problem problem;
    destination output;
    rsmar_options options;
    vectors b, x0, x;
    given null[2]; /* of A, and of its transpose */
    outcome *columns;
} job;

/* Reads the options, the destination and the matrix. */
bool start_job(const invocation *call, job *j, error *e);
bool read_layout(const invocation *call, const char *name, selection *wanted, error *e);
/* If the output would replace an input other than x0, gives that a second name, and says so. */
bool keep_inputs(const invocation *call, const job *j, error *e);
/* The matrix as an object that lasts as long as the pool, with progress shown on `clock`. */
rsmar_sparse *open_matrix(pool *memory, job *j, bool is_complex, ticker *clock, error *e);
bool check_status(const job *j, rsmar_status status, const rsmar_result *result, error *e);
/* Says why, and returns the status. */
exit_status not_converged(const invocation *call, const job *j, const rsmar_result *result);

bool read_given(const invocation *call, job *j, error *e);
/* Puts right the warning on an incomplete null space, which a sample always gets. */
void recount_given(const job *j, rsmar_result *result);

void report_solve(const invocation *call, const job *j);
void add_remarks(cJSON *summary, const char *key, const rsmar_result *r, uint32_t bits);
void print_remarks(FILE *out, const cJSON *summary);

#endif
