"""Tests that stop when a series' information reaches c, and the choice of c."""
