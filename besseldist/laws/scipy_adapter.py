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

    def _entropy(self, *member: Any) -> Any:
        return self._member(*member).entropy()

    def _expect_of(
        self, func: Any, member: Any, loc: Any, scale: Any, lb: Any, ub: Any, conditional: bool, points: Any
    ) -> Any:
        """`Law.expect` for loc + scale X."""
        if not scale > 0:
            raise ValueError(f"scale must be positive, not {scale!r}")
        func = (lambda x: x) if func is None else func
        lb, ub = (None if end is None else (end - loc) / scale for end in (lb, ub))
        breaks = (np.asarray(() if points is None else points, dtype=float) - loc) / scale
        return self._member(*member).expect(lambda x: func(loc + scale * x), lb, ub, conditional, points=breaks)


class _Continuous(_Methods, stats.rv_continuous):
    _pdf, _logpdf = map(_delegate, ["pdf", "logpdf"])

    def expect(
        self,
        func: Any = None,
        args: Any = (),
        loc: Any = 0,
        scale: Any = 1,
        lb: Any = None,
        ub: Any = None,
        conditional: bool = False,
        **options: Any,
    ) -> Any:
        """Of the options for `quad` only `points` has a use. The law's own accuracy stands in for the rest."""
        return self._expect_of(func, args, loc, scale, lb, ub, conditional, options.get("points"))


class _Discrete(_Methods, stats.rv_discrete):
    _pmf, _logpmf = map(_delegate, ["pmf", "logpmf"])

    def __new__(cls, *arguments: Any, **options: Any) -> "_Discrete":  # SciPy's own would refuse `law`
        return object.__new__(cls)

    def expect(
        self,
        func: Any = None,
        args: Any = (),
        loc: Any = 0,
        lb: Any = None,
        ub: Any = None,
        conditional: bool = False,
        *limits: Any,
        **options: Any,
    ) -> Any:
        """The law's own accuracy stands in for SciPy's limits on the sum."""
        return self._expect_of(func, args, loc, 1, lb, ub, conditional, None)


class _AlsoFrozen:
    """A distribution with no shape parameters is called as a frozen one is, but for the order of some arguments.

    Whatever has state, or makes a new distribution, is left to the plain one in `dist`.
    """

    dist: Any
    _get_support = stats.rv_continuous._get_support  # `make_distribution` takes any other for one with parameters

    def rvs(self, size: Any = None, random_state: Any = None, **placing: Any) -> Any:
        return self.dist.rvs(size=size, random_state=random_state, **placing)

    def stats(self, moments: str = "mv", **placing: Any) -> Any:
        return self.dist.stats(moments=moments, **placing)

    def expect(self, func: Any = None, lb: Any = None, ub: Any = None, conditional: bool = False, **others: Any) -> Any:
        return self.dist.expect(func, lb=lb, ub=ub, conditional=conditional, **others)

    def freeze(self, *placing: Any, **named: Any) -> Any:
        return self.dist.freeze(*placing, **named)

    @property
    def random_state(self) -> Any:
        return self.dist.random_state

    @random_state.setter
    def random_state(self, seed: Any) -> None:
        self.dist.random_state = seed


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
