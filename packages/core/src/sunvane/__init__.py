"""Sunvane sizes PV + wind + battery systems, and says what they cost and how reliable they are.

The names here are the public API for scripts; `sunvane.sdk` and `sunvane.reading` are the API for
plugins. Names load on first use, so that importing this is instant.
"""

import importlib
from typing import TYPE_CHECKING, Any

from sunvane import started  # noqa: F401 (it notes the time)

if TYPE_CHECKING:
    from sunvane.atomic import write_atomically as write_atomically
    from sunvane.authoring.conformance import assert_conforms as assert_conforms
    from sunvane.authoring.conformance import check_plugin as check_plugin
    from sunvane.authoring.scaffold import start_plugin as start_plugin
    from sunvane.cache.store import DiskCache as DiskCache
    from sunvane.cache.store import disk_cache as disk_cache
    from sunvane.errors import InputError as InputError
    from sunvane.errors import SunvaneWarning as SunvaneWarning
    from sunvane.evaluation.evaluate import evaluate as evaluate
    from sunvane.kernel.compiling.cache import KernelCache as KernelCache
    from sunvane.kernel.compiling.cache import kernel_cache as kernel_cache
    from sunvane.plugins.registry import installed_plugins as installed_plugins
    from sunvane.portfolio.batch import batch as batch
    from sunvane.preparation.catalogue import search_catalogue as search_catalogue
    from sunvane.preparation.check import check as check
    from sunvane.preparation.download import download_weather as download_weather
    from sunvane.preparation.fit import fit as fit
    from sunvane.preparation.inspection import inspect_file as inspect_file
    from sunvane.preparation.schema import project_schema as project_schema
    from sunvane.preparation.starting import start_project as start_project
    from sunvane.progress import Status as Status
    from sunvane.progress import watching as watching
    from sunvane.project.loading import load_project as load_project
    from sunvane.project.project import Project as Project
    from sunvane.results.checks import Checked as Checked
    from sunvane.results.checks import Conformance as Conformance
    from sunvane.results.checks import Products as Products
    from sunvane.results.inspection import Inspection as Inspection
    from sunvane.results.optimisation import NoFeasibleDesign as NoFeasibleDesign
    from sunvane.results.optimisation import Optimisation as Optimisation
    from sunvane.results.outcome import Outcome as Outcome
    from sunvane.results.result import Result as Result
    from sunvane.results.saved import load_result as load_result
    from sunvane.results.studies import Breakeven as Breakeven
    from sunvane.results.studies import Fitted as Fitted
    from sunvane.results.studies import MinStorageResult as MinStorageResult
    from sunvane.results.studies import MixResult as MixResult
    from sunvane.results.studies import Portfolio as Portfolio
    from sunvane.results.studies import Risk as Risk
    from sunvane.results.studies import Sensitivity as Sensitivity
    from sunvane.results.studies import Survival as Survival
    from sunvane.studies.breakeven import breakeven as breakeven
    from sunvane.studies.min_storage import min_storage as min_storage
    from sunvane.studies.mix import mix as mix
    from sunvane.studies.optimise import optimise as optimise
    from sunvane.studies.outage import outage as outage
    from sunvane.studies.risk import risk as risk
    from sunvane.studies.sensitivity import sensitivity as sensitivity
    from sunvane.studies.simulate import simulate as simulate

    __version__: str

_MODULES = {
    "cache.store": ["DiskCache", "disk_cache"],
    "kernel.compiling.cache": ["KernelCache", "kernel_cache"],
    "atomic": ["write_atomically"],
    "results.saved": ["load_result"],
    "authoring.conformance": ["assert_conforms", "check_plugin"],
    "authoring.scaffold": ["start_plugin"],
    "preparation.catalogue": ["search_catalogue"],
    "results.checks": ["Checked", "Conformance", "Products"],
    "results.studies": [
        "Breakeven",
        "Fitted",
        "MinStorageResult",
        "MixResult",
        "Portfolio",
        "Risk",
        "Sensitivity",
        "Survival",
    ],
    **{f"studies.{name}": [name] for name in ("breakeven", "min_storage", "mix", "outage", "risk", "sensitivity")},
    "progress": ["Status", "watching"],
    "portfolio.batch": ["batch"],
    "preparation.fit": ["fit"],
    "errors": ["InputError", "SunvaneWarning"],
    "evaluation.evaluate": ["evaluate"],
    "plugins.registry": ["installed_plugins"],
    "project.loading": ["load_project"],
    "preparation.schema": ["project_schema"],
    "preparation.starting": ["start_project"],
    "project.project": ["Project"],
    "results.optimisation": ["NoFeasibleDesign", "Optimisation"],
    "results.outcome": ["Outcome"],
    "results.result": ["Result"],
    "preparation.check": ["check"],
    "results.inspection": ["Inspection"],
    "preparation.download": ["download_weather"],
    "preparation.inspection": ["inspect_file"],
    "studies.optimise": ["optimise"],
    "studies.simulate": ["simulate"],
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names}

if not TYPE_CHECKING:  # so that type checkers still catch a misspelt name
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> Any:
        if name == "__version__":
            return importlib.import_module("importlib.metadata").version("sunvane-core")
        if name not in _HOMES:
            raise AttributeError(f"module 'sunvane' has no attribute {name!r}")
        return getattr(importlib.import_module(f"sunvane.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
