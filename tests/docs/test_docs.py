"""The docs are current, and what they show runs."""

import re
import shlex

import pytest

from docs.generate import keys_page
from tests.builders import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


def test_the_generated_page_is_current():
    page = keys_page()
    assert "| None |" not in page, "a key has no description"
    assert (ROOT / "docs/keys.md").read_text(encoding="utf-8") == page, "run: uv run nox -s docs"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_runs(cli, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for line in "".join(blocks(PAGES[0], "sh")).splitlines():
        assert cli(*shlex.split(line.removeprefix("uv run sunvane"), comments=True)).stdout
    for code in blocks(PAGES[0], "python"):
        exec(code, {})
    assert "npc" in capsys.readouterr().out
