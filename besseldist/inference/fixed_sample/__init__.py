"""Procedures on a sample that has ended."""

from .dickey_fuller import dickey_fuller_test as dickey_fuller_test
from .kpss import kpss_test as kpss_test
