/* The program's options by name, for languages that pass them so. */
#ifndef BINDINGS_OPTIONS_H
#define BINDINGS_OPTIONS_H

#include "rsmar.h"

typedef struct {
    char text[400];
} complaint;

/* The value is `word`, or if that is NULL, `number`. On failure it says why. */
bool option_set(rsmar_options *o, const char *name, const char *word, double number,
                complaint *why);
bool option_exists(const char *name);
bool structure_find(const char *word, rsmar_structure *found, complaint *why);

#endif
