/* The module's functions. Python has checked the types and shapes of the arrays. */
#include "bindings/python/native/native.h"

#include <stdlib.h>

static const char capsule_name[] = "rsmar.system";

typedef struct {
    linear_system system;
    Py_buffer row_start, column, value, imaginary;
} held_system;

static void release_all(Py_buffer *const *views)
{
    for (; *views; views++)
        PyBuffer_Release(*views);
}

static void held_free(PyObject *capsule)
{
    held_system *const a = PyCapsule_GetPointer(capsule, capsule_name);
    system_close(&a->system);
    release_all((Py_buffer *[]){&a->row_start, &a->column, &a->value, &a->imaginary, NULL});
    free(a);
}

static bool open_held(held_system *a, PyObject *arguments)
{
    long long rows = 0, width = 0;
    int is_complex = 0;
    const char *structure = NULL;
    rsmar_operator *const shape = &a->system.shape;
    complaint why;
    if (!PyArg_ParseTuple(arguments, "LLps|z*z*z*z*", &rows, &width, &is_complex, &structure,
                          &a->row_start, &a->column, &a->value, &a->imaginary))
        return false;
    *shape = (rsmar_operator){rows * (1 + is_complex), width * (1 + is_complex)};
    a->system.is_complex = is_complex;
    const rsmar_csr csr = {rows, width, a->row_start.buf, a->column.buf, a->value.buf};
    const host h = {PyEval_SaveThread()};
    const rsmar_status status =
        structure_find(structure, &shape->structure, &why)
            ? system_open(&a->system, csr.row_start ? &csr : NULL, a->imaginary.buf, &why)
            : RSMAR_ERROR_ARGUMENT;
    return host_resume(&h, status, &why);
}

static PyObject *open_system(PyObject *module, PyObject *arguments)
{
    (void)module;
    held_system *const a = calloc(1, sizeof *a);
    if (!a)
        return PyErr_NoMemory();
    PyObject *capsule = PyCapsule_New(a, capsule_name, held_free);
    if (!capsule)
        free(a);
    else if (!open_held(a, arguments))
        Py_CLEAR(capsule);
    return capsule;
}

static int as_system(PyObject *capsule, void *out)
{
    held_system *const a = PyCapsule_GetPointer(capsule, capsule_name);
    *(linear_system **)out = a ? &a->system : NULL;
    return a != NULL;
}

static int as_options(PyObject *dict, void *out)
{
    return options_from_dict(dict, out);
}

/* The overall one, then each column's. */
static PyObject *summaries(const columns *c, const rsmar_options *o)
{
    const outcome all = outcome_overall(c->outcomes, c->count);
    PyObject *list = PyList_New(c->count + 1);
    for (int64_t k = 0; list && k <= c->count; k++) {
        PyObject *const dict = outcome_to_dict(k == 0 ? &all : &c->outcomes[k - 1], o);
        if (!dict || PyList_SetItem(list, k, dict) != 0)
            Py_CLEAR(list);
    }
    return list;
}

static PyObject *solve_columns(linear_system *a, host *h, columns *c, rsmar_options *o)
{
    complaint why;
    if (!(c->outcomes = calloc((size_t)c->count, sizeof *c->outcomes)))
        return PyErr_NoMemory();
    host_release(h, &a->shape, o);
    const rsmar_status status = system_solve(a, c, o, &why);
    PyObject *const list = host_resume(h, status, &why) ? summaries(c, o) : NULL;
    free(c->outcomes);
    return list;
}

static PyObject *solve(PyObject *module, PyObject *arguments)
{
    (void)module;
    linear_system *a = NULL;
    rsmar_options o;
    host h = {0};
    Py_buffer b, x0, x, z, w;
    long long count = 0;
    if (!PyArg_ParseTuple(arguments, "O&O&Ly*z*w*iz*iz*(OO)(OO)O", as_system, &a, as_options, &o,
                          &count, &b, &x0, &x, &o.null_count, &z, &o.left_null_count, &w, &h.apply,
                          &h.apply_transpose, &h.precondition, &h.precondition_transpose,
                          &h.monitor))
        return NULL;
    o.null_space = z.buf;
    o.left_null_space = w.buf;
    PyObject *const list = solve_columns(a, &h, &(columns){count, b.buf, x0.buf, x.buf}, &o);
    release_all((Py_buffer *[]){&b, &x0, &x, &z, &w, NULL});
    return list;
}

static PyObject *copy_of(const void *array, int64_t bytes)
{
    return PyByteArray_FromStringAndSize(array, array ? bytes : 0);
}

static PyObject *null_space(PyObject *module, PyObject *arguments)
{
    (void)module;
    linear_system *a = NULL;
    rsmar_options o;
    host h = {0};
    rsmar_basis basis = {0};
    outcome found = {0};
    complaint why;
    int left = 0;
    if (!PyArg_ParseTuple(arguments, "O&O&p", as_system, &a, as_options, &o, &left))
        return NULL;
    host_release(&h, &a->shape, &o);
    const rsmar_status status = system_null_space(a, left, &o, &basis, &found, &why);
    const rsmar_csr *const z = &basis.vectors;
    const int64_t entries = z->row_start ? z->row_start[z->rows] : 0;
    PyObject *const parts =
        host_resume(&h, status, &why)
            ? Py_BuildValue("NNNNN", outcome_to_dict(&found, &o),
                            copy_of(z->row_start, 8 * (z->rows + 1)),
                            copy_of(z->column, 4 * entries), copy_of(z->value, 8 * entries),
                            copy_of(basis.imaginary, 8 * entries))
            : NULL;
    rsmar_sparse_basis_free(&basis);
    return parts;
}

static PyObject *describe(PyObject *module, PyObject *arguments)
{
    (void)module;
    rsmar_options o;
    if (!PyArg_ParseTuple(arguments, "O&", as_options, &o))
        return NULL;
    const rsmar_method_info *const m = rsmar_method_describe(o.method);
    return Py_BuildValue("si", m ? m->summary : "", m && m->stores_basis);
}

PyMODINIT_FUNC PyInit__native(void);
PyMODINIT_FUNC PyInit__native(void)
{
    static PyMethodDef functions[] = {{"open_system", open_system, METH_VARARGS, NULL},
                                      {"solve", solve, METH_VARARGS, NULL},
                                      {"null_space", null_space, METH_VARARGS, NULL},
                                      {"describe", describe, METH_VARARGS, NULL},
                                      {0}};
    static PyModuleDef definition = {PyModuleDef_HEAD_INIT, "rsmar._native", NULL, 0, functions};
    PyObject *module = PyModule_Create(&definition);
    if (module && PyModule_AddStringConstant(module, "version", rsmar_version()) != 0)
        Py_CLEAR(module);
    return module;
}
