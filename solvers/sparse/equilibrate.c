/* Of all scalings that leave no entry above 1, the best makes the determinant largest. One that
 * puts ones on the diagonal does so. Ruiz's (2001) only puts a 1 in each row and column, and can
 * leave a whole block negligible; starting it from Curtis and Reid's (1972) cannot, but that is
 * misled by entries that are truly tiny. So both are tried, and the larger scales win. */
#include "core/thresholds.h"
#include "pinv/sizes.h"
#include "sparse/matrix.h"

enum { MOST_RUIZ_SWEEPS = 64 };

static int64_t length_on(const sparse *a, side s)
{
    return a->rows[s].columns;
}

/* The largest scaled entry of row i on the left, or of column i on the right. */
static double scaled_size(const sparse *a, double *const scale[2], side s, int64_t i)
{
    return csr_row_size(&a->rows[opposite(s)], i, scale[opposite(s)]) * scale[s][i];
}

/* Divides by the diagonal: half on each side, or all on the rows or on the columns. */
static bool scale_by_diagonal(const sparse *a, double *const scale[2])
{
    enum { BOTH, ROWS, COLUMNS };
    const int64_t n = length_on(a, RIGHT);
    for (int way = BOTH; n == length_on(a, LEFT) && way <= (a->is_symmetric ? BOTH : COLUMNS);
         way++) {
        for (int64_t i = 0; i < n; i++) {
            const double diagonal = fabs(csr_diagonal(&a->rows[RIGHT], i));
            if (diagonal == 0)
                return false;
            const double part = 1 / (way == BOTH ? sqrt(diagonal) : diagonal);
            scale[LEFT][i] = way == COLUMNS ? 1 : part;
            scale[RIGHT][i] = way == ROWS ? 1 : part;
        }
        int64_t fitting = 0;
        while (fitting < n && scaled_size(a, scale, LEFT, fitting) <= 2)
            fitting++;
        if (fitting == n)
            return true;
    }
    return false;
}

static void ruiz(const sparse *a, double *const scale[2], double *const size[2])
{
    bool is_level = false;
    for (int sweep = 0; sweep < MOST_RUIZ_SWEEPS && !is_level; sweep++) {
        is_level = true;
        for (side s = RIGHT; s <= LEFT; s++)
            for (int64_t i = 0; i < length_on(a, s); i++)
                size[s][i] =
                    s == LEFT && a->is_symmetric ? size[RIGHT][i] : scaled_size(a, scale, s, i);
        for (side s = RIGHT; s <= LEFT; s++) {
            for (int64_t i = 0; i < length_on(a, s); i++) {
                const double now = size[s][i] > 0 ? size[s][i] : 1;
                scale[s][i] /= sqrt(now);
                is_level &= now > 0.5 && now < 2;
            }
        }
    }
}

/* A block that Ruiz has left negligible has at least an entry for each of its rows. Any large
 * matrix has some tiny entries by chance. */
static bool has_tiny_entries(const sparse *a, double *const scale[2])
{
    enum { BY_CHANCE = 2000 }; /* one in so many */
    const rsmar_csr *const m = &a->rows[RIGHT];
    int64_t count = 0;
    for (int64_t i = 0; i < m->rows; i++)
        for (int64_t p = m->row_start[i]; p < m->row_start[i + 1]; p++)
            count += scale[LEFT][i] * fabs(m->value[p]) * scale[RIGHT][m->column[p]] < 0x1p-16;
    return count > csr_entries(m) / BY_CHANCE;
}

/* The normal equations of min sum (log |a_ij| + rho_i + gamma_j)^2, for (gamma, rho). */
static int apply_log_equations(void *context, const double *x, double *y)
{
    const sparse *const a = context;
    const int64_t offset[] = {0, length_on(a, RIGHT)};
    for (side s = RIGHT; s <= LEFT; s++) {
        const rsmar_csr *const m = &a->rows[opposite(s)];
        for (int64_t i = 0; i < m->rows; i++) {
            double sum = 0;
            for (int64_t p = m->row_start[i]; p < m->row_start[i + 1]; p++)
                sum += x[offset[s] + i] + x[offset[opposite(s)] + m->column[p]];
            y[offset[s] + i] = sum;
        }
    }
    return 0;
}

static void solve_log_equations(const sparse *a, double *logs, workspace *work)
{
    enum { LEAST_STEPS = 100, MOST_ENTRY_VISITS = 100000000 };
    const int64_t n = length_on(a, RIGHT) + length_on(a, LEFT);
    const rsmar_operator normal = {n, n, apply_log_equations, (void *)a, NULL, RSMAR_SYMMETRIC};
    rsmar_result result;
    const rsmar_options options = {
        .method = RSMAR_MINRES,
        .tolerance = 1e-7,
        .max_iterations = least(
            2 * n, greatest(LEAST_STEPS, MOST_ENTRY_VISITS / (csr_entries(&a->rows[RIGHT]) + 1)))};
    if (rsmar_solve(&normal, logs, logs, &options, &result) != RSMAR_OK)
        note_fault(work, FAULT_MEMORY);
}

