"""A tariff's holidays, as dates or as a country's, and the steps that they fall on."""

import re
import warnings
from collections.abc import Sequence
from datetime import date, timedelta
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import PlainValidator

from sunvane.sdk import Calendar, InputError, Notices

_DATE = re.compile(r"([12][0-9]{3}-)?[0-9]{2}-[0-9]{2}")
_PLACE = re.compile(r"[A-Za-z]{2,3}(-.+)?")
_CURE = 'Give a list of dates, month first, as in ["12-25", "2025-04-18"]; or a country, such as "US" or "DE-BY".'
_LEAP_YEAR = 2024


def _checked(value: Any) -> list[str] | str:
    if isinstance(value, list):
        return [_checked_date(one) for one in value]
    if not isinstance(value, str) or not _PLACE.fullmatch(value):
        raise InputError(f"'{str(value)[:60]}' is neither a list of dates nor a country's code", _CURE)
    _of_place(value, [])
    return value


def _checked_date(value: Any) -> str:
    text = str(value)
    try:
        date.fromisoformat(text if _has_year(text) else f"{_LEAP_YEAR}-{text}")
        if _DATE.fullmatch(text):
            return text
    except ValueError:
        pass
    raise InputError(f"'{text[:60]}' is no date", _CURE)


def _has_year(text: str) -> bool:
    return len(text) > len("12-25")


Holidays = Annotated[list[str] | str, PlainValidator(_checked, json_schema_input_type=list[str] | str)]


def on_holidays(given: list[str] | str, calendar: Calendar, notices: Notices) -> tuple[Any, Any]:
    """For each step, whether its date is a holiday, and whether the next is."""
    days, day_of_step = np.unique(_dates_of_load(calendar), return_inverse=True)
    years, day_counts = np.unique(days.astype("M8[Y]").astype(np.int64) + 1970, return_counts=True)
    own = years[day_counts > 1].tolist()  # a shift of zone can leave some hours in another year
    around = list(range(years[0], years[-1] + 2))
    named = " and ".join(map(str, own)) if len(own) < 3 else f"{own[0]} to {own[-1]}"
    if isinstance(given, str):
        dates = _public(given, around, own, notices)
    else:
        dates = [date.fromisoformat(text) for text in given if _has_year(text)]
        if dates and calendar.clock.is_typical:
            dates = [day for year in own for day in _moved_to(year, dates, notices)]
        elif outside := [str(day) for day in dates if not days[0] <= np.datetime64(day) <= days[-1]]:
            notices.warn(
                "holidays outside the load's dates, {first} to {last}, are left out: {dates}{more}.",
                "holidays-outside",
                'For every year, write month and day alone, as in "12-25".',
                first=days[0],
                last=days[-1],
                dates=", ".join(outside[:3]),
                more=" and more" * (len(outside) > 3),
            )
        dates += [day for day in np.append(days, days[-1] + 1).tolist() if f"{day:%m-%d}" in given]
    today, tomorrow = (np.isin(days + ahead, np.array(dates, dtype="M8[D]"))[day_of_step] for ahead in (0, 1))
    on_weekdays = (today & (calendar.weekdays < 5)).sum() * calendar.clock.step_hours / 24 / calendar.clock.years
    whose = f"the public holidays of {given}" if isinstance(given, str) else "its holidays"
    notices.note(
        "{whose} are priced as Sundays, on the calendar of {year}{typical}. Those on weekdays number "
        "{on_weekdays:g} a year.",
        "holidays-as-sundays",
        whose=whose,
        year=named,
        typical=", which stands in for a typical year" * calendar.clock.is_typical,
        on_weekdays=round(on_weekdays, 1),
    )
    return today, tomorrow


def _dates_of_load(calendar: Calendar) -> NDArray[np.datetime64]:
    """Each step's date. A load that repeats to fill more years takes its weekdays along, and so its holidays too."""
    clock = calendar.clock
    days, year = clock.starts.astype("M8[D]"), clock.year_numbers
    is_repeat = np.bincount(year, calendar.weekdays != clock.weekdays) > np.bincount(year) / 2
    if not (own_years := int(is_repeat.argmax())):
        return days
    months = days.astype("M8[M]")
    earlier = months - 12 * (year - year % own_years)
    moved: NDArray[np.datetime64] = np.minimum(earlier + (days - months), (earlier + 1).astype("M8[D]") - 1)
    return moved


def _moved_to(year: int, dates: Sequence[date], notices: Notices) -> list[date]:
    """The dates of the listed year that is nearest, each on the nearest day of `year` that has its weekday."""
    listed = min(sorted({day.year for day in dates}), key=lambda one: abs(one - year))
    if listed != year:
        notices.note(
            "the holidays dated {dates} are moved to the nearest days of {year} that have their weekdays.",
            "holidays-moved",
            dates=listed,
            year=year,
        )
    if others := sorted({day.year for day in dates} - {listed}):
        notices.note(
            "a typical year takes one year's holidays, so those of {years} are unused.",
            "holidays-unused",
            years=", ".join(map(str, others)),
        )
    moved = []
    for day in (one for one in dates if one.year == listed):
        same = date(year, day.month, 1) + timedelta(day.day - 1)
        near = (same + timedelta(shift) for shift in sorted(range(-6, 7), key=abs))
        moved.append(next(one for one in near if one.weekday() == day.weekday() and one.year == year))
    return moved


def _public(place: str, years: list[int], simulated: list[int], notices: Notices) -> list[date]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        dates = _of_place(place, years)
    for warning in (one for one in caught if issubclass(one.category, UserWarning)):
        notices.warn(
            "the holidays of {place} may be incomplete: {reason}",
            "holidays-incomplete",
            place=place,
            reason=warning.message,
        )
    if unknown := sorted(set(simulated) - {day.year for day in dates}):
        notices.warn(
            "no holidays of {place} are known for {years}.",
            "holidays-unknown",
            "List their dates instead.",
            place=place,
            years=", ".join(map(str, unknown)),
        )
    return dates


def _of_place(place: str, years: list[int]) -> list[date]:
    import holidays

    country, _, region = place.upper().partition("-")
    try:
        regions = {code.upper(): code for code in holidays.country_holidays(country).subdivisions}
    except NotImplementedError:
        raise InputError(f"no holidays are known for the country '{country}'", _CURE) from None
    if region and region not in regions:
        cure = f"Choose from {', '.join(regions.values())}, or give" if regions else "Give"
        raise InputError(f"{country} has no region '{region[:60]}'", f'{cure} "{country}" alone.')
    return list(holidays.country_holidays(country, subdiv=regions.get(region), years=years))
