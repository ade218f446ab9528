"""Every hook. A plugin is a module, named by an entry point in the group `sunvane`, that implements some."""

from collections.abc import Sequence
from pathlib import Path

import pluggy

from sunvane.inputs.recording import Reader
from sunvane.models.catalogue import Catalogue
from sunvane.models.component import Model
from sunvane.models.device import Effect
from sunvane.models.executor import Executor

PLUGIN_API = 2
"""A plugin that needs a later version of these hooks says so with a `PLUGIN_API` of its own. 2 has devices."""

hookspec = pluggy.HookspecMarker("sunvane")
hookimpl = pluggy.HookimplMarker("sunvane")
"""Marks a function of a plugin's module as one of the hooks."""


@hookspec
def sunvane_models() -> Sequence[type[Model]]:  # type: ignore[empty-body]
    """Classes that a project file can select: components, rules, providers and search methods."""


@hookspec
def sunvane_effects() -> Sequence[Effect]:  # type: ignore[empty-body]
    """Physics that devices of any model can ask for by name, such as a battery's loss of capacity in the cold."""


@hookspec
def sunvane_readers() -> Sequence[Reader]:  # type: ignore[empty-body]
    """Readers of weather, load and profile files."""


@hookspec
def sunvane_catalogues() -> Sequence[Catalogue]:  # type: ignore[empty-body]
    """Lists of turbines, modules or batteries that a project can name."""


@hookspec
def sunvane_examples() -> Sequence[Path]:  # type: ignore[empty-body]
    """Folders that each hold a `project.toml`. A folder's name is the NAME of `example:NAME`."""


@hookspec
def sunvane_executors() -> Sequence[type[Executor]]:  # type: ignore[empty-body]
    """Ways to run tasks on a cluster. The first that handles the `--scheduler` address is used."""
