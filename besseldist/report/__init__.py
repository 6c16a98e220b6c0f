"""Plots, tables and the validation run."""
