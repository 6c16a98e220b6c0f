"""The control chart, and the simulations that give its limit and its signal time."""