static bool curtis_reid(const sparse *a, double *const scale[2], arena *memory)
{
    const int64_t offset[] = {0, length_on(a, RIGHT)};
    double *const logs = arena_zeros(memory, offset[LEFT] + length_on(a, LEFT), sizeof *logs);
    if (!all_well(memory->work))
        return false;
    for (side s = RIGHT; s <= LEFT; s++) {
        const rsmar_csr *const m = &a->rows[opposite(s)];
        for (int64_t i = 0; i < m->rows; i++)
            for (int64_t p = m->row_start[i]; p < m->row_start[i + 1]; p++)
                logs[offset[s] + i] -= log2(fabs(m->value[p]));
    }
    solve_log_equations(a, logs, memory->work);
    for (side s = RIGHT; s <= LEFT; s++)
        for (int64_t i = 0; i < length_on(a, s); i++)
            scale[s][i] = exp2(a->is_symmetric ? (logs[i] + logs[offset[LEFT] + i]) / 2
                                               : logs[offset[s] + i]);
    return all_well(memory->work);
}

/* The bits that the scales add to a determinant, for each of its rows. */
static double bits_gained(const sparse *a, double *const scale[2])
{
    double bits = 0;
    for (side s = RIGHT; s <= LEFT; s++)
        for (int64_t i = 0; i < length_on(a, s); i++)
            bits += log2(scale[s][i]) / (double)length_on(a, s);
    return bits;
}

static double spread_on(const sparse *a, side s, const double *scale)
{
    const rsmar_csr *const m = &a->rows[opposite(s)];
    double highest = 0;
    double lowest = INFINITY;
    for (int64_t i = 0; i < m->rows; i++) {
        if (m->row_start[i] < m->row_start[i + 1]) {
            highest = larger(highest, scale[i]);
            lowest = -larger(-lowest, -scale[i]);
        }
    }
    return highest / lowest;
}

static bool scale_in_general(const sparse *a, const linear_map *map, double *const scale[2])
{
    SCOPED_ARENA(memory, map->range.work);
    double *size[2], *other[2];
    if (!map_vectors(map, &memory, size) || !map_vectors(map, &memory, other))
        return false;
    /* Once the shorter side is level, the longer may need no scaling at all. */
    for (side s = RIGHT; s <= LEFT; s++) {
        const bool is_shorter = !map_is_square(map) && s == map_short_side(map);
        for (int64_t i = 0; i < length_on(a, s); i++)
            scale[s][i] =
                is_shorter ? 1 / larger(csr_row_size(&a->rows[opposite(s)], i, NULL), DBL_MIN) : 1;
    }
    ruiz(a, scale, size);
    if (!has_tiny_entries(a, scale))
        return true;
    if (!curtis_reid(a, other, &memory))
        return false;
    ruiz(a, other, size);
    const double gain = bits_gained(a, other) - bits_gained(a, scale);
    const double slack =
        0.5 + 8 / (double)length_on(a, RIGHT); /* what Ruiz's own tolerance leaves */
    const double spread = spread_on(a, RIGHT, other[RIGHT]) * spread_on(a, LEFT, other[LEFT]);
    for (side s = RIGHT; s <= LEFT && isfinite(gain) && gain > slack && spread < widest_spread; s++)
        vector_copy(map_space(map, s), scale[s], other[s]);
    return true;
}

bool find_scale_factors(const sparse *a, const linear_map *map, double *const scale[2])
{
    return scale_by_diagonal(a, scale) || scale_in_general(a, map, scale);
}

bool equilibrate(const sparse *a, const linear_map *map, arena *memory, scaling *s, double *spread)
{
    SCOPED_ARENA(scratch, memory->work);
    double *scale[2];
    *s = (scaling){{NULL, NULL}};
    if (!map_vectors(map, &scratch, scale) || !find_scale_factors(a, map, scale))
        return false;
    for (side here = RIGHT; here <= LEFT; here++)
        spread[here] = spread_on(a, here, scale[here]);
    for (side here = RIGHT; here <= LEFT && spread[RIGHT] * spread[LEFT] > mild_spread; here++) {
        if (here == LEFT && a->is_symmetric)
            s->diagonal[LEFT] = s->diagonal[RIGHT];
        else if (spread[here] * spread[here] > mild_spread)
            s->diagonal[here] = vector_new(map_space(map, here), memory);
        for (int64_t i = 0; s->diagonal[here] && i < length_on(a, here); i++)
            s->diagonal[here][i] = power_near(scale[here][i]);
    }
    return all_well(memory->work);
}
