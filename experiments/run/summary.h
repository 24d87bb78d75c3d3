/* The tables of a run, from its manifest. */
#ifndef EXPERIMENTS_SUMMARY_H
#define EXPERIMENTS_SUMMARY_H

#include "experiments/config/config.h"

/* The products with which a curve reached its tolerance, or INFINITY. */
double cost_of(const cJSON *entry);
/* A manifest lists the methods of one matrix and case together. This is how many they are. */
int curves_per_system(const cJSON *manifest);

/* summary.csv and summary.tex. They hold no times, so that equal sweeps give equal bytes. */
bool summary_write(const char *folder, const cJSON *manifest, error *e);
/* If the plot asks for them, NAME-table.csv and .tex: each curve's steps, products and accuracy. */
bool table_write(const char *folder, const config *c, const cJSON *manifest, error *e);

#endif
