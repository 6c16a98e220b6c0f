"""Immutable objects that are fully described by the arguments that built them."""

from collections.abc import Callable
from typing import Any

from ..numerics.inputs import literal


def _rebuild(build: Callable[..., Any], arguments: dict[str, Any]) -> Any:
    return build(**arguments)


class Frozen:
    """Equality, hashing, pickling and a `repr` that rebuilds the object, all from its parameters."""

    _parameters: dict[str, Any]

    def _freeze(self, **parameters: Any) -> None:
        self._set(_parameters=parameters, **parameters)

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
        name = type(self).__name__ + ("" if isinstance(build, type) else f".{build.__name__}")
        return f"{name}({', '.join(f'{k}={literal(v)}' for k, v in arguments.items())})"

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuild, self._recipe()

    def _key(self) -> tuple[str, ...]:
        return tuple(literal(value) for value in self._parameters.values())

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash((type(self), self._key()))
