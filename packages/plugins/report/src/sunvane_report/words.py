"""Results in plain words."""

import sunvane
from sunvane_report.figures import heading, money, number, percent, price

__all__ = ["energy_uses", "finding", "hardware", "headline", "label", "place", "recommendation", "verdict"]

_KINDS = {"pv": "PV", "wind": "wind", "battery": "battery", "generator": "generator", "converter": "converter"}
_COUNTED = {"pv": "PV panel", "wind": "wind turbine"}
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
            kind, _, name = component.partition(".")
            what = f"{_UNITS[size]} of {_KINDS[kind]}"
            if size == "count":
                what = _COUNTED.get(kind, f"{kind} unit") + "s" * (value != 1)
            parts.append(f"{number(value, 4)} {what} ({chosen or name})")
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
    if (energy := result.energy).generator_hours:
        said.append(
            f"The generator runs {number(energy.generator_hours)} hours a year, burns {number(energy.fuel_l)} litres "
            f"and gives off {number(energy.co2_kg / 1000)} tonnes of CO2."
        )
    if (baseline := result.baseline) and round(baseline.savings):
        years = baseline.simple_payback_years
        payback = f", and pays back in {number(years, 2)} years" if years and baseline.savings > 0 else ""
        way = "less" if baseline.savings > 0 else "more"
        said.append(f"It costs {money(abs(baseline.savings))} {currency} {way} than {baseline.system}{payback}.")
    return said


def place(latitude: float | None, longitude: float | None) -> str:
    if latitude is None or longitude is None:
        return ""
    return f"{abs(latitude):.2f}° {'NS'[latitude < 0]}, {abs(longitude):.2f}° {'EW'[longitude < 0]}"


def energy_uses(result: "sunvane.Result") -> dict[str, float]:
    """Where a year's kWh go, and what the load lacks."""
    energy = result.energy
    uses = {
        "Load served": energy.served_kwh,
        "Exported": energy.exported_kwh,
        "Converter losses": energy.converter_loss_kwh,
        "Battery losses": energy.battery_charged_kwh - energy.battery_discharged_kwh,
        "Curtailed": energy.curtailed_kwh,
        "Load unmet": energy.unmet_kwh,
    }
    return {name: kwh for name, kwh in uses.items() if abs(kwh) > 1e-6 and (energy.load_kwh or energy.exported_kwh)}


def finding(found: "sunvane.Outcome") -> str:
    """What a study found that its charts and tables do not say; or nothing."""
    if isinstance(found, sunvane.Risk):
        worst = found.worst_year
        return (
            f"{percent(found.reliable_year_fraction)} of the years are as reliable as the project asks. "
            f"In the worst, {percent(worst['unmet_fraction'])} of the load is unmet, over "
            f"{number(worst['hours_short'])} hours."
        )
    if isinstance(found, sunvane.Survival):
        return (
            f"{percent(found.critical_fraction)} of the load lasts {number(found.median_hours)} h in the median outage "
            f"and {number(found.min_hours)} h in the worst. None is followed past {found.max_hours} h."
        )
    if isinstance(found, sunvane.MinStorageResult) and (cell := found.cheapest):
        sizes = "".join(f", {label(key)} {number(value, 4)}" for key, value in cell.design.items())
        battery = f"{number(cell.units or cell.min_kwh, 4)} {found.counted_in}"
        return f"The cheapest cell costs {money(cell.npc)} {found.currency}: a battery of {battery}{sizes}."
    if isinstance(found, sunvane.Breakeven) and (at := found.at_distance):
        return (
            f"At {number(at['distance_m'])} m the line costs {money(at['line_cost'])} {found.currency}, "
            f"and the system {money(found.system_cost)}."
        )
    return ""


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
