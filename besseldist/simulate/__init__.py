"""Every Monte Carlo check. Nothing here uses a law or a formula, so it can check them."""

from .forms import quadratic_ratio
from .limits import bessel_area, dickey_fuller, kpss, u1
from .sequential import Run, ar1

__all__ = ["Run", "ar1", "bessel_area", "dickey_fuller", "kpss", "quadratic_ratio", "u1"]
