/* Options from a dict, and a summary to one. */
#include "bindings/python/native/native.h"

#include <math.h>

static bool set_from_item(rsmar_options *o, PyObject *key, PyObject *value)
{
    complaint why;
    const bool is_word = PyUnicode_Check(value);
    const char *const name = PyUnicode_AsUTF8AndSize(key, NULL);
    const char *const word = name && is_word ? PyUnicode_AsUTF8AndSize(value, NULL) : NULL;
    if (PyErr_Occurred())
        return false;
    double number = is_word ? 0 : PyFloat_AsDouble(value);
    if (PyErr_Occurred()) {
        PyErr_Clear(); /* option_set names the option, and what it takes */
        number = NAN;
    }
    if (option_set(o, name, word, number, &why))
        return true;
    PyErr_SetString(option_exists(name) ? PyExc_ValueError : PyExc_TypeError, why.text);
    return false;
}

bool options_from_dict(PyObject *dict, rsmar_options *o)
{
    PyObject *key = NULL, *value = NULL;
    rsmar_options_init(o);
    for (Py_ssize_t at = 0; PyDict_Next(dict, &at, &key, &value);)
        if (value != Py_None && !set_from_item(o, key, value))
            return false;
    return true;
}

static PyObject *sentences(const rsmar_result *result, uint32_t bits)
{
    char sentence[RSMAR_REMARK_BYTES];
    PyObject *list = PyList_New(0);
    while (list && next_remark(result, &bits, sentence)) {
        PyObject *const item = PyUnicode_FromString(sentence);
        if (!item || PyList_Append(list, item) != 0)
            Py_CLEAR(list);
        Py_XDECREF(item);
    }
    return list;
}

static PyObject *value_of(const outcome_entry *e, const rsmar_result *result)
{
    switch (e->kind) {
    case HOLDS_FLAG:
        return PyBool_FromLong(e->number != 0);
    case HOLDS_WORDS:
        return PyUnicode_FromString(e->words);
    case HOLDS_REMARKS:
        return sentences(result, (uint32_t)e->number);
    case HOLDS_COUNT:
        return isnan(e->number) ? Py_NewRef(Py_None) : PyLong_FromDouble(e->number);
    default:
        return PyFloat_FromDouble(e->number);
    }
}

PyObject *outcome_to_dict(const outcome *o, const rsmar_options *asked)
{
    const outcome_entries all = outcome_describe(o, asked);
    PyObject *dict = PyDict_New();
    for (const outcome_entry *e = all.entry; dict && e->key; e++) {
        PyObject *const value = value_of(e, &o->result);
        if (!value || PyDict_SetItemString(dict, e->key, value) != 0)
            Py_CLEAR(dict);
        Py_XDECREF(value);
    }
    return dict;
}
