/* Every path keeps LANES partial sums, and so gives the same bits, but for one thing: the sweep
 * of the portable path rounds the products that the others fuse. */
#include "core/kernels.h"

#ifndef KERNEL_PATH
#define KERNEL_PATH portable
#define KERNEL_WIDTH 2
#else
#include <immintrin.h>
#endif

#define TEXT_OF(name) #name
#define NAME_OF(path) TEXT_OF(path)
#define JOIN(prefix, path) prefix##path
#define TABLE_OF(path) JOIN(kernels_, path)

/* Inlined with constant counts, the inner loops unroll and their arrays live in registers. */
#define UNROLLED static inline __attribute__((always_inline))

typedef double pack __attribute__((vector_size(KERNEL_WIDTH * sizeof(double)), may_alias));
enum { PACKS = LANES / KERNEL_WIDTH, PREFETCH_ROWS = 128 };

UNROLLED pack multiply_add(pack a, pack b, pack c)
{
#if KERNEL_WIDTH == 8
    return _mm512_fmadd_pd(a, b, c);
#elif KERNEL_WIDTH == 4
    return _mm256_fmadd_pd(a, b, c);
#else
    return a * b + c;
#endif
}

UNROLLED double sum_of_lanes(const pack *sums)
{
    double lane[LANES];
    for (int l = 0; l < LANES; l++)
        lane[l] = sums[l / KERNEL_WIDTH][l % KERNEL_WIDTH];
    return ((lane[0] + lane[4]) + (lane[2] + lane[6])) +
           ((lane[1] + lane[5]) + (lane[3] + lane[7]));
}

/* The address may lie outside any array, which a prefetch does not mind. */
UNROLLED void prefetch(const double *vector, int64_t row)
{
    /* NOLINTNEXTLINE(performance-no-int-to-ptr) */
    __builtin_prefetch((const void *)((uintptr_t)vector + (uintptr_t)row * sizeof *vector));
}

UNROLLED void sweep_unrolled(int64_t first, int64_t last, int64_t onward, double *w,
                             const term *subtract, int p, const double *const *against,
                             double *dots, int q)
{
    pack factor[GROUP], sums[GROUP][PACKS];
    const double *old[GROUP], *next[GROUP];
    for (int j = 0; j < p; j++) {
        factor[j] = (pack){0} - subtract[j].coefficient;
        old[j] = subtract[j].vector;
    }
    for (int j = 0; j < q; j++) {
        next[j] = against[j];
        for (int s = 0; s < PACKS; s++)
            sums[j][s] = (pack){0};
    }
    for (int64_t row = first; row < last; row += LANES) {
        for (int j = 0; j < q; j++)
            prefetch(next[j], row + PREFETCH_ROWS + (row + PREFETCH_ROWS < last ? 0 : onward));
        for (int64_t s = 0; s < PACKS; s++) {
            const int64_t i = row + s * KERNEL_WIDTH;
            pack value = *(const pack *)(w + i);
            for (int j = 0; j < p; j++)
                value = multiply_add(factor[j], *(const pack *)(old[j] + i), value);
            if (p > 0)
                *(pack *)(w + i) = value;
            for (int j = 0; j < q; j++)
                sums[j][s] = multiply_add(value, *(const pack *)(next[j] + i), sums[j][s]);
        }
    }
    for (int j = 0; j < q; j++)
        dots[j] = sum_of_lanes(sums[j]);
}

static void sweep(int64_t first, int64_t last, int64_t onward, double *w, const term *subtract,
                  int p, const double *const *against, double *dots, int q)
{
#define SWEEP(p, q) sweep_unrolled(first, last, onward, w, subtract, p, against, dots, q)
    if (p == GROUP && q == GROUP) {
        SWEEP(GROUP, GROUP);
    } else {
        for (int count = 1; count <= GROUP; count++)
            if (p == count)
                SWEEP(count, 0);
        for (int count = 1; count <= GROUP; count++)
            if (q == count)
                SWEEP(0, count);
    }
#undef SWEEP
}

static double dot(int64_t first, int64_t last, const double *x, const double *y)
{
    pack sums[PACKS] = {{0}};
    for (int64_t row = first; row < last; row += LANES)
        for (int64_t s = 0; s < PACKS; s++)
            sums[s] += ((const pack *)(x + row))[s] * ((const pack *)(y + row))[s];
    return sum_of_lanes(sums);
}

UNROLLED void combine_unrolled(int64_t first, int64_t last, double *out, const term *terms,
                               int count)
{
    term in[GROUP];
    for (int j = 0; j < count; j++)
        in[j] = terms[j];
    for (int64_t i = first; i < last; i += KERNEL_WIDTH) {
        pack value = in[0].coefficient * *(const pack *)(in[0].vector + i);
        for (int j = 1; j < count; j++)
            value += in[j].coefficient * *(const pack *)(in[j].vector + i);
        *(pack *)(out + i) = value;
    }
}

static void combine(int64_t first, int64_t last, double *out, const term *terms, int count)
{
    for (int fixed = 1; fixed <= GROUP; fixed++)
        if (count == fixed)
            combine_unrolled(first, last, out, terms, fixed);
}

const kernels TABLE_OF(KERNEL_PATH) = {NAME_OF(KERNEL_PATH), sweep, dot, combine};
