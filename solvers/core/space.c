#include "core/space.h"

#include <omp.h>
#include <string.h>

enum {
    MIN_BLOCK_ROWS = 1024,
    STRIP_ROWS = 256,          /* a strip of every vector in an update fits the first-level cache */
    ENTRIES_PER_THREAD = 24000 /* with fewer, waking a thread costs more than it saves */
};

void space_init(space *s, workspace *work, int64_t n)
{
    double total[2] = {(double)n};
    reduce(work, total, 1);
    *s = (space){work, n, (int64_t)total[0], round_up(n, LANES), 1, 0};
    while (s->blocks < MAX_BLOCKS && n / (2 * s->blocks) >= MIN_BLOCK_ROWS)
        s->blocks *= 2;
    s->block_rows = round_up((n + s->blocks - 1) / s->blocks, LANES);
}

int space_threads(const space *s, int64_t vectors)
{
    const int64_t worthwhile = least(s->blocks, s->n * vectors / ENTRIES_PER_THREAD);
    return worthwhile < 2 ? 1 : (int)least(worthwhile, omp_get_max_threads());
}

static void load_rows(int64_t first, int64_t last, double *to, const double *from, double scale)
{
    for (int64_t i = first; i < last; i++)
        to[i] = from ? scale * from[i] : 0;
}

/* A long vector's pages are fresh, and the threads share the wait for them. */
static void load(const space *s, int64_t rows, double *to, const double *from, double scale)
{
    enum { LEAST_ROWS = 1 << 18 };
    const int threads = s->n < LEAST_ROWS ? 1 : space_threads(s, 1);
    if (threads == 1) {
        load_rows(0, rows, to, from, scale);
        return;
    }
#pragma omp parallel for schedule(static) num_threads(threads)
    for (int64_t share = 0; share < threads; share++)
        load_rows(rows * share / threads, rows * (share + 1) / threads, to, from, scale);
}

double *block_new(const space *s, arena *memory, int64_t count)
{
    double *const x = arena_reserve(memory, count * s->padded, sizeof *x);
    if (x)
        load(s, count * s->padded, x, NULL, 0);
    return x;
}

double *vector_new(const space *s, arena *memory)
{
    return block_new(s, memory, 1);
}

bool vectors_new(const space *s, arena *memory, double **list, int count)
{
    double *const block = block_new(s, memory, count);
    for (int i = 0; i < count; i++)
        list[i] = block ? block + i * s->padded : NULL;
    return all_well(s->work) && block;
}

void vector_load(const space *s, double *to, const double *from, double scale)
{
    load(s, s->n, to, from, scale);
}

void vector_zero(const space *s, double *x)
{
    load(s, s->padded, x, NULL, 0);
}

void vector_copy(const space *s, double *to, const double *from)
{
    vector_assign(s, &(assignment){to, {{1, from}}}, 1);
}

/* SplitMix64's mixing constants (Steele, Lea and Flood 2014). */
static uint64_t mixed(uint64_t bits)
{
    bits = (bits + 1) * 0x9E3779B97F4A7C15U;
    bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9U;
    return (bits ^ (bits >> 27)) * 0x94D049BB133111EBU;
}

void vector_randomize(const space *s, double *x, uint64_t seed)
{
    for (int64_t i = 0; i < s->n; i++)
        x[i] = ((double)(mixed((seed << 40) + (uint64_t)i) >> 12) + 0.5) * 0x1p-51 - 1;
}

uint64_t digest_of(const double *x, int64_t count, uint64_t digest)
{
    for (int64_t i = 0; i < count; i++) {
        uint64_t bits = 0;
        memcpy(&bits, x + i, sizeof bits);
        digest = mixed(digest ^ bits);
    }
    return mixed(digest);
}

static int term_count(const assignment *a)
{
    int count = 1;
    while (count < GROUP && a->terms[count].vector)
        count++;
    return count;
}

static double assign_block(const space *s, int64_t block, const assignment *list, int count,
                           const double *x, const double *y)
{
    const kernels *const kernel = s->work->kernels;
    const int64_t end = block_start(s, block + 1);
    double sum = 0;
    for (int64_t first = block_start(s, block); first < end; first += STRIP_ROWS) {
        const int64_t last = least(first + STRIP_ROWS, end);
        for (int i = 0; i < count; i++)
            kernel->combine(first, last, list[i].out, list[i].terms, term_count(&list[i]));
        if (x)
            sum += kernel->dot(first, last, x, y);
    }
    return sum;
}

