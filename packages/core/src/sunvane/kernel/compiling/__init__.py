"""Turns plain Python functions into machine code, and keeps that on disk. It knows no physics."""
