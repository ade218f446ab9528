"""Long tables: keeps the rows that are wanted, and sets aside export, gas and subtotals."""

from typing import Any

import numpy as np

from sunvane.reading import Table
from sunvane.sdk import Notices, nearest
from sunvane_formats.columns import names
from sunvane_formats.columns.stated import label_columns


def chosen_rows(table: Table, where: dict[str, Any]) -> Table:
    for name, wanted in where.items():
        cells, values = (
            table.text(table.find(name)),
            [str(one) for one in (wanted if isinstance(wanted, list) else [wanted])],
        )
        kept = cells.str.to_lowercase().is_in([value.strip().lower() for value in values]).to_numpy()
        if not kept.any():
            cure = nearest(values[0] if values else "", cells.unique(maintain_order=True).head(30).to_list())
            raise table.error(f"no row has {' or '.join(values)} in column '{name}'", cure)
        table = table.kept(kept)
    return table


def flow_rows(table: Table, where: dict[str, Any]) -> tuple[str, dict[str, Table]]:
    """The labels of the load's rows; and the rows of each other flow, where a column tells them apart."""
    for column in label_columns(table):
        if not any(names.flow(label) in ("export", "output") for label in table.text(column).unique()):
            continue
        kept = chosen_rows(table, {name: one for name, one in where.items() if table.find(name) != column})
        cells = kept.text(column)
        own = set(import_rows(chosen_rows(table, where), Notices()).text(column).unique())
        flows = {label: names.flow(label) for label in sorted(cells.unique()) if label not in own}
        if any(names.flow(label) in ("export", "output") for label in own):
            break
        return " ".join(sorted(own)), {
            flow: kept.kept(cells.is_in([label for label in flows if flows[label] == flow]).to_numpy())
            for flow in dict.fromkeys(flows.values())
            if flow
        }
    return "", {}


def import_rows(table: Table, notices: Notices) -> Table:
    """Only the rows of electricity that was used, where a column tells them from others."""
    for column in label_columns(table):
        labels = [label for label in table.text(column).unique() if label]
        others = [label for label in labels if names.is_no_load(label)]
        loads = [label for label in labels if names.is_load(label)]
        if not loads:
            others = [label for label in labels if names.is_export(label) or names.words(label) in ("gas", "water")]
        elif 0 < len(own := list(filter(names.is_own_use, loads))) < len(loads) and any(map(names.is_import, loads)):
            others += [label for label in loads if label not in own]
        others += [label for label in labels if label not in others and names.is_subtotal(label)]
        if others and len(others) < len(labels):
            notices.note(
                "the load leaves out the rows marked {marks};",
                "rows-left-out",
                "`where` chooses by hand.",
                marks=", ".join(sorted(others)),
            )
            table = table.kept(~table.text(column).is_in(others).to_numpy())
    return table


def without_subtotals(table: Table, starts: Any, ends: Any) -> Table:
    """Such a row is longer than most, and other rows start within it."""
    lengths = (ends - starts).astype(np.int64)
    usual, ordered = np.median(lengths), np.sort(starts)
    within = np.searchsorted(ordered, ends) - np.searchsorted(ordered, starts)
    if usual <= 0 or not (spans := (lengths > usual + 60) & (within > 1)).any():
        return table
    table.sheet.notices.note(
        "left out {count:,} rows that span other rows, first at line {line}.",
        "spanning-rows",
        count=spans.sum(),
        line=table.indices[spans][0] + 1,
    )
    return table.kept(~spans)
