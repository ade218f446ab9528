"""A design's hardware in words, and what to do about it: keep, retire, buy now or buy later."""

from collections.abc import Iterable
from typing import Any

import sunvane
from sunvane.keys import KeyPath
from sunvane.labels import capitalised
from sunvane_report.figures import compact, in_one_unit, money, number, percent

__all__ = [
    "advice",
    "hardware",
    "is_dated",
    "listed",
    "none_pays",
    "not_bought",
    "prices_of",
    "purchase_rows",
    "quote_rows",
    "shopping_rows",
]

_VERBS = {"keep": "Keep", "retire": "Retire", "buy now": "Buy", "buy later": "After year {year}, add"}


def _part(result: "sunvane.Result", key: KeyPath, size: Any, count: int = 1, *, is_chosen: bool = True) -> str:
    """Such as "10 kWh of battery (bank) at 5 kW". `key` is that of its size."""
    part, (amount, _, unit) = key.parent, result.label(key).value(size).partition(" ")
    title, chosen = result.label(key.table).title, is_chosen and result.design.get(f"{part}.alternative")
    if part in result.energy.devices and not result.energy.devices[part].is_store and key.name == "count":
        return f"{amount} {title}{'s' * (size != 1)} ({chosen or part.name})"
    if part in result.energy.devices and not result.energy.devices[part].is_store and unit == "kWh":
        return f"a store of {amount} kWh for the {title} ({chosen or part.name})"
    what = f"{title} {unit}" if key.name == "count" else f"{unit} of {title}".lstrip()
    kw = is_chosen and key.name != "kw" and result.design.get(f"{part}.kw")
    return (
        f"{count} × " * (count != 1)
        + f"{amount} {what} ({chosen or part.name})"
        + (f" at {number(kw, 4)} kW" if kw else "")
    )


def listed(items: Iterable[str]) -> str:
    each = list(items)
    return " and ".join(filter(None, [", ".join(each[:-1]), *each[-1:]]))


def hardware(result: "sunvane.Result") -> str:
    def count(key: KeyPath) -> int:
        return result.design.get(f"{key.parent}.count", 1) if key.table == "generator" and key.name != "count" else 1

    def is_count(key: KeyPath) -> bool:
        return key.table == "generator" and key.name == "count" and f"{key.parent}.kw" in result.design

    sizes = {KeyPath(key): value for key, value in result.design.items() if value and result.label(key).is_size}
    supply = {row["part"] for row in result.purchases.iter_rows(named=True) if row["action"] in _VERBS}
    loads = {key for key, use in result.energy.devices.items() if not use.is_store} - supply
    sizes = {key: size for key, size in sizes.items() if key.parent not in loads}
    parts = (_part(result, key, size, count(key)) for key, size in sizes.items() if count(key) and not is_count(key))
    return listed(parts) or "no hardware"


def is_dated(result: "sunvane.Result") -> bool:
    """Whether there is more to say than that all is built now."""
    return bool(result.purchases.height) and set(result.purchases["action"]) != {"buy now"}


def _described(result: "sunvane.Result", row: dict[str, Any]) -> str:
    return _part(result, KeyPath(row["size_key"]), row["size"], row["count"], is_chosen=row["action"] != "retire")


def none_pays(found: "sunvane.Optimisation") -> bool:
    """Of the quotes."""
    return any(one.code == "no-quote-pays" for one in found.notices)


def advice(result: "sunvane.Result", found: "sunvane.Optimisation | None" = None) -> str:
    """Without a full stop."""
    if found and none_pays(found):
        return "Buy nothing: none of the quotes pays. The figures below are those of the best"
    if not is_dated(result):
        return "Buy nothing" if result.purchases.width and result.purchases.is_empty() else f"Build {hardware(result)}"
    groups: dict[str, list[str]] = {}
    of_supply = (row for row in result.purchases.iter_rows(named=True) if row["action"] in _VERBS)
    rows = sorted(of_supply, key=lambda row: (row["year"], row["action"] != "buy now"))
    for row in rows:
        groups.setdefault(_VERBS[row["action"]].format(**row), []).append(_described(result, row))
    lead = (
        [] if "Buy" in groups else ["Buy nothing now" if "buy later" in result.purchases["action"] else "Buy nothing"]
    )
    return ". ".join([*lead, *(f"{verb} {listed(parts)}" for verb, parts in groups.items())])


