"""The docs are current, and what they show runs."""

import re
import shlex
import tomllib
from pathlib import Path

import nbclient
import nbformat
import pytest

import sunvane
from docs import generate
from docs.generate import reference
from sunvane.project.tables import table_names
from tests.builders import ROOT, random_year, write_series
from tests.plugins.formats import writers

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
KEYS = sorted((ROOT / "docs/keys").glob("*.md"))


def blocks(page):
    """Each block's language, the file that it is to be saved as, and its content."""
    return re.findall(r"^```(\w+) ?(\S*)\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


def squeezed(text):
    return " ".join(text.split())


def having(*languages):
    pages = [page for page in (*PAGES, *KEYS) if any(block[0] in languages for block in blocks(page))]
    guides = "plugins.md", "devices.md"  # the install check builds and runs their code
    return pytest.mark.parametrize(
        "page", [page for page in pages if page.name not in guides], ids=lambda page: page.name
    )


@pytest.fixture
def users_folder(tmp_path, monkeypatch):
    """With the files that the docs take a user to have."""
    monkeypatch.chdir(tmp_path)
    write_series(tmp_path / "meter.csv", **{"Import (kWh)": random_year(0)["load"]})
    (tmp_path / "sites.csv").write_text("site,pv.roof.kw,wind.mast.count\nnorth,20,1\n")
    mast = next(content for _, file, content in blocks(ROOT / "docs/tutorial.md") if file == "mast.toml")
    (tmp_path / "mast.toml").write_text(mast, encoding="utf-8")
    for name in ("nsrdb.csv", "mast.txt", "meter.xlsx"):
        (tmp_path / name).touch()


@pytest.mark.parametrize("name", generate.PAGES)
def test_generated_pages_are_current(name):
    page = generate.PAGES[name]()
    assert not re.search(r"\| None +\|", page), "something has no description"
    assert (ROOT / "docs" / name).read_text(encoding="utf-8") == page, "run: uv run --group dev nox -s docs"


def test_every_public_name_is_explained():
    modules = [module for _, *own in reference.MODULES.values() for module in own]
    assert [name for module in modules for name in module.__all__ if not reference.explanation(module, name)] == []


@pytest.mark.slow
def test_the_notebook_runs(tmp_path, monkeypatch):
    monkeypatch.setenv("JUPYTER_PLATFORM_DIRS", "1")
    notebook = nbformat.read(ROOT / "docs/notebook.ipynb", 4)
    nbclient.NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    shown = [one.get("data", {}).get("text/html", "") for cell in notebook.cells for one in cell.get("outputs", ())]
    assert sum("Net present cost" in page for page in shown) == 2  # the summary, and a chart
    assert sunvane.load_project(tmp_path / "workshop").name == "Workshop"


def test_the_guide_to_devices_shows_the_templates_own_code(tmp_path):
    sunvane.start_plugin(tmp_path / "flow", "device")
    written = (tmp_path / "flow/src/flow/model.py").read_text(encoding="utf-8")
    shown = [content for language, _, content in blocks(ROOT / "docs/devices.md") if language == "python"]
    assert len(shown) == 5  # the last is a load that waits, which has no template
    assert [one for one in shown[:4] if " ".join(one.split()) not in " ".join(written.split())] == []


def test_every_table_has_a_page_of_keys():
    tables = {*table_names(sunvane.installed_plugins()), "top", "tariff"}
    assert {page.stem for page in KEYS} == tables


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        file = page.parent / target if target else page
        assert file.exists()
        if anchor:
            titles = re.findall(r"^#+ (.*)", file.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles]
    assert page == PAGES[0] or f"(docs/{page.name})" in PAGES[0].read_text(encoding="utf-8")


@pytest.mark.slow
@having("sh", "python")
@pytest.mark.usefixtures("users_folder")
@pytest.mark.filterwarnings("ignore::sunvane.SunvaneWarning")  # `evaluate` tells of the typical prices in examples
def test_commands_and_code_run(page, cli, server, monkeypatch, capsys):
    server.body = writers.text(writers.pvgis_csv).encode()
    monkeypatch.setattr("streamlit.web.cli.main", lambda *_, **__: print("Serving"))  # the journey serves for real
    monkeypatch.setenv("SUNVANE_UI_PROJECT", "")
    printed = ""
    for language, file, content in blocks(page):
        if file:
            Path(file).write_text(content, encoding="utf-8")
        elif language == "output":  # lines of what the block before it printed
            assert [line for line in content.splitlines() if squeezed(line) not in squeezed(printed)] == [], printed
        elif language == "python":
            exec(content, {})
            printed = capsys.readouterr().out
            assert printed
        elif language == "sh":
            printed = ""
            for line in content.splitlines():
                program, *arguments = shlex.split(line.removeprefix("uv run "), comments=True)
                assert program == "sunvane"
                stdout = cli(*arguments).stdout
                assert stdout
                printed += stdout


@having("toml")
@pytest.mark.usefixtures("users_folder")
def test_pieces_of_projects_are_valid(page):
    for content in (content for language, _, content in blocks(page) if language == "toml"):
        Path("piece.toml").write_text(content, encoding="utf-8")
        assert sunvane.load_project("piece.toml").data == tomllib.loads(content)
