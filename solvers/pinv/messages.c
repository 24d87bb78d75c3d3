/* The library's words for its outcomes. */
#include "pinv/verdict.h"

#include <stdio.h>

#define CUT_SCALED                                                                                 \
    "for one choice of A's rank: A is truncated once its rows and columns are scaled to one "      \
    "size, and not by its own SVD"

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
                                            "A is not range-symmetric, so this method does not "
                                            "give A^+ b; use lsmr, or name no method"},
        [RSMAR_STOP_NOT_FINITE] = {"not-finite", "a NaN or an overflow appeared"},
        [RSMAR_STOP_ILL_CONDITIONED] =
            {"ill-conditioned", "x may be far from A^+ b, though its residual is small: A is too "
                                "ill-conditioned for this b, or for this method. If its smallest "
                                "singular values mean nothing, set a rank tolerance"},
        [RSMAR_STOP_PRECONDITIONER] =
            {"preconditioner",
             "the preconditioner is unfit: it is singular on the range of A, or too poor to "
             "converge with, or not definite as a Lanczos method needs"},
        [RSMAR_STOP_DISCREPANCY] = {"discrepancy", "x is a regularised solution: it fits b down to "
                                                   "the noise, and its error cannot be known"},
        [RSMAR_STOP_ABOVE_NOISE] = {"above-noise",
                                    "the noise level cannot be reached: b holds more noise than "
                                    "was stated, or a part that A cannot explain"},
    };
    return stops[(size_t)stop < sizeof stops / sizeof *stops ? stop : 0];
}

const char *rsmar_stop_name(rsmar_stop stop)
{
    return wording_of(stop).name;
}

rsmar_stop stop_for(outcome end)
{
    if (end == LARGE_NULLITY || end == UNSUITED) /* no other back end would fit */
        return RSMAR_STOP_MEMORY_LIMIT;
    return (rsmar_stop)(end ? end : SOLVED);
}

void set_stop(rsmar_stop stop, rsmar_result *result)
{
    result->stop = stop;
    result->converged =
        (stop >= RSMAR_STOP_SOLVED && stop <= RSMAR_STOP_DRAZIN) || stop == RSMAR_STOP_DISCREPANCY;
    result->message = wording_of(stop).message;
}

rsmar_result blank_result(rsmar_method method)
{
    return (rsmar_result){.method = method,
                          .residual = NAN,
                          .a_residual = NAN,
                          .transpose_residual = NAN,
                          .condition = NAN,
                          .error_estimate = 1,
                          .nullity = -1,
                          .preconditioner = "none",
                          .backend = "none",
                          .rank = -1};
}

void give_up(outcome end, rsmar_result *result)
{
    set_stop(stop_for(end), result);
    result->consistency = RSMAR_CONSISTENCY_UNKNOWN;
    result->nearest = RSMAR_NEAREST_NO;
    result->error_estimate = 1;
}

rsmar_status refuse_call(rsmar_result *result, rsmar_status status, const char *message)
{
    give_up(FAULT, result);
    result->stop = (rsmar_stop)0;
    result->message = message ? message : rsmar_status_message(status);
    return status;
}

rsmar_status refuse_backend(rsmar_result *result)
{
    return refuse_call(result, RSMAR_ERROR_ARGUMENT,
                       "no back end of that name suits this matrix and these options. svd, filter "
                       "and lsmr take any matrix; lu, jacobi and rrgmres "
                       "a square one; minres a symmetric one; cholesky a semidefinite one; "
                       "multigrid one like a diffusion; normal-cholesky and scaled-lsmr a "
                       "rectangular one. An operator has only preconditioned, minres, rrgmres, "
                       "scaled-lsmr and lsmr. A method or a preconditioner that is named too may "
                       "rule a back end out");
}

