"""Tells which constraints a design fails."""

from sunvane.evaluation.goal import ROUNDING, Goal
from sunvane.results.result import Miss


def misses(goal: Goal, totals: dict[str, float]) -> list[Miss]:
    return [
        Miss(constraint=limit.key, limit=limit.value, value=totals[limit.total])
        for limit, excess in zip(goal.limits, goal.excesses(totals), strict=True)
        if excess > ROUNDING
    ]


def describe(miss: Miss) -> str:
    return (
        f"{miss.constraint[4:]} is {_figure(miss.value)} where {miss.constraint} is {_figure(miss.limit)} "
        f"(off by {_figure(abs(miss.value - miss.limit))})"
    )


def _figure(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
