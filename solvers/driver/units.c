#include "driver/units.h"

#include "verdict/rank.h"

enum { PROBES = 4 };
/* Of ||A||. Powers of anything smaller would leave the range of a double. */
static const double smallest_size = 1e-60;

/* Sets size[i] to about the length of row i (on the left) or column i of A / ||A||, after the
 * other side has been multiplied by `weight`, if that is given. */
static void probe_sizes(linear_map *a, side s, const double *weight, double *size)
{
    SCOPED_ARENA(memory, a->range.work);
    const space *const from = map_space(a, opposite(s));
    const space *const to = map_space(a, s);
    double *const v = vector_new(from, &memory);
    double *const product = vector_new(to, &memory);
    if (!all_well(memory.work))
        return;
    vector_zero(to, size);
    for (int probe = 1; probe <= PROBES; probe++) {
        vector_randomize(from, v, (uint64_t)probe);
        if (weight)
            vector_multiply(from, v, v, weight);
        map_apply_from(a, opposite(s), v, product);
        for (int64_t i = 0; i < to->n; i++)
            size[i] += product[i] * product[i];
    }
    (void)vector_norm(to, size); /* shares a NaN or a fault */
    for (int64_t i = 0; i < to->n; i++) {
        const double length = sqrt(size[i] * 3 / PROBES) / a->norm;
        size[i] = length > smallest_size ? length : 0;
    }
}

/* The power mean of the nonzero sizes, times their number to the 1 / power. Sums are all that
 * processes can share, and a high power is near the extreme. */
static double extreme(const space *s, const double *size, bool is_least, double *count)
{
    double sums[3] = {0};
    for (int64_t i = 0; i < s->n; i++) {
        const double fourth = size[i] * size[i] * size[i] * size[i];
        sums[0] += size[i] > 0 ? (is_least ? 1 / fourth : fourth) : 0;
        sums[1] += size[i] > 0;
    }
    reduce(s->work, sums, 2);
    *count = sums[1];
    return sums[1] > 0 ? pow(sums[0], is_least ? -0.25 : 0.25) : 1;
}

static double spread(const space *s, const double *size)
{
    double count = 0;
    const double ratio = extreme(s, size, false, &count) / extreme(s, size, true, &count);
    return ratio / sqrt(fmax(count, 1));
}

/* Zeroes the sizes of the rows that are noise, and of their columns if `columns` is given. */
static bool drop_noise(const space *s, const double *b, double *rows, double *columns)
{
    const double b_norm = vector_norm(s, b);
    double counts[4] = {0};
    for (int64_t i = 0; i < s->n; i++) {
        counts[0] += is_noise_row(rows[i], fabs(b[i]) / b_norm);
        counts[1] += is_negligible_row(rows[i]);
        counts[2] += rows[i] > 0;
    }
    reduce(s->work, counts, 3);
    if (counts[0] == 0 || !may_be_noise(counts[1], counts[2]))
        return false;
    for (int64_t i = 0; i < s->n; i++) {
        if (!is_noise_row(rows[i], fabs(b[i]) / b_norm))
            continue;
        rows[i] = 0;
        if (columns && is_negligible_row(columns[i]))
            columns[i] = 0;
    }
    return true;
}

/* Each of the fewer of A's rows and columns bounds a singular value, unless it is dependent. */
survey units_survey(linear_map *a, const double *b)
{
    SCOPED_ARENA(memory, a->range.work);
    double *const rows = vector_new(&a->range, &memory);
    double *const columns = vector_new(&a->domain, &memory);
    survey found = {INFINITY, false};
    if (!all_well(memory.work) || !(a->norm > 0))
        return found;
    probe_sizes(a, LEFT, NULL, rows);
    if (map_has_transpose(a) && a->user.structure != RSMAR_SYMMETRIC)
        probe_sizes(a, RIGHT, NULL, columns);
    if (a->range.global_n > a->domain.global_n) {
        vector_zero(&a->range, rows);
    } else {
        const bool aligned = map_is_square(a) && a->range.n == a->domain.n;
        found.has_noise_rows = drop_noise(&a->range, b, rows, aligned ? columns : NULL);
    }
    if (a->range.global_n < a->domain.global_n)
        vector_zero(&a->domain, columns);
    double count = 0;
    const double least_row = extreme(&a->range, rows, true, &count);
    found.least = a->norm * fmin(least_row, extreme(&a->domain, columns, true, &count));
    return found;
}

static void invert_sizes(const space *s, double *size, bool is_graded, double unit)
{
    for (int64_t i = 0; i < s->n; i++)
        size[i] = is_graded && size[i] > 0 ? unit / size[i] : unit;
}

void units_measure(units *u, linear_map *a, arena *memory)
{
    *u = (units){{vector_new(&a->domain, memory), vector_new(&a->range, memory)}};
    if (!all_well(memory->work))
        return;
    probe_sizes(a, LEFT, NULL, u->scale[LEFT]);
    u->is_graded = is_graded(spread(&a->range, u->scale[LEFT]));
    invert_sizes(&a->range, u->scale[LEFT], u->is_graded, 1);
    if (map_has_transpose(a) && (u->is_graded || a->user.structure != RSMAR_SYMMETRIC))
        probe_sizes(a, RIGHT, u->scale[LEFT], u->scale[RIGHT]);
    const bool has_graded_columns = is_graded(spread(&a->domain, u->scale[RIGHT]));
    invert_sizes(&a->domain, u->scale[RIGHT], has_graded_columns, a->norm > 0 ? 1 / a->norm : 1);
    u->is_graded |= has_graded_columns;
}

double units_length(const units *u, const linear_map *a, side s, const double *x, double *scratch)
{
    vector_divide(map_space(a, s), scratch, x, u->scale[s]);
    return vector_norm(map_space(a, s), scratch);
}

double units_weight(const units *u, const linear_map *a, side s, const double *r, double *scratch)
{
    vector_multiply(map_space(a, s), scratch, r, u->scale[s]);
    return vector_norm(map_space(a, s), scratch);
}
