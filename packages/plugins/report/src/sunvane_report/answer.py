"""The answer to the question that a project asks: one line, what to buy, and the few figures that suit it."""

from dataclasses import dataclass
from typing import Literal

import sunvane
from sunvane.keys import KeyPath
from sunvane.labels import capitalised
from sunvane_report import words
from sunvane_report.advice import hardware, listed, none_pays, prices_of, quote_rows, shopping_rows
from sunvane_report.appraisal import Appraisal, design_of
from sunvane_report.figures import about, number, percent, price
from sunvane_report.money_tables import sells
from sunvane_report.remarks import remarks

__all__ = ["Answer", "answer_of", "question_of"]

Question = Literal["reliability", "quote", "tariff", "output", "saving", "supply"]
"""Does it hold? Which quote? What must be charged? What does it make? What does it save? What does supply cost?"""

_OTHER_AIMS = {"capital": "the lowest price at the start", "energy": "the most output"}


@dataclass(frozen=True)
class Answer:
    line: str
    tables: list[list[list[str]]]
    """The quotes, and what to buy; each with its headings first."""
    figures: dict[str, str]
    remarks: list[str]


def question_of(project: sunvane.Project, outcome: sunvane.Result | sunvane.Optimisation) -> Question:
    result = design_of(outcome)
    if not result.economics.npc and not result.baseline:
        return "reliability" if result.energy.load_kwh else "output"
    if sells(result) or (_serves_homes(project) and not result.bills.height and not result.finance):
        return "tariff" if _tariff(result) else "supply"
    if isinstance(outcome, sunvane.Optimisation) and outcome.quotes.height:
        return "quote"
    if not result.energy.load_kwh:
        return "output"
    has_a_past = result.bills.height or result.finance or "baseline" in project.data or _actions(result) & {"keep"}
    return "saving" if result.baseline and has_a_past else "supply"


def answer_of(
    project: sunvane.Project, outcome: sunvane.Result | sunvane.Optimisation, appraisal: Appraisal | None = None
) -> Answer:
    result, question = design_of(outcome), question_of(project, outcome)
    found = outcome if isinstance(outcome, sunvane.Optimisation) else None
    line = _line(question, result, found, appraisal.aged if appraisal else None)
    if found and not found.best:
        line = f"No design meets the constraints. The nearest miss has {hardware(result)}."
    elif result.violations:
        line = f"This design breaks a limit. {line}"
    elif found and words.is_unfinished(found):
        line = f"The best so far: {line[0].lower() + line[1:] if line[1].islower() or line[1] == ' ' else line}"
    is_declined = bool(found and none_pays(found))
    tables = [quote_rows(found)] if found and found.quotes.height else []
    tables += [rows] if (rows := shopping_rows(result)) and not is_declined else []
    if rows and found and not found.best:
        rows[0][0] = "The nearest miss"
    said = ["The figures, here and below, are those of the best quote."] * (is_declined and _buys(result))
    if found and (aim := _OTHER_AIMS.get(found.search.objective)):
        said.append(f"It was chosen for {aim}, and not for the lowest cost over its life.")
    said += remarks(project, result, found, appraisal or Appraisal(), is_sold=question == "tariff")
    return Answer(line, tables, _figures(question, result), said)


def _serves_homes(project: sunvane.Project) -> bool:
    load = project.data.get("load", {})
    return load.get("shape") == "village" or load.get("homes", 1) != 1


def _actions(result: sunvane.Result) -> set[str]:
    return {row["action"] for row in result.purchases.to_dicts()}


def _buys(result: sunvane.Result) -> bool:
    """A result that was saved without its purchases has no columns for them."""
    return bool(_actions(result) & {"buy now", "buy later"}) or not result.purchases.width


def _tariff(result: sunvane.Result) -> float | None:
    return result.finance.required_price_per_kwh if result.finance else words.cost_of_energy(result)


