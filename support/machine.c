#include "support/machine.h"

#include "support/address_space.h"
#include "support/blas.h"
#include "support/files.h"
#include "support/platform.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>
#include <sys/utsname.h>

#ifdef __clang__
static const char compiler[] = __VERSION__;
#else
static const char compiler[] = "gcc " __VERSION__;
#endif

static const char *const path_names[] = {"best", "portable", "avx2", "avx512"};

/* COUNT(path_names) if the setting is none of them. */
static size_t path_setting(void)
{
    const char *const name = getenv("RSMAR_VECTOR_PATH");
    size_t path = 0;
    while (name && *name && path < COUNT(path_names) && !same(name, path_names[path]))
        path++;
    return path;
}

rsmar_vector_path chosen_vector_path(void)
{
    return (rsmar_vector_path)path_setting();
}

bool machine_start(error *e)
{
    blas_start();
    reserve_for_threads();
    if (path_setting() < COUNT(path_names))
        return true;
    error_set(e, BAD_INPUT, "RSMAR_VECTOR_PATH: unknown path");
    suggest(e, "", path_names, COUNT(path_names));
    return false;
}

static const char *processor_name(pool *memory)
{
    char name[256];
    if (find_processor_name(name, sizeof name))
        return format(memory, "%s", name);
    struct utsname system;
    return format(memory, "%s", uname(&system) == 0 ? system.machine : "unknown");
}

/* OpenBLAS writes these words into one buffer for all threads. */
static const char *blas_in_words(pool *memory)
{
    const char *words = NULL;
#pragma omp critical(blas_config)
    words = copy_of(memory, openblas_get_config());
    return words;
}

machine_facts describe_machine(pool *memory)
{
    return (machine_facts){.rsmar = rsmar_version(),
                           .compiler = compiler,
                           .blas = blas_in_words(memory),
                           .cpu = processor_name(memory),
                           .vector_path = rsmar_vector_path_name(chosen_vector_path()),
                           .threads = omp_get_max_threads()};
}

const char *arithmetic_in_words(pool *memory)
{
    return format(memory, "%s, %s. CPU: %s, %s", compiler, blas_in_words(memory),
                  processor_name(memory), rsmar_vector_path_name(chosen_vector_path()));
}

const char *program_path(pool *memory)
{
    return absolute_path(memory, own_executable(NEW(memory, char, PATH_MAX)));
}

const char *installed_file(pool *memory, const char *name)
{
    const char *const folder = folder_of(memory, program_path(memory));
    const char *const in_build = format(memory, "%s/share/rsmar/%s", folder, name);
    return file_exists(in_build) ? in_build : format(memory, "%s/../share/rsmar/%s", folder, name);
}
