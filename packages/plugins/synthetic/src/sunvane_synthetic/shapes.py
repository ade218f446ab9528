"""Built-in days of load. They are drawn for this project as plausible, and are not measurements."""

from typing import Literal

ShapeName = Literal["house", "telecom", "clinic", "school", "village", "office"]

# Relative load in each hour from midnight: a weekday, then a day of the weekend.
_DAYS = {
    "house": (
        "30 26 24 24 25 32 52 68 58 44 40 41 45 43 41 44 55 78 96 100 92 78 58 40",
        "34 28 25 24 24 27 36 52 66 70 68 70 74 68 62 62 68 84 98 100 92 80 62 44",
    ),
    "telecom": (
        "84 82 80 80 80 82 85 89 93 95 97 98 99 100 100 99 98 98 99 100 98 95 91 87",
        "85 83 81 80 80 81 83 86 90 93 95 97 98 99 99 98 97 97 98 99 98 95 92 88",
    ),
    "clinic": (
        "38 37 36 36 37 40 48 66 88 98 100 98 90 94 96 92 80 66 60 56 52 47 42 39",
        "38 37 36 36 37 39 43 50 58 62 63 62 59 57 55 54 53 54 55 53 50 46 42 39",
    ),
    "school": (
        "16 16 16 16 16 18 30 62 92 100 100 98 96 94 86 62 42 30 26 22 20 18 16 16",
        "16 16 16 16 16 16 17 18 19 20 20 20 20 20 19 18 18 18 18 18 17 16 16 16",
    ),
    "village": (
        "18 16 15 15 17 28 40 36 34 38 42 44 44 42 42 40 42 56 86 100 94 72 44 26",
        "20 17 15 15 16 24 34 36 36 38 40 42 44 42 40 40 44 58 88 100 96 78 52 30",
    ),
    "office": (
        "26 25 25 25 26 29 40 64 88 97 100 100 96 98 98 95 86 68 48 38 33 30 28 27",
        "26 25 25 25 25 26 27 29 31 33 34 34 34 33 32 31 30 29 29 28 28 27 26 26",
    ),
}


def built_in_days(name: ShapeName) -> tuple[list[float], list[float]]:
    weekday, weekend = ([float(value) for value in day.split()] for day in _DAYS[name])
    return weekday, weekend
