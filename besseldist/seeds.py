"""What a seed means, wherever the library takes one."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

Seed: TypeAlias = int | Sequence[int] | np.random.SeedSequence | np.random.Generator | np.random.RandomState | None
"""None is NumPy's global state, which `np.random.seed` sets, as in SciPy."""


def generator(seed: Seed, name: str = "seed") -> Any:
    """A Generator or a RandomState."""
    if seed is None or seed is np.random:
        return np.random.mtrand._rand
    if isinstance(seed, np.random.RandomState):
        return seed
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError) as problem:
        raise type(problem)(f"{name} must be None, a whole number >= 0 or a NumPy generator, not {seed!r}") from None


def entropy(seed: Seed, count: int) -> list[int]:
    """Whole numbers from which to seed streams of our own."""
    source = generator(seed)
    draw = source.integers if isinstance(source, np.random.Generator) else source.randint
    return draw(2**63, size=count, dtype=np.int64).tolist()


def sequence(seed: Seed) -> np.random.SeedSequence:
    """The root of a family of independent streams."""
    if isinstance(seed, np.random.SeedSequence):
        return seed
    source = generator(seed)
    return (
        np.random.SeedSequence(entropy(source, 4)) if seed is None or source is seed else source.bit_generator.seed_seq
    )
