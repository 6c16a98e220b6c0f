# The way in from Python. Each function is the compiled form of its namesake in uncompiled.py.

cdef class Numbers:
    """A C-contiguous array, held for the length of a call. In double-double it is complex128: high and low parts."""

    cdef Py_buffer view
    cdef Real* first
    cdef Py_ssize_t count

    def __dealloc__(self):
        if self.first != NULL:
            PyBuffer_Release(&self.view)


cdef Numbers numbers(array, int flags=0):
    cdef Numbers held = Numbers.__new__(Numbers)
    PyObject_GetBuffer(array, &held.view, PyBUF_C_CONTIGUOUS | flags)
    held.first, held.count = <Real*>held.view.buf, held.view.len // sizeof(Real)
    if held.view.itemsize != sizeof(Real):
        raise TypeError("the engine was given an array of the wrong type")
    return held


cdef extern from "Python.h":
    int raise_pending "(PyErr_Occurred() ? -1 : 0) + (int)"(int) except -1


cdef inline Row row_at(const Real* cells, Py_ssize_t count, const Real* table) noexcept nogil:
    cdef Row row
    for k in range(count):
        row.cells[k] = cells[k]
    row.table = table
    return row


def is_ieee():
    return keeps_ieee_arithmetic()


def answers(
    int number, int mode, double rtol, double depth, x, rows, table, out, Py_ssize_t first, Py_ssize_t last,
    bytearray abandoned=None, double work=INF
):
    cdef const char* flag = NULL
    if abandoned is not None:
        flag = abandoned
    cdef Numbers points = numbers(x), cells = numbers(rows), terms = numbers(table), found = numbers(out, PyBUF_WRITABLE)
    cdef Py_ssize_t width = cells.view.shape[cells.view.ndim - 1], stride = width if cells.view.ndim == 2 else 0
    cdef Py_ssize_t k, failures = 0
    cdef const Real* at
    cdef Formula formula = formula_numbered(number)
    if not 4 <= width <= 28 or last > min(points.count, found.count) or last * stride > cells.count:
        raise ValueError("the engine was given arrays of the wrong shape")
    with nogil:
        start_watch(flag, work)
        for k in range(first, last):
            at = cells.first + k * stride
            found.first[k] = answer(
                formula, points.first[k], Line(at[0], at[1], at[2], at[3]), row_at(at + 4, width - 4, terms.first),
                mode, rtol, depth
            )
            if interrupted():  # a search that was cut short may have settled for less
                found.first[k] = NAN
                break
            failures += found.first[k] != found.first[k] and points.first[k] == points.first[k]
    raise_pending(0)
    return failures


def estimate(int number, int mode, double depth, x, rows, table, out):
    cdef Numbers point = numbers(x), cells = numbers(rows), terms = numbers(table), found = numbers(out, PyBUF_WRITABLE)
    cdef const Real* at = cells.first
    cdef Estimate result
    cdef Formula formula = formula_numbered(number)
    if not 4 <= cells.count <= 28 or found.count != 3 or point.count != 1:
        raise ValueError("the engine was given arrays of the wrong shape")
    with nogil:
        start_watch(NULL, INF)
        result = outcome(
            formula, point.first[0], Line(at[0], at[1], at[2], at[3]), row_at(at + 4, cells.count - 4, terms.first),
            mode, depth
        )
    raise_pending(0)
    found.first[0], found.first[1], found.first[2] = result.scale, result.value, result.error


def look_up(int mode, double floor_, x, edges, cells, out, Py_ssize_t first, Py_ssize_t last):
    cdef Numbers points = numbers(x), ends = numbers(edges), table = numbers(cells), found = numbers(out, PyBUF_WRITABLE)
    cdef long misses, pieces = ends.view.shape[1]
    if last > min(points.count, found.count):
        raise ValueError("the engine was given arrays of the wrong shape")
    with nogil:
        misses = fitted_values(Pieces(ends.first, table.first, pieces), mode, floor_, points.first, found.first, first, last)
    return misses


def fit(slips, values, maps, double rtol, powers):
    cdef Numbers moved = numbers(slips, PyBUF_WRITABLE), given = numbers(values, PyBUF_WRITABLE)
    cdef Numbers matrix = numbers(maps), found = numbers(powers, PyBUF_WRITABLE)
    if min(moved.count, given.count) < NODES + 3 or found.count < CELLS * POWERS:
        raise ValueError("the engine was given arrays of the wrong shape")
    return fit_piece(moved.first, given.first, matrix.first, rtol, found.first)


def absorb(history, regressor, long lags, long used, factor, out):
    cdef Numbers series = numbers(history), other = numbers(regressor)
    cdef Numbers kept = numbers(factor, PyBUF_WRITABLE), found = numbers(out, PyBUF_WRITABLE)
    cdef long count = other.count
    if series.count < count + lags or kept.count != (lags + 2) * (lags + 4) or found.count < 4 * count or used > lags:
        raise ValueError("the engine was given arrays of the wrong shape")
    with nogil:
        absorb_rows(series.first, other.first, count, lags, used, kept.first, found.first)
