"""The transforms as SymPy expressions."""

from .transforms.symbolic import *  # noqa: F403
from .transforms.symbolic import __all__ as __all__
