"""The simulator that checks each law."""

from typing import Any

from .. import simulate
from ..hints import Array
from ..laws.bessel_area import BesselArea
from ..laws.dickey_fuller import DickeyFuller
from ..laws.kpss import KPSS
from ..laws.quadratic_ratio import QuadraticRatio
from ..simulate.limits import limit_sample


def sample_of(law: Any, size: int, seed: Any) -> Array:
    """Draws that use none of the law's formulas."""
    simulators: Any = {
        BesselArea: simulate.bessel_area,
        DickeyFuller: simulate.dickey_fuller,
        KPSS: simulate.kpss,
        QuadraticRatio: simulate.quadratic_ratio,
    }
    kind, _ = law._recipe()
    if kind not in simulators and law.trend == "n":
        return limit_sample(law, size, seed).u
    return simulators.get(kind, simulate.u1)(**law._parameters, size=size, seed=seed)
