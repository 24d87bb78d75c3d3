/* The library's words for its outcomes. */
#include "verdict/messages.h"

#include <stddef.h>

typedef struct {
    const char *name, *message;
} wording;

static wording wording_of(rsmar_stop stop)
{
    static const wording stops[] = {
        {"unknown", "not a stop reason"},
        [RSMAR_STOP_SOLVED] = {"solved", "x solves A x = b"},
        [RSMAR_STOP_LEAST_SQUARES] = {"least-squares", "x minimises |b - A x|"},
        [RSMAR_STOP_DRAZIN] = {"drazin", "x is the Drazin-inverse solution"},
        [RSMAR_STOP_ITERATION_LIMIT] = {"iteration-limit", "the limit on iterations was reached"},
        [RSMAR_STOP_MEMORY_LIMIT] = {"memory-limit",
                                     "the limit on memory was reached; restarts or a Lanczos "
                                     "method need less"},
        [RSMAR_STOP_MONITOR] = {"monitor", "the monitor ended the solve"},
        [RSMAR_STOP_STAGNATION] = {"stagnation",
                                   "the method stopped making progress before it found a solution"},
        [RSMAR_STOP_EXHAUSTED] = {"exhausted", "the Krylov space ended, and holds no solution"},
        [RSMAR_STOP_NOT_RANGE_SYMMETRIC] = {"not-range-symmetric",
                                            "A is not range-symmetric: A r is small but A' r is "
                                            "not; LSMR and LSQR take any matrix"},
        [RSMAR_STOP_NOT_FINITE] = {"not-finite", "a NaN or an overflow appeared"},
        [RSMAR_STOP_ILL_CONDITIONED] =
            {"ill-conditioned",
             "x minimises |b - A x| to working precision, but A is so ill-conditioned that x may "
             "be far from A^+ b: its smallest singular values may have been treated as zero"},
    };
    return stops[(size_t)stop < sizeof stops / sizeof *stops ? stop : 0];
}

const char *rsmar_stop_name(rsmar_stop stop)
{
    return wording_of(stop).name;
}

const char *stop_message(rsmar_stop stop)
{
    return wording_of(stop).message;
}

const char *rsmar_status_message(rsmar_status status)
{
    static const char *const messages[] = {
        [RSMAR_OK] = "no error",
        [RSMAR_ERROR_ARGUMENT] = "an argument is not valid",
        [RSMAR_ERROR_MEMORY] = "out of memory",
        [RSMAR_ERROR_OPERATOR] = "the operator reported a failure",
        [RSMAR_ERROR_GLOBAL_SUM] = "the global sum reported a failure",
    };
    return (size_t)status < sizeof messages / sizeof *messages ? messages[status] : "not a status";
}

const char *rsmar_version(void)
{
    return RSMAR_VERSION;
}
