/* --null-space and --left-null-space. The library takes dense vectors, so it is shown a large
 * sparse basis as a few random combinations, which are null only if all of it is. */
#include "experiments/commands/solve/solve.h"
#include "problems/random.h"

enum { MOST_NUMBERS = 1 << 24, SAMPLES = 4 };

static vectors sample(pool *memory, const matrix *z)
{
    const rsmar_csr *const m = &z->csr;
    const int64_t parts = z->imaginary ? 2 : 1;
    const vectors v = {m->columns, SAMPLES, NEW(memory, double, SAMPLES *parts * m->columns),
                       z->imaginary};
    twister random = twister_start(1);
    for (int64_t i = 0; i < m->rows; i++) {
        const int64_t first = m->row_start[i];
        const int64_t count = m->row_start[i + 1] - first;
        const double length = vector_length(m->value + first, count) +
                              (z->imaginary ? vector_length(z->imaginary + first, count) : 0);
        const double weight = (1 + twister_uniform(&random)) / length;
        for (int64_t k = first; k < first + count; k++)
            for (int64_t part = 0; part < parts; part++)
                vector_at(&v, i % SAMPLES)[parts * m->column[k] + part] +=
                    weight * (part ? z->imaginary : m->value)[k];
    }
    return v;
}

bool read_given(const invocation *call, job *j, error *e)
{
    static const char *const flags[] = {"--null-space", "--left-null-space"};
    const rsmar_csr *const a = &j->problem.a.csr;
    for (size_t side = 0; side < COUNT(flags); side++) {
        SCOPED_POOL(scratch);
        const char *const path = flag_value(call, flags[side], NULL);
        selection wanted = {A_VECTOR, .length = side ? a->rows : a->columns,
                            .usual = side ? "W" : "Z"};
        matrix z;
        if (!path)
            continue;
        if (!read_layout(call, "--null-layout", &wanted, e) ||
            !read_sparse_vectors(&scratch, path, wanted, &z, e))
            return false;
        if (z.csr.rows > SAMPLES && z.csr.rows * z.csr.columns > MOST_NUMBERS + 2 * nonzeros(&z))
            j->null[side] = (given){sample(call->memory, &z), z.csr.rows};
        else if (!rows_as_vectors(call->memory, &z, &j->null[side].shown, e))
            return false;
    }
    return true;
}

void recount_given(const job *j, rsmar_result *result)
{
    const int64_t needed[] = {result->nullity,
                              result->nullity + j->problem.a.csr.rows - j->problem.a.csr.columns};
    bool is_short = false;
    for (size_t side = 0; side < COUNT(needed); side++) {
        const int64_t count =
            j->null[side].sampled_from ? j->null[side].sampled_from : j->null[side].shown.count;
        is_short |= count > 0 && count < needed[side];
    }
    if (j->null[0].sampled_from + j->null[1].sampled_from > 0 && !is_short)
        result->warnings &= ~(uint32_t)RSMAR_WARNING_INCOMPLETE_NULL_SPACE;
}