def purchase_rows(result: "sunvane.Result") -> list[list[str]]:
    """With their headings first."""
    rows = [["When", "What", f"Price, {result.currency}"]]
    for row in result.purchases.iter_rows(named=True):
        when = f"Buy after year {row['year']}" if row["year"] else row["action"].capitalize()
        when = (
            "Bought anyway" + f", after year {row['year']}" * bool(row["year"]) if row["action"] == "in both" else when
        )
        rows.append([when, _described(result, row), "" if row["action"] in ("keep", "retire") else money(row["price"])])
    return rows


def prices_of(result: "sunvane.Result") -> tuple[float, float]:
    """Of what is bought now, and later, before grants. What the baseline buys too is left out."""
    capital, rows = result.economics.cash_flow["capital"], result.purchases.to_dicts()
    shared = [
        sum(one["price"] for one in rows if one["action"] == "in both" and bool(one["year"]) == it) for it in (0, 1)
    ]
    return float(capital[0]) - shared[0], float(capital[1:].sum()) - shared[1]


def shopping_rows(result: "sunvane.Result") -> list[list[str]]:
    """What to buy, with its headings first and its total last. Nothing, if nothing is bought."""
    if not result.purchases.width:  # it was saved without them
        return [["What it has"], [capitalised(hardware(result))]]
    bought = [row for row in result.purchases.to_dicts() if row["action"].startswith("buy")]
    total = sum(prices_of(result))
    rows = [
        [capitalised(_described(result, row)), f"After year {row['year']}" if row["year"] else "Now", row["price"]]
        for row in bought
    ]
    if round(rest := total - sum(row["price"] for row in bought)) > 0:
        rows.append(["The site and its installation", "", rest])
    rows += [["In all", "", total]] * (len(rows) > 1)
    unit, prices = in_one_unit([row[2] for row in rows])
    table = [["What to buy", "When", f"Price, {unit}{result.currency}"]]
    table += [[*row[:2], price] for row, price in zip(rows, prices, strict=True)]
    shown = [0, *[1] * any(row["year"] for row in bought), *[2] * bool(total)]
    return [[row[column] for column in shown] for row in table] if bought else []


def not_bought(result: "sunvane.Result") -> list[str]:
    """A sentence for what is kept, for what is retired, and for what the site gets with or without this design."""
    leads = {"keep": "Keep", "retire": "Retire", "in both": "The site gets these in any case:"}
    each = {
        lead: [_described(result, row) for row in result.purchases.to_dicts() if row["action"] == action]
        for action, lead in leads.items()
    }
    return [f"{lead} {listed(parts)}." for lead, parts in each.items() if parts]


def quote_rows(found: "sunvane.Optimisation") -> list[list[str]]:
    """The same."""
    rows = [["Quote", "Price", "First-year saving", "Payback", "NPV", "Self-sufficiency"]]
    if found.best and found.best.finance:
        rows = [
            ["Quote", "Price after grants", "First-year saving", "Owner's payback", "Owner's NPV", "Self-sufficiency"]
        ]
    for name, price, saving, years, npv, share, is_feasible in found.quotes.iter_rows():
        payback = f"{number(years, 2)} years" if years is not None else "never" if price else ""
        rows.append(
            [
                name + " (breaks a limit)" * (not is_feasible),
                compact(price),
                compact(saving),
                payback,
                compact(npv),
                percent(share),
            ]
        )
    return rows
