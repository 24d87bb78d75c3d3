/* Writes a script that runs by itself, and has gnuplot draw it. */
#ifndef EXPERIMENTS_GNUPLOT_H
#define EXPERIMENTS_GNUPLOT_H

#include "support/json.h"

typedef struct {
    const char *stem;     /* the path of the script and of the pictures, without an extension */
    const char *template; /* in figures/ */
    bool png_only;
    /* Each key becomes a variable. A key "row" with an array of objects becomes `rows`, their
     * number, and an array row_KEY for each of their keys. */
    const cJSON *settings;
    const char *data; /* optional data blocks, holding only numbers */
} drawing;

bool draw(const drawing *d, error *e);

#endif
