/* Calls back into Octave or MATLAB. After an error it is not called again. */
#ifndef BINDINGS_OCTAVE_HOST_H
#define BINDINGS_OCTAVE_HOST_H

#include "rsmar.h"

#include <mex.h>

typedef struct {
    const mxArray *functions; /* a cell array, in the order of host.c; each may be [] */
    int64_t rows, columns;
    double *history; /* two numbers for each iterate, from mxRealloc */
    int64_t iterates;
    double last_poll;
    void *thrown; /* for throw_again */
} host;

void host_connect(host *h, rsmar_operator *a, rsmar_options *o);

#endif
