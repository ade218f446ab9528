"""The answer of a search."""

from collections.abc import Iterator
from typing import Any

from rich.table import Table

import sunvane
from sunvane_cli.terminal import plain
from sunvane_cli.views.figures import NONE, money, number, percent, price
from sunvane_cli.views.result import result_view
from sunvane_cli.views.tables import table


def optimisation_view(found: "sunvane.Optimisation") -> Iterator[Any]:
    search = found.search
    proof = "the best is proven" if search.proven_optimal else "the best found is not proven"
    yield plain(
        f"{found.name}: {search.method} search of {search.designs_simulated:,} designs in {search.seconds:.1f} s. "
        + (
            f"{search.designs_feasible:,} meet the constraints; {proof}."
            if found.best
            else "None meets the constraints."
        )
    )
    if shown := found.best or found.nearest_miss:
        yield from result_view(shown, "Best design" if found.best else "Nearest miss")
    if found.ranking.height > 1:
        yield designs_table("The best and the runners-up" if found.best else "The nearest misses", found.ranking)
    if found.architectures.height > 1:
        feasible = found.architectures.filter("feasible")
        if feasible.height:
            yield designs_table("The best of each architecture", feasible, by_architecture=True)
        if lacking := [name for name in found.architectures["architecture"] if name not in feasible["architecture"]]:
            yield plain(f"No feasible design has just: {'; '.join(lacking)}.", "dim")


def designs_table(title: str, designs: Any, *, by_architecture: bool = False) -> Table:
    """A row for each design: its variables, then its cost and reliability."""
    keys = [name for name in designs.columns if "." in name]
    rows = [
        [
            row["architecture"].replace(" + ", "+").replace("battery", "bat").replace("generator", "gen")
            if by_architecture
            else str(rank),
            *(_value(row, key) for key in keys),
            money(row["npc"]),
            price(row["lcoe"]),
            percent(row["unmet_fraction"]),
        ]
        for rank, row in enumerate(designs.iter_rows(named=True), 1)
    ]
    headings = ["", *(_heading(key, keys) for key in keys), "NPC", "LCOE", "Unmet"]
    return table(title, headings, rows)


def _value(row: dict[str, Any], key: str) -> str:
    """The tilt or make of a component that a design does not have would only mislead."""
    kind = key.partition(".")[0]
    is_absent = row.get(f"{kind}_kwh" if kind == "battery" else f"{kind}_kw") == 0
    return NONE if is_absent else number(row[key], 6)


def _heading(key: str, keys: list[str]) -> str:
    kind, *middle, last = key.split(".")
    is_only = all(other.split(".")[1] == key.split(".")[1] for other in keys if other.startswith(f"{kind}."))
    return "\n".join([kind if is_only or not middle else middle[0], {"kw": "kW", "kwh": "kWh"}.get(last, last)])
