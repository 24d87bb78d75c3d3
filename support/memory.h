/* The memory that this process may still take. */
#ifndef SUPPORT_MEMORY_H
#define SUPPORT_MEMORY_H

#include "support/error.h"

/* Bytes, under the machine's, the control groups' and the process's limits. */
double memory_available(void);
/* What a solve may take of them. */
double memory_for_solver(void);

bool require_memory(double bytes, const char *purpose, error *e);

/* INFINITY if there is none. */
double address_space_limit(void);
double address_space_used(void);
/* The address space that OpenBLAS maps for each thread that calls it, at most. */
#define BLAS_BUFFER_BYTES 135e6
/* memory_for_solver then leaves no room for them. */
void note_blas_buffers_taken(void);

/* The least that the process's control group and its ancestors leave, in version 1 or 2; or
 * INFINITY. `process` is its folder in /proc. */
double control_group_room(const char *process);

typedef struct {
    char text[24];
} size_in_words;
size_in_words bytes_in_words(double bytes);

#endif
