"""Completes a part year of load from its own days, and makes it meet the bills."""
