"""Tells which constraints a design fails."""

from collections.abc import Mapping

from sunvane.project.constraints import ROUNDING, Limit
from sunvane.results.result import Miss


def misses(limits: list[Limit], totals: Mapping[str, float]) -> list[Miss]:
    return [
        Miss(constraint=limit.key, limit=limit.value, value=totals[limit.total])
        for limit in limits
        if limit.excess(totals) > ROUNDING
    ]