def _line(
    question: Question, result: sunvane.Result, found: sunvane.Optimisation | None, aged: sunvane.Result | None
) -> str:
    currency, cost = result.currency, words.cost_of_energy(result)
    unmet = result.reliability.unmet_fraction
    share = f"{percent(1 - unmet)} of the load" if unmet else "the whole load"
    if question == "reliability":
        return f"With {hardware(result)}, {share} is served."
    if question == "output":
        at = f", at {price(cost)} {currency} per kWh" if cost else ""
        return f"It makes {about(sum(result.energy.production_kwh.values()))} kWh a year{at}."
    if question == "tariff":
        flow = result.finance.cash_flow if result.finance else None
        after = ", after the grant" * bool(flow is not None and flow["grant"].sum())
        differs = aged and price(_tariff(aged)) != price(_tariff(result))
        older = f"; or {price(_tariff(aged))}, with the ageing of its parts" if aged and differs else ""
        return f"Charge {price(_tariff(result))} {currency} per kWh to cover every cost{after}{older}."
    if question == "supply":
        start = f", and {about(prices_of(result)[0])} {currency} at the start" * bool(prices_of(result)[0])
        return f"Serving {share} costs {price(cost)} {currency} per kWh{start}." if cost else "It serves no load."
    if found and (other := found.without_resilience) and round(other.extra_cost) > 0:
        extra = f"{about(other.extra_cost)} {currency} over {result.economics.years} years"
        return f"Riding out {words.lasting(result)} costs {extra}."
    if question == "quote" and found:
        if none_pays(found):
            return "Buy nothing: none of the quotes pays."
        bought = {row["part"] for row in result.purchases.to_dicts() if row["action"].startswith("buy")}
        chosen = listed(
            dict.fromkeys(str(it) for key, it in result.design.items() if key.removesuffix(".alternative") in bought)
        )
        if _buys(result):
            return f"Buy {chosen or hardware(result)}: it {_gain(result, is_one=True)}."
    if not _buys(result):
        is_by_cost = found and found.search.objective not in _OTHER_AIMS
        return "Buy nothing: nothing that was considered pays for itself." if is_by_cost else "Nothing is bought."
    rows = (row for row in result.purchases.to_dicts() if row["action"].startswith("buy"))
    kinds = list(dict.fromkeys(result.label(KeyPath(row["part"]).table).title for row in rows))
    parts = [f"a {kind}" if kind in ("battery", "generator", "converter") else kind for kind in kinds]
    battery = words.verdicts_by_kind(found).get("battery", "") if found else ""
    if parts == ["a battery"] and battery.startswith("A battery pays"):
        return f"A battery pays: it {_gain(result, is_one=True)}."
    lead = f"{battery.partition(':')[0]}. " if ":" in battery else ""
    return f"{lead}{capitalised(listed(parts) or 'it')} {_gain(result, is_one=len(parts) < 2)}."


def _gain(result: sunvane.Result, *, is_one: bool) -> str:
    baseline, currency, s = result.baseline, result.currency, "s" * is_one
    assert baseline is not None
    years, life = baseline.simple_payback_years, f"over {result.economics.years} years"
    if baseline.savings_per_year <= 0:
        way = f"save{s} {{}}" if baseline.savings > 0 else f"cost{s} {{}} more than {{}}"
        return f"{way.format(f'{about(abs(baseline.savings))} {currency}', baseline.system)} {life}"
    said = f"save{s} {about(baseline.savings_per_year)} {currency} in the first year"
    said += " with perfect foresight" * (baseline.savings_with_forecast is not None)
    if baseline.savings < 0 and not (result.finance and result.finance.npv > 0):
        return f"{said}, but lose{s} {about(-baseline.savings)} {currency} {life}"
    if _pays_back_by_salvage(result):
        return f"{said}, and recover{s} the price only through what is left of its worth at the end"
    owner = result.finance
    is_aided = owner and owner.payback_years and (owner.cash_flow["grant"] + owner.cash_flow["tax_credit"]).sum()
    aided = f", or {number(owner.payback_years, 2)} for its owner after incentives" if owner and is_aided else ""
    return f"{said}, and pay{s} back in {number(years, 2)} years{aided}" if years else said


def _pays_back_by_salvage(result: sunvane.Result) -> bool:
    if not ((baseline := result.baseline) and baseline.simple_payback_years):
        return False
    return (
        float(baseline.cash_flow["saved"][:-1].sum()) + baseline.savings_per_year < 0
        and baseline.simple_payback_years > result.economics.years - 1
    )


def _figures(question: Question, result: sunvane.Result) -> dict[str, str]:
    currency, baseline, owner = result.currency, result.baseline, result.finance
    unmet = {"Unmet load": percent(result.reliability.unmet_fraction)}
    shown, paid = {}, {f"Price now, {currency}": about(prices_of(result)[0])}
    whole = {f"Net present cost, {currency}": about(result.economics.npc)}
    if question == "tariff":
        shown = {f"Tariff to charge, {currency}/kWh": price(_tariff(result))} | paid | whole | unmet
    elif question in ("saving", "quote") and baseline:
        if _buys(result):
            years = baseline.simple_payback_years
            shown = {f"First-year saving, {currency}": about(baseline.savings_per_year)}
            payback = "only at the end" if _pays_back_by_salvage(result) else f"{number(years, 2)} years"
            shown |= {"Payback": "never" if years is None else payback} | paid
            name, worth = ("Worth to its owner", owner.npv) if owner else ("Saving over its life", baseline.savings)
            shown[f"{name}, {currency}"] = about(worth)
        else:
            shown = (
                {f"Yearly bill, {currency}": about(result.economics.bill_per_year)} if result.bills.height else whole
            )
        shown |= unmet if result.reliability.unmet_fraction or not result.bills.height else {}
    elif question == "reliability":
        shown = unmet | {"Hours short a year": number(result.reliability.hours_short)}
    elif result.economics.npc:
        shown = {f"Cost of energy, {currency}/kWh": price(words.cost_of_energy(result))} | paid | whole
        shown |= unmet if result.energy.load_kwh else {}
    if result.reliability.outage_survival is not None:
        shown[f"Outages of {number(result.reliability.outage_h)} h ridden out"] = percent(
            result.reliability.outage_survival
        )
    name, share = next(iter(words.shares(result).items()))
    return shown | {name: percent(share)}
