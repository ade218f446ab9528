"""What a report and the app say of a design beyond its own result, and the further runs that this takes."""

from dataclasses import dataclass, field, replace

import polars as pl

import sunvane
from sunvane.editing import margin_of, size_curves
from sunvane_report.money_tables import sells
from sunvane_report.studies import held_values

__all__ = ["Appraisal", "appraisal_of", "design_of"]


@dataclass(frozen=True)
class Appraisal:
    curves: pl.DataFrame = field(default_factory=pl.DataFrame)
    """Of a search's best design, as `size_curves` gives them."""
    risk: sunvane.Risk | None = None
    """Of that design, if its supply can fail or someone lends on it."""
    safer: sunvane.Result | None = None
    """If it holds in too few of those years: one that holds in enough."""
    aged: sunvane.Result | None = None
    """With `[finance]` and no `[lifetime]`: the design, simulated with its ageing."""
    at_tariff: sunvane.Result | None = None
    """Where energy is sold: the design with its ageing, at the price that it then needs."""


def design_of(outcome: sunvane.Result | sunvane.Optimisation) -> sunvane.Result:
    result = outcome if isinstance(outcome, sunvane.Result) else outcome.best or outcome.nearest_miss
    assert result is not None
    return result


def appraisal_of(project: sunvane.Project, outcome: sunvane.Result | sunvane.Optimisation) -> Appraisal:
    result = design_of(outcome)
    found = _for_a_lender(project, result) if result.finance else Appraisal()
    if isinstance(outcome, sunvane.Result) or not outcome.best or outcome.search.stopped == "interrupted":
        return found
    if outcome.confirmation:
        return replace(found, risk=outcome.confirmation)
    found = replace(found, curves=pl.DataFrame() if outcome.quotes.height else size_curves(project, result.design))
    can_fail = result.energy.load_kwh and (not result.bills.height or result.reliability.unmet_fraction)
    if not (can_fail or result.finance):
        return found
    risk, safer = margin_of(project, result.design)
    return replace(found, risk=risk, safer=sunvane.simulate(project, safer) if safer else None)


def _for_a_lender(project: sunvane.Project, result: sunvane.Result) -> Appraisal:
    """Under the design's own rule: `auto` might choose a dearer one, to keep a limit that the aged parts miss."""
    rule = {key: value for key, value in result.design.items() if key.startswith("dispatch.")}
    held, aged = held_values(project, result.design) | rule, None
    if "lifetime" not in project.data:
        project = project.with_values({"lifetime": {}})
        aged = sunvane.simulate(project, held)
    owner = (aged or result).finance
    if not (sells(result) and owner and (price := owner.required_price_per_kwh) and price > 0):
        return Appraisal(aged=aged)
    held = {key: value for key, value in held.items() if key != "finance.sale_price_per_kwh"}
    at_tariff = sunvane.simulate(project.with_values({"finance.sale_price_per_kwh": price}), held)
    return Appraisal(aged=aged, at_tariff=at_tariff)
