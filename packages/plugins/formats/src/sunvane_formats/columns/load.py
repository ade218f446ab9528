"""Finds the load among a table's columns, as meters export it."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from sunvane.reading import QUANTITIES, Channel, Request, Table, Unit, parse_unit, split_unit
from sunvane.sdk import Floats, nearest
from sunvane_formats.columns import names
from sunvane_formats.columns.values import stated_unit, unit_of, without_codes

_MOST_LABELS = 12


def import_rows(table: Table) -> Table:
    """Only the rows of energy taken from the grid, where a column tells them from export or gas."""
    for column in _label_columns(table):
        labels = table.text(column).unique().to_list()
        others = [label for label in labels if names.is_export(label) or names.is_no_load(label)]
        if others and any(names.is_load(label) for label in labels):
            table.sheet.notices.note(f"left out the rows marked {', '.join(sorted(others))}.")
            kept = ~table.text(column).is_in(others)
            return replace(table, rows=table.rows.filter(kept), indices=table.indices[kept.to_numpy()])
    return table


def value_columns(table: Table, skipped: set[int]) -> list[int]:
    """Columns of numbers, without those that only count the rows."""
    columns = [column for column, kind in enumerate(table.kinds) if kind == "number" and column not in skipped]
    if len(columns) > 1 and not names.is_load(table.titles[columns[0]]):
        firsts = table.text(columns[0]).head(30).to_list()
        if firsts in ([str(number) for number in range(start, start + len(firsts))] for start in (0, 1)):
            return columns[1:]
    return columns


def named_load_columns(table: Table, skipped: set[int]) -> list[int]:
    return [column for column in value_columns(table, skipped) if names.is_load(table.titles[column])]


def load_channel(table: Table, skipped: set[int], request: Request, step_minutes: int) -> Channel:
    chosen = [table.find(request.columns["load"])] if "load" in request.columns else _choose(table, skipped)
    label = " + ".join(table.label(column) for column in chosen)
    parts = np.array([without_codes(table, column) for column in chosen])
    unit = unit_of(table, chosen[0], "load", request) or unit_in_cells(table)
    is_register = request.cumulative
    if is_register is None and (is_register := _is_register(parts.sum(axis=0), unit)):
        table.sheet.notices.note(f"{label} only rises, so it is read as meter readings; `cumulative` overrides it.")
    if is_register:
        values = parts.sum(axis=0)
    else:  # each tariff's column is blank while the other applies
        values = np.where(np.isnan(parts).all(axis=0), np.nan, np.nansum(parts, axis=0))
        values[np.isnan(values) & _nothing_used(table, skipped | set(chosen))] = 0.0
    if is_register and unit and not unit.per_interval:
        raise table.error(f"meter readings cannot be in {unit.symbol}", 'Give unit = "kWh" or "Wh".')
    as_energy = bool(is_register) or names.is_energy(table.titles[chosen[0]])
    channel = power_channel(table, values, label, unit, step_minutes, as_energy=as_energy)
    channel.is_register = bool(is_register)
    return channel


def power_channel(
    table: Table, values: Floats, label: str, unit: Unit | None, step_minutes: int, *, as_energy: bool, per_row: int = 1
) -> Channel:
    """A load in kW. Without a unit it is guessed as kWh or kW, which differ unless the step is an hour."""
    notices = table.sheet.notices
    if unit is None:
        unit = stated_unit("kWh" if as_energy else "kW", "load")
        notices.warn(
            f"{label} states no unit, and is read in {unit.symbol}{' per step' * as_energy}; `unit` overrides it."
        )
    if (values < 0).any() and not (values > 0).any():
        notices.warn(f"{label} is negative throughout, so its sign is turned.")
        values = -values
    power_kw = unit.convert(values, step_minutes / 60) + 0.0
    if (wrong := (power_kw < 0) | (power_kw > QUANTITIES["load"].highest)).any():
        raise table.error(
            f"{values[wrong.argmax()]:g} {unit.symbol} in {label} is impossible for a load",
            "Give what the site uses, not what is left after its own generation; leave a missing value empty.",
            int(wrong.argmax()) // per_row,
        )
    return Channel("load", power_kw, label, unit.symbol)


def output_channel(table: Table, skipped: set[int], request: Request) -> Channel:
    """A profile's numbers as they stand: `scale` gives them their unit."""
    columns = [table.find(request.columns["output"])] if "output" in request.columns else value_columns(table, skipped)
    if len(columns) != 1:
        raise _which(table, columns, "profile")
    return Channel("output", without_codes(table, columns[0]), table.label(columns[0]), "")


