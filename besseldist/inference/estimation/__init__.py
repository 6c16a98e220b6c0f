"""M-estimates of a coefficient near 1, with their intervals and their efficiency."""
