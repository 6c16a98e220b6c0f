"""The path under which release 1.0 kept the reader."""

from ..reading import ReadError, example_path, read_series

__all__ = ["ReadError", "example_path", "read_series"]
