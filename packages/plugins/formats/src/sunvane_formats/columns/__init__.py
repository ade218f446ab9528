"""Finds the times, weather and load among a table's columns."""
