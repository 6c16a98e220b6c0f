// An extension module: an engine, or the lanes that an engine can use. setup.py gives it its names.
#pragma once

namespace bd {

// A new dictionary, which the module keeps.
static PyObject* dictionary_in(PyObject* module, const char* name) {
    PyObject* dictionary = PyDict_New();
    bool kept = PyModule_AddObjectRef(module, name, dictionary) == 0;
    Py_XDECREF(dictionary);
    return kept ? dictionary : nullptr;
}

static bool enter(PyObject* dictionary, const char* name, unsigned long number) {
    PyObject* value = PyLong_FromUnsignedLong(number);
    bool entered = value && PyDict_SetItemString(dictionary, name, value) == 0;
    Py_XDECREF(value);
    return entered;
}

#ifndef BESSELDIST_LANES
static PyObject* is_ieee(PyObject*, PyObject*) { return PyBool_FromLong(keeps_ieee_arithmetic()); }
#else
// Each lane must also give what a single number gives.
static PyObject* is_ieee(PyObject*, PyObject*) {
    double points[lanes::COUNT];
    for (int k = 0; k < lanes::COUNT; ++k) points[k] = k % 2 ? 0.1 * k : k - 2.5;
    lanes::Complex z(lanes::loaded(points, lanes::COUNT), 0.25), found = log1p(z) / sqrt(exp(z));
    bool agree = keeps_ieee_arithmetic();
    for (int k = 0; k < lanes::COUNT; ++k) {
        Complex one = lane(z, k);
        agree = agree && lane(found, k) == log1p(one) / sqrt(exp(one)) && any(z.re == points[k]);
    }
    return PyBool_FromLong(agree);
}

static PyMethodDef METHODS[] = {{"is_ieee", is_ieee, METH_NOARGS}, {}};

static bool complete(PyObject* module) {
    static Kernels own = {lanes::COUNT, kernel_of, &interrupted};
    PyObject* capsule = PyCapsule_New(&own, "lanes", nullptr);
    bool kept = PyModule_AddObjectRef(module, "KERNELS", capsule) == 0;
    Py_XDECREF(capsule);
    return kept;
}
#endif

}  // namespace bd

#ifndef BESSELDIST_LANES
#include "entry.hpp"
#endif

PyMODINIT_FUNC BESSELDIST_INIT() {
    static PyModuleDef definition = {PyModuleDef_HEAD_INIT, BESSELDIST_NAME, nullptr, -1, bd::METHODS};
    PyObject *module = PyModule_Create(&definition), *sources = module ? bd::dictionary_in(module, "SOURCES") : nullptr;
    bool made = sources && bd::complete(module);
    for (const auto& each : bd::SOURCES) made = made && bd::enter(sources, each.path, each.checksum);
    if (!made) Py_CLEAR(module);
    return module;
}
