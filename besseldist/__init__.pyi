# The public names. Type checkers read this list, and so does __init__.py, which imports each name on first use.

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
from .numerics.engine.dispatch import compiled as compiled
from .numerics.engine.threads import set_threads as set_threads
from .numerics.errors import AccuracyError as AccuracyError
from .reading import ReadError as ReadError
from .reading import example_path as example_path
from .reading import read_series as read_series
from .simulate import Run as Run

__version__: str
