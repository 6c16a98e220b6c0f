"""The path under which version 1 of the stored format names this class."""

from .running import Snapshot

__all__ = ["Snapshot"]
