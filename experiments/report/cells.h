/* The cells of a table, in CSV and in LaTeX. */
#ifndef EXPERIMENTS_CELLS_H
#define EXPERIMENTS_CELLS_H

#include "experiments/model/manifest.h"

/* A cell that is NULL stays empty. */
void add_csv_row(text *csv, const char *const *cells, size_t count);
/* These are NULL for a NaN, and for a negative count. */
const char *csv_number(pool *memory, double value, int digits);
const char *csv_count(pool *memory, int64_t count);

void add_tex_cell(text *tex, const char *before, const char *string);
/* To two digits, or -- if it is not finite. */
void add_power_of_ten(text *tex, double value);

/* Writes STEM.csv, and STEM.tex unless `tex` is NULL; or if `csv` is NULL, removes them. A file
 * that the config reads is never touched. */
bool write_table(const config *c, const char *stem, const text *csv, const text *tex, error *e);

#endif
