#include "support/outcome.h"

#include <math.h>

static bool is_worse(const rsmar_result *r, const rsmar_result *than)
{
    return r->converged != than->converged ? than->converged
                                           : r->error_estimate > than->error_estimate;
}

outcome outcome_overall(const outcome *columns, int64_t count)
{
    const outcome *worst = columns;
    for (const outcome *o = columns; o < columns + count; o++)
        worst = is_worse(&o->result, &worst->result) ? o : worst;
    outcome sum = *worst;
    for (const outcome *o = columns; o < columns + count; o++) {
        if (o == worst)
            continue;
        sum.seconds += o->seconds;
        sum.result.iterations += o->result.iterations;
        sum.result.products += o->result.products;
        sum.result.warnings |= o->result.warnings;
        sum.result.assumptions |= o->result.assumptions;
        sum.result.error_estimate = fmax(sum.result.error_estimate, o->result.error_estimate);
    }
    return sum;
}

outcome_entries outcome_describe(const outcome *o, const rsmar_options *asked)
{
    static const char *const consistency[] = {"unknown", "consistent", "inconsistent"};
    static const char *const nearest[] = {"no", "if-range-symmetric", "yes"};
    const rsmar_result *const r = &o->result;
    const rsmar_method_info *const method = rsmar_method_describe(r->method);
    return (outcome_entries){{
        {"converged", HOLDS_FLAG, r->converged},
        {"error_estimate", HOLDS_NUMBER, r->error_estimate},
        {"nullity", HOLDS_COUNT, r->nullity < 0 ? (double)NAN : (double)r->nullity},
        {"rank", HOLDS_COUNT, r->rank < 0 ? (double)NAN : (double)r->rank},
        {"system", HOLDS_WORDS, .words = consistency[r->consistency]},
        {"method", HOLDS_WORDS, .words = method ? method->name : "auto"},
        {"automatic", HOLDS_FLAG, asked->method == RSMAR_AUTOMATIC},
        {"preconditioner", HOLDS_WORDS, .words = r->preconditioner},
        {"backend", HOLDS_WORDS, .words = r->backend},
        {"stop", HOLDS_WORDS, .words = rsmar_stop_name(r->stop)},
        {"iterations", HOLDS_COUNT, (double)r->iterations},
        {"products", HOLDS_COUNT, (double)r->products},
        {"seconds", HOLDS_NUMBER, o->seconds},
        {"residual", HOLDS_NUMBER, r->residual},
        {"a_residual", HOLDS_NUMBER, r->a_residual},
        {"transpose_residual", HOLDS_NUMBER, r->transpose_residual},
        {"b_norm", HOLDS_NUMBER, o->b_norm},
        {"x_norm", HOLDS_NUMBER, o->x_norm},
        {"a_norm", HOLDS_NUMBER, r->a_norm},
        {"condition", HOLDS_NUMBER, r->condition},
        {"regularised", HOLDS_FLAG, asked->noise > 0},
        {"lifted", HOLDS_FLAG, r->lifted},
        {"range_symmetric", HOLDS_WORDS, .words = range_symmetry_in_words(r->structure)},
        {asked->x0 ? "nearest_x0" : "minimum_norm", HOLDS_WORDS, .words = nearest[r->nearest]},
        {"message", HOLDS_WORDS, .words = r->message},
        {"warnings", HOLDS_REMARKS, r->warnings},
        {"assumptions", HOLDS_REMARKS, r->assumptions},
    }};
}

bool next_remark(const rsmar_result *result, uint32_t *bits, char sentence[RSMAR_REMARK_BYTES])
{
    if (*bits == 0)
        return false;
    rsmar_remark_text(result, (rsmar_remark)(*bits & -*bits), sentence, RSMAR_REMARK_BYTES);
    *bits &= *bits - 1;
    return true;
}

const char *range_symmetry_in_words(rsmar_structure structure)
{
    return structure == RSMAR_STRUCTURE_UNKNOWN     ? "not verified"
           : structure == RSMAR_NOT_RANGE_SYMMETRIC ? "no"
                                                    : "yes";
}
