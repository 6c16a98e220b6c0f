"""Immutable objects that are fully described by the arguments that built them."""

import math
from collections.abc import Callable
from typing import Any, Self

import numpy as np

from ..arguments import shared_shape
from ..exact import ExactNumber, as_attribute, literal
from ..hints import Array

_MAY_BE_EXACT = frozenset({ExactNumber, np.ndarray})


def _rebuild(build: Callable[..., Any], arguments: dict[str, Any]) -> Any:
    return build(**arguments)


class Frozen:
    """Equality, hashing, pickling and a `repr` that rebuilds the object, all from its parameters."""

    _parameters: dict[str, Any]
    """As they were checked, and so exact. The public attributes of the same names are floats, for the user alone."""

    def _freeze(self, **parameters: Any) -> None:
        self.__dict__.update(parameters, _parameters=parameters)
        if not _MAY_BE_EXACT.isdisjoint(map(type, parameters.values())):
            self.__dict__.update({name: as_attribute(value) for name, value in parameters.items()})

    def _set(self, **attributes: Any) -> None:
        self.__dict__.update(attributes)

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"{type(self).__name__} is immutable; build a new one to change {name}")

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name, None)

    def _recipe(self) -> tuple[Callable[..., Any], dict[str, Any]]:
        """A constructor and its arguments."""
        return type(self), self._parameters

    def __repr__(self) -> str:
        build, arguments = self._recipe()
        name = build.__name__ if isinstance(build, type) else f"{type(self).__name__}.{build.__name__}"
        return f"{name}({', '.join(f'{k}={literal(v)}' for k, v in arguments.items())})"

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuild, self._recipe()

    def _key(self) -> tuple[str, ...]:
        return tuple(literal(value) for value in self._parameters.values())

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash((type(self), self._key()))


class Family(Frozen):
    """An object whose numeric parameters may be arrays, which broadcast against each other and against points."""

    _shape: tuple[int, ...] = ()

    def _freeze(self, **parameters: Any) -> None:
        self.__dict__.update(parameters, _parameters=parameters)
        if not _MAY_BE_EXACT.isdisjoint(map(type, parameters.values())):
            super()._freeze(**parameters)
            self._set(_shape=shared_shape(**parameters))

    def _take(self, shape: tuple[int, ...], places: Any) -> Self:
        """The members at these flat places, once the parameters are broadcast to `shape`."""
        if not self._shape:
            return self
        build, arguments = self._recipe()
        arrays = {name: value for name, value in arguments.items() if type(value) is np.ndarray}
        return build(**arguments | {name: np.broadcast_to(value, shape).flat[places] for name, value in arrays.items()})

    def _with_points(self, **points: Array) -> tuple[int, ...]:
        """The shape of a result at these points."""
        return shared_shape(**points, parameters=np.broadcast_to(0.0, self._shape))

    def _each(self, f: Callable[..., Any], *points: Array, kind: type = float, more: tuple[int, ...] = ()) -> Any:
        """f(member, *point) for each member and point, where f gives something of the shape `more`."""
        shape = self._with_points(**{f"points {k + 1}": x for k, x in enumerate(points)})
        result: Array = np.empty((math.prod(shape), *more), dtype=kind)
        columns = [np.broadcast_to(x, shape).flat for x in points]
        for k in range(len(result)):
            result[k] = f(self._take(shape, k), *(column[k] for column in columns))
        return result.reshape(shape + more)[()]
