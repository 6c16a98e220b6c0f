"""The plots, by subject. `besseldist.plots` is their public name."""

from .joint import contours, surface
from .laws import cdf, density, exact_cdfs, models
from .procedures import constants, efficiency, power, sample_size
from .sampling import sample_paths, t_ratios
from .series import control_chart, monitoring, stopping, verdict
from .style import save

__all__ = [
    "cdf",
    "constants",
    "contours",
    "control_chart",
    "density",
    "efficiency",
    "exact_cdfs",
    "models",
    "monitoring",
    "power",
    "sample_paths",
    "sample_size",
    "save",
    "stopping",
    "surface",
    "t_ratios",
    "verdict",
]
