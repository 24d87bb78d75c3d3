/* librsmar: Krylov solvers for singular range-symmetric systems.
 *
 * Give rsmar_solve an operator and b. It returns the pseudoinverse solution, or says why not.
 * The library keeps no global state, so any number of threads may solve at once. */
#ifndef RSMAR_H
#define RSMAR_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define RSMAR_VERSION "1.0.0"

/* With `noise`, a solve stops at ||r|| <= this times noise ||b||. */
#define RSMAR_DISCREPANCY_FACTOR 1.01

#if defined(__GNUC__)
#define RSMAR_API __attribute__((visibility("default")))
#else
#define RSMAR_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* Whether a call could do its job. How the iteration ended is an rsmar_stop. */
typedef enum rsmar_status {
    RSMAR_OK = 0,
    RSMAR_ERROR_ARGUMENT,
    RSMAR_ERROR_MEMORY,
    RSMAR_ERROR_OPERATOR,  /* a product, the preconditioner or `progress` returned nonzero */
    RSMAR_ERROR_GLOBAL_SUM /* the global sum returned nonzero */
} rsmar_status;

typedef enum rsmar_method {
    RSMAR_AUTOMATIC = 0,
    RSMAR_GMRES,
    RSMAR_RRGMRES,
    RSMAR_RSMAR_I,
    RSMAR_RSMAR_II,
    RSMAR_DGMRES,
    RSMAR_MINRES,
    RSMAR_MINRES_QLP,
    RSMAR_MINARES_I,
    RSMAR_MINARES_II,
    RSMAR_LSQR,
    RSMAR_LSMR
} rsmar_method;

/* The first three and DISCREPANCY are successes, each confirmed on residuals recomputed from x. */
typedef enum rsmar_stop {
    RSMAR_STOP_SOLVED = 1,          /* ||r|| is small */
    RSMAR_STOP_LEAST_SQUARES,       /* ||A r|| and ||A' r|| are small */
    RSMAR_STOP_DRAZIN,              /* ||A^index r|| is small: DGMRES with an index given */
    RSMAR_STOP_ITERATION_LIMIT,     /* max_iterations */
    RSMAR_STOP_MEMORY_LIMIT,        /* max_memory */
    RSMAR_STOP_MONITOR,             /* the monitor returned nonzero */
    RSMAR_STOP_STAGNATION,          /* no more progress, short of the accuracy asked for */
    RSMAR_STOP_EXHAUSTED,           /* the Krylov space ended, and holds no solution */
    RSMAR_STOP_NOT_RANGE_SYMMETRIC, /* A r is small but A' r is not */
    RSMAR_STOP_NOT_FINITE,          /* a NaN or an overflow appeared */
    RSMAR_STOP_ILL_CONDITIONED,     /* the residuals are small, but x may be far from A^+ b */
    RSMAR_STOP_PRECONDITIONER,      /* it is singular on the range, or indefinite for Lanczos */
    RSMAR_STOP_DISCREPANCY, /* ||r|| is down to the noise, and x is a regularised solution */
    RSMAR_STOP_ABOVE_NOISE  /* ||r|| will not come down to the noise */
} rsmar_stop;

typedef enum rsmar_consistency {
    RSMAR_CONSISTENCY_UNKNOWN = 0,
    RSMAR_CONSISTENT,
    RSMAR_INCONSISTENT
} rsmar_consistency;

/* Whether x is the solution nearest x0. With no x0, that is the one of minimum norm. */
typedef enum rsmar_nearest {
    RSMAR_NEAREST_NO = 0,
    RSMAR_NEAREST_IF_RANGE_SYMMETRIC, /* range(A) = range(A') was assumed, not verified */
    RSMAR_NEAREST_YES
} rsmar_nearest;

/* What the caller vouches for. */
typedef enum rsmar_structure {
    RSMAR_STRUCTURE_UNKNOWN = 0,
    RSMAR_RANGE_SYMMETRIC,
    RSMAR_SYMMETRIC,
    RSMAR_NOT_RANGE_SYMMETRIC
} rsmar_structure;

/* Forms of modified Gram-Schmidt, equal in exact arithmetic. */
typedef enum rsmar_orthogonalization {
    RSMAR_MGS_AUTOMATIC = 0, /* low synchronisation if there is a global sum, else panels */
    RSMAR_MGS_PANELS,        /* one read of the basis a step, and one reduction a panel */
    RSMAR_MGS_LOW_SYNC       /* two reads of the basis and two reductions a step */
} rsmar_orthogonalization;

