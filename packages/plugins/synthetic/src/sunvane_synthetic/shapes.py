"""Built-in days of load. They are drawn for this project as plausible, and are not measurements."""

from typing import Literal

ShapeName = Literal[
    "house", "telecom", "clinic", "school", "village", "office", "shop", "bakery", "restaurant", "workshop", "farm"
]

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
    "shop": (  # cold shelves run all night; it opens from 8 to 20, and closes earlier at the weekend
        "42 41 41 41 41 43 50 72 92 96 98 100 100 100 100 100 99 99 98 92 66 48 44 43",
        "42 41 41 41 41 42 45 56 78 90 94 96 96 95 94 92 86 70 52 46 44 43 43 42",
    ),
    "bakery": (  # the ovens heat before dawn
        "22 24 48 86 100 100 96 84 70 60 54 50 48 44 40 38 36 34 28 24 22 22 22 22",
        "22 24 44 80 94 94 88 76 62 52 46 40 32 26 24 23 22 22 22 22 22 22 22 22",
    ),
    "restaurant": (
        "30 27 26 26 26 26 28 32 42 54 70 86 92 86 66 58 64 82 94 94 86 70 52 38",
        "38 30 27 26 26 26 28 32 44 58 74 90 98 94 76 66 72 88 100 100 96 84 66 50",
    ),
    "workshop": (
        "10 10 10 10 10 11 20 62 94 100 100 96 58 88 98 94 72 30 14 11 10 10 10 10",
        "10 10 10 10 10 10 10 12 20 26 26 24 16 12 11 10 10 10 10 10 10 10 10 10",
    ),
    "farm": (  # a dairy: milking and cooling, morning and evening, on every day
        "26 25 25 26 36 78 100 94 68 46 40 38 38 38 40 54 88 96 84 56 38 32 29 27",
        "26 25 25 26 36 78 100 94 66 42 35 33 33 33 36 52 88 96 84 56 38 32 29 27",
    ),
}


def built_in_days(name: ShapeName) -> tuple[list[float], list[float]]:
    weekday, weekend = ([float(value) for value in day.split()] for day in _DAYS[name])
    return weekday, weekend
