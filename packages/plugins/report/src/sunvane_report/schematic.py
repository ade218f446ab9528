"""A design's buses and parts as one SVG picture, which reads on a light page and a dark one."""

from html import escape
from typing import NamedTuple

import sunvane
from sunvane.keys import KeyPath, is_key_path
from sunvane_report.figures import number
from sunvane_report.picture import ACCENT, GREY
from sunvane_report.studies import held_values

__all__ = ["schematic_svg"]

_WIDTH, _HEIGHT, _GAP, _DROP = 150, 62, 14, 30
_BUS_Y = _HEIGHT + _DROP
_LONGEST = 21


class _Card(NamedTuple):
    title: str
    size: str
    colour: str
    is_built: bool = True


def schematic_svg(project: sunvane.Project, result: sunvane.Result, *, with_unbuilt: bool = False) -> str:
    """What supplies stands above its bus, and what stores or draws stands below."""
    system = project.space.system(held_values(project, result.design))
    places: dict[tuple[str, bool], list[_Card]] = {(bus, above): [] for bus in ("DC", "AC") for above in (True, False)}
    link, load_bus = None, system.load.bus.upper() if system.load else "AC"
    for key, part in system.components.items():
        kind, size = KeyPath(key).table, result.design.get(f"{key}.{part.sized_by}", part.size)
        shown = result.label(f"{key}.{part.sized_by}").value(size) if size else "none"
        shown = f"{count} × {shown}" if (count := len(system.units_of(key))) > 1 and size else shown
        shown += " store" * (key in system.flexible_loads and shown.endswith("kWh"))
        date = "kept" if part.age_years is not None else f"year {part.bought_in_year}" * bool(part.bought_in_year)
        shown += f", {date}" * bool(date and size)
        title = str(result.design.get(f"{key}.alternative") or result.label(key).title)
        box = _Card(title, shown, (result.label(kind).colours or (GREY,))[0], bool(size))
        if kind == "converter":
            link = box
        elif size or with_unbuilt:
            is_dc = key in system.quick_stores or getattr(part, "bus", "") == "dc"
            places[("DC" if is_dc else "AC") if system.converter else load_bus, key not in system.devices].append(box)
    if system.grid:
        places["AC", True].append(_Card("Grid", f"{number(result.energy.imported_kwh / 365)} kWh a day", ACCENT))
    for key in (key for key in result.energy.production_kwh if not is_key_path(key)):
        made = f"{number(result.energy.production_kwh[key] / 365)} kWh a day"
        places["AC" if link else load_bus, True].append(_Card(result.label(key).title, made, GREY))
    buses = {one.bus.upper() for one in system.loads.values()}
    name = "All loads together" if system.flexible_loads and len(buses) == 1 else "Load"
    for bus in buses:
        daily = f"{number(result.energy.load_kwh / 365)} kWh a day" if len(buses) == 1 else bus
        places[bus, False].append(_Card(name, daily, GREY))

    shapes, left = list[str](), 0.0
    for bus in ("DC", "AC") if link else (load_bus,):
        width = max(len(places[bus, True]), len(places[bus, False]), 1) * (_WIDTH + _GAP) + 30
        shapes += [_line(left, _BUS_Y, left + width, _BUS_Y, 5), _text(left + 2, _BUS_Y - 9, bus, 12, GREY)]
        for above in (True, False):
            first = left + (width - len(places[bus, above]) * (_WIDTH + _GAP) + _GAP) / 2
            for place, box in enumerate(places[bus, above]):
                x, y = first + place * (_WIDTH + _GAP), 0 if above else _BUS_Y + _DROP
                shapes += [_line(x + _WIDTH / 2, _BUS_Y, x + _WIDTH / 2, y + _HEIGHT * above, 2), _box(x, y, box)]
        left += width
        if link and bus == "DC":
            shapes += [_line(left, _BUS_Y, left + _WIDTH + 2 * _GAP, _BUS_Y, 2)]
            shapes += [_box(left + _GAP, _BUS_Y - _HEIGHT / 2, link)]
            left += _WIDTH + 2 * _GAP
    width, height = round(left) + 4, 2 * _BUS_Y + 4
    frame = f'width="{width}" height="{height}" viewBox="-2 -2 {width} {height}" font-family="Arial, sans-serif"'
    return f'<svg xmlns="http://www.w3.org/2000/svg" {frame}>{"".join(shapes)}</svg>'


def _line(x: float, y: float, to_x: float, to_y: float, width: int) -> str:
    return f'<path d="M{x} {y}L{to_x} {to_y}" stroke="{GREY}" stroke-width="{width}" stroke-linecap="round"/>'


def _text(x: float, y: float, text: str, size: int, colour: str, weight: str = "normal") -> str:
    text = "".join(filter(str.isprintable, text if len(text) <= _LONGEST else text[: _LONGEST - 1] + "…"))
    return f'<text x="{x}" y="{y}" font-size="{size}" fill="{colour}" font-weight="{weight}">{escape(text)}</text>'


def _box(x: float, y: float, box: _Card) -> str:
    edge = f'stroke="{escape(box.colour)}" stroke-width="2"' + ' stroke-dasharray="5 4"' * (not box.is_built)
    return (
        f'<rect x="{x}" y="{y}" width="{_WIDTH}" height="{_HEIGHT}" rx="9" fill="#FFFFFF" {edge}/>'
        f'<circle cx="{x + 15}" cy="{y + 20}" r="5" fill="{escape(box.colour)}"/>'
        + _text(x + 26, y + 24, box.title, 12 if len(box.title) < 19 else 11, "#555555")
        + _text(x + 10, y + 47, box.size, 14, "#222222" if box.is_built else GREY, "bold")
    )