static double assign_locally(const space *s, const assignment *list, int count, const double *x,
                             const double *y)
{
    double partial[MAX_BLOCKS];
    const int threads = space_threads(s, 3 * count + 2);
    if (threads > 1) {
#pragma omp parallel for schedule(static) num_threads(threads)
        for (int64_t block = 0; block < s->blocks; block++)
            partial[block] = assign_block(s, block, list, count, x, y);
    } else {
        for (int64_t block = 0; block < s->blocks; block++)
            partial[block] = assign_block(s, block, list, count, x, y);
    }
    double sum = 0;
    for (int64_t block = 0; block < s->blocks; block++)
        sum += partial[block];
    return sum;
}

void vector_assign(const space *s, const assignment *list, int count)
{
    (void)assign_locally(s, list, count, NULL, NULL);
}

static double over_processes(const space *s, double local_sum)
{
    double sum[2] = {local_sum};
    reduce(s->work, sum, 1);
    return failed(s->work) ? (double)NAN : sum[0];
}

double vector_assign_dot(const space *s, const assignment *list, int count, const double *x,
                         const double *y)
{
    return over_processes(s, assign_locally(s, list, count, x, y));
}

double vector_assign_square(const space *s, const assignment *list, int count, const double *x,
                            const double *y)
{
    if (s->work->summation == RSMAR_SUM_BLOCKED)
        return vector_assign_dot(s, list, count, x, y);
    vector_assign(s, list, count);
    return over_processes(s, sequential_dot(x, y, s->n));
}

void vector_sum(const space *s, double *out, double a, const double *x, double b, const double *y)
{
    vector_assign(s, &(assignment){out, {{a, x}, {b, y}}}, 1);
}

void block_sum(const space *s, int64_t count, double *out, const double *x, double b,
               const double *y)
{
    for (int64_t j = 0; j < count; j++)
        vector_sum(s, nth_vector(s, out, j), 1, nth_vector(s, x, j), b, column_of(s, y, j));
}

void vector_scale(const space *s, double *x, double factor)
{
    vector_assign(s, &(assignment){x, {{factor, x}}}, 1);
}

void vector_multiply(const space *s, double *out, const double *x, const double *y)
{
    for (int64_t i = 0; (y || out != x) && i < s->n; i++)
        out[i] = y ? x[i] * y[i] : x[i];
}

void vector_divide(const space *s, double *out, const double *x, const double *y)
{
    for (int64_t i = 0; (y || out != x) && i < s->n; i++)
        out[i] = y ? x[i] / y[i] : x[i];
}

double vector_dot(const space *s, const double *x, const double *y)
{
    return vector_assign_dot(s, NULL, 0, x, y);
}

double vector_norm(const space *s, const double *x)
{
    return sqrt(vector_dot(s, x, x));
}

double vector_normalize(const space *s, double *x)
{
    const double length = vector_norm(s, x);
    if (length > 0)
        vector_scale(s, x, 1 / length);
    return length;
}

/* Blue's three accumulators need only sums, which is all that a global sum offers. */
double vector_norm_any_scale(const space *s, const double *x)
{
    enum { SMALL, MIDDLE, LARGE, RANGES };
    static const double scale[RANGES] = {0x1p600, 1, 0x1p-600};
    double sums[RANGES + 1] = {0};
    double middle = 0; /* the usual range stays in a register */
    for (int64_t i = 0; i < s->n; i++) {
        const int range = fabs(x[i]) < 0x1p-400 ? SMALL : fabs(x[i]) < 0x1p400 ? MIDDLE : LARGE;
        if (range == MIDDLE)
            middle += x[i] * x[i];
        else
            sums[range] += (x[i] * scale[range]) * (x[i] * scale[range]);
    }
    sums[MIDDLE] = middle;
    reduce(s->work, sums, RANGES);
    double norm = 0;
    for (int range = SMALL; range < RANGES; range++)
        norm = hypot(norm, sqrt(sums[range]) / scale[range]);
    return failed(s->work) ? (double)NAN : norm;
}
