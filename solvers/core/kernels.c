/* Every path keeps LANES partial sums and rounds each product and each sum by itself, so all
 * give the same bits. Fused multiply-adds would gain nothing: these loops wait on memory. */
#include "core/kernels.h"

#ifndef KERNEL_PATH
#define KERNEL_PATH portable
#define KERNEL_WIDTH 2
#endif

#define TEXT_OF(name) #name
#define NAME_OF(path) TEXT_OF(path)
#define JOIN(prefix, path) prefix##path
#define TABLE_OF(path) JOIN(kernels_, path)

/* Inlined with constant counts, the inner loops unroll and their arrays live in registers. */
#define UNROLLED static inline __attribute__((always_inline))

typedef double pack __attribute__((vector_size(KERNEL_WIDTH * sizeof(double)), may_alias));
enum { PACKS = LANES / KERNEL_WIDTH, PREFETCH_ROWS = 128 };

UNROLLED double sum_of_lanes(const pack *sums)
{
    double lane[LANES];
    for (int l = 0; l < LANES; l++)
        lane[l] = sums[l / KERNEL_WIDTH][l % KERNEL_WIDTH];
    return ((lane[0] + lane[4]) + (lane[2] + lane[6])) +
           ((lane[1] + lane[5]) + (lane[3] + lane[7]));
}

UNROLLED void sweep_unrolled(int64_t first, int64_t last, double *w, const term *subtract, int p,
                             const double *const *against, double *dots, int q)
{
    term old[GROUP];
    const double *next[GROUP];
    pack sums[GROUP][PACKS] = {{{0}}};
    for (int j = 0; j < p; j++)
        old[j] = subtract[j];
    for (int j = 0; j < q; j++)
        next[j] = against[j];

    for (int64_t row = first; row < last; row += LANES) {
        for (int j = 0; j < q; j++)
            __builtin_prefetch(next[j] + row + PREFETCH_ROWS);
        for (int64_t s = 0; s < PACKS; s++) {
            const int64_t i = row + s * KERNEL_WIDTH;
            pack value = *(const pack *)(w + i);
            for (int j = 0; j < p; j++)
                value -= old[j].coefficient * *(const pack *)(old[j].vector + i);
            if (p > 0)
                *(pack *)(w + i) = value;
            for (int j = 0; j < q; j++)
                sums[j][s] += value * *(const pack *)(next[j] + i);
        }
    }
    for (int j = 0; j < q; j++)
        dots[j] = sum_of_lanes(sums[j]);
}

static void sweep(int64_t first, int64_t last, double *w, const term *subtract, int p,
                  const double *const *against, double *dots, int q)
{
#define SWEEP(p, q) sweep_unrolled(first, last, w, subtract, p, against, dots, q)
    if (p == GROUP && q == GROUP) {
        SWEEP(GROUP, GROUP);
    } else if (p == 2 && q == 2) {
        SWEEP(2, 2);
    } else if (p == 1 && q == 1) {
        SWEEP(1, 1);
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

const kernels TABLE_OF(KERNEL_PATH) = {NAME_OF(KERNEL_PATH), sweep, combine};
