"""Results in plain words."""

from typing import Any

import sunvane
from sunvane.keys import KeyPath, is_key_path
from sunvane.labels import capitalised, guessed_label, within
from sunvane_report.advice import advice, hardware
from sunvane_report.figures import about, compact, money, number, percent, price

__all__ = [
    "advice",
    "compared_figures",
    "cost_of_energy",
    "cost_of_resilience",
    "device_facts",
    "energy_uses",
    "finding",
    "hardware",
    "has_typical_price",
    "headline",
    "is_unfinished",
    "label",
    "lasting",
    "perfect_controller",
    "place",
    "price_basis",
    "shares",
    "shortfall",
    "storage_title",
    "values",
    "verdict",
    "verdicts_by_kind",
    "weather_basis",
    "what_pays",
    "without_foresight",
]


def label(key: str, outcome: "sunvane.Outcome | None" = None) -> str:
    """A key path as a title, with its unit: `pv.roof.kw` is "PV, roof, kW"."""
    return str(outcome.label(key) if outcome else guessed_label(key))


def part_named(outcome: "sunvane.Outcome", name: str) -> str | None:
    """The title of "pv.roof", or of "pv.roof (mono)"."""
    key = max(
        (key for key in outcome.labels if is_key_path(key) and f"{name} ".startswith(f"{key} ")), key=len, default=None
    )
    return key and outcome.label(key).title + name.removeprefix(key)


def values(outcome: "sunvane.Outcome", design: dict[str, Any]) -> list[tuple[str, str]]:
    """A design as titles and values: "PV, roof" and "48 kW". A part's alternative stands beside its size."""
    rows, sized = [], {KeyPath(key).parent for key in design if outcome.label(key).is_size}
    for key, value in design.items():
        part, _, name = key.rpartition(".")
        if name != "alternative" or part not in sized:
            told, chosen = outcome.label(key), design.get(f"{part}.alternative")
            shown = (told.value(value) + f" ({chosen})" * bool(chosen) if value else "none") if told.is_size else None
            rows.append((told.title, shown or told.value(value)))
    return rows


def cost_of_energy(result: "sunvane.Result") -> float | None:
    """Per kWh served: exports would lower it whatever they earn. Only a plant without a load goes by its LCOE."""
    served = result.economics.cost_per_kwh_served
    return result.economics.lcoe if served is None else served


def lasting(result: "sunvane.Result") -> str:
    reliability = result.reliability
    return f"{percent(reliability.outage_survival)} of outages of {number(reliability.outage_h)} hours"


def unit_cost(result: "sunvane.Result", key: str) -> str:
    cost = result.energy.devices[key].unit_cost
    return f"{number(cost, 3)} {result.currency}/{result.label(f'{key}.unit_cost').unit}"


def cost_of_resilience(found: "sunvane.Optimisation") -> str:
    """Nothing, unless the search had to ride out outages."""
    if not ((other := found.without_resilience) and (best := found.best)):
        return ""
    if round(other.extra_cost) <= 0:
        return "Riding out outages costs nothing more: the cheapest design does it too."
    sizes = hardware(best.model_copy(update={"design": other.design}))
    return (
        f"Riding out outages costs {compact(other.extra_cost)} {found.currency}. The cheapest design without that "
        f"limit has {sizes}, and lasts {percent(other.outage_survival)} of them."
    )


def without_foresight(result: "sunvane.Result") -> list[str]:
    """A saved result from before these figures has only the saving."""
    baseline, real, said = result.baseline, result.without_foresight, []
    if baseline and (saved := baseline.savings_with_forecast) is not None and round(saved) != round(baseline.savings):
        cost = f"{about(real.npc)} {result.currency} in all, which saves" if real and saved > 0 else ""
        amount = f"{about(abs(saved))} {result.currency}"
        against = f"{cost} {amount}" if cost else f"{amount} {'less' if saved > 0 else 'more'} than {baseline.system}"
        said.append(f"That takes perfect foresight. Under a controller that could be built, it costs {against}.")
    if real and real.unmet_kwh > result.energy.unmet_kwh * (1 + 1e-6):
        said.append(f"Without foresight it is {shortfall(real)}.")
    return said


def shortfall(real: Any) -> str:
    return f"short for {number(real.hours_short)} hours and {number(real.unmet_kwh)} kWh a year"


def what_pays(found: "sunvane.Optimisation") -> list[str]:
    return list(verdicts_by_kind(found).values())


