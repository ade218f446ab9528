"""Runs tasks on a Dask cluster."""

from sunvane.sdk import Executor, hookimpl
from sunvane_dask.cluster import DaskExecutor


@hookimpl
def sunvane_executors() -> list[type[Executor]]:
    return [DaskExecutor]
