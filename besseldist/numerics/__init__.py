"""Inversion, quadrature, root finding, interpolation and precision. Nothing here knows a model."""
