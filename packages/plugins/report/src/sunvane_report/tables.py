"""The tables that go with an answer, and with the project behind it."""

import hashlib
import math
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path
from typing import Any

import polars as pl

import sunvane
from sunvane.editing import as_typed, file_names
from sunvane_report.figures import figure, heading
from sunvane_report.words import label

_LIBRARIES = ("numpy", "numba", "polars", "pvlib")
_TOTALS = ("npc", "lcoe", "capital", "unmet_fraction", "renewable_fraction")


def as_text(frame: pl.DataFrame) -> tuple[list[str], list[list[str]]]:
    """Headings and cells, as people read them."""

    def cell(name: str, value: Any) -> str:
        return figure(name, value) if value is None or isinstance(value, int | float | str) else str(value)

    def title(name: str) -> str:
        return label(name) if name.count(".") > 1 else heading(name)

    by_measure = frame.columns[:1] == ["measure"]  # there the row says what its numbers are
    rows = [
        [
            heading(value) if name == "measure" else cell(row["measure"] if by_measure else name, value)
            for name, value in row.items()
        ]
        for row in frame.iter_rows(named=True)
    ]
    return [title(name) for name in frame.columns], rows


def designs(frame: pl.DataFrame) -> pl.DataFrame:
    return frame.select("architecture", pl.col(r"^.*\..*$"), *_TOTALS)


def design_tables(result: sunvane.Result) -> dict[str, pl.DataFrame]:
    costs, energy = result.economics.costs, result.energy
    flows = energy.production_kwh | {
        heading(name.removesuffix("_kwh")): getattr(energy, name)
        for name in ("load_kwh", "unmet_kwh", "curtailed_kwh", "imported_kwh", "exported_kwh", "converter_loss_kwh")
    }
    used = [name for name in costs.columns[1:] if costs[name].abs().sum()]
    return {
        "Energy": pl.DataFrame([row for row in flows.items() if row[1]], ["flow", "kwh_a_year"], orient="row"),
        f"Present cost, {result.currency}": costs.select("component", *used),
    }


def search_tables(found: sunvane.Optimisation) -> dict[str, pl.DataFrame]:
    tables = {
        "The best and the runners-up" if found.best else "The nearest misses": designs(found.ranking).drop(
            "architecture"
        )
    }
    if found.architectures.height > 1:
        tables["The best found of each architecture"] = designs(found.architectures.filter("feasible"))
    if "anova" in found.method_tables:
        tables["Analysis of variance"] = found.method_tables["anova"]
    if found.confirmation:
        tables["The best design on fresh draws"] = found.confirmation.summary
    return tables


def inputs(project: sunvane.Project, result: sunvane.Result) -> pl.DataFrame:
    """Every value behind the result, defaults included."""
    rows = []
    for key, table in project.system(result.design).tables.items():
        rows += (
            [(key, "model", str(vars(type(table))["name"]))]
            if "name" in vars(type(table)) and key not in ("weather", "load")
            else []
        )
        rows += [(key, name, text) for name, text in _flat(table.model_dump(serialize_as_any=True), "")]
    for key, one in project.variables.items():
        span = {name: value for name, value in vars(one).items() if value not in (None, math.inf)}
        rows.append(
            ("search ranges", key, as_typed(span | ({"choices": list(span["choices"])} if "choices" in span else {})))
        )
    return pl.DataFrame(rows, ["table", "key", "value"], orient="row")


def _flat(values: dict[str, Any], above: str) -> Iterator[tuple[str, str]]:
    for name, value in values.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{above}{name}.")
        elif isinstance(value, Path):
            yield above + name, value.name
        elif value not in (None, []):
            yield above + name, str(value) if isinstance(value, list | tuple) else as_typed(value)


def provenance(project: sunvane.Project) -> dict[str, pl.DataFrame]:
    files = (project.path.parent / Path(name.replace("\\", "/")).expanduser() for name in file_names(project.data))
    contents = [("the project's text", project.text.encode())] + [(file.name, file.read_bytes()) for file in files]
    sums = [(name, hashlib.sha256(content).hexdigest()) for name, content in contents]
    versions = [
        ("sunvane-core", sunvane.__version__),
        *((one.distribution, one.version) for one in project.registry.plugins),
    ]
    versions += [(name, version(name)) for name in _LIBRARIES]
    return {
        "Checksums": pl.DataFrame(sums, ["file", "SHA-256"], orient="row"),
        "Versions": pl.DataFrame(versions, ["package", "version"], orient="row"),
    }


def design_of(outcome: sunvane.Result | sunvane.Optimisation) -> sunvane.Result:
    result = outcome if isinstance(outcome, sunvane.Result) else outcome.best or outcome.nearest_miss
    assert result is not None
    return result
