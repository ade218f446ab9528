"""Finds the load among a table's columns, as meters export it."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from sunvane.reading import QUANTITIES, Channel, Request, Table, Unit, split_unit
from sunvane.sdk import Floats, nearest
from sunvane_formats.columns import names
from sunvane_formats.columns.stated import label_columns, price_factor, unit_above, unit_in_cells
from sunvane_formats.columns.values import stated_unit, unit_of, without_codes

_PER = {None: "", 1.0: "per kWh", 0.01: "cents per kWh", 0.001: "per MWh"}


def value_columns(table: Table, skipped: set[int]) -> list[int]:
    """Columns of numbers, without those that only count the rows."""
    columns = [column for column, kind in enumerate(table.kinds) if kind == "number" and column not in skipped]
    if len(columns) > 1 and not names.is_load(table.titles[columns[0]]):
        firsts = table.first_cells(columns[0], 30).to_list()
        if firsts in ([str(number) for number in range(start, start + len(firsts))] for start in (0, 1)):
            return columns[1:]
    return columns


def named_load_columns(table: Table, skipped: set[int]) -> list[int]:
    return [column for column in value_columns(table, skipped) if names.is_load(table.titles[column])]


def load_channel(table: Table, skipped: set[int], request: Request, step_minutes: int) -> Channel:
    chosen = (
        _given(table, request.columns["load"]) if "load" in request.columns else _choose(table, skipped, step_minutes)
    )
    label = " + ".join(table.label(column) for column in chosen)
    parts = np.array([without_codes(table, column) for column in chosen])
    unit = unit_of(table, chosen[0], "load", request) or unit_in_cells(table) or unit_above(table, chosen[0], "power")
    if len({split_unit(table.titles[column])[1] for column in chosen} - {None}) > 1 and "load" not in request.units:
        raise table.error(f"{label} are in different units", "Add up only columns of one unit.")
    if unit is None:
        parts = parts * _multiplier(table, chosen)
    is_register = request.cumulative
    if is_register is None and (is_register := _is_register(parts.sum(axis=0), unit)):
        tell = table.sheet.notices.note if names.is_reading(table.titles[chosen[0]]) else table.sheet.notices.warn
        tell(
            "{column} only rises, so it is read as meter readings;",
            "read-as-register",
            "`cumulative` overrides it.",
            column=label,
        )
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
    notices, is_guessed = table.sheet.notices, unit is None
    if unit is None:
        unit = stated_unit("kWh" if as_energy else "kW", "load")
        notices.warn(
            "{column} states no unit, and is read in {unit}{per_step};",
            "unit-guessed",
            "`unit` overrides it.",
            column=label,
            unit=unit.symbol,
            per_step=" per step" * as_energy,
        )
    if (values < 0).any() and not (values > 0).any():
        notices.warn("{column} is negative throughout, so its sign is turned.", "sign-turned", column=label)
        values = -values
    power_kw = unit.convert(values, step_minutes / 60) + 0.0
    if (wrong := (power_kw < 0) | (power_kw > QUANTITIES["load"].highest)).any():
        raise table.error(
            f"{values[wrong.argmax()]:g} {unit.symbol} in {label} is impossible for a load",
            "Give what the site uses, not what is left after its own generation; leave a missing value empty.",
            int(wrong.argmax()) // per_row,
        )
    return Channel("load", power_kw, label, unit.symbol, is_unit_guessed=is_guessed)


def output_channel(table: Table, skipped: set[int], request: Request, step_minutes: int) -> Channel:
    """A profile's or a price's numbers. `scale` gives them their unit, if the file does not."""
    columns = _given(table, request.columns["output"]) if "output" in request.columns else value_columns(table, skipped)
    for is_preferred in (lambda at: names.is_price(table.titles[at]), lambda at: not _is_identifier(table, at)):
        columns = list(filter(is_preferred, columns)) or columns
    if len(columns) != 1:
        raise _which(table, columns, "profile")
    channel = Channel("output", without_codes(table, columns[0]), table.label(columns[0]), "")
    if rated_kw := getattr(request.options, "file_kw", None):
        unit = unit_of(table, columns[0], "load", request) or unit_above(table, columns[0], "power")
        channel.values = (unit or stated_unit("kW", "load")).convert(channel.values, step_minutes / 60) / rated_kw
    elif "scale" not in request.options.model_fields_set and (factor := price_factor(table, columns[0]) or 1) != 1:
        table.sheet.notices.note(
            "its prices are multiplied by {factor:g}, to be per kWh;",
            "prices-scaled",
            "`scale` overrides it.",
            factor=factor,
        )
        channel.values = channel.values * factor
    return channel


def price_channels(table: Table, skipped: set[int]) -> list[Channel]:
    """For `inspect`: none, unless the table is of prices alone."""
    columns = [column for column in value_columns(table, skipped) if not _is_identifier(table, column)]
    is_titled = any(map(names.is_price, table.preamble)) and all(price_factor(table, column) for column in columns)
    priced = [column for column in columns if is_titled or names.is_price(table.titles[column])]
    if any(
        names.is_load(title) or (split_unit(title)[1] and not names.is_price(title))
        for title in (table.titles[at] for at in columns if at not in priced)
    ):
        return []
    factors = {column: price_factor(table, column) for column in priced}
    if None in factors.values():
        table.sheet.notices.warn(
            "its prices state no unit, and are read as per kWh;", "price-unit-guessed", "`scale` overrides it."
        )
    return [
        Channel("price", without_codes(table, at) * (it or 1), table.label(at), _PER[it]) for at, it in factors.items()
    ]


def _given(table: Table, wanted: Any) -> list[int]:
    return list(dict.fromkeys(map(table.find, wanted if isinstance(wanted, list) else [wanted])))


def _multiplier(table: Table, chosen: list[int]) -> float:
    for column, title in enumerate(table.titles):
        is_named = table.kinds[column] == "number" and names.words(title) in ("factor", "multiplier", "faktor")
        if is_named and column not in chosen and len(values := np.unique(table.numbers(column))) == 1 and values[0] > 0:
            table.sheet.notices.warn(
                "its values are multiplied by the {factor:g} of {column}.",
                "multiplier-applied",
                factor=values[0],
                column=table.label(column),
            )
            return float(values[0])
    return 1.0


def _is_identifier(table: Table, column: int) -> bool:
    """By its name; or as one long number throughout, or a time in seconds."""
    title, cells = table.titles[column], table.first_cells(column, 200)
    if names.is_load(title) and not names.is_identifier(title):
        return False
    is_time = cells.str.contains(r"^1\d{9}(\d{3})?$").all() and cells.n_unique() > 1
    return bool(
        names.is_identifier(title) or is_time or (cells.n_unique() == 1 and cells.str.contains(r"^\d{6,}$").all())
    )


def _choose(table: Table, skipped: set[int], step_minutes: int) -> list[int]:
    titles, notices = table.titles, table.sheet.notices
    everything = value_columns(table, skipped)
    plausible = [
        column for column in everything if not (names.is_no_load(titles[column]) or _is_identifier(table, column))
    ]
    columns = rivals = [column for column in plausible if names.is_load(titles[column])] or plausible
    numbers = functools.cache(lambda column: without_codes(table, column))

    def unit(column: int) -> Unit | None:
        return split_unit(titles[column])[1]

    def in_kw(column: int) -> Floats:
        return np.nan_to_num(
            own.convert(numbers(column), step_minutes / 60) if (own := unit(column)) else numbers(column)
        )

    def are_parts() -> bool:
        return len(set(map(unit, columns))) == 1 and all(names.is_one_tariff(titles[column]) for column in columns)

    preferences: tuple[Callable[[int], Any], ...] = (
        lambda column: np.nansum(np.abs(numbers(column))) > 0,
        lambda column: names.is_own_use(titles[column]) or not any(names.is_import(titles[one]) for one in columns),
        lambda column: (
            not _is_register(numbers(column), unit(column)) and (unit(column) or len(np.unique(numbers(column))) > 2)
        ),
        lambda column: names.is_total(titles[column]),
        lambda column: unit(column) is not None,
        lambda column: getattr(unit(column), "per_interval", False) and names.is_energy(titles[column]),
        lambda column: np.nanmax(numbers(column)) > np.nanmin(numbers(column)),
        lambda column: column == columns[0] and all(_are_alike(in_kw(column), in_kw(one)) for one in columns),
    )
    for is_preferred in preferences:
        if len(columns) > 1 and not are_parts():
            columns = list(filter(is_preferred, columns)) or columns
    if len(columns) != 1 and not are_parts():
        raise _which(table, columns or everything, "load")
    if len(everything) > len(columns) or len(columns) > 1:
        chosen, is_sure = (
            sum(map(in_kw, columns)),
            names.is_total(titles[columns[0]]) or names.is_own_use(titles[columns[0]]),
        )
        differing = (
            one
            for one in rivals
            if one not in columns and np.ptp(in_kw(one)) and not _is_register(numbers(one), unit(one))
        )
        tell = notices.note if is_sure or all(_are_alike(chosen, in_kw(one)) for one in differing) else notices.warn
        tell(
            "the load is {columns};",
            "load-columns",
            "`column` overrides it.",
            columns=" + ".join(table.label(column) for column in columns),
        )
    exports = (column for column in everything if names.is_export(titles[column]) and np.nansum(numbers(column)))
    if names.is_import(titles[columns[0]]) and any(True for _ in exports):
        notices.warn(
            "it also records export, so the import is only what the site's own generation left over.", "net-meter"
        )
    return columns


def _are_alike(one_kw: Any, other_kw: Floats) -> bool:
    return bool(np.abs(one_kw - other_kw).sum() <= 0.03 * np.abs(one_kw).sum())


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


def _nothing_used(table: Table, skipped: set[int]) -> Floats:
    """Rows where a status, or a register that stands still, shows that a blank means zero."""
    zero = np.zeros(len(table), dtype=bool)
    for column in label_columns(table):
        cells = table.text(column)
        zero |= cells.is_in([label for label in cells.unique() if names.says_none_used(label)]).to_numpy()
    for column in named_load_columns(table, skipped)[:1]:
        if not names.is_one_tariff(table.titles[column]) and _is_register(readings := table.numbers(column), None):
            zero[1:] |= np.diff(readings) == 0
    return zero
