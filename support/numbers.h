/* Numbers in text, read strictly: the whole word, in decimal, and finite. */
#ifndef SUPPORT_NUMBERS_H
#define SUPPORT_NUMBERS_H

#include "support/error.h"

#include <stddef.h>
#include <stdint.h>

bool parse_count(const char *word, int64_t *count);
/* Takes Fortran's 1.5D+03 too. */
bool parse_real(const char *word, double *value);
/* 1+2i, 1+2j, (1+2j) or 2j. */
bool parse_complex(const char *word, double value[2]);
/* As parse_real, and on failure says what is wrong with the word. */
bool read_real(const char *word, double *value, error *e);

/* Sorts at least one value, lowest first. */
double sort_for_median(double *values, size_t count);

#endif
