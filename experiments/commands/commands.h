/* The command line, and the commands. */
#ifndef EXPERIMENTS_COMMANDS_H
#define EXPERIMENTS_COMMANDS_H

#include "experiments/config/config.h"
#include "experiments/model/baseline.h"

#include <stdio.h>

typedef struct {
    const char *name;  /* "--out"; NULL ends a list */
    const char *value; /* what it takes, such as "DIR"; NULL for a switch */
    const char *help;
} flag;

typedef struct {
    const char *name, *value;
} given_flag;

typedef struct {
    pool *memory; /* lasts as long as the command */
    const char **operands;
    size_t operand_count;
    given_flag *flags;
    size_t flag_count;
    collection collection;
} invocation;

typedef struct {
    const char *name, *operands, *summary;
    size_t fewest_operands, most_operands;
    const flag *flags;
    exit_status (*run)(const invocation *call);
} command;

extern const command run_command, plot_command, baseline_command, check_command, report_command,
    export_command, init_command, solve_command, null_command, info_command, fetch_command,
    list_command;

#define OUT_FLAG                                                                                   \
    {                                                                                              \
        "--out", "DIR", "the folder of results (default: results)"                                 \
    }
#define BASELINES_FLAG                                                                             \
    {                                                                                              \
        "--baselines", "DIR", "the folder of baselines (default: baselines beside the config)"     \
    }
#define OFFLINE_FLAG                                                                               \
    {                                                                                              \
        "--offline", NULL, "use only the cache, or a mirror that is a folder"                      \
    }
#define ALLOW_MISSING_FLAG                                                                         \
    {                                                                                              \
        "--allow-missing", NULL, "exit with 0 though a collection matrix cannot be had"            \
    }
#define CASE_FLAG                                                                                  \
    {                                                                                              \
        "--case", "NAME", "only this case; it may be given several times"                          \
    }
#define METHOD_FLAG                                                                                \
    {                                                                                              \
        "--method", "NAME", "only this method; it may be given several times"                      \
    }
#define ALLOW_CODE_FLAG                                                                            \
    {                                                                                              \
        "--allow-code", NULL, "run the functions, programs and gnuplot files that a config names"  \
    }
#define VARIABLE_FLAG                                                                              \
    {                                                                                              \
        "--variable", "NAME", "the matrix's variable in the file, or member in an archive"         \
    }
#define RANK_TOLERANCE_FLAG                                                                        \
    {                                                                                              \
        "--rank-tolerance", "T", "treat singular values below T |A| as zero"                       \
    }
#define LAYOUT_FLAG                                                                                \
    {                                                                                              \
        "--layout", "WORDS", "how to read an unclear file, such as dense,no-header,labels"         \
    }
#define FORMAT_FLAG                                                                                \
    {                                                                                              \
        "--format", "NAME", "of that file: mtx (the default), npy, mat or csv"                     \
    }
#define MAX_MEMORY_FLAG                                                                            \
    {                                                                                              \
        "--max-memory", "MB", "for the solver, beside A, b and x (default: what is available)"     \
    }
#define JSON_FLAG                                                                                  \
    {                                                                                              \
        "--json", NULL, "print the summary as JSON"                                                \
    }

bool parse_arguments(const command *c, int count, char **words, invocation *call, error *e);
/* The value of a flag, or `otherwise`. A switch that is given has the value "". */
const char *flag_value(const invocation *call, const char *name, const char *otherwise);
/* These leave *value if the flag is not given. */
bool flag_count(const invocation *call, const char *name, int64_t least, int64_t most,
                int64_t *value, error *e);
bool flag_real(const invocation *call, const char *name, double *value, error *e);
bool flag_rank_tolerance(const invocation *call, double *tolerance, error *e);

/* Of a config, under --out. */
const char *results_folder(const invocation *call, const config *c);
/* What a matrix that cannot be had, or another obstacle, does to the exit status. */
exit_status obstacle_status(const invocation *call, const error *e);
/* The first operand: a file, or else a name in the collection. */
const matrix_source *operand_source(const invocation *call);
/* Standard output, unless the result goes there. */
FILE *summary_stream(const invocation *call);
/* A document as JSON, or as a line for each of its keys that has a single value. */
void print_summary(const invocation *call, const cJSON *summary);

#endif
