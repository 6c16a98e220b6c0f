# compiled
"""A regression of a series on its own lags and on one more regressor, updated a row at a time.

This is Gentleman's (1973) form of Givens's rotations, with no square roots. The columns are the lags, nearest
first, then the regressor, then the series. `factor` is square, with the squared pivots on its diagonal and the unit
triangle above it, and has two more rows: each column's sum of squares, and room to work in.
"""

from ...numerics.engine.scalar import Floats

_REDUNDANT = 1e-24  # of a column's sum of squares: what is left of it below this is rounding


def _rotate_in(factor: Floats, width: int) -> float:
    """Take in the row that lies in the working room."""
    squares, row, weight = width * width, width * (width + 1), 1.0
    for k in range(width):
        factor[squares + k] += factor[row + k] * factor[row + k]
    for k in range(width):
        x, pivot = factor[row + k], factor[k * width + k]
        if pivot > 0 or weight * x * x > _REDUNDANT * factor[squares + k]:
            grown = pivot + weight * x * x
            kept, taken = pivot / grown, weight * x / grown
            for j in range(k + 1, width):
                value = factor[row + j]
                factor[row + j] = value - x * factor[k * width + j]
                factor[k * width + j] = kept * factor[k * width + j] + taken * value
            factor[k * width + k], weight = grown, weight * kept
    return weight


def _coefficient_sum(factor: Floats, width: int, used: int) -> float:
    """The sum of the first `used` lags' coefficients, with the regressor left out."""
    row, total = width * (width + 1), 0.0
    for k in range(used):
        factor[row + k] = 1.0
    for k in range(used):
        total += factor[row + k] * factor[k * width + width - 1]
        for j in range(k + 1, used):
            factor[row + j] -= factor[row + k] * factor[k * width + j]
    return total


def absorb_rows(
    history: Floats, regressor: Floats, count: int, lags: int, used: int, factor: Floats, out: Floats
) -> int:
    """Take in `count` rows, of which `history` holds the series with its `lags` earlier values in front.

    After each, `out` gets the regressor's and the series' three sums of products, with the first `used` lags
    partialled out, and the sum of those lags' coefficients in a regression on them alone.
    """
    width = lags + 2
    row = width * (width + 1)
    for i in range(count):
        for k in range(lags):
            factor[row + k] = history[i + lags - 1 - k]
        factor[row + lags], factor[row + lags + 1] = regressor[i], history[i + lags]
        _rotate_in(factor, width)
        xx, xy, yy = 0.0, 0.0, factor[width * width - 1]
        for k in range(used, lags + 1):
            x, y = factor[k * width + lags] if k < lags else 1.0, factor[k * width + lags + 1]
            pivot = factor[k * width + k]
            xx, xy, yy = xx + pivot * x * x, xy + pivot * x * y, yy + pivot * y * y
        out[i], out[count + i], out[2 * count + i] = xx, xy, yy
        out[3 * count + i] = _coefficient_sum(factor, width, used)
    return count
