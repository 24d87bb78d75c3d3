#include "pinv/call.h"

#include "methods/methods.h"
#include "pinv/verdict.h"

const char *fault_in_options(const rsmar_options *o)
{
    if (o->method != RSMAR_AUTOMATIC && !method_at(o->method))
        return "options.method is not a method";
    if (!(o->tolerance >= 0 && o->a_tolerance >= 0 && o->absolute_tolerance >= 0))
        return "a tolerance in the options is negative or NaN";
    if (o->restart < 0 || o->max_memory < 0 || o->threads < 0)
        return "options.restart, max_memory or threads is negative";
    if (o->index < 0 || o->index > MAX_INDEX)
        return "options.index must be from 0 to 16";
    if (o->index > 0 && o->method != RSMAR_DGMRES)
        return "options.index is for RSMAR_DGMRES only";
    if ((unsigned)o->orthogonalization > RSMAR_MGS_LOW_SYNC ||
        (unsigned)o->vector_path > RSMAR_VECTOR_AVX512 ||
        (unsigned)o->summation > RSMAR_SUM_SEQUENTIAL)
        return "options.orthogonalization, vector_path or summation is not one of its values";
    if (!(o->rank_tolerance >= 0 && o->rank_tolerance < 1))
        return "the rank tolerance must be at least 0, and less than 1";
    if (o->null_count < 0 || o->left_null_count < 0 ||
        (unsigned)o->preconditioner > RSMAR_PRECONDITIONER_MULTIGRID)
        return "options.null_count, left_null_count or preconditioner is not one of its values";
    if (o->index > 0 &&
        (o->precondition || o->rank_tolerance > 0 || o->preconditioner > RSMAR_PRECONDITIONER_NONE))
        return "the Drazin-inverse solution takes no preconditioner and no rank tolerance";
    if (!(o->noise >= 0 && o->noise < 1))
        return "the noise is relative to |b|, and must be at least 0 and less than 1";
    if (o->noise > 0 && (o->index > 0 || o->precondition || o->rank_tolerance > 0 ||
                         o->preconditioner > RSMAR_PRECONDITIONER_NONE))
        return "with noise it is the early stop that regularises, which a preconditioner, a rank "
               "tolerance or an index would undo";
    return NULL;
}

const char *fault_in_size(const rsmar_operator *a)
{
    const bool fits =
        least(a->rows, a->columns) >= 0 && greatest(a->rows, a->columns) < INT32_MAX - 2 * LANES;
    return fits ? NULL : "the operator's rows and columns must be from 0 to 2^31 - 18";
}

void unscale_result(double a_scale, double b_scale, double x_norm, rsmar_result *result)
{
    const double size = x_norm * (a_scale / b_scale);
    if (!isfinite(size) || (x_norm > 0 && size < DBL_MIN))
        give_up(RSMAR_STOP_NOT_FINITE, result);
    result->residual /= b_scale;
    result->a_residual = result->a_residual / b_scale / a_scale;
    result->transpose_residual = result->transpose_residual / b_scale / a_scale;
    result->a_norm /= a_scale;
}