def verdicts_by_kind(found: "sunvane.Optimisation") -> dict[str, str]:
    """For each kind of part, the best design that was found with it against the best without.

    The amounts are those without foresight, and no part is said to pay on foresight alone.
    """
    if not found.best or (total := found.search.objective) not in ("npc", "npv") or not found.architectures.height:
        return {}
    rows, baseline, real_total = (
        found.architectures.filter("feasible"),
        found.best.baseline,
        f"{total}_without_foresight",
    )
    if real_total not in rows.columns and baseline and baseline.savings_with_forecast is not None:
        return {}  # it was saved before those amounts were worked out
    kinds, said = [name.split(" + ") for name in rows["architecture"]], {}
    for kind in dict.fromkeys(kind for own in kinds for kind in own):
        has = [kind in own for own in kinds]
        columns = (rows[name if name in rows.columns else total] for name in (total, real_total))
        gain, real = (_gain(has, (-column if total == "npv" else column).to_list()) for column in columns)
        subject = f"A {kind}" if kind in ("battery", "generator") else capitalised(kind)
        if gain is None or not round(gain):
            continue
        if gain > 0 and (real is None or real <= 0):
            said[kind] = f"{subject} is worth its cost only with perfect foresight, which no controller has."
        elif real is not None and round(real) and (real > 0) == (gain > 0):
            verdict, side = ("pays", "without") if real > 0 else ("does not pay", "with")
            amount = f"{about(abs(real))} {found.currency}"
            worse = f"is worth {amount} less" if total == "npv" else f"costs {amount} more"
            said[kind] = f"{subject} {verdict}: the best design found {side} it {worse}."
    return said


def _gain(has: list[bool], costs: list[float | None]) -> float | None:
    """The least cost without a part, less the least with it."""
    with_it, without = (
        [cost for cost, one in zip(costs, has, strict=True) if one == wanted and cost is not None]
        for wanted in (True, False)
    )
    return min(without) - min(with_it) if with_it and without else None


def perfect_controller(found: "sunvane.Optimisation") -> str:
    """What foresight would add to a search without it; or nothing."""
    ideal, best, objective = found.with_foresight, found.best, found.search.objective
    if not (ideal and best):
        return ""
    is_total = objective in ("npc", "npv")
    if not (round(ideal.gain) if is_total else ideal.gain):
        return ""
    amount = f"{compact(ideal.gain)} {found.currency}" if is_total else f"{price(ideal.gain)} {found.currency}/kWh"
    is_same = all(best.design.get(key) == value for key, value in ideal.design.items() if best.label(key).is_size)
    sizes = "" if is_same else f", with {hardware(best.model_copy(update={'design': ideal.design}))}"
    return f"A perfect controller, which knew the whole year in advance, would save {amount} more{sizes}."


def price_basis(project: "sunvane.Project") -> str:
    """Whether the prices are the user's own. Nothing, if there are none."""
    stand_ins = [
        label(key)
        for key, section in project.space.sections.items()
        if any(has_typical_price(one.data) for one in section.variants.values())
    ]
    if project.data.get("economics", {}).get("placeholder_prices"):
        return "The prices are placeholders, not quotes."
    if stand_ins:
        return f"Typical prices stand in for quotes: {'; '.join(stand_ins)}."
    return "The prices are the project's own." if project.has_prices else ""


def weather_basis(project: "sunvane.Project") -> str:
    """Nothing, if it is the site's own record."""
    weather = project.data.get("weather", {})
    if isinstance(place := weather.get("sample"), str):
        return f"The weather is the sample year of {place.replace('-', ' ').title()}."
    return "The weather is made from monthly means." if "monthly" in weather else ""


def has_typical_price(part: dict[str, Any]) -> bool:
    return "typical" in part and not part.get("cost", {}).keys() & {"capital", "quotes", "capital_per_rated_kw"}


def place(latitude: float | None, longitude: float | None) -> str:
    if latitude is None or longitude is None:
        return ""
    return f"{abs(latitude):.2f}° {'NS'[latitude < 0]}, {abs(longitude):.2f}° {'EW'[longitude < 0]}"


def storage_title(result: "sunvane.Result") -> str:
    stores = [key for key, use in result.energy.devices.items() if use.is_store]
    return "Battery" if all(key.startswith("battery.") for key in stores) else "Storage"


def device_facts(result: "sunvane.Result") -> list[tuple[str, str]]:
    """Each store's work, unless one battery does it all; and the totals that devices declare."""
    devices, facts = result.energy.devices, []
    is_plain = sum(use.is_store for use in devices.values()) == 1 and storage_title(result) == "Battery"
    for key, use in devices.items():
        title = result.label(key).title
        if use.rated_kwh and not is_plain:
            facts.append((title, f"{number(use.cycles)} full cycles a year, giving {number(use.given_kwh)} kWh"))
        for name, amount in ((name, amount) for name, amount in use.totals.items() if amount):
            told = result.label(f"{key}.{name}")
            facts.append((within(title, told.title), f"{told.value(amount, 3)} a year"))
        if use.unit_cost is not None:
            facts.append((result.label(f"{key}.unit_cost").title, unit_cost(result, key)))
    return facts


