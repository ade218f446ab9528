"""What a search method tells beyond its best design."""

from collections.abc import Iterator
from typing import Any

import sunvane
from sunvane_cli.views.designs import designs_table
from sunvane_cli.views.tables import facts, table
from sunvane_report.figures import number

_MOST_ROWS = 12
_SHOWN = {"anova": "Analysis of variance", "coefficients": "The fit, in coded units", "history": "Convergence"}


def method_view(found: "sunvane.Optimisation") -> Iterator[Any]:
    if found.details:
        yield facts(
            found.search.method.capitalize(), [(_label(key), _text(value)) for key, value in found.details.items()]
        )
    for name, frame in found.method_tables.items():
        is_long = frame.height > _MOST_ROWS and name != "coefficients"
        some = (
            frame[[round(row * (frame.height - 1) / (_MOST_ROWS - 1)) for row in range(_MOST_ROWS)]]
            if is_long
            else frame
        )
        part = f" ({some.height} of {frame.height:,} rows)" if is_long else ""
        if name == "front":
            yield designs_table(f"The Pareto front{part}", found, some, also=found.details.get("against"))
        elif name in _SHOWN:
            rows = [[number(value) for value in row] for row in some.rows()]
            yield table(_SHOWN[name] + part, [_label(column) for column in frame.columns], rows)


def _label(key: str) -> str:
    return key.replace("r_squared", "R²").replace("_", " ")


def _text(value: Any) -> str:
    if isinstance(value, dict):
        return "\n".join(f"{key} = {_text(item)}" for key, item in value.items())
    return ", ".join(map(_text, value)) if isinstance(value, list) else number(value, 4)
