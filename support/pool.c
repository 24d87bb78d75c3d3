#include "support/pool.h"

#include "support/platform.h"

#include <stdlib.h>
#include <string.h>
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

static void *checked(void *block, size_t bytes)
{
    if (!block && bytes > 0)
        warn("the next step needs another %s of memory", bytes_in_words((double)bytes).text);
    if (!block)
        out_of_memory();
    return block;
}

/* Only advice. Filling a large block otherwise spends most of its time in page faults. */
static void *in_huge_pages(char *block, size_t bytes)
{
    enum { HUGE_PAGE = 2 << 20 };
    const size_t before = -(uintptr_t)block % HUGE_PAGE;
    if (block && bytes >= before + HUGE_PAGE)
        advise_huge_pages(block + before, (bytes - before) / HUGE_PAGE * HUGE_PAGE);
    return block;
}

void *pool_adopt(pool *memory, void *object, void (*release)(void *))
{
    if (memory->count == memory->capacity) {
        memory->capacity = 2 * memory->capacity + 8;
        const size_t bytes = memory->capacity * sizeof *memory->held;
        memory->held = checked(realloc(memory->held, bytes), bytes);
    }
    memory->held[memory->count++] = (struct holding){checked(object, 0), release};
    return object;
}

void *pool_zeros(pool *memory, size_t count, size_t size)
{
    void *const block = checked(calloc(count ? count : 1, size), count * size);
    return pool_adopt(memory, in_huge_pages(block, count * size), free);
}

void *pool_resize(pool *memory, void *block, size_t bytes)
{
    for (size_t i = memory->count; block && i-- > 0;)
        if (memory->held[i].object == block)
            return memory->held[i].object = checked(realloc(block, bytes), bytes);
    return pool_adopt(memory, in_huge_pages(checked(malloc(bytes), bytes), bytes), free);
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
