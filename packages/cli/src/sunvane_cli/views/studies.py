"""The answers of the studies."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import sunvane
from sunvane_cli.terminal import plain
from sunvane_cli.views.frames import frame_table
from sunvane_cli.views.result import design_facts
from sunvane_cli.views.tables import facts, table
from sunvane_report.figures import counted, figure, heading, money, number
from sunvane_report.words import finding, label

_MOST_COLUMNS = 10
_MOST_ROWS = 60
_TORNADO = ["key", "low_at", "low_npc", "high_at", "high_npc", "swing"]


def risk_view(found: "sunvane.Risk") -> Iterator[Any]:
    yield design_facts(found.name, found, found.design)
    yield from risk_figures(found, "Risk")


def risk_figures(found: "sunvane.Risk", title: str) -> Iterator[Any]:
    rows = [[heading(name), *(figure(name, value) for value in values)] for name, *values in found.summary.rows()]
    bounds = [f"Mean's {found.confidence:.0%} range: from", "to"]
    yield table(
        f"{title}: {found.replications} replications of {counted(found.years, 'year')}",
        ["", "Mean", *bounds, "P50", "P90", "Worst"],
        rows,
    )
    yield plain(finding(found))
    if found.years > 1:
        yield frame_table("Year by year", found.by_year.select("year", "loss_of_load_probability", "autonomy"))


def min_storage_view(found: "sunvane.MinStorageResult") -> Iterator[Any]:
    matrix, axis = found.matrix, found.matrix.columns[0]
    if matrix.width > _MOST_COLUMNS or matrix.height > _MOST_ROWS:
        yield plain(f"The matrix has {len(found.rows):,} cells, of which this is a corner. --out saves them all.")
    draining = {
        (row.design.get(axis), row.units if found.counted_in == "units" else row.min_kwh)
        for row in found.rows
        if row.drains_first_charge
    }
    rows = [
        [number(step, 6), *(number(amount) + ("*" if (step, amount) in draining else " ") for amount in amounts)]
        for step, *amounts in matrix[:_MOST_ROWS, :_MOST_COLUMNS].rows()
    ]
    headings = [label(axis, found), *matrix.columns[1:_MOST_COLUMNS]]
    yield table(f"{found.name}: the smallest battery for {found.years} years, in {found.counted_in}", headings, rows)
    if draining:
        yield plain("* lasts only by draining the first charge over the years", "dim")
    if found.knees.height:
        savings = [
            [
                number(row[0], 6),
                *(
                    number(None if None in pair else pair[0] - pair[1])
                    for pair in zip(before[1:], row[1:], strict=True)
                ),
            ]
            for before, row in pairwise(matrix[:_MOST_ROWS, :_MOST_COLUMNS].rows())
        ]
        knees = ["knee", *map(number, found.knees[: _MOST_COLUMNS - 1, 1])]
        yield table("Saved by each step, and the last step that pays", headings, [*savings, knees])
    if cheapest := found.cheapest:
        battery = f"{number(cheapest.min_kwh, 4)} kWh" + f", in {cheapest.units} units" * (cheapest.units is not None)
        yield design_facts(
            f"The cheapest cell: {money(cheapest.npc)} {found.currency}", found, cheapest.design, ("Battery", battery)
        )


def mix_view(found: "sunvane.MixResult") -> Iterator[Any]:
    yield frame_table(f"{found.name}: each at {number(found.total_kw)} kW", found.technologies)
    for (pv, wind), mixes in found.mixes.partition_by("pv", "wind", as_dict=True, include_key=False).items():
        yield frame_table(f"{pv} with {wind}", mixes.drop("pv_kw", "wind_kw"))
    if found.mixes.height:
        yield frame_table("Correlation of sun and wind: below 0, they complement each other", found.complementarity)
    yield frame_table("kWh by season", found.seasonal)
    yield frame_table("kWh by month", found.monthly)


def breakeven_view(found: "sunvane.Breakeven") -> Iterator[Any]:
    yield plain(found.verdict, "bold")
    rate = number(found.real_discount_rate * 100)
    terms = f"{money(found.system_cost)} {found.currency} over {found.years} years at {rate}% real"
    yield design_facts(found.name, found, found.design, ("System cost", terms))
    if found.at_distance:
        yield facts(
            "At the site's distance", [(heading(name), money(value)) for name, value in found.at_distance.items()]
        )
    yield frame_table("Cost against distance", found.curves.gather_every(5))


def sensitivity_view(found: "sunvane.Sensitivity") -> Iterator[Any]:
    yield design_facts(f"{found.name}: {money(found.npc)} {found.currency} as it stands", found, found.design)
    if found.tornado.height:
        rows = [
            [found.label(key).title, f"{low_at}: {money(low)}", f"{high_at}: {money(high)}", money(swing)]
            for key, low_at, low, high_at, high, swing in found.tornado.select(_TORNADO).rows()
        ]
        yield table("NPC, by the size of each key's effect", ["", "Lowest at", "Highest at", "Swing"], rows)
    if found.tornado.height and found.npv is not None:
        owners = found.tornado.select("key", "low_npv", "high_npv", "npv_swing").rows()
        rows = [[found.label(key).title, *map(money, amounts)] for key, *amounts in owners]
        yield table(f"The owner's NPV, now {money(found.npv)}", ["", "Lowest", "Highest", "Swing"], rows)
    points = found.points.head(_MOST_ROWS).drop("renewable_fraction", "lcoe", "cost_per_kwh_served", "architecture")
    if "key" in points.columns:
        points = points.with_columns(key=points["key"].replace({key: found.label(key).title for key in points["key"]}))
    if not points["drains_first_charge"].any():
        points = points.drop("drains_first_charge")
    yield frame_table(
        "Re-optimised at each point" if found.reoptimised else "The same design at each point", points, found
    )
    if found.switches.height:
        yield frame_table("Where the best architecture changes", found.switches)
    elif found.reoptimised:
        yield plain(f"The best architecture is {found.points['architecture'][0]} throughout.")


def outage_view(found: "sunvane.Survival") -> Iterator[Any]:
    yield design_facts(found.name, found, found.design)
    yield plain(finding(found))
    yield frame_table("Outages survived, by their length", found.probability)
    yield frame_table("By the month that they start in", found.by_month)


def fit_view(found: "sunvane.Fitted") -> Iterator[Any]:
    rows = []
    for (name,), part in found.distributions.partition_by("quantity", as_dict=True).items():
        families = part["distribution"].str.extract(r"([A-Z]{4})").fill_null("constant").value_counts(sort=True).rows()
        figures = (part["ks_distance"].max(), part["autocorrelation_1h"][0], part["autocorrelation_24h"][0])
        rows.append([str(name), ", ".join(f"{family} {count}" for family, count in families), *map(number, figures)])
    yield table(
        found.name, ["", "Families chosen", "Worst KS distance", "Autocorrelation 1 h", "24 h"], rows, text_columns=2
    )
