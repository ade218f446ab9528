"""What a client should know beside the answer's figures, a sentence for each thing."""

from collections.abc import Iterator
from typing import Any

import sunvane
from sunvane.editing import WANTED_FRACTION
from sunvane_report import words
from sunvane_report.advice import hardware, listed, not_bought
from sunvane_report.appraisal import Appraisal
from sunvane_report.figures import about, number, percent, price
from sunvane_report.studies import held_values

__all__ = ["remarks"]


def remarks(
    project: sunvane.Project,
    result: sunvane.Result,
    found: sunvane.Optimisation | None,
    appraisal: Appraisal,
    *,
    is_sold: bool,
) -> list[str]:
    said = [
        *not_bought(result),
        *_priced_power(project, result),
        *_service(result),
        _in_other_years(result, appraisal, is_sold),
        words.cost_of_resilience(found) if found else "",
        *_running(result),
        *_money(result),
        *words.without_foresight(result),
        *_to_the_owner(result, appraisal.aged, is_sold),
        _replacements(result),
        _late_replacement(result),
    ]
    return [one for one in said if one]


def _priced_power(project: sunvane.Project, result: sunvane.Result) -> Iterator[str]:
    """A battery's price can be mostly for its kW, which its size does not show."""
    system = project.space.system(held_values(project, result.design))
    for key in (row["part"] for row in result.purchases.to_dicts() if row["action"].startswith("buy")):
        part: Any = system.components[key]
        if (per_kw := getattr(part.cost, "capital_per_kw", 0)) and (kw := float(part.rated_kw)):
            paid = f"{about(per_kw * kw)} {result.currency}"
            said = f"{result.label(key).title} comes with {number(kw)} kW of power, for {paid} of its price."
            flows = [name for name in ("battery_charge_kw", "battery_discharge_kw") if name in result.trace]
            used_kw = float(result.trace.select(flows).to_numpy().max()) if flows else kw
            yield said + f" It never uses more than {number(used_kw)} kW, so less would do." * (used_kw < 0.6 * kw)


def _replacements(result: sunvane.Result) -> str:
    starts = {row["part"]: row["year"] for row in result.purchases.to_dicts() if row["action"].startswith("buy")}
    lives = {key: it for key, it in result.economics.life_years.items() if it and key in starts}
    short = [
        f"{result.label(key).title} lasts {number(life, 2)} years"
        for key, life in lives.items()
        if life < result.economics.years - starts[key]
    ]
    return f"{listed(short)} here. The costs include the replacements." if short and result.economics.npc else ""


def _service(result: sunvane.Result) -> Iterator[str]:
    reliability = result.reliability
    if reliability.unmet_fraction:
        yield (
            f"Supply falls short for {number(reliability.hours_short)} hours a year, and at most for "
            f"{number(reliability.longest_shortfall_h)} in a row."
        )
    if reliability.outage_survival is not None:
        yield f"The critical load lasts {words.lasting(result)}."


def _in_other_years(result: sunvane.Result, appraisal: Appraisal, is_sold: bool) -> str:
    risk, safer, currency = appraisal.risk, appraisal.safer, result.currency
    if risk is None or (result.bills.height and risk.reliable_year_fraction == 1):
        return ""
    drawn = f"{risk.replications * risk.years:,} drawn years"
    if risk.reliable_year_fraction == 1:
        return f"It is as reliable as asked in all of {drawn}."
    said = f"It is as reliable as asked in {percent(risk.reliable_year_fraction).replace('.0%', '%')} of {drawn}."
    if safer is None:
        return said
    sizes = {key: it for key, it in safer.design.items() if result.label(key).is_size and it != result.design.get(key)}
    changed = listed(f"{result.label(key).title} at {result.label(key).value(it)}" for key, it in sizes.items())
    extra = safer.economics.npc - result.economics.npc
    cost = f"costs {about(extra)} {currency} more over its life" if round(extra) > 0 else "costs no more"
    needed = safer.finance.required_price_per_kwh if safer.finance else words.cost_of_energy(safer)
    tariff = f", for a tariff of {price(needed)}" * bool(is_sold and needed)
    return f"{said} Reaching {WANTED_FRACTION:.0%} {cost}{tariff}: {changed or hardware(safer)}."


