"""The version of what a stream stores when it is pickled."""

from typing import Any, ClassVar

VERSION = 4


class Stored:
    """A stream that can be pickled at any point. A state with no version is of version 1."""

    _since_version_1: ClassVar[dict[str, Any]] = {}
    """The attributes that an earlier version may lack, with the values that give its behaviour."""

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_version": VERSION}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if (version := state.get("_version", 1)) > VERSION:
            raise ValueError(
                f"this {type(self).__name__} was stored in format {version}; upgrade besseldist to open it"
            )
        vars(self).update(self._since_version_1 | {name: value for name, value in state.items() if name != "_version"})
