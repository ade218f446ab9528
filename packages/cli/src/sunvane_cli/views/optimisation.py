"""The answer of a search."""

from collections.abc import Iterator
from typing import Any

import sunvane
from sunvane_cli.terminal import plain
from sunvane_cli.views.designs import designs_table
from sunvane_cli.views.methods import method_view
from sunvane_cli.views.result import result_view
from sunvane_cli.views.studies import risk_figures
from sunvane_cli.views.tables import table
from sunvane_report.advice import advice, quote_rows
from sunvane_report.words import cost_of_resilience, is_unfinished, perfect_controller, verdict


def optimisation_view(found: "sunvane.Optimisation") -> Iterator[Any]:
    search = found.search
    is_complete = search.method == "exhaustive" and not search.stopped
    work = f"{search.designs_simulated:,} simulations in {search.seconds:.1f} s"
    yield plain(f"{found.name}: {search.method}, {work}. {verdict(found)}")
    if found.quotes.height:
        headings, *rows = quote_rows(found)
        yield table(f"The quotes, in {found.currency}", headings, rows)
        if found.best:
            yield plain(f"{advice(found.best, found)}.")
    if shown := found.best or found.nearest_miss:
        yield from result_view(
            shown, "Nearest miss" if not found.best else "Best so far" if is_unfinished(found) else "Best design"
        )
    yield from map(plain, filter(None, [cost_of_resilience(found), perfect_controller(found)]))
    if found.quotes.height:
        return
    if found.ranking.height > 1:
        title = "The best and the runners-up" if found.best else "The nearest misses"
        yield designs_table(title + ("" if is_complete else ", of those simulated"), found, found.ranking)
    if found.architectures.height > 1:
        feasible = found.architectures.filter("feasible")
        if feasible.height:
            title = f"The best {'' if is_complete else 'found '}of each architecture"
            yield designs_table(title, found, feasible, led_by="architecture")
        lacking = [
            name for name in found.architectures["architecture"] if name not in (*feasible["architecture"], "nothing")
        ]
        if lacking and is_complete:
            yield plain(f"These cannot meet the constraints at any size in the ranges: {'; '.join(lacking)}.", "dim")
    if found.alternatives.height:
        if (feasible := found.alternatives.filter("feasible")).height:
            title = f"The best {'' if is_complete else 'found '}with each alternative"
            yield designs_table(title, found, feasible, led_by="choice", also="behind")
        if lacking := found.alternatives.filter(feasible=False)["choice"].to_list():
            yield plain(f"No feasible design was found with: {'; '.join(lacking)}.", "dim")
    yield from method_view(found)
    if found.confirmation:
        yield from risk_figures(found.confirmation, "The best design on fresh draws")
