"""Procedures on a series of the user's own: `stopping`, `monitoring`, `estimation` and `fixed_sample`."""
