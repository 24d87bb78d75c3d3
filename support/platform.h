/* All that the program does differently on Linux and on macOS. */
#ifndef SUPPORT_PLATFORM_H
#define SUPPORT_PLATFORM_H

#include <fcntl.h>
#include <limits.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define HOST_IS_BIG_ENDIAN (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__)

static inline uint64_t little_endian(uint64_t word)
{
    return HOST_IS_BIG_ENDIAN ? __builtin_bswap64(word) : word;
}

#ifdef __APPLE__
#define st_ctim st_ctimespec

#include <mach-o/dyld.h>
#include <sys/sysctl.h>

extern char **environ;

/* macOS does not enforce a limit on address space, which is all that this is for. */
#define RUN_BEFORE_LIBRARIES(function)                                                             \
    __attribute__((unused)) static void (*const early)(int, char **, char **) = function

static inline void advise_huge_pages(void *start, size_t bytes)
{
    (void)start, (void)bytes;
}

static inline bool make_private_pipe(int ends[2])
{
    return pipe(ends) == 0 && fcntl(ends[0], F_SETFD, FD_CLOEXEC) == 0 &&
           fcntl(ends[1], F_SETFD, FD_CLOEXEC) == 0;
}

static inline void widen_pipe(int end, int bytes)
{
    (void)end, (void)bytes;
}

static inline const char *own_executable(char room[PATH_MAX])
{
    return _NSGetExecutablePath(room, &(uint32_t){PATH_MAX}) == 0 ? room : "rsmar";
}

static inline bool find_processor_name(char *name, size_t size)
{
    return sysctlbyname("machdep.cpu.brand_string", name, &size, NULL, 0) == 0;
}

static inline void share_one_heap(void)
{
}

static inline void return_freed_memory(void)
{
}

#else

#include <malloc.h>

/* The function gets main's arguments and the environment, before any shared library has started. */
#define RUN_BEFORE_LIBRARIES(function)                                                             \
    __attribute__((section(".preinit_array"), used)) static void (*const early)(                   \
        int, char **, char **) = function

static inline void advise_huge_pages(void *start, size_t bytes)
{
    (void)madvise(start, bytes, MADV_HUGEPAGE);
}

/* No program that another thread starts may inherit it. */
static inline bool make_private_pipe(int ends[2])
{
    return pipe2(ends, O_CLOEXEC) == 0;
}

static inline void widen_pipe(int end, int bytes)
{
    (void)fcntl(end, F_SETPIPE_SZ, bytes);
}

static inline const char *own_executable(char room[PATH_MAX])
{
    snprintf(room, PATH_MAX, "/proc/self/exe");
    return room;
}

static inline bool find_processor_name(char *name, size_t size)
{
    FILE *const file = fopen("/proc/cpuinfo", "re");
    bool is_found = false;
    for (char line[256]; file && !is_found && fgets(line, sizeof line, file);) {
        const char *const colon = strstr(line, ": ");
        if ((is_found = colon && strstr(line, "model name") == line))
            snprintf(name, size, "%.*s", (int)strcspn(colon + 2, "\n"), colon + 2);
    }
    if (file)
        fclose(file);
    return is_found;
}

/* glibc would set aside 64 MB of address space for each thread. */
static inline void share_one_heap(void)
{
#ifdef M_ARENA_MAX
    (void)mallopt(M_ARENA_MAX, 1);
#endif
}

/* From now on. glibc would keep freed blocks of up to 32 MB, which is faster. */
static inline void return_freed_memory(void)
{
#ifdef M_MMAP_THRESHOLD
    (void)mallopt(M_MMAP_THRESHOLD, 1 << 16);
#endif
}

#endif
#endif
