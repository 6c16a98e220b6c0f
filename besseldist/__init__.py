"""Laws of sequential unit-root statistics, right in the far tails and to any number of digits.

>>> import besseldist as bd
>>> print(f"{bd.U1().ppf(0.95):.5f}")
4.20853
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "1.2.0"

# Each name is imported on first use, so that a program pays only for the libraries that it needs.
_HOMES = {
    "AccuracyError": "numerics.errors",
    "BesselArea": "laws.bessel_area",
    "ChartResult": "inference.monitoring.chart",
    "Comparison": "laws.comparison",
    "ControlChart": "inference.monitoring.chart",
    "DataNotice": "notices",
    "Design": "inference.stopping.planning",
    "DickeyFuller": "laws.dickey_fuller",
    "FixedSampleResult": "inference.results",
    "JointLaw": "laws.joint",
    "KPSS": "laws.kpss",
    "MEstimate": "inference.estimation.m_estimation",
    "Moments": "laws.comparison",
    "QuadraticForm": "laws.quadratic_form",
    "ReadError": "reading",
    "Run": "simulate",
    "SampleSize": "inference.stopping.planning",
    "SequentialResult": "inference.results",
    "SequentialTest": "inference.stopping.sequential",
    "SignalLaw": "inference.monitoring.signals",
    "StationaryModel": "laws.stationary",
    "StoppingTime": "laws.stopping_time",
    "U1": "laws.u1",
    "Verdict": "inference.results",
    "chang_park_test": "inference.stopping.chang_park",
    "compare_models": "laws.comparison",
    "compiled": "numerics.engine",
    "design": "inference.stopping.planning",
    "dickey_fuller_test": "inference.fixed_sample",
    "efficiency_ratios": "inference.estimation.efficiency",
    "example_path": "reading",
    "imhof": "laws.imhof",
    "kpss_test": "inference.fixed_sample",
    "m_estimate": "inference.estimation.m_estimation",
    "mse_constants": "inference.estimation.efficiency",
    "mse_criterion": "inference.estimation.efficiency",
    "read_series": "reading",
    "sequential_test": "inference.stopping.sequential",
    "set_threads": "numerics.threads",
}
_MODULES = ("besq", "plots", "simulate", "special", "symbolic")

if TYPE_CHECKING:
    from . import besq as besq
    from . import plots as plots
    from . import simulate as simulate
    from . import special as special
    from . import symbolic as symbolic
    from .inference.estimation.efficiency import efficiency_ratios as efficiency_ratios
    from .inference.estimation.efficiency import mse_constants as mse_constants
    from .inference.estimation.efficiency import mse_criterion as mse_criterion
    from .inference.estimation.m_estimation import MEstimate as MEstimate
    from .inference.estimation.m_estimation import m_estimate as m_estimate
    from .inference.fixed_sample import dickey_fuller_test as dickey_fuller_test
    from .inference.fixed_sample import kpss_test as kpss_test
    from .inference.monitoring.chart import ChartResult as ChartResult
    from .inference.monitoring.chart import ControlChart as ControlChart
    from .inference.monitoring.signals import SignalLaw as SignalLaw
    from .inference.results import FixedSampleResult as FixedSampleResult
    from .inference.results import SequentialResult as SequentialResult
    from .inference.results import Verdict as Verdict
    from .inference.stopping.chang_park import chang_park_test as chang_park_test
    from .inference.stopping.planning import Design as Design
    from .inference.stopping.planning import SampleSize as SampleSize
    from .inference.stopping.planning import design as design
    from .inference.stopping.sequential import SequentialTest as SequentialTest
    from .inference.stopping.sequential import sequential_test as sequential_test
    from .laws.bessel_area import BesselArea as BesselArea
    from .laws.comparison import Comparison as Comparison
    from .laws.comparison import Moments as Moments
    from .laws.comparison import compare_models as compare_models
    from .laws.dickey_fuller import DickeyFuller as DickeyFuller
    from .laws.imhof import imhof as imhof
    from .laws.joint import JointLaw as JointLaw
    from .laws.kpss import KPSS as KPSS
    from .laws.quadratic_form import QuadraticForm as QuadraticForm
    from .laws.stationary import StationaryModel as StationaryModel
    from .laws.stopping_time import StoppingTime as StoppingTime
    from .laws.u1 import U1 as U1
    from .notices import DataNotice as DataNotice
    from .numerics.engine import compiled as compiled
    from .numerics.errors import AccuracyError as AccuracyError
    from .numerics.threads import set_threads as set_threads
    from .reading import ReadError as ReadError
    from .reading import example_path as example_path
    from .reading import read_series as read_series
    from .simulate import Run as Run
else:
    # `from besseldist import *` leaves out the two modules that load Matplotlib and SymPy.
    __all__ = [*_HOMES, "besq", "simulate", "special"]

    def __getattr__(name: str) -> Any:
        if name in _MODULES:
            found = import_module(f".{name}", __name__)
        elif name in _HOMES:
            found = getattr(import_module(f".{_HOMES[name]}", __name__), name)
        else:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        globals()[name] = found
        return found


def __dir__() -> list[str]:
    return sorted([*_HOMES, *_MODULES, "__version__"])
