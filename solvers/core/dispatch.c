/* Chooses the kernels at run time, so that one binary serves every x86-64. */
#include "core/kernels.h"

const kernels *kernels_select(rsmar_vector_path path)
{
#if defined(__x86_64__)
    const rsmar_vector_path widest = path == RSMAR_VECTOR_BEST ? RSMAR_VECTOR_AVX512 : path;
    if (widest >= RSMAR_VECTOR_AVX512 && __builtin_cpu_supports("avx512f"))
        return &kernels_avx512;
    if (widest >= RSMAR_VECTOR_AVX2 && __builtin_cpu_supports("avx2") &&
        __builtin_cpu_supports("fma"))
        return &kernels_avx2;
#else
    (void)path;
#endif
    return &kernels_portable;
}

const char *rsmar_vector_path_name(rsmar_vector_path path)
{
    return kernels_select(path)->name;
}