def _choose(table: Table, skipped: set[int]) -> list[int]:
    titles, notices = table.titles, table.sheet.notices
    everything = value_columns(table, skipped)
    plausible = [column for column in everything if not names.is_no_load(titles[column])]
    columns = named_load_columns(table, skipped) or plausible
    preferences: tuple[Callable[[int], bool], ...] = (
        lambda column: not _is_register(table.numbers(column), split_unit(titles[column])[1]),
        lambda column: names.is_total(titles[column]),
        lambda column: split_unit(titles[column])[1] is not None,
        lambda column: (
            getattr(split_unit(titles[column])[1], "per_interval", False) and names.is_energy(titles[column])
        ),
    )
    for is_preferred in preferences:
        if len(columns) > 1:
            columns = list(filter(is_preferred, columns)) or columns
    units = {split_unit(titles[column])[1] for column in columns}
    if len(columns) != 1 and not (len(units) == 1 and all(names.is_one_tariff(titles[column]) for column in columns)):
        raise _which(table, columns or everything, "load")
    if len(everything) > len(columns) or len(columns) > 1:
        notices.note(f"the load is {' + '.join(table.label(column) for column in columns)}; `column` overrides it.")
    if any(names.is_export(titles[column]) and "import" in names.words(" ".join(titles)) for column in everything):
        notices.warn("it also records export, so the import is only what the site's own generation left over.")
    return columns


def _which(table: Table, columns: list[int], wanted: str) -> Exception:
    choices = nearest("", [table.titles[column] or str(column + 1) for column in columns])
    return table.error(f"it is not clear which column is the {wanted}", f"Name it with `column`. {choices}")


def _is_register(values: Floats, unit: Unit | None) -> bool:
    rises = np.diff(values[~np.isnan(values)])
    if rises.size < 10 or (unit is not None and not unit.per_interval):
        return False
    usual = rises[np.argsort(np.abs(rises))[:-4]]  # without a change of meter or a reading that dropped out
    # Nearly all of its movement is one way: up, or down where the newest row comes first.
    return bool(abs(usual.sum()) > 0.8 * np.abs(usual).sum() and np.mean(usual != 0) > 0.05)


def _label_columns(table: Table) -> list[int]:
    texts = [column for column, kind in enumerate(table.kinds) if kind == "text"]
    return [column for column in texts if table.text(column).n_unique() <= _MOST_LABELS]


def unit_in_cells(table: Table) -> Unit | None:
    """Green Button and Fluvius give the unit a column of its own."""
    for column in _label_columns(table):
        units = {parse_unit(label) for label in table.text(column).unique() if label}
        if len(units) > 1 and all(unit and unit.dimension == "power" for unit in units):
            raise table.error(f"{table.label(column)} holds more than one unit", "Export one quantity at a time.")
        if len(units) == 1 and (unit := units.pop()) and unit.dimension == "power":
            return unit
    return None


def _nothing_used(table: Table, skipped: set[int]) -> Floats:
    """Rows where a status, or a register that stands still, shows that a blank means zero."""
    zero = np.zeros(len(table), dtype=bool)
    for column in _label_columns(table):
        cells = table.text(column)
        zero |= cells.is_in([label for label in cells.unique() if names.says_none_used(label)]).to_numpy()
    for column in named_load_columns(table, skipped)[:1]:
        if not names.is_one_tariff(table.titles[column]) and _is_register(readings := table.numbers(column), None):
            zero[1:] |= np.diff(readings) == 0
    return zero
