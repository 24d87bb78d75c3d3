/* The memory that this process may still take. */
#ifndef SUPPORT_MEMORY_H
#define SUPPORT_MEMORY_H

#include "support/error.h"

/* Bytes, under the machine's, the control groups' and the process's limits. */
double memory_available(void);
double address_space_used(void);
/* What a solve may take of them. */
double memory_for_solver(void);
bool require_memory(double bytes, const char *purpose, error *e);

/* The least that the process's control group and its ancestors leave, in version 1 or 2; or
 * INFINITY. `process` is its folder in /proc. */
double control_group_room(const char *process);

typedef struct {
    char text[24];
} size_in_words;
size_in_words bytes_in_words(double bytes);

#endif
