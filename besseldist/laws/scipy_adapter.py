"""A law as a real `scipy.stats` distribution. It asks only for the law's public methods."""

import math
from typing import Any

import numpy as np
from scipy import stats

_FROZEN = {True: type(stats.poisson(1)), False: type(stats.norm())}


def _delegate(name: str) -> Any:
    return lambda self, x, *member: getattr(self._member(*member), name)(x)


class _Methods:
    """A law with array parameters has one shape parameter here: the flat place of a member."""

    law: Any
    _cdf, _sf, _logcdf, _logsf, _ppf, _isf = map(_delegate, ["cdf", "sf", "logcdf", "logsf", "ppf", "isf"])

    def __init__(self, law: Any, **options: Any) -> None:
        self.law = law
        super().__init__(**options)

    def _member(self, place: Any = 0) -> Any:
        return self.law._take(self.law._shape, np.asarray(place, dtype=int))

    def _updated_ctor_param(self) -> dict[str, Any]:  # freezing builds the distribution anew from these
        return {**super()._updated_ctor_param(), "law": self.law}  # type: ignore[misc]

    def _shape_info(self) -> list[Any]:  # `fit` and `make_distribution` refuse a distribution without it
        return []

    def _argcheck(self, *member: Any) -> Any:
        return np.ones(np.shape(member[0]), dtype=bool) if member else True

    def _get_support(self, *member: Any) -> Any:
        return self._member(*member).support()

    def _munp(self, order: Any, *member: Any) -> Any:
        return self._member(*member).moment(int(np.ravel(order)[0]))

    def _stats(self, *member: Any, moments: str = "mv") -> tuple[Any, ...]:
        law = self._member(*member)
        return law.stats("mvsk") if set(moments) & set("sk") else (*law.stats("mv"), None, None)

    def _rvs(self, *member: Any, size: Any = None, random_state: Any = None) -> Any:
        return self._member(*member).rvs(size, random_state)


class _Continuous(_Methods, stats.rv_continuous):
    _pdf, _logpdf = map(_delegate, ["pdf", "logpdf"])


class _Discrete(_Methods, stats.rv_discrete):
    _pmf, _logpmf = map(_delegate, ["pmf", "logpmf"])

    def __new__(cls, *arguments: Any, **options: Any) -> "_Discrete":  # SciPy's own would refuse `law`
        return object.__new__(cls)


class _AlsoFrozen:
    """A distribution with no shape parameters is called as a frozen one is, but for these three methods."""

    rvs, stats, expect = (getattr(_FROZEN[False], name) for name in ("rvs", "stats", "expect"))


class _Unbuilt:
    def __init__(self) -> None:
        """A frozen distribution's own constructor would freeze another."""


class _FrozenContinuous(_AlsoFrozen, _Continuous, _Unbuilt, _FROZEN[False]):  # type: ignore[misc, valid-type]
    pass


class _FrozenDiscrete(_AlsoFrozen, _Discrete, _Unbuilt, _FROZEN[True]):  # type: ignore[misc, valid-type]
    pass


def freeze(law: Any) -> Any:
    """`fit` and `make_distribution` take only unfrozen distributions, so a law with scalar parameters is both."""
    discrete, options = hasattr(law, "pmf"), {"name": type(law).__name__}
    if law._shape:
        places = np.arange(math.prod(law._shape)).reshape(law._shape)
        return (_Discrete if discrete else _Continuous)(law, shapes="member", **options)(places)
    options |= dict(zip("ab", law.support(), strict=True)) | {"shapes": ""}
    frozen = (_FrozenDiscrete if discrete else _FrozenContinuous)(law, **options)
    frozen.dist, frozen.args, frozen.kwds = (_Discrete if discrete else _Continuous)(law, **options), (), {}
    return frozen
