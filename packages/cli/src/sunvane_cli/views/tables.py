"""The one look of all tables."""

from collections.abc import Iterable, Sequence

from rich import box
from rich.table import Table

from sunvane_cli.terminal import plain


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


def facts(title: str, rows: Iterable[tuple[str, str]]) -> Table:
    """Labels and values."""
    return table(title, ["", ""], rows, text_columns=2)
