#include "driver/routes.h"

#include "driver/units.h"
#include "verdict/verdict.h"

/* The scaled route measures what the plain one can only bound, and sees past A's units. */
static void try_to_earn(job *j, rsmar_result *result)
{
    SCOPED_ARENA(memory, j->work);
    double *const first_x = vector_new(&j->a.domain, &memory);
    rsmar_result second = blank_result(RSMAR_AUTOMATIC);
    if (!all_well(j->work))
        return;
    vector_copy(&j->a.domain, first_x, j->x);
    if (preconditioned_route(j, &second) &&
        (second.converged || second.stop == RSMAR_STOP_MONITOR ||
         (result->converged && second.stop == RSMAR_STOP_ILL_CONDITIONED)))
        *result = second;
    else
        vector_copy(&j->a.domain, j->x, first_x);
}

void choose_route(job *j, rsmar_result *result)
{
    const rsmar_options *const o = &j->options;
    if (o->noise > 0) {
        plain_route(j, INFINITY, result);
        return;
    }
    const bool needs_null_space =
        o->precondition || o->rank_tolerance > 0 || o->null_count > 0 || o->left_null_count > 0;
    const bool is_textbook = !o->stop_at_floor && !needs_null_space;
    const survey sizes = is_textbook ? (survey){INFINITY} : units_survey(&j->a, j->b);
    const bool has_noise = sizes.has_noise_rows && o->rank_tolerance == 0;
    const bool may_deflate = j->is_aligned && !has_noise && o->index == 0;
    if (failed(j->work) || (needs_null_space && may_deflate && preconditioned_route(j, result)))
        return;
    if (o->rank_tolerance > 0) {
        give_up(RSMAR_STOP_MEMORY_LIMIT, result);
        return;
    }
    const uint32_t warnings = result->warnings |
                              (o->precondition ? RSMAR_WARNING_PRECONDITIONER_UNUSED : 0) |
                              (has_noise ? RSMAR_WARNING_NOISE_ROWS : 0);
    plain_route(j, sizes.least, result);
    result->a_norm = j->a.norm;
    const bool is_close = may_hide_direction(result) && o->a_tolerance == 0;
    const bool fell_short = is_close || result->stop == RSMAR_STOP_ILL_CONDITIONED ||
                            result->stop == RSMAR_STOP_STAGNATION;
    result->warnings |= is_close ? RSMAR_WARNING_CLOSE_RANK : 0;
    if (fell_short && o->method == RSMAR_AUTOMATIC && may_deflate && !needs_null_space &&
        !is_textbook)
        try_to_earn(j, result);
    result->warnings |= warnings;
}
