"""Writes the reference pages from the code's own declarations: `uv run nox -s docs`."""

from docs.generate import commands, hooks, keys

PAGES = {"commands.md": commands.page, "hooks.md": hooks.page} | keys.PAGES
