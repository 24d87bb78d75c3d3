/* Memory that is freed together.
 *
 * A failed allocation ends the program with status 3. Code that is about to need much asks
 * `require_memory` first, and so can refuse with a reason and carry on. */
#ifndef SUPPORT_POOL_H
#define SUPPORT_POOL_H

#include "support/memory.h"

#include <stddef.h>
#include <stdint.h>

typedef struct {
    struct holding *held;
    size_t count, capacity;
} pool;

/* A pool that is freed when its scope ends. */
#define SCOPED_POOL(name) __attribute__((cleanup(pool_free))) pool name = {0}
#define NEW(memory, type, count) ((type *)pool_zeros(memory, (size_t)(count), sizeof(type)))
/* Adds a zeroed element to an array that only this macro has grown, and points to it. */
#define APPEND(memory, array, count)                                                               \
    ((array) = pool_extend(memory, array, (size_t)(count), ELEMENT_SIZE(array)),                   \
     &(array)[(count)++])

void *pool_zeros(pool *memory, size_t count, size_t size);
void *pool_resize(pool *memory, void *block, size_t bytes);
void *pool_extend(pool *memory, void *array, size_t count, size_t size);
/* Takes over an object from another library's allocator, where NULL means out of memory. */
void *pool_adopt(pool *memory, void *object, void (*release)(void *));
void pool_free(pool *memory);

_Noreturn void out_of_memory(void);

#endif
