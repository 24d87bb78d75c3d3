/* The tables of a run, from its manifest. */
#ifndef EXPERIMENTS_TABLES_H
#define EXPERIMENTS_TABLES_H

#include "experiments/model/manifest.h"

/* On standard output, with the notes that explain it. */
void manifest_print(const manifest *run);
/* summary.csv and summary.tex. Unless the curves are timed, equal sweeps give equal bytes. */
bool summary_write(const char *folder, const manifest *run, error *e);
/* A sweep's NAME-profile.csv; and if the plot asks for them, NAME-table and NAME-matrices. */
bool tables_write(const char *folder, const config *c, const manifest *run, error *e);

#endif