def energy_uses(result: "sunvane.Result") -> dict[str, float]:
    """Where a year's kWh go, and what the load lacks."""
    energy = result.energy
    uses = {
        "Load served": energy.served_kwh,
        "Exported": energy.exported_kwh,
        "Converter losses": energy.converter_loss_kwh,
        f"{storage_title(result)} losses": energy.battery_charged_kwh - energy.battery_discharged_kwh,
        "Drawn by storage itself": energy.idle_draw_kwh,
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
        sizes = "".join(f"; {title}: {value}" for title, value in values(found, cell.design))
        battery = f"{number(cell.units or cell.min_kwh, 4)} {found.counted_in}"
        return f"The cheapest cell costs {money(cell.npc)} {found.currency}: a battery of {battery}{sizes}."
    if isinstance(found, sunvane.Breakeven) and (at := found.at_distance):
        return (
            f"At {number(at['distance_m'])} m the line costs {money(at['line_cost'])} {found.currency}, "
            f"and the system {money(found.system_cost)}."
        )
    return ""


def shares(result: "sunvane.Result") -> dict[str, float]:
    """On the grid, what is exported counts in the renewable share, which says little of what the site imports."""
    energy = result.energy
    if result.bills.height and energy.self_sufficiency is not None:
        return {"Self-sufficiency": energy.self_sufficiency, "Self-consumption": energy.self_consumption or 0.0}
    return {"Renewable share": energy.renewable_fraction}


def headline(result: "sunvane.Result") -> dict[str, tuple[float | None, str]]:
    """The main figures, each as a number and as it is shown."""
    economics, currency = result.economics, result.currency
    figures = {
        f"Net present cost, {currency}": (economics.npc, compact),
        f"Cost of energy, {currency}/kWh": (cost_of_energy(result), price),
        f"Capital, {currency}": (economics.capital, compact),
        "Unmet load": (result.reliability.unmet_fraction, percent),
        "Hours short a year": (result.reliability.hours_short, number),
    } | {name: (share, percent) for name, share in shares(result).items()}
    return {name: (value, shown(value)) for name, (value, shown) in figures.items()}


def compared_figures(*results: "sunvane.Result") -> list[dict[str, tuple[float | None, str]]]:
    """The same figures of each. On a grid that never fails, the bill and the saving stand in for reliability."""
    is_sound = all(result.bills.height and not result.reliability.unmet_fraction for result in results)
    has_foresight = any(one.baseline and one.baseline.savings_with_forecast is not None for one in results)
    found = []
    for result in results:
        figures, baseline, currency = headline(result), result.baseline, results[0].currency
        if any(shares(one).keys() != shares(result).keys() for one in results):  # some are on the grid
            figures = {name: one for name, one in figures.items() if name not in shares(result)}
            figures["Renewable share"] = result.energy.renewable_fraction, percent(result.energy.renewable_fraction)
        more = {f"Yearly bill, {currency}": result.economics.bill_per_year} if is_sound else {}
        if is_sound:
            del figures["Unmet load"], figures["Hours short a year"]
            more[f"Saving over its life, {currency}"] = saving = baseline.savings if baseline else 0.0
            real = baseline.savings_with_forecast if baseline else None
            more |= {f"Saving without foresight, {currency}": saving if real is None else real} if has_foresight else {}
        found.append(figures | {name: (amount, compact(amount)) for name, amount in more.items()})
    return found


def is_unfinished(found: "sunvane.Optimisation") -> bool:
    """Whether it was stopped before it had a proof."""
    return bool(found.search.stopped) and not found.search.proven_optimal


def verdict(found: "sunvane.Optimisation") -> str:
    search = found.search
    if not found.best:
        return "None meets the constraints."
    if search.gap and search.bound_has_foresight:
        return f"The best is not proven. Even with foresight, none is better by more than {percent(search.gap)}."
    if search.gap and not (search.proven_optimal and search.gap < 1e-6):  # that much is the bound's own rounding
        claim = "proven to within" if search.proven_optimal else "not proven, but none is better by more than"
        return f"The best is {claim} {percent(search.gap)}."
    return "The best is proven." if search.proven_optimal else "The best found is not proven."
