"""The matrices of the Dickey-Fuller coefficient and of the KPSS statistic, each a ratio x'Ax / x'Bx of the sample.

The laws are computed without them. They only locate the singular points of a short sample's density.
"""

import numpy as np

from ..hints import Array
from .regression import GLS_DRIFT_FOR_LEVEL, GLS_DRIFT_FOR_LINE


def _polynomials(rows: int, terms: int) -> Array:
    return np.vander(np.linspace(-1, 1, rows), terms)


def _residual_maker(rows: int, terms: int) -> Array:
    basis = np.linalg.qr(_polynomials(rows, terms))[0]
    return np.eye(rows) - basis @ basis.T


def _gls_residual_maker(rows: int, terms: int) -> Array:
    rho = 1 + (GLS_DRIFT_FOR_LEVEL if terms == 1 else GLS_DRIFT_FOR_LINE) / rows
    basis, differences = _polynomials(rows, terms), np.eye(rows) - rho * np.eye(rows, k=-1)
    return np.eye(rows) - basis @ np.linalg.pinv(differences @ basis) @ differences


def coefficient_forms(n: int, terms: int, is_gls: bool, starts_at_zero: bool) -> tuple[Array, Array]:
    """n Q_1 and Q_2, in the levels y_0, ..., y_n."""
    series = (_gls_residual_maker(n + 1, terms) if is_gls else np.eye(n + 1))[:, int(starts_at_zero) :]
    fit = _residual_maker(n, 0 if is_gls else terms)
    levels, steps = fit @ series[:-1], fit @ np.diff(series, axis=0)
    return n * levels.T @ steps, levels.T @ levels


def kpss_forms(n: int, terms: int) -> tuple[Array, Array]:
    """The squares of the residuals' partial sums over n, and the squares of the residuals."""
    residuals = _residual_maker(n, terms)
    sums = np.cumsum(residuals, axis=0)
    return sums.T @ sums / n, residuals
