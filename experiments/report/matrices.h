/* The table that describes the matrices. */
#ifndef EXPERIMENTS_REPORT_MATRICES_H
#define EXPERIMENTS_REPORT_MATRICES_H

#include "experiments/model/manifest.h"

enum { CONDITION_DIGITS = 4 };

/* STEM.csv and STEM.tex, if the plot asks for tables. */
bool matrices_write(const char *stem, const config *c, const manifest *run, error *e);

#endif
