"""A law as a real `scipy.stats` distribution."""

from typing import Any

import numpy as np
from scipy import stats

from .base import Law


def _delegate(name: str) -> Any:
    return lambda self, x: getattr(self.law, name)(x)


class _Methods:
    law: Any
    _cdf, _sf, _logcdf, _logsf, _ppf, _isf = map(_delegate, ["cdf", "sf", "logcdf", "logsf", "ppf", "isf"])

    def __init__(self, law: Law, **options: Any) -> None:
        super().__init__(**options)
        self.law = law

    def _updated_ctor_param(self) -> dict[str, Any]:  # freezing builds the distribution anew from these
        return {**super()._updated_ctor_param(), "law": self.law}  # type: ignore[misc]

    def _munp(self, order: Any) -> Any:
        return self.law.moment(int(np.asarray(order).item()))

    def _stats(self, moments: str = "mv") -> tuple[Any, ...]:
        return self.law.stats("mvsk") if set(moments) & set("sk") else (*self.law.stats("mv"), None, None)

    def _rvs(self, size: Any = None, random_state: Any = None) -> Any:
        return self.law.rvs(size, random_state)


class _Continuous(_Methods, stats.rv_continuous):
    _pdf, _logpdf = map(_delegate, ["pdf", "logpdf"])


class _Discrete(_Methods, stats.rv_discrete):
    _pmf, _logpmf = map(_delegate, ["pmf", "logpmf"])

    def __new__(cls, *arguments: Any, **options: Any) -> "_Discrete":  # SciPy's own would refuse `law`
        return object.__new__(cls)


def freeze(law: Law) -> Any:
    low, high = law.support()
    kind = _Discrete if hasattr(law, "pmf") else _Continuous
    return kind(law, a=low, b=high, name=type(law).__name__)()
