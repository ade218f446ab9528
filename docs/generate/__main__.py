import contextlib
import re
from pathlib import Path

from docs.generate import PAGES

DOCS = Path(__file__).parent.parent

for name, page in PAGES.items():
    (DOCS / name).write_text(page(), encoding="utf-8", newline="\n")

with contextlib.chdir(DOCS / "gallery"):  # each case saves its own chart
    for code in re.findall(
        r"^```python\n(.*?)^```", (DOCS / "index.md").read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE
    ):
        exec(code, {})
