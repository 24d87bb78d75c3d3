#include "support/address_space.h"

#include "rsmar.h"
#include "support/blas.h"
#include "support/files.h"
#include "support/platform.h"
#include "support/text.h"

#include <math.h>
#include <stdlib.h>
#include <sys/resource.h>

#define SETTLED "RSMAR_THREADS_FIT=1"

/* OpenBLAS exports these, but declares them in no header that it installs. */
extern void *blas_memory_alloc(int position) __attribute__((weak));
extern void blas_memory_free(void *buffer) __attribute__((weak));
extern int blas_thread_shutdown_(void) __attribute__((weak));

/* What the libraries' own start and a small job take. */
static const double least_room = 16e6;

static double bytes_for_a_thread(void)
{
    const double usual_stack = 8 << 20;
    struct rlimit stack;
    const bool is_set = getrlimit(RLIMIT_STACK, &stack) == 0 && stack.rlim_cur != RLIM_INFINITY;
    return BLAS_BUFFER_BYTES + (is_set ? (double)stack.rlim_cur : usual_stack);
}

/* getenv does not work yet. */
static const char *setting(char **environment, const char *prefix)
{
    while (*environment && !starts_with(*environment, prefix))
        environment++;
    return *environment ? *environment + strlen(prefix) : NULL;
}

static _Noreturn void refuse_to_start(int count, char **words, double needed)
{
    if (count == 2 && same(words[1], "--version"))
        _exit(dprintf(STDOUT_FILENO, "rsmar %s\n", RSMAR_VERSION) < 0 ? UNAVAILABLE : DONE);
    dprintf(STDERR_FILENO, "rsmar: starting needs %s of memory, and ulimit -v allows %s\n",
            bytes_in_words(needed).text, bytes_in_words(address_space_limit()).text);
    _exit(UNAVAILABLE);
}

/* The threads get at most a third of the room, and the job the rest. */
void fit_threads_to_limit(int count, char **words, char **environment)
{
    if (isinf(address_space_limit()))
        return;
    const double room = address_space_limit() - address_space_used() - least_room;
    if (room < bytes_for_a_thread())
        refuse_to_start(count, words, address_space_limit() - room + bytes_for_a_thread());
    const char *const asked = setting(environment, "OMP_NUM_THREADS=");
    const long wanted = asked ? strtol(asked, NULL, 10) : 0;
    const double fitting = fmax(floor(room / 3 / bytes_for_a_thread()), 1);
    if (setting(environment, SETTLED) && wanted > 0 && (double)wanted <= fitting)
        return;
    SCOPED_POOL(memory);
    char **settings = NULL;
    size_t length = 0;
    *APPEND(&memory, settings, length) = format(&memory, SETTLED);
    *APPEND(&memory, settings, length) = format(&memory, "OPENBLAS_NUM_THREADS=1");
    *APPEND(&memory, settings, length) =
        format(&memory, "OMP_NUM_THREADS=%.0f",
               fmin(fitting, (double)(wanted > 0 ? wanted : sysconf(_SC_NPROCESSORS_ONLN))));
    for (char **s = environment; *s; s++)
        if (!starts_with(*s, "OMP_NUM_THREADS=") && !starts_with(*s, "OPENBLAS_NUM_THREADS="))
            *APPEND(&memory, settings, length) = *s;
    *APPEND(&memory, settings, length) = NULL;
    char path[PATH_MAX];
    execve(absolute_path(&memory, own_executable(path)), words, settings);
}

/* The BLAS only ever runs on its caller's thread, so the callers can have the buffers that it took
 * for threads of its own. */
void reserve_for_threads(void)
{
    if (isinf(address_space_limit()) || !blas_memory_alloc || !blas_memory_free)
        return;
    SCOPED_POOL(memory);
    const int threads =
        omp_get_max_threads() < omp_get_num_procs() ? omp_get_max_threads() : omp_get_num_procs();
    share_one_heap();
    openblas_set_num_threads(1);
    if (blas_thread_shutdown_)
        (void)blas_thread_shutdown_();
    omp_set_num_threads(threads);
    for (int i = 0; i < threads; i++)
        pool_adopt(&memory, blas_memory_alloc(0), blas_memory_free);
    note_blas_buffers_taken();
#pragma omp parallel
    (void)omp_get_thread_num(); /* a thread that cannot be started later would end the program */
}
