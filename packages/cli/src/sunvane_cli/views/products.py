"""Products from the catalogue."""

from collections.abc import Iterator
from typing import Any

import sunvane
from sunvane_cli.terminal import plain
from sunvane_cli.views.tables import table


def products_view(found: "sunvane.Products") -> Iterator[Any]:
    rows = [[f'{key} = "{name}"', rating, source] for _, name, rating, key, source in found.products.rows()]
    if rows:
        yield table("Catalogue", ["In a project", "Rating", "Source"], rows, text_columns=3)
    if found.matches > len(rows):
        yield plain(f"{found.matches - len(rows):,} more match. Add a word, --kind or --limit.")
    elif not rows:
        yield plain("No product has all those words in its name.")
