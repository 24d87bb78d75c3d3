/* rsmar.h of release 1.0.0, without its comments. It never changes. */
#ifndef RSMAR_H
#define RSMAR_H
#include <stdbool.h>
#include <stdint.h>
#define RSMAR_VERSION "1.0.0"
#if defined(__GNUC__)
#define RSMAR_API __attribute__((visibility("default")))
#else
#define RSMAR_API
#endif
#ifdef __cplusplus
extern "C" {
#endif
typedef enum rsmar_status {
    RSMAR_OK = 0,
    RSMAR_ERROR_ARGUMENT,
    RSMAR_ERROR_MEMORY,
    RSMAR_ERROR_OPERATOR,
    RSMAR_ERROR_GLOBAL_SUM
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
typedef enum rsmar_stop {
    RSMAR_STOP_SOLVED = 1,
    RSMAR_STOP_LEAST_SQUARES,
    RSMAR_STOP_DRAZIN,
    RSMAR_STOP_ITERATION_LIMIT,
    RSMAR_STOP_MEMORY_LIMIT,
    RSMAR_STOP_MONITOR,
    RSMAR_STOP_STAGNATION,
    RSMAR_STOP_EXHAUSTED,
    RSMAR_STOP_NOT_RANGE_SYMMETRIC,
    RSMAR_STOP_NOT_FINITE,
    RSMAR_STOP_ILL_CONDITIONED
} rsmar_stop;
typedef enum rsmar_consistency {
    RSMAR_CONSISTENCY_UNKNOWN = 0,
    RSMAR_CONSISTENT,
    RSMAR_INCONSISTENT
} rsmar_consistency;
typedef enum rsmar_nearest {
    RSMAR_NEAREST_NO = 0,
    RSMAR_NEAREST_IF_RANGE_SYMMETRIC,
    RSMAR_NEAREST_YES
} rsmar_nearest;
typedef enum rsmar_structure {
    RSMAR_STRUCTURE_UNKNOWN = 0,
    RSMAR_RANGE_SYMMETRIC,
    RSMAR_SYMMETRIC,
    RSMAR_NOT_RANGE_SYMMETRIC
} rsmar_structure;
typedef enum rsmar_orthogonalization {
    RSMAR_MGS_AUTOMATIC = 0,
    RSMAR_MGS_PANELS,
    RSMAR_MGS_LOW_SYNC
} rsmar_orthogonalization;
typedef enum rsmar_vector_path {
    RSMAR_VECTOR_BEST = 0,
    RSMAR_VECTOR_PORTABLE,
    RSMAR_VECTOR_AVX2,
    RSMAR_VECTOR_AVX512
} rsmar_vector_path;
typedef int (*rsmar_product)(void *context, const double *x, double *y);
typedef struct rsmar_operator {
    int64_t rows, columns;
    rsmar_product apply;
    void *context;
    rsmar_product apply_transpose;
    rsmar_structure structure;
} rsmar_operator;
typedef struct rsmar_csr {
    int64_t rows, columns;
    const int64_t *row_start;
    const int32_t *column;
    const double *value;
} rsmar_csr;
typedef struct rsmar_iterate {
    int64_t iteration;
    int64_t products;
    const double *x;
} rsmar_iterate;
typedef int (*rsmar_monitor)(void *context, const rsmar_iterate *iterate);
typedef int (*rsmar_global_sum)(void *context, double *values, int64_t count);
typedef struct rsmar_options {
    rsmar_method method;
    const double *x0;
    double tolerance;
    double a_tolerance;
    double absolute_tolerance;
    int64_t max_iterations;
    int64_t max_memory;
    bool stop_at_floor;
    bool lift;
    int64_t restart;
    int32_t index;
    bool reorthogonalize;
    rsmar_orthogonalization orthogonalization;
    rsmar_vector_path vector_path;
    int32_t threads;
    rsmar_monitor monitor;
    void *monitor_context;
    rsmar_global_sum global_sum;
    void *global_sum_context;
    uint64_t reserved[16];
} rsmar_options;
typedef struct rsmar_result {
    rsmar_method method;
    rsmar_stop stop;
    bool converged;
    bool lifted;
    rsmar_consistency consistency;
    rsmar_nearest nearest;
    int64_t iterations;
    int64_t products;
    int64_t reductions;
    double residual;
    double a_residual;
    double transpose_residual;
    double a_norm;
    double condition;
    const char *message;
    uint64_t reserved[16];
} rsmar_result;
typedef struct rsmar_method_info {
    const char *name;
    const char *summary;
    bool needs_symmetry;
    bool needs_transpose;
    bool stores_basis;
    bool lifts;
} rsmar_method_info;
RSMAR_API void rsmar_options_init(rsmar_options *options);
RSMAR_API rsmar_status rsmar_solve(const rsmar_operator *a, const double *b, double *x,
                                   const rsmar_options *options, rsmar_result *result);
RSMAR_API rsmar_status rsmar_csr_operator(const rsmar_csr *matrix, rsmar_operator *a);
RSMAR_API double rsmar_memory_needed(int64_t n, int64_t iterations, const rsmar_options *options);
RSMAR_API const rsmar_method_info *rsmar_method_describe(rsmar_method id);
RSMAR_API rsmar_status rsmar_method_find(const char *name, rsmar_method *found);
RSMAR_API const char *rsmar_stop_name(rsmar_stop stop);
RSMAR_API const char *rsmar_status_message(rsmar_status status);
RSMAR_API const char *rsmar_vector_path_name(rsmar_vector_path path);
RSMAR_API const char *rsmar_version(void);
#ifdef __cplusplus
}
#endif
#endif