/* How the Arnoldi, Lanczos and Golub-Kahan processes sum the norm of a new basis vector. Either
 * way, no bit depends on the number of threads. */
typedef enum rsmar_summation {
    RSMAR_SUM_BLOCKED = 0, /* many partial sums: the more accurate, and the faster */
    RSMAR_SUM_SEQUENTIAL   /* one sum, from the first entry of a process's slice to its last */
} rsmar_summation;

/* The widest instructions to use. AVX2 and AVX512 give the same bits. So does PORTABLE, but for the
 * Arnoldi basis, where the others fuse multiply-adds: there it agrees with them to rounding. */
typedef enum rsmar_vector_path {
    RSMAR_VECTOR_BEST = 0,
    RSMAR_VECTOR_PORTABLE,
    RSMAR_VECTOR_AVX2,
    RSMAR_VECTOR_AVX512
} rsmar_vector_path;

/* What librsmar_sparse may use, if the options have no `precondition`. */
typedef enum rsmar_preconditioner {
    RSMAR_PRECONDITIONER_DEFAULT = 0, /* auto if no method is named, else none */
    RSMAR_PRECONDITIONER_AUTO,
    RSMAR_PRECONDITIONER_NONE,
    RSMAR_PRECONDITIONER_JACOBI,
    RSMAR_PRECONDITIONER_FACTOR,
    RSMAR_PRECONDITIONER_MULTIGRID
} rsmar_preconditioner;

/* The bits of a result's `warnings` and `assumptions`. rsmar_remark_text puts one in words. */
typedef enum rsmar_remark {
    RSMAR_WARNING_NOISE_ROWS = 1 << 0,
    RSMAR_WARNING_CLOSE_RANK = 1 << 1,
    RSMAR_WARNING_SAVED_DIGITS = 1 << 2,
    RSMAR_WARNING_WRONG_NULL_SPACE = 1 << 3,
    RSMAR_WARNING_INCOMPLETE_NULL_SPACE = 1 << 4,
    RSMAR_WARNING_PRECONDITIONER_UNUSED = 1 << 5,
    RSMAR_WARNING_NULL_B = 1 << 6,
    RSMAR_WARNING_LOOSE_TOLERANCE = 1 << 7,
    RSMAR_ASSUMED_SPECTRUM = 1 << 16,
    RSMAR_ASSUMED_RANGE_SYMMETRY = 1 << 17
} rsmar_remark;

/* Sets y = A x, or y = A' x, and returns 0. Any other value ends the solve with an error. */
typedef int (*rsmar_product)(void *context, const double *x, double *y);

/* Members left out of an initialiser are zero, which is right for all that are optional. */
typedef struct rsmar_operator {
    int64_t rows, columns; /* with a global sum, the lengths of this process's slices */
    rsmar_product apply;
    void *context;
    rsmar_product apply_transpose; /* optional; LSQR and LSMR need it unless A is symmetric */
    rsmar_structure structure;     /* optional */
} rsmar_operator;

/* Compressed sparse rows, from 0. Row i is entries row_start[i] to row_start[i + 1] - 1. */
typedef struct rsmar_csr {
    int64_t rows, columns;
    const int64_t *row_start;
    const int32_t *column;
    const double *value;
} rsmar_csr;

typedef struct rsmar_iterate {
    int64_t iteration;
    int64_t products; /* those the method needs for this iterate, without checks or look-ahead */
    const double *x;  /* valid during the call only */
} rsmar_iterate;

/* Receives x_0, x_1, ... in order. Nonzero ends the solve, with that iterate as its result; if it
 * is a solution already, it is lifted as usual and the solve succeeds. Where librsmar_sparse solves
 * by components, it receives only x_0 and the result. */
typedef int (*rsmar_monitor)(void *context, const rsmar_iterate *iterate);

enum { RSMAR_WANTS_ESTIMATE = 1, RSMAR_WANTS_ORTHOGONALITY = 2, RSMAR_WANTS_CONDITION = 4 };

/* The inner state of a named method at the iterate x_k that the monitor is being shown, where
 * A V_k = V_(k+1) H is the relation of the current cycle. rsmar_solve sets it before each call of
 * the monitor. A value is NaN if it is not wanted, at x_0, and in a solve that has a
 * preconditioner, null vectors or a rank tolerance. No iterate changes by a bit. */
