// The way in from Python. Each function is the compiled form of its namesake in uncompiled.py,
// or of a function in inference/stopping/lag_regression.py or inference/many_series.py.
#pragma once
#include <algorithm>
#include <iterator>
#include <tuple>
#include <utility>

namespace bd {

using numerics_::estimate_::Estimate_;
using numerics_::roots_::Line_;
const Int LINE = sizeof(Line_) / sizeof(Real), MOST_TABLES = 14;

// The C-contiguous arrays of one call. In double-double they are complex128: high and low parts.
// It has no destructor, since a daemon thread may be unwound without the GIL.
struct Arrays {
    Py_buffer views[MOST_TABLES + 3];
    int count = 0;

    Table<Real> take(PyObject* array, int flags = 0) {
        Py_buffer& view = views[count];
        if (PyErr_Occurred() || PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS | flags) < 0) return {};
        ++count;
        if (view.itemsize != sizeof(Real)) PyErr_SetString(PyExc_TypeError, "the engine got an array of the wrong type");
        return {static_cast<Real*>(view.buf), Int(view.len / sizeof(Real))};
    }
    bool are(bool fitting) {
        if (!fitting && !PyErr_Occurred()) PyErr_SetString(PyExc_ValueError, "the engine got arrays of the wrong shape");
        return !PyErr_Occurred();
    }
    PyObject* release(Int result) {
        while (count > 0) PyBuffer_Release(&views[--count]);
        return PyErr_Occurred() ? nullptr : PyLong_FromLongLong(result);
    }
};
inline Real* writable(Table<Real> array) { return const_cast<Real*>(array.first); }

// A formula with its parameters: one row of numbers for all the points, or one for each. A row opens with its line.
struct Call {
    const Listed<Estimate_>* formula;
    Table<Real> rows, tables[MOST_TABLES];
    Int stride;

    bool take(Arrays& arrays, int number, PyObject* numbers, PyObject* lists) {
        if (!arrays.are(0 <= number && number < Int(std::size(FORMULAS)))) return false;
        formula = FORMULAS + number, rows = arrays.take(numbers);
        if (!arrays.are(PyTuple_GET_SIZE(lists) == formula->tables)) return false;
        const Py_buffer& view = arrays.views[arrays.count - 1];
        stride = view.ndim == 2 ? view.shape[1] : 0;
        for (Int k = 0; k < formula->tables; ++k) tables[k] = arrays.take(PyTuple_GET_ITEM(lists, k));
        return arrays.are((stride ? stride : rows.count) == LINE + formula->cells);
    }
    const Line_& line(Int k) const { return *reinterpret_cast<const Line_*>(rows.first + k * stride); }
    Bound<Estimate_, Real, Real> bound(Int k) const { return formula->load(rows.first + k * stride + LINE, tables); }
};

static PyObject* answers(PyObject*, PyObject* arguments) {
    int number, mode;
    double rtol, depth, work;
    Int first, last, failures = 0;
    PyObject *x, *rows, *tables, *out, *abandoned;
    if (!PyArg_ParseTuple(arguments, "iiddOOO!OOdLL", &number, &mode, &rtol, &depth, &x, &rows, &PyTuple_Type, &tables,
                          &out, &abandoned, &work, &first, &last))
        return nullptr;
    Arrays arrays;
    Call call;
    Table<Real> points = arrays.take(x), found = arrays.take(out, PyBUF_WRITABLE);
    if (call.take(arrays, number, rows, tables) &&
        arrays.are(0 <= first && last <= std::min(points.count, found.count) && last * call.stride <= call.rows.count)) {
        const char* flag = PyByteArray_Check(abandoned) ? PyByteArray_AS_STRING(abandoned) : nullptr;
        Py_BEGIN_ALLOW_THREADS
        start_watch(flag, work);
        for (Int k = first; k < last; ++k) {
            Real& each = writable(found)[k];
            each = numerics_::engine_::answer_::answer_(call.bound(k), points[k], call.line(k), mode, rtol, depth);
            if (interrupted()) {  // a search that was cut short may have settled for less
                each = double(NAN);
                break;
            }
            failures += each != each && points[k] == points[k];
        }
        Py_END_ALLOW_THREADS
    }
    return arrays.release(failures);
}

static PyObject* estimate(PyObject*, PyObject* arguments) {
    int number, mode;
    double depth;
    PyObject *x, *rows, *tables, *out;
    if (!PyArg_ParseTuple(arguments, "iidOOO!O", &number, &mode, &depth, &x, &rows, &PyTuple_Type, &tables, &out))
        return nullptr;
    Arrays arrays;
    Call call;
    Table<Real> point = arrays.take(x), found = arrays.take(out, PyBUF_WRITABLE);
    if (call.take(arrays, number, rows, tables) && arrays.are(point.count == 1 && found.count == 3 && !call.stride)) {
        Py_BEGIN_ALLOW_THREADS
        start_watch(nullptr, HUGE_VAL);
        Estimate_ result = numerics_::engine_::answer_::outcome_(call.bound(0), point[0], call.line(0), mode, depth);
        writable(found)[0] = result.scale_, writable(found)[1] = result.value_, writable(found)[2] = result.error_;
        Py_END_ALLOW_THREADS
    }
    return arrays.release(0);
}

