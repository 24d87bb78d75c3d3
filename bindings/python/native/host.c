/* Calls back into Python. After an exception it is not called again. */
#include "bindings/python/native/native.h"

#include "support/progress.h"

#include <string.h>

static bool take_result(PyObject *result, double *y, int64_t count)
{
    Py_buffer view;
    if (PyObject_GetBuffer(result, &view, PyBUF_SIMPLE) != 0)
        return false;
    const bool fits = view.len == count * (int64_t)sizeof *y;
    if (fits)
        memcpy(y, view.buf, (size_t)view.len);
    else
        PyErr_SetString(PyExc_ValueError, "a product has the wrong length");
    PyBuffer_Release(&view);
    return fits;
}

/* The function gets a copy of x, which it may keep or change. With no y its result is dropped. */
static int call(host *h, PyObject *function, const double *x, int64_t x_count, double *y,
                int64_t y_count)
{
    if (h->has_raised)
        return 1;
    PyEval_RestoreThread(h->thread);
    PyObject *const copy = PyByteArray_FromStringAndSize((const char *)x, x_count * 8);
    PyObject *const result = copy ? PyObject_CallFunctionObjArgs(function, copy, NULL) : NULL;
    h->has_raised = !result || (y && !take_result(result, y, y_count));
    Py_XDECREF(result);
    Py_XDECREF(copy);
    h->thread = PyEval_SaveThread();
    return h->has_raised;
}

static int apply(void *context, const double *x, double *y)
{
    host *const h = context;
    return call(h, h->apply, x, h->columns, y, h->rows);
}

static int apply_transpose(void *context, const double *x, double *y)
{
    host *const h = context;
    return call(h, h->apply_transpose, x, h->rows, y, h->columns);
}

static int precondition(void *context, const double *x, double *y)
{
    host *const h = context;
    return call(h, h->precondition, x, h->rows, y, h->columns);
}

static int precondition_transpose(void *context, const double *x, double *y)
{
    host *const h = context;
    return call(h, h->precondition_transpose, x, h->columns, y, h->rows);
}

static int monitor(void *context, const rsmar_iterate *iterate)
{
    host *const h = context;
    return iterate->iteration > 0 && call(h, h->monitor, iterate->x, h->columns, NULL, 0);
}

/* Lets Ctrl-C through. Seldom, since the lock may have to be waited for. */
static int poll_signals(void *context, const char *stage)
{
    const double interval = 0.1;
    host *const h = context;
    (void)stage;
    if (!h->has_raised && seconds_now() > h->last_poll + interval) {
        PyEval_RestoreThread(h->thread);
        h->has_raised = PyErr_CheckSignals() != 0;
        h->thread = PyEval_SaveThread();
        h->last_poll = seconds_now();
    }
    return h->has_raised;
}

static bool is_given(const PyObject *function)
{
    return function && function != Py_None;
}

void host_release(host *h, rsmar_operator *a, rsmar_options *o)
{
    h->rows = a->rows;
    h->columns = a->columns;
    h->last_poll = seconds_now();
    a->apply = apply;
    a->apply_transpose = is_given(h->apply_transpose) ? apply_transpose : NULL;
    o->precondition = is_given(h->precondition) ? precondition : NULL;
    o->precondition_transpose = is_given(h->precondition_transpose) ? precondition_transpose : NULL;
    o->monitor = is_given(h->monitor) ? monitor : NULL;
    o->progress = poll_signals;
    a->context = o->precondition_context = o->monitor_context = o->progress_context = h;
    h->thread = PyEval_SaveThread();
}

bool host_resume(const host *h, rsmar_status status, const complaint *why)
{
    PyEval_RestoreThread(h->thread);
    if (!h->has_raised && status != RSMAR_OK)
        PyErr_SetString(status == RSMAR_ERROR_MEMORY ? PyExc_MemoryError : PyExc_ValueError,
                        why->text);
    return !h->has_raised && status == RSMAR_OK;
}
