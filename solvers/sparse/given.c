/* Checks the null vectors that the user has given. x does not rest on them. */
#include "sparse/front.h"

/* More than this many are taken to be independent: testing would cost more than the solve. */
enum { MOST_COMPARED = 200 };
static const double independent_share = 1e-6;

/* By how nearly the sums of A z cancel, which does not depend on the units of the rest of A. */
static bool is_null_vector(const call *c, side s, const double *z)
{
    const rsmar_csr *const m = &c->a->a.rows[s];
    double squares[2] = {0, 0};
    for (int64_t i = 0; i < m->rows; i++) {
        double absolute = 0;
        const double sum = row_product(m, i, z, &absolute);
        squares[0] += sum * sum;
        squares[1] += absolute * absolute;
    }
    const double own = sqrt(squares[0]) / c->a->map.norm;
    return squares[0] == 0 || passes_as_given(sqrt(squares[0] / squares[1])) ||
           own < c->options->rank_tolerance;
}

static uint32_t check_side(const call *c, side s, const double *given, int32_t count,
                           int64_t nullity)
{
    SCOPED_ARENA(memory, &c->a->work);
    const space *const here = map_space(&c->a->map, s);
    subspace seen = {0};
    uint32_t warnings = 0;
    int64_t good = 0;
    double *z = NULL;
    if (count == 0 || !vectors_new(here, &memory, &z, 1))
        return 0;
    for (int32_t i = 0; i < count && !failed(memory.work); i++) {
        const double length = vector_norm_any_scale(here, given + i * here->n);
        forgive_overflow(memory.work);
        vector_load(here, z, given + i * here->n, length > 0 ? 1 / length : 1);
        if (!is_null_vector(c, s, z))
            warnings |= RSMAR_WARNING_WRONG_NULL_SPACE;
        else if (count > MOST_COMPARED)
            good++;
        else
            seen.count = good += subspace_add(&seen, here, &memory, z) > independent_share;
    }
    return warnings | (good < nullity ? RSMAR_WARNING_INCOMPLETE_NULL_SPACE : 0);
}

void check_given(const call *c, rsmar_result *result)
{
    const rsmar_options *const o = c->options;
    const int64_t more_rows = c->a->map.range.n - c->a->map.domain.n;
    if (failed(&c->a->work))
        return;
    result->warnings |= check_side(c, RIGHT, o->null_space, o->null_count, result->nullity) |
                        check_side(c, LEFT, o->left_null_space, o->left_null_count,
                                   result->nullity < 0 ? -1 : result->nullity + more_rows);
}
