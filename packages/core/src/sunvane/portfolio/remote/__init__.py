"""Runs work on a project in other processes, which need not share a disk with this one."""
