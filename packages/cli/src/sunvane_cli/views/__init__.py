"""Answers as Rich tables. A view yields the parts to print."""
