"""The `nobs` of a law that has both a limit and an exact form."""

from typing import Any

import numpy as np

from ..arguments import exact_array, whole

MAX_NOBS = 10_000_000


def sample_sizes(nobs: Any, least: int) -> Any:
    """An int, or a read-only array of them."""
    if np.ndim(nobs) == 0:
        return whole("nobs", nobs.item() if isinstance(nobs, np.ndarray | np.generic) else nobs, least, MAX_NOBS)
    given = exact_array("nobs", nobs)
    for size in np.unique(given).tolist():
        whole("nobs", size, least, MAX_NOBS)
    sizes = given.astype(np.int64)
    sizes.flags.writeable = False
    return sizes


def finite_class(asked: type, finite: type) -> type:
    if not issubclass(finite, asked):
        raise TypeError(f"{asked.__name__} takes no nobs, since it is a subclass of a limit law")
    return finite
