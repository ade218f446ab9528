"""The one look of all tables."""

from collections.abc import Iterable, Iterator, Sequence

from rich import box
from rich.table import Table

from sunvane_cli.terminal import console, plain


def table(title: str, headings: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 1) -> Table:
    """The first `text_columns` are set left and the rest right. Nothing is ever cut short."""
    shown = Table(
        title=plain(title, "bold"), title_justify="left", box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False,
        show_header=any(headings), min_width=len(title), collapse_padding=True,
    )  # fmt: skip
    rows = list(rows)
    for position, heading in enumerate(headings):
        is_text = position < text_columns
        widest = None if is_text else max((len(word) for row in rows for word in row[position].split()), default=0)
        shown.add_column(plain(heading), justify="left" if is_text else "right", overflow="fold", min_width=widest)
    for row in rows:
        shown.add_row(*map(plain, row))
    return shown


def wide_table(title: str, headings: Sequence[str], rows: Sequence[Sequence[str]]) -> Iterator[Table]:
    """Of numbers. Columns that the screen has no room for go on in another table, beside the first column again."""
    widths = [1 + max(map(len, " ".join(column).split())) for column in zip(headings, *rows, strict=True)]
    groups, room = [[0]], console().width
    for column in range(1, len(headings)):
        if sum(widths[one] + 1 for one in (*groups[-1], column)) > room and len(groups[-1]) > 1:
            groups.append([0])
        groups[-1].append(column)
    for number, group in enumerate(groups):
        shown, *cells = ([row[one] for one in group] for row in (headings, *rows))
        yield table(title + ", continued" * bool(number), shown, cells, text_columns=0)


def facts(title: str, rows: Iterable[tuple[str, str]]) -> Table:
    """Labels and values."""
    return table(title, ["", ""], rows, text_columns=2)
