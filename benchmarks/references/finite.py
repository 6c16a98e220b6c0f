"""Finite samples from their dense matrices, by integrals along vertical lines.

A form is a symmetric matrix on (z, 1), where z is standard normal. The t-ratio is sliced by the estimate, where the
library slices it by a ratio of sums of squares.
"""

from typing import NamedTuple

import numpy as np

from . import Declined

TERMS = {"n": 0, "c": 1, "ct": 2, "ctt": 3}


def residual_maker(count, terms):
    basis = np.linalg.qr(np.vander(np.linspace(-1, 1, count), terms))[0] if terms else np.zeros((count, 0))
    return np.eye(count) - basis @ basis.T


class Sample(NamedTuple):
    nobs: int
    delta: float = 0.0
    x0: float | str = 0.0
    trend: str = "n"
    gls: bool = False

    def sums(self):
        """Q0, Q1 and Q2."""
        n, terms, beta = self.nobs, TERMS[self.trend], 1 + self.delta / self.nobs
        y = np.zeros((n + 1, n + 2))
        y[0, [n, n + 1]] = ((1 - beta**2) ** -0.5, 0) if self.x0 == "stationary" else (0, self.x0 * n**0.5)
        for t in range(n):
            y[t + 1] = beta * y[t] + np.eye(n + 2)[t]
        if self.gls:
            quasi = np.eye(n + 1) - (1 - [7, 13.5][terms - 1] / (n + 1)) * np.eye(n + 1, k=-1)
            basis = np.vander(np.linspace(0, 1, n + 1), terms)
            y, terms = y - basis @ np.linalg.pinv(quasi @ basis) @ quasi @ y, 0
        levels, changes = (residual_maker(n, terms) @ each for each in (y[:-1], np.diff(y, axis=0)))
        return changes.T @ changes, (levels.T @ changes + changes.T @ levels) / 2, levels.T @ levels

    def df(self):
        return self.nobs - 1 - (0 if self.gls else TERMS[self.trend])

    def coefficient(self):
        _, q1, q2 = self.sums()
        return Ratio(self.nobs * q1, q2)

    def draw_t(self, rng, spread=1.0):
        z = np.r_[rng.standard_normal(self.nobs + 1) * spread, 1]
        q0, q1, q2 = (z @ form @ z for form in self.sums())
        return q1 * np.sqrt(self.df() / (q0 * q2 - q1 * q1))

    def t_tail(self, t):
        """The one that lies beyond t, as seen from 0."""
        q0, q1, q2 = self.sums()
        q1, rho_square = q1 * -np.sign(t), t * t / (t * t + self.df())

        def slice_at(log_s, angles):
            s = np.exp(log_s)
            return s * in_plane(q1 + s * q2, rho_square * q0 - s * s * q2, q2, angles)

        grid = np.log(np.trace(q0) / np.trace(q2) * rho_square) / 2 + np.linspace(-7, 7, 57)
        guesses = np.array([slice_at(each, 0) for each in grid])
        held = np.flatnonzero(guesses > 1e-10 * guesses.max())
        if not held.size or held[0] == 0 or held[-1] == len(grid) - 1:
            raise Declined
        low, high = grid[held[0] - 1], grid[held[-1] + 1]
        kink = np.clip(np.log(2 * rho_square), low, high) if t < 0 else grid[guesses.argmax()]
        found = []
        for count, angles in (40, 160), (56, 240):
            x, w = np.polynomial.legendre.leggauss(count)
            x, w = (x + 1) / 2, w / 2
            pieces = (
                abs(end - kink) * (2 * x * w) @ [slice_at(kink + (end - kink) * u * u, angles) for u in x]
                for end in (low, high)
                if end != kink
            )
            found.append(sum(pieces))
        if not abs(found[0] / found[1] - 1) < 3e-7:
            raise Declined
        return found[1]


def kpss(nobs, trend):
    residuals = np.pad(residual_maker(nobs, TERMS[trend]), ((0, 0), (0, 1)))
    sums = np.cumsum(residuals, axis=0)
    return Ratio(sums.T @ sums / nobs, residuals.T @ residuals)


def tilted(form):
    """Under the weight exp(-form): the logarithm of the mass, and a matrix that makes (z, 1) of a new such vector."""
    count = len(form) - 1
    root = np.linalg.inv(np.linalg.cholesky(np.eye(count) + 2 * form[:-1, :-1])).T
    shift = -2 * root @ root.T @ form[:-1, -1]
    log_mass = np.log(np.diag(root)).sum() - form[-1, -1] - shift @ form[:-1, -1]
    return log_mass, np.block([[root, shift[:, None]], [np.zeros(count), 1]])


