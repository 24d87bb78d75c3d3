#include "problems/equivalent.h"

#include "problems/random.h"
#include "problems/triplets.h"

const double *initial_residual(pool *memory, const linear_system *s)
{
    return s->x0 ? residual_of(memory, &s->a, s->b, s->x0) : s->b;
}

const double *merged_solution(pool *memory, const linear_system *merged, const double *given)
{
    if (!merged->origin)
        return given;
    double *const x = NEW(memory, double, merged->a.csr.rows);
    for (int64_t i = 0; i + 1 < merged->a.csr.rows; i++)
        x[i] = given[merged->origin[i]];
    return x;
}

/* Moves entry (i, j) to (new_row[i], new_column[j]) of a matrix with `dropped` fewer of each. */
static bool renumber(pool *memory, matrix *a, const int64_t *new_row, const int64_t *new_column,
                     int64_t dropped, error *e)
{
    SCOPED_POOL(scratch);
    const rsmar_csr old = a->csr;
    triplets t = {.rows = old.rows - dropped, .columns = old.columns - dropped};
    if (!triplets_reserve(&scratch, &t, nonzeros(a), e))
        return false;
    for (int64_t i = 0; i < old.rows; i++)
        for (int64_t k = old.row_start[i]; k < old.row_start[i + 1]; k++)
            triplets_add(&t, new_row[i], new_column[old.column[k]], old.value[k]);
    return matrix_assemble(memory, &t, a, e);
}

bool merge_empty_coordinates(pool *memory, linear_system *s, merging which, error *e)
{
    SCOPED_POOL(scratch);
    const rsmar_csr old = s->a.csr;
    if (s->truth || s->x0 || !is_square(&s->a) || empty_rows(&s->a) < 2)
        return true;
    bool *const has_column = NEW(&scratch, bool, old.rows);
    for (int64_t k = 0; k < nonzeros(&s->a); k++)
        has_column[old.column[k]] = true;
    int64_t *const position = NEW(&scratch, int64_t, old.rows);
    double *const b = NEW(memory, double, old.rows);
    double *const merged = NEW(&scratch, double, old.rows);
    int64_t *const origin = NEW(memory, int64_t, old.rows);
    int64_t kept = 0;
    for (int64_t i = 0; i < old.rows; i++) {
        if (has_column[i] || old.row_start[i] < old.row_start[i + 1] ||
            (which == MERGE_WHERE_B_IS_ZERO && s->b[i] != 0)) {
            origin[kept] = i;
            b[position[i] = kept++] = s->b[i];
        } else {
            merged[i] = s->b[i];
        }
    }
    if (kept == old.rows)
        return true;
    b[kept] = vector_length(merged, old.rows);
    s->b = b;
    s->origin = origin;
    return renumber(memory, &s->a, position, position, old.rows - kept - 1, e);
}

static int64_t *random_order(pool *memory, int64_t n, uint32_t seed)
{
    twister random = twister_start(seed);
    int64_t *const order = NEW(memory, int64_t, n);
    for (int64_t i = 0; i < n; i++) {
        const int64_t j = (int64_t)(twister_uniform(&random) * (double)(i + 1));
        order[i] = order[j];
        order[j] = i;
    }
    return order;
}

static const double *reordered(pool *memory, const double *x, const int64_t *order, int64_t n)
{
    double *const moved = x ? NEW(memory, double, n) : NULL;
    for (int64_t i = 0; moved && i < n; i++)
        moved[order[i]] = x[i];
    return moved;
}

bool permute(pool *memory, linear_system *s, uint32_t seed, error *e)
{
    SCOPED_POOL(scratch);
    const int64_t *const rows = random_order(&scratch, s->a.csr.rows, seed);
    const int64_t *const columns = random_order(&scratch, s->a.csr.columns, seed);
    s->b = reordered(memory, s->b, rows, s->a.csr.rows);
    s->solution = reordered(memory, s->solution, columns, s->a.csr.columns);
    s->truth = reordered(memory, s->truth, columns, s->a.csr.columns);
    s->x0 = reordered(memory, s->x0, columns, s->a.csr.columns);
    return renumber(memory, &s->a, rows, columns, 0, e);
}