const char *result_message(const rsmar_result *result, const rsmar_options *options,
                           bool is_cut_scaled)
{
    static const char *const meanings[][2] = {
        [RSMAR_NEAREST_YES] = {"x is A^+ b, the least-squares solution of minimum norm",
                               "x is the least-squares solution nearest x0"},
        [RSMAR_NEAREST_IF_RANGE_SYMMETRIC] = {
            "x is a least-squares solution; its minimum norm rests on range symmetry, which was "
            "not verified",
            "x is a least-squares solution; that it is the nearest to x0 rests on range symmetry, "
            "which was not verified"}};
    if (result->stop == RSMAR_STOP_PRECONDITIONER && !options->precondition_transpose &&
        result->structure != RSMAR_SYMMETRIC)
        return "the preconditioner is unfit: it is singular on the range of A, or too poor to "
               "converge with, or not definite as a Lanczos method needs. If A is far from "
               "symmetric, give the preconditioner's transpose too";
    if (!result->converged || options->index > 0)
        return wording_of(result->stop).message;
    if (!is_acceptable(result->error_estimate) && result->nearest != RSMAR_NEAREST_NO)
        return "x meets the tolerance that was set, but may be far from A^+ b";
    if (result->nearest != RSMAR_NEAREST_NO && is_cut_scaled)
        return options->x0 ? "x is the least-squares solution nearest x0, " CUT_SCALED
                           : "x is A^+ b, " CUT_SCALED;
    if (result->nearest != RSMAR_NEAREST_NO &&
        result->warnings & (RSMAR_WARNING_NOISE_ROWS | RSMAR_WARNING_CLOSE_RANK))
        return options->x0
                   ? "x is the least-squares solution nearest x0, for one choice of A's rank"
                   : "x is A^+ b, for one choice of A's rank";
    if (result->nearest != RSMAR_NEAREST_NO)
        return meanings[result->nearest][options->x0 != NULL];
    return options->lift ? "x is a least-squares solution, but may have a part in the null space"
                         : "x is a least-squares solution; without the lift it is not the shortest";
}

static const char *sentence_on(rsmar_remark remark)
{
    switch (remark) {
    case RSMAR_WARNING_NOISE_ROWS:
        return "Some rows of A are below the rounding of the others while their entries of b are "
               "not. They were dropped as noise, with their columns if A is symmetric.";
    case RSMAR_WARNING_CLOSE_RANK:
        return "The rank of A is a close call, and x depends on it.";
    case RSMAR_WARNING_SAVED_DIGITS:
        return "A looks singular but for the digits with which it was saved, and x solves it as it "
               "stands.";
    case RSMAR_WARNING_WRONG_NULL_SPACE:
        return "The null space that was given is wrong: not all of its vectors are null. x does "
               "not rest on it.";
    case RSMAR_WARNING_INCOMPLETE_NULL_SPACE:
        return "The null space that was given is incomplete. x does not rest on it.";
    case RSMAR_WARNING_PRECONDITIONER_UNUSED:
        return "The preconditioner was not used: it does not suit A, or A has a null space too "
               "large to find a vector at a time.";
    case RSMAR_WARNING_LOOSE_TOLERANCE:
        return "A relative tolerance of 1 or more is met by x = 0, so a success says nothing of x. "
               "Was the number meant as a restart length, or as a limit on iterations?";
    case RSMAR_WARNING_NULL_B:
        return "b is orthogonal to the range of A but for rounding, so its part in the range was "
               "taken as zero.";
    case RSMAR_ASSUMED_SPECTRUM:
        return "The estimate assumes that A has no nonzero singular value far below those that the "
               "iteration met.";
    case RSMAR_ASSUMED_RANGE_SYMMETRY:
        return "The estimate assumes that A and its transpose have the same range.";
    }
    return "This is not a remark.";
}

/* A tolerance of DBL_MIN is the library's way to say 0, which it takes for automatic. */
void rsmar_remark_text(const rsmar_result *result, rsmar_remark remark, char *text, size_t size)
{
    const char *const sentence = sentence_on(remark);
    const double tolerance = result->suggested_rank_tolerance;
    const uint32_t on_rank =
        RSMAR_WARNING_NOISE_ROWS | RSMAR_WARNING_CLOSE_RANK | RSMAR_WARNING_SAVED_DIGITS;
    if (!(remark & on_rank) || !(tolerance > 0))
        (void)snprintf(text, size, "%s", sentence);
    else if (tolerance == DBL_MIN)
        (void)snprintf(text, size,
                       "%s To keep all that is not zero, try --rank-tolerance 0 (rank_tolerance in "
                       "the libraries, and DBL_MIN in C).",
                       sentence);
    else
        (void)snprintf(text, size,
                       "%s %s, try --rank-tolerance %.2g (rank_tolerance in the libraries).",
                       sentence,
                       remark == RSMAR_WARNING_SAVED_DIGITS ? "To treat it as singular"
                                                            : "For the other choice",
                       tolerance);
}

const char *rsmar_status_message(rsmar_status status)
{
    static const char *const messages[] = {
        [RSMAR_OK] = "no error",
        [RSMAR_ERROR_ARGUMENT] = "an argument is not valid",
        [RSMAR_ERROR_MEMORY] = "out of memory",
        [RSMAR_ERROR_OPERATOR] = "the operator, or another callback, reported a failure",
        [RSMAR_ERROR_GLOBAL_SUM] = "the global sum reported a failure",
    };
    return (size_t)status < sizeof messages / sizeof *messages ? messages[status] : "not a status";
}

const char *rsmar_version(void)
{
    return RSMAR_VERSION;
}