def _running(result: sunvane.Result) -> Iterator[str]:
    for key, use in result.energy.devices.items():
        if use.unit_cost is not None:
            yield f"{result.label(f'{key}.unit_cost').title} is {words.unit_cost(result, key)}."
    if (energy := result.energy).generator_hours:
        subject = (
            "The generators run"
            if sum(bool(one.hours) for one in energy.generators.values()) > 1
            else "The generator runs"
        )
        yield (
            f"{subject} {about(energy.generator_hours)} hours a year, burning {about(energy.fuel_l)} litres "
            f"and giving off {about(energy.co2_kg / 1000)} tonnes of CO2."
        )


def _money(result: sunvane.Result) -> Iterator[str]:
    economics, baseline, currency = result.economics, result.baseline, result.currency
    if not (baseline and round(baseline.savings)):
        return
    if result.bills.height and round(before := baseline.bill_per_year) != round(after := economics.bill_per_year):
        upkeep = before - after - baseline.savings_per_year
        is_told = upkeep > 0.005 * abs(before - after) and not result.yearly.height
        less = f", and running it takes {about(upkeep)} of that saving" * is_told
        yield f"The yearly bill goes from {about(before)} to {about(after)} {currency}{less}."
    saved, years = baseline.cash_flow["saved"].cum_sum(), baseline.simple_payback_years
    if years and saved[0] < 0 and (first := (saved >= 0).arg_max() or 0) and years > first and result.bills.height:
        yield f"It first recovers its price in year {first}, but its payback also counts a replacement after that."
    is_short = baseline.unmet_kwh - result.energy.unmet_kwh > 0.01 * result.energy.load_kwh
    short = f", which leaves {percent(baseline.unmet_kwh / (result.energy.load_kwh or 1))} of the load unmet"
    yield (
        f"Over {economics.years} years it costs {about(economics.npc)} {currency} in today's money: "
        f"{about(abs(baseline.savings))} {'less' if baseline.savings > 0 else 'more'} than {baseline.system}"
        f"{short * is_short}."
    )


def _to_the_owner(result: sunvane.Result, aged: sunvane.Result | None, is_sold: bool) -> Iterator[str]:
    if (owner := result.finance) is None:
        return
    currency, older = result.currency, aged.finance if aged else None
    if owner.sale_price_per_kwh is not None:
        outcome = f"{'gains' if owner.npv >= 0 else 'loses'} {about(abs(owner.npv))} {currency}"
        yield f"At a sale price of {price(owner.sale_price_per_kwh)} {currency} per kWh, its owner {outcome}."
    if host := owner.host:
        after, before = about(host.after_per_year), about(host.before_per_year)
        yield f"The host pays {after} {currency} a year, where it paid {before}."
    start = owner.cash_flow.row(0, named=True)
    paid = {
        "the grant": start["grant"],
        "the loan": start["loan"],
        "the owner": -start["capital"] - start["grant"] - start["loan"],
    }
    if start["grant"] or start["loan"]:
        yield f"At the start, {listed(f'{who} pays {about(it)}' for who, it in paid.items() if round(it))} {currency}."
    if aged and aged.violations and not result.violations:
        yield f"It was sized on parts that are as new. Once they age, it misses a limit: {aged.violations[0]}."
    if older and not is_sold and about(older.npv) != about(owner.npv):
        yield f"As its parts age, its worth to its owner is {about(older.npv)} {currency}."


def _late_replacement(result: sunvane.Result) -> str:
    """The accounts buy it and take most of it back as salvage, which an owner may not be able to do."""
    economics, flow = result.economics, result.economics.cash_flow
    if (
        not economics.npc
        or "replacement" not in flow
        or economics.years < 2
        or not round(paid := flow["replacement"][-1])
    ):
        return ""
    starts = {row["part"]: row["year"] for row in result.purchases.to_dicts() if row["action"].startswith("buy")}
    due = [
        result.label(key).title
        for key, life in economics.life_years.items()
        if life
        and key in starts
        and 0 < (economics.years - starts[key]) % life < 1
        and life < economics.years - starts[key]
    ]
    subject = f"{listed(due)} {'is' if len(due) == 1 else 'are'}" if due else "A part is"
    back = "Its unused life is counted as worth at the end" if flow["salvage"][-1] else "None of that is counted back"
    return (
        f"{subject} replaced in the last year, for {about(paid)} {result.currency}. {back}; "
        "if the project really ends then, it may not be worth buying."
    )
