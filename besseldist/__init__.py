"""Laws of sequential unit-root statistics, right in the far tails and to any number of digits.

>>> import besseldist as bd
>>> print(f"{bd.U1().ppf(0.95):.5f}")
4.20853
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "1.0.0"

# Each name is imported on first use, so that a program pays only for the libraries that it needs.
_HOMES = {
    "AccuracyError": "numerics.errors",
    "BesselArea": "laws.bessel_area",
    "KPSS": "laws.kpss",
    "compiled": "numerics.engine",
    "set_threads": "numerics.threads",
    "dickey_fuller_test": "inference.fixed_sample",
    "kpss_test": "inference.fixed_sample",
    "ControlChart": "inference.chart",
    "DataNotice": "notices",
    "DickeyFuller": "laws.dickey_fuller",
    "JointLaw": "laws.joint",
    "QuadraticForm": "laws.quadratic_form",
    "SequentialTest": "inference.sequential",
    "StationaryModel": "laws.stationary",
    "StoppingTime": "laws.stopping_time",
    "U1": "laws.u1",
    "chang_park_test": "inference.chang_park",
    "compare_models": "laws.comparison",
    "design": "inference.planning",
    "efficiency_ratios": "inference.efficiency",
    "example_path": "reading",
    "imhof": "laws.imhof",
    "m_estimate": "inference.m_estimation",
    "mse_constants": "inference.efficiency",
    "read_series": "reading",
    "sequential_test": "inference.sequential",
}
_MODULES = {
    "besq": "besq",
    "plots": "report.plots",
    "simulate": "simulate",
    "special": "special",
    "symbolic": "transforms.symbolic",
}
# `from besseldist import *` leaves out the two modules that load Matplotlib and SymPy.
__all__ = [*_HOMES, "besq", "simulate", "special"]

if TYPE_CHECKING:
    from . import besq as besq
    from . import simulate as simulate
    from . import special as special
    from .inference.chang_park import chang_park_test as chang_park_test
    from .inference.chart import ControlChart as ControlChart
    from .inference.efficiency import efficiency_ratios as efficiency_ratios
    from .inference.efficiency import mse_constants as mse_constants
    from .inference.m_estimation import m_estimate as m_estimate
    from .inference.planning import design as design
    from .inference.reading import example_path as example_path
    from .inference.reading import read_series as read_series
    from .inference.sequential import SequentialTest as SequentialTest
    from .inference.sequential import sequential_test as sequential_test
    from .inference.series import DataNotice as DataNotice
    from .laws.comparison import compare_models as compare_models
    from .laws.dickey_fuller import DickeyFuller as DickeyFuller
    from .laws.imhof import imhof as imhof
    from .laws.joint import JointLaw as JointLaw
    from .laws.quadratic_form import QuadraticForm as QuadraticForm
    from .laws.stationary import StationaryModel as StationaryModel
    from .laws.stopping_time import StoppingTime as StoppingTime
    from .laws.u1 import U1 as U1
    from .numerics.errors import AccuracyError as AccuracyError
    from .report import plots as plots
    from .transforms import symbolic as symbolic


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        found = import_module(f".{_MODULES[name]}", __name__)
    elif name in _HOMES:
        found = getattr(import_module(f".{_HOMES[name]}", __name__), name)
    else:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = found
    return found


def __dir__() -> list[str]:
    return sorted([*_HOMES, *_MODULES, "__version__"])
