"""What was understood of a project."""

from collections.abc import Iterator
from typing import Any

import sunvane
from sunvane_cli.views.tables import facts, table
from sunvane_report.figures import number, percent
from sunvane_report.words import label


def checked_view(checked: "sunvane.Checked") -> Iterator[Any]:
    period, site = checked.period, checked.site
    zone = "local standard time" if period.utc_offset_h is None else f"UTC{period.utc_offset_h:+g}"
    rows = [
        ("Clock", f"{period.steps:,} steps of {period.step_minutes} min from {period.start}, {zone}"),
        ("Load", f"{number(checked.load_kwh)} kWh a year, peak {number(checked.peak_kw)} kW"),
        ("Designs", "a continuum" if checked.designs is None else f"{checked.designs:,}"),
    ]
    if site["latitude"] is not None:
        rows.insert(0, ("Site", f"latitude {number(site['latitude'], 5)}, longitude {number(site['longitude'], 6)}"))
    yield facts(f"{checked.name}: the project is valid", rows)
    if checked.sources:
        yields = [
            [
                checked.label(one.component).title + (f" ({one.alternative})" if one.alternative else ""),
                f"{number(one.kwh_per_unit)} per {_unit_of(checked, f'{one.component}.{one.size_key}')}",
                percent(one.capacity_factor),
            ]
            for one in checked.sources
        ]
        yield table("Sources", ["", "kWh a year", "Capacity factor"], yields)
    if variables := [[label(key, checked), span, key] for key, span in checked.variables.items()]:
        yield table("Search variables", ["", "", ""], variables, text_columns=3)


def _unit_of(checked: "sunvane.Checked", size_key: str) -> str:
    return checked.label(size_key).value(1).removeprefix("1").strip() or "unit"
