"""Plots. Each function draws on the Matplotlib axes that it is given, or on new ones, and returns them."""

from .joint import contours, surface
from .laws import cdf, density, exact_cdfs, models
from .procedures import control_chart, efficiency, power, sample_size, stopping
from .style import save

__all__ = [
    "cdf",
    "contours",
    "control_chart",
    "density",
    "efficiency",
    "exact_cdfs",
    "models",
    "power",
    "sample_size",
    "save",
    "stopping",
    "surface",
]