typedef struct rsmar_diagnostics {
    uint32_t wanted; /* set by the caller */
    int32_t power;   /* the method minimises ||A^power r||, with A' for LSMR */
    double estimate; /* of that norm, by the method's own recurrence */
    /* ||I - V'V||_F. For this, a short recurrence keeps all its vectors. */
    double orthogonality;
    /* The 2-norm of H and its condition number, both estimated from below. */
    double projected_norm, condition;
    uint64_t reserved[8];
} rsmar_diagnostics;

/* Replaces values[0..count) by their sums over all processes, the same on each, and returns 0. */
typedef int (*rsmar_global_sum)(void *context, double *values, int64_t count);

/* Called often, with a word such as "iterating". Nonzero ends the solve with an error. */
typedef int (*rsmar_progress)(void *context, const char *stage);

/* What solves have learnt about one operator: its null spaces and its least singular value. */
typedef struct rsmar_setup rsmar_setup;

/* An Arnoldi basis that outlives its solve, for comparing methods on one system. */
typedef struct rsmar_shared_basis rsmar_shared_basis;

/* Start from rsmar_options_init. Later releases take new members out of `reserved`. */
typedef struct rsmar_options {
    rsmar_method method;
    const double *x0; /* NULL is zero; may be the array that receives x */

    double tolerance;          /* stop at ||r|| <= tolerance ||b||; 0 asks for all there is */
    double a_tolerance;        /* stop at ||A r|| <= a_tolerance ||A b||; A' for LSQR and LSMR */
    double absolute_tolerance; /* stop at ||r|| <= absolute_tolerance */
    int64_t max_iterations;    /* negative, the default, is 50 n + 1000 */
    int64_t max_memory; /* bytes that the library may take, over all processes; 0 is no limit */
    bool stop_at_floor; /* default true; false iterates on, and returns the last iterate */
    bool lift;          /* default true: lift x if the system proves inconsistent */

    int64_t restart;      /* Arnoldi methods: iterations to a cycle; 0 is no limit */
    int32_t index;        /* DGMRES: ask for the Drazin-inverse solution; 0 is A^+ b, at index 1 */
    bool reorthogonalize; /* Arnoldi methods: a second Gram-Schmidt pass */
    rsmar_orthogonalization orthogonalization;
    rsmar_vector_path vector_path;
    int32_t threads; /* 0 is OpenMP's setting */

    rsmar_monitor monitor;
    void *monitor_context;
    rsmar_global_sum global_sum;
    void *global_sum_context;

    /* y = M x, for a fixed linear M that is like the inverse of a square A. x is still A^+ b. */
    rsmar_product precondition;
    rsmar_product precondition_transpose; /* optional; M stands in for M' */
    void *precondition_context;
    /* Vectors that span the null spaces of A and of A', one after another. They are checked. */
    const double *null_space, *left_null_space;
    int32_t null_count, left_null_count;
    rsmar_setup *setup; /* optional: spares later solves the search for the null spaces */

    /* Singular values below this times ||A|| count as zero; 0 is automatic. rsmar_solve takes it
     * only for a square operator with a transpose. */
    double rank_tolerance;
    rsmar_progress progress;
    void *progress_context;
    rsmar_preconditioner preconditioner;
    rsmar_summation summation; /* sequential gives the curves that Du, Fan and Wang published */

    /* Optional, for textbook runs: a named method, stop_at_floor false, and no M or global sum.
     * Steps that an earlier solve took are not computed again. No iterate changes by a bit. */
    rsmar_shared_basis *shared_basis;

    /* If not 0: b holds noise of norm about this times ||b||, and x is to be a regularised
     * solution, not A^+ b. The tolerances above are then not used, and error_estimate is NaN. */
    double noise;

    /* Optional, for tests and diagnosis: the only back end that may be used, by the name that a
     * result gives it. One that does not suit A is an RSMAR_ERROR_ARGUMENT. */
    const char *backend;

    rsmar_diagnostics *diagnostics; /* optional, beside a monitor; librsmar_sparse ignores it */

    uint64_t reserved[1];
} rsmar_options;

