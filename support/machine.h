/* The machine and the build that the program runs on. */
#ifndef SUPPORT_MACHINE_H
#define SUPPORT_MACHINE_H

#include "rsmar.h"
#include "support/text.h"

typedef struct {
    const char *rsmar, *compiler, *blas, *cpu, *vector_path;
    int64_t threads;
} machine_facts;

/* Checks the environment's settings, and keeps the BLAS's threads out of OpenMP's way. */
bool machine_start(error *e);
/* From RSMAR_VECTOR_PATH. */
rsmar_vector_path chosen_vector_path(void);
machine_facts describe_machine(pool *memory);
/* The parts of that which may change a history's last bits. */
const char *arithmetic_in_words(pool *memory);
const char *program_path(pool *memory);
/* A file that is installed with the program, such as "figures/style.gp". */
const char *installed_file(pool *memory, const char *name);

#endif
