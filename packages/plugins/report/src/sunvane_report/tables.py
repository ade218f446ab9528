"""The tables that go with an answer, and with the project behind it."""

import hashlib
import re
from pathlib import Path, PureWindowsPath
from typing import Any

import polars as pl

import sunvane
from sunvane.editing import Parameters, document
from sunvane.keys import is_key_path
from sunvane.labels import capitalised
from sunvane_report.appendix import inputs_of
from sunvane_report.appraisal import Appraisal
from sunvane_report.figures import LONGEST_SUM, NONE, compact, figure, heading, in_one_unit, number, price
from sunvane_report.money_tables import cost_flow, in_thousands, monthly_bill, owner_facts, owner_flow, yearly_bill
from sunvane_report.objectives import OBJECTIVES
from sunvane_report.words import device_facts, energy_uses, label, part_named

__all__ = ["as_text", "design_tables", "money_tables", "runners_up", "running_tables", "search_tables"]

_MOST_RUNNERS_UP = 6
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
        if isinstance(value, float) and abs(value) >= LONGEST_SUM:
            return compact(value)
        if isinstance(value, bool):
            return "yes" if value else "no"
        return figure(name, value) if value is None or isinstance(value, int | float | str) else str(value)

    def title(name: str) -> str:
        if re.fullmatch(r"[a-z_]+\..+\.\w+|[a-z_]+\.\w+", name):
            return label(name, outcome)
        return (outcome and part_named(outcome, name)) or (name if name == "none" else capitalised(heading(name)))

    by_measure = frame.columns[:1] == ["measure"]  # there the row says what its numbers are
    units = {one.name: in_one_unit(one.to_list()) for one in frame if one.dtype.is_float() and not by_measure}
    long = {name: cells for name, (unit, cells) in units.items() if unit}
    frame = frame.with_columns(pl.Series(name, cells) for name, cells in long.items())
    rows = [
        [
            heading(value) if name == "measure" else cell(row["measure"] if by_measure else name, value)
            for name, value in row.items()
        ]
        for row in frame.iter_rows(named=True)
    ]
    return [title(name) + ", million" * (name in long) for name in frame.columns], rows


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
        tables |= in_thousands("A year's bill, {}", yearly_bill(result), result.currency)
        tables |= in_thousands("The bill by month, {}", monthly_bill(result), result.currency)
    return tables


def money_tables(result: sunvane.Result, appraisal: Appraisal | None = None) -> dict[str, pl.DataFrame]:
    if not result.economics.npc:
        return {}
    costs = result.economics.costs.filter(pl.any_horizontal(pl.exclude("component") != 0))
    titles = [capitalised(result.label(key).title) for key in costs["component"]]
    costs = costs.with_columns(component=pl.Series(titles, dtype=pl.String))
    costs = pl.concat([costs, costs.select(pl.lit("Total").alias("component"), pl.exclude("component").sum())])
    used = [name for name in costs.columns[1:] if costs[name].abs().sum()]
    tables = in_thousands("Present cost, {}", costs.select("component", *used), result.currency)
    if result.finance:
        return tables | _owners_tables(result, appraisal or Appraisal())
    return tables | in_thousands("Costs year by year, {} at today's prices", cost_flow(result), result.currency)


def _owners_tables(result: sunvane.Result, appraisal: Appraisal) -> dict[str, pl.DataFrame]:
    """What generators that nobody owns would have cost is no income for a lender, so a tariff takes its place."""
    assert result.finance is not None
    aged, at_tariff, currency = appraisal.aged, appraisal.at_tariff, result.currency
    own = {} if at_tariff and result.finance.is_notional else {"as sized": result, "with ageing": aged}
    cases = {name: dict(owner_facts(one)) for name, one in (own | {"at the required tariff": at_tariff}).items() if one}
    names = dict.fromkeys(name for facts in cases.values() for name in facts)
    facts = {"figure": list(names)} | {case: [one.get(name, NONE) for name in names] for case, one in cases.items()}
    tables = {"For the owner, after loan and tax": pl.DataFrame(facts)}
    if own:
        title = f"The owner's cash flow{', with ageing' * bool(aged)}, {{}} of the day"
        tables |= in_thousands(title, owner_flow(aged or result), currency)
    if at_tariff and at_tariff.finance:
        title = f"The cash flow at the required tariff of {price(at_tariff.finance.sale_price_per_kwh)} per kWh"
        tables |= in_thousands(title + ", with ageing, {} of the day", owner_flow(at_tariff), currency)
    return tables


def runners_up(found: sunvane.Optimisation, curves: pl.DataFrame | None = None) -> pl.DataFrame:
    """The best, and after it only designs that differ from all before them in a product, or by a tenth in a size."""
    pool = found.ranking
    if found.best and curves is not None and curves.height:
        total = OBJECTIVES[found.search.objective]
        others = pl.concat([pool[1:], curves.filter("feasible")], how="diagonal_relaxed").select(pool.columns)
        pool = pl.concat([pool[:1], others.sort(total.column, descending=total.is_gain)], how="vertical_relaxed")
    keys = [name for name in pool.columns if is_key_path(name) and not name.startswith("dispatch.")]
    rows, kept = pool.select(keys).rows() if keys else [], [0]
    for place, row in enumerate(rows):
        if len(kept) < _MOST_RUNNERS_UP and all(any(map(_differ, row, rows[other])) for other in kept):
            kept.append(place)
    return pool[kept] if keys else pool


def _differ(one: Any, other: Any) -> bool:
    if type(one) in (int, float) and type(other) in (int, float):
        return bool(abs(one - other) > 0.099 * max(abs(one), abs(other)))
    return bool(one != other)


def search_tables(found: sunvane.Optimisation, curves: pl.DataFrame | None = None) -> dict[str, pl.DataFrame]:
    title = "The best and the runners-up" if found.best else "The nearest misses"
    tables = {title: designs(runners_up(found, curves)).drop("architecture")}
    if found.architectures.height > 1:
        tables["The best found of each architecture"] = designs(found.architectures.filter("feasible"))
    if found.alternatives.height and not found.quotes.height:
        shown = designs(found.alternatives).drop("architecture").with_columns(found.alternatives["behind"])
        tables["The best found with each alternative"] = shown.filter(found.alternatives["feasible"])
    if "anova" in found.method_tables:
        tables["Analysis of variance"] = found.method_tables["anova"]
    if found.confirmation:
        tables["The best design on fresh draws"] = found.confirmation.summary
    return tables


def inputs(project: sunvane.Project, result: sunvane.Result) -> pl.DataFrame:
    """Every value behind the result, as a project file has it. One that `follows` from others is not written there."""
    rows = [
        (table, one.key.removeprefix(f"{table}."), _written(one.value), one.reason or None)
        for table, own in inputs_of(project, result).items()
        for one in own
    ]
    rows += [("search ranges", key, str(variable), None) for key, variable in project.variables.items()]
    return pl.DataFrame(rows, dict.fromkeys(["table", "key", "value", "follows"], pl.String), orient="row")


def _written(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.12g}"
    return (
        value.name if isinstance(value, Path) else value if isinstance(value, str) else document.as_toml(_given(value))
    )


def _given(value: Any) -> Any:
    if isinstance(value, Parameters):
        return {name: _given(one) for name, one in value if name in value.model_fields_set}
    return [_given(one) for one in value] if isinstance(value, list) else value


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
