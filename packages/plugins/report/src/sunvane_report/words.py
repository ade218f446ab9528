"""Results in plain words."""

import sunvane
from sunvane_report.figures import heading, money, number, percent, price

_KINDS = {"pv": "PV", "wind": "wind", "battery": "battery", "generator": "generator", "converter": "converter"}
_UNITS = {"kw": "kW", "kwh": "kWh", "count": "units", "area_m2": "m²"}


def label(key: str) -> str:
    """A key path as a title: `pv.roof.kw` is "PV roof: kW"."""
    kind, *rest = key.split(".")
    if kind not in _KINDS or not rest:
        return " ".join(map(heading, key.split(".")))
    return f"{_KINDS[kind]} {rest[0]}" + (f": {' '.join(map(heading, rest[1:]))}" if rest[1:] else "")


def hardware(result: "sunvane.Result") -> str:
    parts = []
    for key, value in result.design.items():
        component, _, size = key.rpartition(".")
        if size in _UNITS and value and component.partition(".")[0] in _KINDS and component.count(".") == 1:
            chosen = result.design.get(f"{component}.alternative")
            amount = f"{number(value, 4)} {'unit' if size == 'count' and value == 1 else _UNITS[size]}"
            kind, _, name = component.partition(".")
            parts.append(f"{amount} of {_KINDS[kind]} ({chosen or name})")
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]])) or "no hardware"


def recommendation(result: "sunvane.Result") -> list[str]:
    """What the design costs, how reliable it is, and how it compares."""
    economics, reliability, currency = result.economics, result.reliability, result.currency
    said = []
    if economics.npc:
        per_kwh = "" if economics.lcoe is None else f", or {price(economics.lcoe)} {currency} per kWh"
        said.append(
            f"It costs {money(economics.capital)} {currency} to build, and {money(economics.npc)} {currency} over "
            f"{economics.years} years in today's money{per_kwh}."
        )
    if not result.energy.load_kwh:
        said.append(f"It makes {number(sum(result.energy.production_kwh.values()))} kWh a year.")
    elif reliability.unmet_fraction:
        said.append(
            f"It leaves {percent(reliability.unmet_fraction)} of the load unmet, over {number(reliability.hours_short)}"
            f" hours a year; the longest shortfall lasts {number(reliability.longest_shortfall_h)} hours."
        )
    else:
        said.append("It serves the whole load in the simulated weather.")
    if (baseline := result.baseline) and round(baseline.savings):
        years = baseline.simple_payback_years
        payback = f", and pays back in {number(years, 2)} years" if years and baseline.savings > 0 else ""
        way = "less" if baseline.savings > 0 else "more"
        said.append(f"It costs {money(abs(baseline.savings))} {currency} {way} than {baseline.system}{payback}.")
    return said


def headline(result: "sunvane.Result") -> dict[str, tuple[float | None, str]]:
    """The main figures, each as a number and as it is shown."""
    economics, currency = result.economics, result.currency
    figures = {
        f"Net present cost, {currency}": (economics.npc, money),
        f"Cost of energy, {currency}/kWh": (economics.lcoe, price),
        f"Capital, {currency}": (economics.capital, money),
        "Unmet load": (result.reliability.unmet_fraction, percent),
        "Hours short a year": (result.reliability.hours_short, number),
        "Renewable share": (result.energy.renewable_fraction, percent),
    }
    return {name: (value, shown(value)) for name, (value, shown) in figures.items()}


def verdict(found: "sunvane.Optimisation") -> str:
    search = found.search
    if not found.best:
        return "None meets the constraints."
    if search.gap:
        claim = "proven to within" if search.proven_optimal else "not proven, but none is better by more than"
        return f"The best is {claim} {percent(search.gap)}."
    return "The best is proven." if search.proven_optimal else "The best found is not proven."
