"""`python -m translator` checks the compiled modules, and needs no compiler."""

import sys

from . import Refusal, engine_source

try:
    engine_source()
except Refusal as refusal:
    sys.exit(str(refusal))