static PyObject* look_up(PyObject*, PyObject* arguments) {
    using namespace numerics_::lookup_;
    int mode, is_inverse;
    double floor;
    Int first, last, misses = 0;
    PyObject *x, *edges, *cells, *out;
    if (!PyArg_ParseTuple(arguments, "idOOOpOLL", &mode, &floor, &x, &edges, &cells, &is_inverse, &out, &first, &last))
        return nullptr;
    Arrays arrays;
    Table<Real> points = arrays.take(x), ends = arrays.take(edges), powers = arrays.take(cells);
    Table<Real> found = arrays.take(out, PyBUF_WRITABLE);
    if (arrays.are(0 <= first && last <= std::min(points.count, found.count))) {
        Pieces_ pieces{writable(ends), writable(powers), ends.count / 3, bool(is_inverse)};
        Py_BEGIN_ALLOW_THREADS
        Real spare[512];  // so few points at a time stay in the cache
        for (Int k = first; k < last; k += std::size(spare)) {
            Int count = std::min(last - k, Int(std::size(spare)));
            misses += fitted_values_(pieces, mode, floor, writable(points) + k, writable(found) + k, spare, count);
        }
        Py_END_ALLOW_THREADS
    }
    return arrays.release(misses);
}

static PyObject* fit(PyObject*, PyObject* arguments) {
    using namespace numerics_::lookup_;
    double rtol;
    PyObject *slips, *values, *maps, *powers;
    if (!PyArg_ParseTuple(arguments, "OOOdO", &slips, &values, &maps, &rtol, &powers)) return nullptr;
    Arrays arrays;
    Table<Real> moved = arrays.take(slips, PyBUF_WRITABLE), given = arrays.take(values, PyBUF_WRITABLE);
    Table<Real> matrix = arrays.take(maps), found = arrays.take(powers, PyBUF_WRITABLE);
    return arrays.release(arrays.are(std::min(moved.count, given.count) >= NODES_ + 3 && found.count >= CELLS_ * POWERS_) &&
                          fit_piece_(writable(moved), writable(given), writable(matrix), rtol, writable(found)));
}

static PyObject* absorb(PyObject*, PyObject* arguments) {
    Int lags, used;
    PyObject *history, *regressor, *factor, *out;
    if (!PyArg_ParseTuple(arguments, "OOLLOO", &history, &regressor, &lags, &used, &factor, &out)) return nullptr;
    Arrays arrays;
    Table<Real> series = arrays.take(history), other = arrays.take(regressor);
    Table<Real> kept = arrays.take(factor, PyBUF_WRITABLE), found = arrays.take(out, PyBUF_WRITABLE);
    Int count = other.count;
    bool has_room = series.count >= count + lags && kept.count == (lags + 2) * (lags + 4) && found.count >= 4 * count;
    if (arrays.are(has_room && used <= lags)) {
        Py_BEGIN_ALLOW_THREADS
        inference_::stopping_::lag_regression_::absorb_rows_(
            writable(series), writable(other), count, lags, used, writable(kept), writable(found));
        Py_END_ALLOW_THREADS
    }
    return arrays.release(0);
}

// A compiled function of arrays and ints. Its one caller, in inference/autoregression.py, makes the arrays to size.
template <class Parameter>
static Parameter argument(Arrays& arrays, PyObject* given) {
    if constexpr (std::is_same_v<Parameter, Int>) return PyErr_Occurred() ? 0 : PyLong_AsLongLong(given);
    else return writable(arrays.take(given));
}

template <class... Parameters, std::size_t... PLACES>
static PyObject* call_with(Int (*function)(Parameters...), PyObject* arguments, std::index_sequence<PLACES...>) {
    Arrays arrays;
    if (!arrays.are(PyTuple_GET_SIZE(arguments) == sizeof...(Parameters))) return nullptr;
    std::tuple<Parameters...> values{argument<Parameters>(arrays, PyTuple_GetItem(arguments, PLACES))...};
    if (!PyErr_Occurred()) {
        Py_BEGIN_ALLOW_THREADS
        std::apply(function, values);
        Py_END_ALLOW_THREADS
    }
    return arrays.release(0);
}

template <class... Parameters>
static PyObject* call_with(Int (*function)(Parameters...), PyObject* arguments) {
    return call_with(function, arguments, std::index_sequence_for<Parameters...>{});
}

static PyObject* recur(PyObject*, PyObject* arguments) { return call_with(inference_::many_series_::recur_, arguments); }

static PyObject* factor_each(PyObject*, PyObject* arguments) {
    return call_with(inference_::many_series_::factor_each_, arguments);
}

// Run in the lanes of this capsule from now on, or with None in no lanes.
static PyObject* use_lanes(PyObject*, PyObject* capsule) {
    auto found = capsule == Py_None ? nullptr : static_cast<const Kernels*>(PyCapsule_GetPointer(capsule, "lanes"));
    if (PyErr_Occurred()) return nullptr;
    if (found) *found->interrupted = interrupted;
    kernels = found;
    Py_RETURN_NONE;
}

// The most doubles that this processor and its operating system can hold in a vector.
static PyObject* widest(PyObject*, PyObject*) {
#if defined(__GNUC__) && defined(__x86_64__)
    bool has_eight = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq");
    return PyLong_FromLong(!__builtin_cpu_supports("avx2") ? 2 : has_eight ? 8 : 4);
#else
    return PyLong_FromLong(2);
#endif
}

static PyMethodDef METHODS[] = {
    {"answers", answers, METH_VARARGS}, {"estimate", estimate, METH_VARARGS}, {"look_up", look_up, METH_VARARGS},
    {"fit", fit, METH_VARARGS},         {"absorb", absorb, METH_VARARGS},     {"is_ieee", is_ieee, METH_NOARGS},
    {"use_lanes", use_lanes, METH_O},   {"widest", widest, METH_NOARGS},      {"recur", recur, METH_VARARGS},
    {"factor_each", factor_each, METH_VARARGS}, {},
};

static bool complete(PyObject* module) {
    PyObject* formulas = dictionary_in(module, "FORMULAS");
    bool made = formulas;
    for (const auto& each : FORMULAS) made = made && enter(formulas, each.name, (unsigned long)(&each - FORMULAS));
    return made;
}

}  // namespace bd
