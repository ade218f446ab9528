"""Dispatch of many designs at once, composed from the plugins' scalar functions and compiled by Numba."""