def along_lines(forms, weight, z):
    """E[weight exp(-z form)], with a row for each form and a column for each imaginary z."""
    values, axes = np.linalg.eigh(forms[:, :-1, :-1])
    slopes, shrink = np.einsum("fij,fi->fj", axes, forms[:, :-1, -1]), 1 / (1 + 2 * z[:, None] * values[:, None])
    mean = -2 * z[:, None] * slopes[:, None] * shrink
    mass = np.sqrt(shrink).prod(axis=2) * np.exp(-z * (forms[:, -1:, -1] + (mean * slopes[:, None]).sum(axis=2)))
    if weight is None:
        return mass
    inner, edge = axes.transpose(0, 2, 1) @ weight[:-1, :-1] @ axes, weight[-1, :-1] @ axes
    spread = np.einsum("fzj,fjj->fz", shrink, inner)
    return mass * (spread + ((mean @ inner + 2 * edge[:, None]) * mean).sum(axis=2) + weight[-1, -1])


def saddle(forms, has_pole):
    """By damped Newton steps: the weights of the forms, the curvature, and `tilted` there. The last has any pole."""
    place, pole = np.zeros(len(forms)), np.eye(len(forms))[-1] * has_pole
    place[-1] = 0.01 / np.linalg.norm(forms[-1], 2)
    for _ in range(400):
        log_mass, change = tilted(np.tensordot(place, forms, 1))
        moved = change.T @ forms @ change
        inner, edge = moved[:, :-1, :-1].reshape(len(forms), -1), moved[:, :-1, -1]
        slope = -np.trace(moved, axis1=1, axis2=2) - pole / place[-1]
        curvature = 2 * inner @ inner.T + 4 * edge @ edge.T + np.diag(pole) / place[-1] ** 2
        step = -np.linalg.solve(curvature, slope)
        if (size := np.sqrt(-step @ slope)) < 0.05:
            return place, curvature, log_mass, change
        if log_mass < -120:
            break
        place = place + step / (1 + 1.5 * size)
    return None


def in_plane(level, bound, weight, angles):
    """E[weight delta(level); bound < 0]. With no angles it is Laplace's approximation."""
    try:
        place, curvature, log_mass, change = saddle(forms := np.array([level, bound]), True)
    except (TypeError, np.linalg.LinAlgError):  # there is no saddle, so no mass
        return 0.0
    axes, weight = np.linalg.inv(np.linalg.cholesky(curvature)), change.T @ weight @ change
    unit = np.exp(log_mass) * np.linalg.det(axes) / (2 * np.pi)
    if not angles:
        return unit * np.trace(weight) / place[1]
    # The angles crowd where the form of the short waves changes sign, on the way to the many small eigenvalues.
    moved = change.T @ forms @ change
    bulk = axes @ np.median(np.linalg.eigvalsh(moved[:, :-1, :-1]), axis=1)
    s, x = np.pi * (np.arange(angles) + 0.5) / angles, np.arange(-2.3, 6, 0.12)
    angle, radius = np.arctan2(-bulk[0], bulk[1]) + s - 0.4 * np.sin(2 * s), np.exp(x - np.exp(-x))
    ways = np.column_stack([np.cos(angle), np.sin(angle)]) @ axes
    values = along_lines(np.tensordot(ways, moved, 1), weight, 1j * radius) / (place[1] + 1j * radius * ways[:, 1:])
    return unit * np.mean((1 - 0.8 * np.cos(2 * s)) * (values.real @ (0.12 * radius**2 * (1 + np.exp(-x)))))


class Ratio(NamedTuple):
    numerator: np.ndarray
    denominator: np.ndarray

    def draw(self, rng):
        z = np.r_[rng.standard_normal(len(self.numerator) - 1), 1]
        return z @ self.numerator @ z / (z @ self.denominator @ z)

    def at(self, kind, r):
        form = (self.numerator - r * self.denominator) * (-1 if kind == "sf" else 1)
        try:
            (place,), curvature, log_mass, change = saddle(form[None], kind != "pdf")
        except (TypeError, np.linalg.LinAlgError):
            raise Declined from None
        moved, weight = (change.T @ each @ change for each in (form, self.denominator))
        x = np.arange(0.0025, 16, 0.005)
        z = 1j * np.sinh(x) / np.sqrt(curvature[0, 0])
        values = along_lines(moved[None], weight if kind == "pdf" else None, z)[0] / (1 if kind == "pdf" else place + z)
        terms = values.real * np.cosh(x) * 0.005 / np.sqrt(curvature[0, 0]) / np.pi
        doubt = abs(3 * terms[1::3].sum() - terms.sum()) + 200 * abs(terms[-1])
        doubt += 1e-15 * abs(place) * np.linalg.norm(form, 2) * np.sum(change**2) * abs(terms).sum()
        if not doubt < 2e-11 * terms.sum():
            raise Declined
        return np.exp(log_mass) * terms.sum()


def from_arrays(numerator, denominator, mean, root):
    """For x = mean + root z."""
    made = np.column_stack([root, mean])
    return Ratio(made.T @ (numerator + numerator.T) / 2 @ made, made.T @ denominator @ made)
