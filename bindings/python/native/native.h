/* rsmar._native: the C side of the Python package. _native.pyi gives its functions' types. */
#ifndef BINDINGS_PYTHON_NATIVE_H
#define BINDINGS_PYTHON_NATIVE_H

#define Py_LIMITED_API 0x030b0000 /* one binary for Python 3.11 and later */
#include <Python.h>

#include "bindings/common/system.h"

/* Python's side of a call into C, which runs without the interpreter lock. */
typedef struct {
    PyThreadState *thread;
    PyObject *apply, *apply_transpose, *precondition, *precondition_transpose,
        *monitor; /* or None */
    int64_t rows, columns;
    double last_poll;
    bool has_raised;
} host;

/* Points the callbacks at `h`, and releases the lock. */
void host_release(host *h, rsmar_operator *a, rsmar_options *o);
/* Takes the lock again. False, with an exception set, if a callback or the library failed. */
bool host_resume(const host *h, rsmar_status status, const complaint *why);

bool options_from_dict(PyObject *dict, rsmar_options *o);
PyObject *outcome_to_dict(const outcome *o, const rsmar_options *asked);

#endif
