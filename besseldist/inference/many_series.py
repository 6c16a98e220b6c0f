# compiled
"""Drawing many short series, and fitting the Dickey-Fuller regression to each, as a bootstrap must.

The series lie one after another in a flat array. Nothing here branches on their values, so as plain Python one pass
serves them all: each cell is then a row of NumPy's, with an entry for each series.
"""

from ..numerics.engine.scalar import Floats, sqrt


def recur(paths: Floats, count: int, length: int, coefficients: Floats, order: int) -> int:
    """Turn each series' errors into an autoregression, in place. The first `order` cells are its start."""
    for t in range(order, length):
        for k in range(order):
            for series in range(count):
                at = series * length + t
                paths[at] = paths[at] + coefficients[k] * paths[at - 1 - k]
    return count


def _dot(a: Floats, first: int, b: Floats, second: int, count: int) -> float:
    """Two sums, so that neither waits for the other."""
    even, odd = 0.0, 0.0
    for t in range(0, count - 1, 2):
        even, odd = even + a[first + t] * b[second + t], odd + a[first + t + 1] * b[second + t + 1]
    return even + odd + a[first + count - 1] * b[second + count - 1] if count % 2 == 1 else even + odd


def _products(paths: Floats, first: int, rows: int, lags: int, changes: Floats, sums: Floats) -> int:
    """The upper triangle of sums of products of the level, the changes at lags 1 to `lags`, and the change."""
    width, level = lags + 2, first + lags
    last = width - 1
    sums[0] = _dot(paths, level, paths, level, rows)
    sums[last] = _dot(paths, level, changes, lags, rows)
    sums[last * width + last] = _dot(changes, lags, changes, lags, rows)
    for j in range(1, lags + 1):
        sums[j] = _dot(paths, level, changes, lags - j, rows)
        sums[j * width + last] = _dot(changes, lags - j, changes, lags, rows)
    for i in range(1, lags + 1):  # one more lag on both sides gains a row at the start, and loses one at the end
        for j in range(i, lags + 1):
            earlier = (i - 1) * width + j - 1 if i > 1 else (j - 1) * width + last if j > 1 else last * width + last
            gained, lost = changes[lags - i] * changes[lags - j], changes[rows + lags - i] * changes[rows + lags - j]
            sums[i * width + j] = sums[earlier] + gained - lost
    return width


def _take_out(sums: Floats, width: int, row: Floats, first: int, start: int) -> int:
    """Subtract the products of row[first:] with itself, from the column `start` on."""
    for i in range(start, width):
        factor = row[first + i]
        for j in range(i, width):
            sums[i * width + j] = sums[i * width + j] - factor * row[first + j]
    return width


def factor_each(
    paths: Floats,
    count: int,
    length: int,
    basis: Floats,
    terms: int,
    lags: int,
    changes: Floats,
    sums: Floats,
    spare: Floats,
    out: Floats,
) -> int:
    """Regress each series' change on an orthonormal `basis`, its level, and 0 to `lags` lagged changes.

    With R the Cholesky factor of their products, `out` gets four rows of lags + 2 cells for each series: the last
    column of R; the first row of its inverse; the share of each column's sum of squares that is left in its pivot; and
    the residual sum of squares after each column.
    `changes`, `sums` and `spare` are room for length - 1, (lags + 2)^2 and lags + 2 cells.
    """
    rows, width = length - 1 - lags, lags + 2
    last = width - 1
    for series in range(count):
        first = series * length
        column = 4 * series * width
        inverse, shares, rss = column + width, column + 2 * width, column + 3 * width
        for t in range(length - 1):
            changes[t] = paths[first + t + 1] - paths[first + t]
        _products(paths, first, rows, lags, changes, sums)
        for j in range(width):
            out[shares + j], out[inverse + j] = sums[j * width + j], 1.0 if j == 0 else 0.0
        for term in range(terms):
            spare[0] = _dot(basis, term * rows, paths, first + lags, rows)
            for j in range(1, width):
                spare[j] = _dot(basis, term * rows, changes, lags - j if j < last else lags, rows)
            _take_out(sums, width, spare, 0, 0)
        for i in range(width):
            out[shares + i] = sums[i * width + i] / out[shares + i]
            scale = 1 / sqrt(abs(sums[i * width + i]) + 1e-300)
            out[inverse + i] = out[inverse + i] * scale
            for j in range(i, width):
                sums[i * width + j] = sums[i * width + j] * scale
            for j in range(i + 1, width):
                out[inverse + j] = out[inverse + j] - out[inverse + i] * sums[i * width + j]
            out[column + i] = sums[i * width + last]
            _take_out(sums, width, sums, i * width, i + 1)
            out[rss + i] = sums[last * width + last]
    return count
