"""Plots. Each function draws on the Matplotlib axes that it is given, or on new ones, and returns them."""

from .report.plots import *  # noqa: F403
from .report.plots import __all__ as __all__
