"""Writes the reference pages from the code's own declarations: `uv run --group dev nox -s docs`."""

from docs.generate import commands, hooks, keys, reference

PAGES = {"commands.md": commands.page, "hooks.md": hooks.page} | keys.PAGES | reference.PAGES
