/* --null-space and --left-null-space. The library takes dense vectors, so it is shown a large
 * sparse basis as a few random combinations, which are null only if all of it is. */
#include "experiments/commands/solve/solve.h"
#include "problems/formats/formats.h"
#include "problems/random.h"

enum { MOST_NUMBERS = 1 << 24, SAMPLES = 4 };

static const double *densify(pool *memory, const rsmar_csr *z, int64_t count)
{
    double *const dense = NEW(memory, double, count * z->columns);
    twister random = twister_start(1);
    for (int64_t i = 0; i < z->rows; i++) {
        const int64_t first = z->row_start[i];
        const double length = vector_length(z->value + first, z->row_start[i + 1] - first);
        const double weight = count < z->rows ? (1 + twister_uniform(&random)) / length : 1;
        for (int64_t k = first; k < z->row_start[i + 1]; k++)
            dense[i % count * z->columns + z->column[k]] += weight * z->value[k];
    }
    return dense;
}

bool read_given(const invocation *call, rsmar_csr a, given *g, rsmar_options *o, error *e)
{
    static const char *const flags[] = {"--null-space", "--left-null-space"};
    const double **const vectors[] = {&o->null_space, &o->left_null_space};
    int32_t *const counts[] = {&o->null_count, &o->left_null_count};
    g->extra[1] = a.rows - a.columns;
    for (size_t side = 0; side < COUNT(flags); side++) {
        SCOPED_POOL(scratch);
        const char *const path = flag_value(call, flags[side], NULL);
        matrix z;
        if (!path)
            continue;
        if (!read_vectors(&scratch, path, (selection){A_VECTOR}, side ? a.rows : a.columns, &z, e))
            return false;
        const bool is_sampled =
            z.csr.rows > SAMPLES && z.csr.rows * z.csr.columns > MOST_NUMBERS + 2 * nonzeros(&z);
        g->sampled_from[side] = is_sampled ? z.csr.rows : 0;
        *counts[side] = is_sampled ? SAMPLES : (int32_t)z.csr.rows;
        *vectors[side] = densify(call->memory, &z.csr, *counts[side]);
    }
    return true;
}

void recount_given(const given *g, rsmar_result *result)
{
    bool is_short = false;
    for (size_t side = 0; side < COUNT(g->extra); side++)
        is_short |=
            g->sampled_from[side] > 0 && g->sampled_from[side] < result->nullity + g->extra[side];
    if (g->sampled_from[0] + g->sampled_from[1] > 0 && !is_short)
        result->warnings &= ~(uint32_t)RSMAR_WARNING_INCOMPLETE_NULL_SPACE;
}
