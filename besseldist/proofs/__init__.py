"""Intervals that are certain to hold a true value. `numerics/proof.py` does the inversions."""
