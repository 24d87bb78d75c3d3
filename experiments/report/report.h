/* One page that holds every result of a folder. Its pictures are in it; its links lead to the rest.
 */
#ifndef EXPERIMENTS_REPORT_H
#define EXPERIMENTS_REPORT_H

#include "support/error.h"

/* Writes index.html there, and says so. */
bool report_write(const char *out, error *e);

#endif
