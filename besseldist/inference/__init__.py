"""Procedures on a series of the user's own, and reading that series from a file."""
