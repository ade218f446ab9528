"""Warnings for someone who will never open Sunvane: what is in doubt and which way, without keys or cures."""

import contextlib
import re

import sunvane
from sunvane.editing import Notice
from sunvane.keys import KeyPath, is_key_path
from sunvane_report.titles import assumptions, in_titles, is_prominent

__all__ = ["client_assumptions", "client_warnings"]

_FORESIGHT = "a controller that knew the future"
_SAID = {
    "above-betz": "{part} is credited with more power than a rotor of its size can make, so its output is overstated.",
    "battery-raises-bill": "As the battery is controlled here, it raises the bill.",
    "curve-ends": "{part} is taken to stop in winds stronger than its maker's curve covers, so it may make more.",
    "default-fuel-curve": "{part} is taken to burn nothing when idling. A real one uses more fuel at light load.",
    "demand-steps-too-long": "The load is not known finely enough to show short peaks. The real demand charge is "
    "higher, and a battery would need more power to cut it.",
    "edge-of-range": "{title} is at the end of the range that was considered, {shown}. Beyond it may be better.",
    "exports-earn-nothing": "Exported energy is taken to earn nothing.",
    "faces-away": "{part} faces away from the midday sun, which lowers its output.",
    "independent-draws": "The weather that was used has no long calm or dark spells, so the battery may be too small.",
    "limits-need-foresight": f"The design keeps its limits only under {_FORESIGHT}. With a real one it falls short.",
    "load-is-searched": "The amount of load was left open, and what it is worth is not counted.",
    "no-calendar-life": "{part} is not taken to age faster in the heat, so it may need replacing sooner.",
    "no-fuel-price": "{part} has no price for its fuel, which counts as free. The real cost is higher.",
    "no-area": "{part} is not counted against the roof or land that is available.",
    "no-losses": "{part} is taken to have no downtime or losses. Real turbines make about a tenth less.",
    "no-price": "{part} has no price, and counts as free. The real cost is higher.",
    "no-reserve-searched": "The battery keeps no charge back for outages. If it did, less equipment might do.",
    "no-room-for-rows": "{part} is taken to lie in one plane. In tilted rows on a flat roof or on the ground, it would "
    "need {pitch:.2g} times the area.",
    "outside-typical": "{part} has {kw:,.4g} kW, but its typical price is for {low_kw:,g} to {high_kw:,g} kW.",
    "pays-only-with-foresight": f"The battery pays only under {_FORESIGHT}. With a real one it loses money.",
    "gain-needs-foresight": f"Most of the battery's gain needs {_FORESIGHT}.",
    "finance-rests-on-foresight": f"The owner's figures assume {_FORESIGHT}. A real one earns less.",
    "plan-on-stand-in": "The plan for running the system is an approximation, and a better one may exist.",
    "rows-touch": "{part} stands in rows that shade each other.",
    "short-record": "The drawn years come from a {years}-year record of weather, so a really bad year may be worse.",
    "smooth-load": "The load is known only as averages, whose peak is {peak_kw:,.3g} kW. Kettles and starting motors "
    "draw more, so the inverter or generator may have to be larger.",
    "tariff-clock": "The tariff's hours are taken not to move with summer time. If they do, the bill differs.",
    "typical-extras": "{part} pays a typical price for some of its equipment, on top of the price that was given.",
    "weather-from-means": "The weather is made from averages. A real year may have longer spells of bad weather.",
    "year-made-up": "{data} covers only part of a year. The rest is filled in, without seasons of its own.",
    "made-up-by-season": "{data} lacks {days:,.0f} days, which are filled in from the days that were measured.",
    "season-unmeasured": "{data} misses a whole season, whose use and generation are therefore estimates.",
    "hours-made-up": "{data} has no hourly readings, so its hours follow those of a typical site.",
    "gaps-filled": "{data} has gaps, which are filled in.",
}
_GUESSED = "{data} left its units, clock or layout open, so they were inferred. Check its totals in this report."
_OF_READING = re.compile(
    r"unit-|zone-|stamps-|rows-|decimal-|price-unit|price-per|date-order|longest-sheet|close-reading|lines-left-out"
    r"|sign-turned|signed-column|multiplier|layout-changed|local-as-utc|may-be-utc|step-guessed|sun-period|wind-height"
)
_SAID_ELSEWHERE = ("no-quote-pays", "notional-baseline", "placeholder-prices", "typical-price")
_FOR_THE_ENGINEER = (
    "idle-key",
    "timezone-unused",
    "no-proof",
    "proof-unfinished",
    "gap-from-continuous-sizes",
    "net-meter",
    "plugin-failed",
    "name-taken",
)
_OF_A_PARTS_PRICE = ("no-price", "typical-extras", "typical-price", "edge-of-range")


def client_warnings(project: sunvane.Project, outcome: sunvane.Outcome, result: sunvane.Result) -> list[str]:
    """Those that could change the decision, and bear on this design."""
    notices = (Notice.of(text) for text in outcome.warnings if is_prominent(text))
    shown = (one for one in notices if one.code not in (*_SAID_ELSEWHERE, *_FOR_THE_ENGINEER) and _bears(one, result))
    return list(dict.fromkeys(_worded(one, project, result) for one in shown))


def client_assumptions(project: sunvane.Project, outcome: sunvane.Outcome, result: sunvane.Result) -> list[str]:
    """For the appendix, with the detail of each warning that the first page only sums up."""
    details = [
        one
        for one in map(Notice.of, filter(is_prominent, outcome.warnings))
        if _OF_READING.match(one.code) or one.code in _FOR_THE_ENGINEER
    ]
    notices = (one for one in (*details, *assumptions(outcome, ["placeholder-prices"])) if _bears(one, result))
    return list(dict.fromkeys(in_titles(one, project, for_a_client=True) for one in notices))


def _bears(notice: Notice, result: sunvane.Result) -> bool:
    """What is said of a part that is not built does not, unless it is about why."""
    sizes = {KeyPath(key).parent: size for key, size in result.design.items() if result.label(key).is_size}
    part = ".".join(notice.subject.split(".")[:2])
    return bool(sizes.get(KeyPath(part), True)) or notice.code in _OF_A_PARTS_PRICE


def _worded(notice: Notice, project: sunvane.Project, result: sunvane.Result) -> str:
    subject = ".".join(notice.subject.split(".")[:2])
    title = result.label(subject).title if is_key_path(subject) else subject
    data = f"The data of {title}" if is_key_path(subject) else f"The {subject or 'site'}'s data"
    if said := _SAID.get(notice.code, _GUESSED if _OF_READING.match(notice.code) else ""):
        with contextlib.suppress(LookupError, ValueError, TypeError):  # a plugin may use the code with other values
            return said.format(**notice.values | {"part": title or "A part", "data": data})
    return in_titles(notice, project, for_a_client=True)
