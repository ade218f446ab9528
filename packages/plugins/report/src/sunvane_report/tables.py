"""The tables that go with an answer, and with the project behind it."""

import hashlib
import re
from pathlib import Path, PureWindowsPath
from typing import Any

import polars as pl

import sunvane
from sunvane.keys import KeyPath, is_key_path
from sunvane.labels import capitalised
from sunvane_report.figures import figure, heading, number
from sunvane_report.money_tables import cost_flow, monthly_bill, owner_facts, owner_flow, yearly_bill
from sunvane_report.words import device_facts, energy_uses, label, part_named

__all__ = ["as_text", "design_of", "design_tables", "money_tables", "running_tables", "search_tables"]

_TOTALS = ("npc", "cost_per_kwh_served", "capital", "unmet_fraction", "renewable_fraction")


def as_text(frame: pl.DataFrame, outcome: sunvane.Outcome | None = None) -> tuple[list[str], list[list[str]]]:
    """Headings and cells, as people read them."""

    def cell(name: str, value: Any) -> str:
        if outcome and isinstance(value, float) and is_key_path(name) and outcome.label(name).unit.startswith("%"):
            return number(value * 100)
        if isinstance(value, str) and name == "key":
            return label(value, outcome)
        if isinstance(value, str) and outcome and (part := part_named(outcome, value)):
            return part
        if isinstance(value, bool):
            return "yes" if value else "no"
        return figure(name, value) if value is None or isinstance(value, int | float | str) else str(value)

    def title(name: str) -> str:
        if re.fullmatch(r"[a-z_]+\..+\.\w+|[a-z_]+\.\w+", name):
            return label(name, outcome)
        return (outcome and part_named(outcome, name)) or (name if name == "none" else capitalised(heading(name)))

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
    """A result that was saved without the cost per kWh served, or has no load, shows its LCOE."""
    has_served = "cost_per_kwh_served" in frame and frame["cost_per_kwh_served"].null_count() < frame.height
    totals = ("lcoe" if name == "cost_per_kwh_served" and not has_served else name for name in _TOTALS)
    keys = [
        one.name for one in frame if is_key_path(one.name) and (one.count() or not one.name.startswith("dispatch."))
    ]
    return frame.select("architecture", *keys, *totals, pl.col("^(npv|np[cv]_without_foresight)$"))


def design_tables(result: sunvane.Result) -> dict[str, pl.DataFrame]:
    return running_tables(result) | money_tables(result)


def running_tables(result: sunvane.Result) -> dict[str, pl.DataFrame]:
    energy = result.energy
    made = {result.label(key).title: kwh for key, kwh in energy.production_kwh.items()}
    flows = made | {"Imported": energy.imported_kwh} | energy_uses(result)
    tables = {"Energy": pl.DataFrame([row for row in flows.items() if row[1]], ["flow", "kwh_a_year"], orient="row")}
    if len(energy.generators) > 1:
        units = [{"generator": result.label(key).title, **dict(use)} for key, use in energy.generators.items()]
        tables["The generators, in a year"] = pl.DataFrame(units)
    if devices := device_facts(result):
        tables["The devices"] = pl.DataFrame(devices, ["figure", "value"], orient="row")
    if result.bills.height:
        tables[f"A year's bill, {result.currency}"] = yearly_bill(result)
        tables[f"The bill by month, {result.currency}"] = monthly_bill(result)
    return tables


def money_tables(result: sunvane.Result) -> dict[str, pl.DataFrame]:
    if not result.economics.npc:
        return {}
    titles = [capitalised(result.label(key).title) for key in result.economics.costs["component"]]
    costs = result.economics.costs.with_columns(component=pl.Series(titles, dtype=pl.String))
    costs = pl.concat([costs, costs.select(pl.lit("Total").alias("component"), pl.exclude("component").sum())])
    used = [name for name in costs.columns[1:] if costs[name].abs().sum()]
    tables = {f"Present cost, {result.currency}": costs.select("component", *used)}
    if result.finance:
        tables["For the owner, after loan and tax"] = pl.DataFrame(
            owner_facts(result), ["figure", "value"], orient="row"
        )
        return tables | {f"The owner's cash flow, {result.currency} of the day": owner_flow(result)}
    return tables | {f"Costs year by year, {result.currency} at today's prices": cost_flow(result)}


def search_tables(found: sunvane.Optimisation) -> dict[str, pl.DataFrame]:
    tables = {
        "The best and the runners-up" if found.best else "The nearest misses": designs(found.ranking).drop(
            "architecture"
        )
    }
    if found.architectures.height > 1:
        tables["The best found of each architecture"] = designs(found.architectures.filter("feasible"))
    if found.alternatives.height:
        shown = designs(found.alternatives).drop("architecture").with_columns(found.alternatives["behind"])
        tables["The best found with each alternative"] = shown.filter(found.alternatives["feasible"])
    if "anova" in found.method_tables:
        tables["Analysis of variance"] = found.method_tables["anova"]
    if found.confirmation:
        tables["The best design on fresh draws"] = found.confirmation.summary
    return tables


def inputs(project: sunvane.Project, result: sunvane.Result) -> pl.DataFrame:
    """Every value behind the result, defaults included."""
    components = {KeyPath(key).parent for key in result.design if key.count(".") == 2}
    rows = []
    for path, value in project.values(result.design).items():
        table = next((one for one in components if path.startswith(f"{one}.")), path.partition(".")[0])
        if value != []:
            rows.append((table, path.removeprefix(f"{table}."), _written(value)))
    rows += [("search ranges", key, str(variable)) for key, variable in project.variables.items()]
    return pl.DataFrame(rows, ["table", "key", "value"], orient="row")


def _written(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.10g}"
    return value.name if isinstance(value, Path) else str(value).lower() if isinstance(value, bool) else str(value)


def provenance(outcome: sunvane.Outcome) -> dict[str, pl.DataFrame]:
    """Files go by their names alone: a client has no business with the engineer's folders."""
    if (made := outcome.provenance) is None:
        return {}
    sums = [("the project's text", hashlib.sha256((made.project or "").encode()).hexdigest())]
    sums += [(PureWindowsPath(name).name, digest) for name, digest in made.checksums.items()]
    return {
        "Checksums": pl.DataFrame(sums, ["file", "SHA-256"], orient="row"),
        "Versions": pl.DataFrame(sorted(made.versions.items()), ["package", "version"], orient="row"),
    }


def design_of(outcome: sunvane.Result | sunvane.Optimisation) -> sunvane.Result:
    result = outcome if isinstance(outcome, sunvane.Result) else outcome.best or outcome.nearest_miss
    assert result is not None
    return result
