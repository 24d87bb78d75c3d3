/* usage: stream N STEPS
 * Prints the seconds to read 1, 2, ..., STEPS vectors of length N, as Arnoldi must. */
#include <omp.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { HUGE_PAGE = 2 << 20, STREAMS = 4 };

/* Several streams at once, since one alone does not keep the memory busy. */
#ifdef __x86_64__
__attribute__((target_clones("avx512f", "avx2", "default")))
#endif
static uint64_t
read_words(const uint64_t *words, size_t count)
{
    const size_t part = count / STREAMS;
    uint64_t mixed = 0;
    for (size_t i = 0; i < part; i++)
        mixed ^= words[i] ^ words[part + i] ^ words[2 * part + i] ^ words[3 * part + i];
    return mixed;
}

int main(int argc, char **argv)
{
    if (argc != 3)
        return 2;
    const size_t n = strtoul(argv[1], NULL, 10);
    const size_t steps = strtoul(argv[2], NULL, 10);
    uint64_t mixed = 0;
    const double started = omp_get_wtime();
#pragma omp parallel reduction(^ : mixed)
    {
        const size_t share = n / (size_t)omp_get_num_threads();
        const size_t bytes = (share * steps * sizeof(uint64_t) / HUGE_PAGE + 1) * HUGE_PAGE;
        uint64_t *const words = aligned_alloc(HUGE_PAGE, bytes);
        if (!words)
            exit(3);
        madvise(words, bytes, MADV_HUGEPAGE);
        for (size_t k = 1; k <= steps; k++) {
            memset(words + (k - 1) * share, (int)k, share * sizeof *words);
            mixed ^= read_words(words, k * share);
        }
        free(words);
    }
    printf("%g %d\n", omp_get_wtime() - started, mixed != 0);
    return 0;
}