typedef struct rsmar_result {
    rsmar_method method; /* the one that produced x */
    rsmar_stop stop;
    bool converged; /* stop is one of the successes */
    bool lifted;
    rsmar_consistency consistency;
    rsmar_nearest nearest;

    int64_t iterations;
    int64_t products;   /* every call of apply and apply_transpose */
    int64_t reductions; /* every sum that would span processes */

    double residual;           /* ||b - A x|| */
    double a_residual;         /* ||A r||; NaN if A is not square */
    double transpose_residual; /* ||A' r||; estimated by random probes if A' is not given */
    double a_norm;             /* an estimate of ||A||, from below */
    double condition;          /* an estimate, on the range of A; NaN if there is none */

    const char *message; /* one line on the stop reason, or on the error; never freed */

    /* Of ||x - A^+ b|| / ||A^+ b||. After a success the error is at most 10 times this, or under
     * 1e-12, given the assumptions below. 1 or more says that no digit is known to be right. */
    double error_estimate;
    int64_t nullity;                /* of A; negative if it was not found */
    uint32_t warnings, assumptions; /* sums of rsmar_remark */
    /* With a warning on noise rows, a close rank or saved digits: it makes the other choice. */
    double suggested_rank_tolerance;
    const char *preconditioner; /* "none", "user", "jacobi", "factor" or "multigrid"; never freed */
    rsmar_structure structure;  /* as far as it is known after the solve */
    int32_t reserved_half;

    const char *backend; /* what solved with A, or with its largest component; never freed */
    int64_t rank;        /* for which x is the solution; negative if it was not found */

    uint64_t reserved[8];
} rsmar_result;

typedef struct rsmar_method_info {
    const char *name;    /* "rsmar-ii" */
    const char *summary; /* what it minimises, and over which space */
    bool needs_symmetry; /* a Lanczos method */
    bool needs_transpose;
    bool stores_basis; /* an Arnoldi method: memory grows with the steps, and it can restart */
    bool lifts;        /* its least-squares solution needs the lift to become A^+ b */
} rsmar_method_info;

RSMAR_API void rsmar_options_init(rsmar_options *options);

/* Solves A x = b in the least-squares sense. `options` may be NULL for the defaults.
 * On RSMAR_OK x holds the best iterate, and result->converged says whether it is a solution.
 * On an error x is untouched, and result->message gives the cause. */
RSMAR_API rsmar_status rsmar_solve(const rsmar_operator *a, const double *b, double *x,
                                   const rsmar_options *options, rsmar_result *result);

/* NULL if out of memory. One solve at a time may use it. A solve starts afresh if the
 * operator's products with some fixed vectors have changed by a bit, or the null vectors or options
 * that it rests on. */
RSMAR_API rsmar_setup *rsmar_setup_new(void);
RSMAR_API void rsmar_setup_free(rsmar_setup *setup);

/* As for a setup. It holds the last basis that was built, and k^2 / 2 numbers more for k steps. */
RSMAR_API rsmar_shared_basis *rsmar_shared_basis_new(void);
RSMAR_API void rsmar_shared_basis_free(rsmar_shared_basis *shared);
/* Whether solves of one system with these options build the same basis. */
RSMAR_API bool rsmar_can_share_basis(const rsmar_options *a, const rsmar_options *b);

/* Checks `matrix` and makes an operator, with a transpose, that points to it. */
RSMAR_API rsmar_status rsmar_csr_operator(const rsmar_csr *matrix, rsmar_operator *a);

/* About the bytes that `iterations` steps on n unknowns take, with these options. */
RSMAR_API double rsmar_memory_needed(int64_t n, int64_t iterations, const rsmar_options *options);

/* NULL past the last method, so that counting up from RSMAR_GMRES lists them all. */
RSMAR_API const rsmar_method_info *rsmar_method_describe(rsmar_method id);
/* Finds a method by name, in any letter case. */
RSMAR_API rsmar_status rsmar_method_find(const char *name, rsmar_method *found);

/* Writes a sentence on one bit of the result's warnings or assumptions, cut to fit `size`. */
enum { RSMAR_REMARK_BYTES = 400 };
RSMAR_API void rsmar_remark_text(const rsmar_result *result, rsmar_remark remark, char *text,
                                 size_t size);
RSMAR_API const char *rsmar_stop_name(rsmar_stop stop);
RSMAR_API const char *rsmar_status_message(rsmar_status status);
/* The name of the path that a request for `path` gets on this processor. */
RSMAR_API const char *rsmar_vector_path_name(rsmar_vector_path path);
RSMAR_API const char *rsmar_version(void);

#ifdef __cplusplus
}
#endif
#endif
