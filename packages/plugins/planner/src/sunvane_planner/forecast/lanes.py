"""For the loops over scenarios, which LLVM turns into vector instructions. Compiled.

Each of these becomes one instruction, where `min` and `max` also look for NaN.
"""


def least(one: float, other: float) -> float:
    return one if one < other else other


def most(one: float, other: float) -> float:
    return one if one > other else other


def within(value: float, low: float, high: float) -> float:
    return least(most(value, low), high)
