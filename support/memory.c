#include "support/memory.h"

#include "support/text.h"

#include <math.h>
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

typedef struct {
    const char *file_system, *controller; /* version 2 names no controller */
    const char *limit, *usage;
    const char *cache[2]; /* in memory.stat: files' pages, which the kernel gives back on demand */
} hierarchy;

static const hierarchy hierarchies[] = {
    {"cgroup2", "", "memory.max", "memory.current", {"inactive_file ", "active_file "}},
    {"cgroup",
     "memory",
     "memory.limit_in_bytes",
     "memory.usage_in_bytes",
     {"total_inactive_file ", "total_active_file "}},
};

/* Not read_file, which asks how much memory there is. Empty if the file cannot be read. */
static char *kernel_file(pool *memory, const char *folder, const char *name)
{
    text contents = {memory};
    char chunk[4096];
    text_add(&contents, "");
    FILE *const file = fopen(format(memory, "%s/%s", folder, name), "re");
    if (!file)
        return contents.data;
    while (!feof(file) && !ferror(file))
        text_append(&contents, chunk, fread(chunk, 1, sizeof chunk, file));
    fclose(file);
    return contents.data;
}

/* The number after `label` at the start of a line, or `otherwise`. */
static double kernel_figure(const char *folder, const char *name, const char *label,
                            double otherwise)
{
    SCOPED_POOL(memory);
    char *rest = kernel_file(&memory, folder, name);
    for (char *line; (line = next_line(&rest));) {
        if (!starts_with(line, label))
            continue;
        char *end = NULL;
        const double figure = strtod(line + strlen(label), &end);
        return end > line + strlen(label) ? figure : otherwise;
    }
    return otherwise;
}

static bool lists(char *words, const char *word)
{
    while (words)
        if (same(strsep(&words, ","), word))
            return true;
    return false;
}

/* From lines of the form ID:CONTROLLERS:PATH. */
static const char *own_group(pool *memory, const char *process, const hierarchy *h)
{
    char *rest = kernel_file(memory, process, "cgroup");
    for (char *line; (line = next_line(&rest));)
        if (strsep(&line, ":") && lists(strsep(&line, ":"), h->controller))
            return line;
    return NULL;
}

/* mountinfo writes blanks and backslashes in octal. */
static char *unescaped(char *path)
{
    char *out = path;
    for (const char *in = path; *in; in++) {
        const bool is_escape = *in == '\\' && strspn(in + 1, "01234567") >= 3;
        *out++ = (char)(is_escape ? 64 * (in[1] - '0') + 8 * (in[2] - '0') + in[3] - '0' : *in);
        in += is_escape ? 3 : 0;
    }
    *out = '\0';
    return path;
}

static double room_in_group(const hierarchy *h, const char *folder)
{
    const double limit = kernel_figure(folder, h->limit, "", INFINITY);
    if (limit > 0x1p60) /* version 1's way to say that there is none */
        return INFINITY;
    double used = kernel_figure(folder, h->usage, "", 0);
    for (size_t i = 0; i < COUNT(h->cache); i++)
        used -= kernel_figure(folder, "memory.stat", h->cache[i], 0);
    return limit - fmax(used, 0);
}

/* A line of mountinfo is: ID PARENT DEVICE ROOT POINT ... - TYPE SOURCE OPTIONS. A container
 * mounts only the part of the hierarchy below ROOT. */
static double room_under_mount(pool *memory, const hierarchy *h, char *line, const char *group)
{
    char *tail = strstr(line, " - ");
    if (!tail || !next_word(&tail) || !same(next_word(&tail), h->file_system) ||
        !next_word(&tail) || (*h->controller && !lists(next_word(&tail), h->controller)))
        return INFINITY;
    char *field[5];
    for (size_t i = 0; i < COUNT(field); i++)
        if (!(field[i] = next_word(&line)))
            return INFINITY;
    const char *const root = same(field[3], "/") ? "" : unescaped(field[3]);
    const char *const point = unescaped(field[4]);
    const bool is_below = starts_with(group, root) && strchr("/", group[strlen(root)]);
    char *const folder = format(memory, "%s%s/", point, is_below ? group + strlen(root) : "");
    double room = INFINITY;
    for (char *slash; (slash = strrchr(folder + strlen(point), '/'));) {
        *slash = '\0';
        room = fmin(room, room_in_group(h, folder));
    }
    return room;
}

double control_group_room(const char *process)
{
    SCOPED_POOL(memory);
    double room = INFINITY;
    for (const hierarchy *h = hierarchies; h < hierarchies + COUNT(hierarchies); h++) {
        const char *const group = own_group(&memory, process, h);
        char *mounts = kernel_file(&memory, process, "mountinfo");
        for (char *line; group && (line = next_line(&mounts));)
            room = fmin(room, room_under_mount(&memory, h, line, group));
    }
    return room;
}

double address_space_limit(void)
{
    struct rlimit limit;
    return getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY
               ? (double)limit.rlim_cur
               : (double)INFINITY;
}

double address_space_used(void)
{
    return 1024 * kernel_figure("/proc/self", "status", "VmSize:", 0);
}

double memory_available(void)
{
    const double installed = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    double bytes = 1024 * kernel_figure("/proc", "meminfo", "MemAvailable:", installed / 1024);
    bytes = fmin(bytes, control_group_room("/proc/self"));
    if (isfinite(address_space_limit()))
        bytes = fmin(bytes, address_space_limit() - address_space_used());
    return fmax(bytes, 0);
}

static bool has_blas_buffers;

void note_blas_buffers_taken(void)
{
    has_blas_buffers = true;
}

/* OpenBLAS waits for ever for address space that it cannot have. */
double memory_for_solver(void)
{
    const bool leaves_room = isfinite(address_space_limit()) && !has_blas_buffers;
    return fmax(0.95 * memory_available() - leaves_room * BLAS_BUFFER_BYTES * omp_get_max_threads(),
                1);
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
