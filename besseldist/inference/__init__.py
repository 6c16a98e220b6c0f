"""Procedures on a series of the user's own: `stopping`, `monitoring`, `estimation` and `fixed_sample`."""

import sys

from .old_paths import OldPaths

# Last in line, so that it is asked only for what no file provides.
sys.meta_path.append(OldPaths())
