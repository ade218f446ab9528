from pathlib import Path

from docs.generate import PAGES

for name, page in PAGES.items():
    (Path(__file__).parent.parent / name).write_text(page(), encoding="utf-8", newline="\n")
