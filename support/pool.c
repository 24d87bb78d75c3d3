#include "support/pool.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

struct holding {
    void *object;
    void (*release)(void *);
};

void out_of_memory(void)
{
    warn("out of memory; finished results are kept");
    _exit(UNAVAILABLE);
}

static void *checked(void *block)
{
    if (!block)
        out_of_memory();
    return block;
}

void *pool_adopt(pool *memory, void *object, void (*release)(void *))
{
    if (memory->count == memory->capacity) {
        memory->capacity = 2 * memory->capacity + 8;
        memory->held = checked(realloc(memory->held, memory->capacity * sizeof *memory->held));
    }
    memory->held[memory->count++] = (struct holding){checked(object), release};
    return object;
}

void *pool_zeros(pool *memory, size_t count, size_t size)
{
    return pool_adopt(memory, calloc(count ? count : 1, size), free);
}

void *pool_resize(pool *memory, void *block, size_t bytes)
{
    for (size_t i = memory->count; block && i-- > 0;)
        if (memory->held[i].object == block)
            return memory->held[i].object = checked(realloc(block, bytes));
    return pool_adopt(memory, malloc(bytes), free);
}

void *pool_extend(pool *memory, void *array, size_t count, size_t size)
{
    if ((count & (count - 1)) == 0)
        array = pool_resize(memory, array, (count ? 2 * count : 1) * size);
    memset((char *)array + count * size, 0, size);
    return array;
}

void pool_free(pool *memory)
{
    for (size_t i = memory->count; i-- > 0;)
        memory->held[i].release(memory->held[i].object);
    free(memory->held);
    *memory = (pool){0};
}

/* The number after `label` in one of the kernel's files, or `otherwise`. */
static double kernel_figure(const char *path, const char *label, double otherwise)
{
    FILE *const file = fopen(path, "r");
    if (!file)
        return otherwise;
    char line[256];
    double figure = 0;
    while (figure == 0 && fgets(line, sizeof line, file))
        if (strncmp(line, label, strlen(label)) == 0)
            figure = strtod(line + strlen(label), NULL);
    fclose(file);
    return figure > 0 ? figure : otherwise;
}

double memory_available(void)
{
    const double installed = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    double bytes = 1024 * kernel_figure("/proc/meminfo", "MemAvailable:", installed / 1024);
    bytes = fmin(bytes, kernel_figure("/sys/fs/cgroup/memory.max", "", INFINITY));
    struct rlimit limit;
    if (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
        bytes = fmin(bytes, (double)limit.rlim_cur -
                                1024 * kernel_figure("/proc/self/status", "VmSize:", 0));
    return fmax(bytes, 0);
}

size_in_words bytes_in_words(double bytes)
{
    static const char *const units[] = {"B", "kB", "MB", "GB", "TB", "PB"};
    size_t unit = 0;
    for (; bytes >= 999.5 && unit + 1 < COUNT(units); unit++)
        bytes /= 1000;
    size_in_words words;
    snprintf(words.text, sizeof words.text, "%.3g %s", bytes, units[unit]);
    return words;
}

bool require_memory(double bytes, const char *purpose, error *e)
{
    const double trifle = 1e6;
    if (bytes <= trifle || bytes <= memory_available())
        return true;
    return fail(e, UNAVAILABLE, "%s needs %s of memory, and %s is available", purpose,
                bytes_in_words(bytes).text, bytes_in_words(memory_available()).text);
}
