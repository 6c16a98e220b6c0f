"""Time besseldist against its peers in one run, and print each ratio beside its target.

    python benchmarks/run.py [GROUP ...]

The groups are u1, integrals, finite, others, simulation, tests, reader and start.
BESSELDIST_LANES caps the vector width.
"""

import sys

from laws import finite, integrals, others, proofs, u1
from procedures import reader, simulation, start, tests

import besseldist as bd
from besseldist.numerics.engine.loading import engines

groups = {group.__name__: group for group in (u1, proofs, integrals, finite, others, simulation, tests, reader, start)}
if unknown := set(sys.argv[1:]) - set(groups):
    sys.exit(f"There is no group {unknown.pop()!r}; choose from {', '.join(groups)}.")
print(f"besseldist {bd.__version__}, {f'compiled, vector lanes: {engines.lanes}' if bd.compiled else 'uncompiled'}")
print(f"{'work / peer':<64} {'ours':>9} {'peer':>9}    {'ratio':>9}")
for name in sys.argv[1:] or groups:
    groups[name]()
