"""Every Monte Carlo check. Nothing here uses a law or a formula, so it can check them."""

from .errors import GARCH
from .forms import quadratic_ratio
from .limits import bessel_area, dickey_fuller, kpss, u1
from .recursive import recursive_t_ratio
from .sequential import Run, ar1

__all__ = ["GARCH", "Run", "ar1", "bessel_area", "dickey_fuller", "kpss", "quadratic_ratio", "recursive_t_ratio", "u1"]
