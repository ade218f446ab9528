import json
import os
import subprocess
import sys

import polars as pl
import pytest
import rich.console

import sunvane
from docs.generate.commands import commands
from sunvane_report.figures import number, percent
from tests.builders import hybrid, write_project


@pytest.mark.slow
def test_the_main_job(cli, tmp_path):
    shown = cli("optimise", "example:clinic", "--out", tmp_path)
    found = json.loads((tmp_path / "result.json").read_text())
    assert found["search"]["proven_optimal"]
    assert found["search"]["proven_optimal"] is True
    assert found["best"]["reliability"]["unmet_fraction"] <= 0.001
    assert found["warnings"] == []
    for words in (f"{found['best']['economics']['npc']:,.0f} USD", "Unmet load", "runners-up", "each architecture"):
        assert words in shown.stdout

    flow = pl.read_csv(tmp_path / "cash_flow.csv")
    by_hand = (flow["total"] / (1.06 / 1.02) ** flow["year"]).sum()
    assert by_hand == pytest.approx(found["best"]["economics"]["npc"])
    assert pl.read_csv(tmp_path / "trace.csv")["unmet_kw"].sum() == pytest.approx(found["best"]["energy"]["unmet_kwh"])


def test_init_check_simulate(cli, cli_json, tmp_path):
    cli("init", tmp_path / "site")
    assert "exists already" in cli("init", tmp_path / "site", code=2).stderr
    assert "the project is valid" in cli("check", tmp_path / "site").stdout
    assert "Cash flow" in cli("simulate", tmp_path / "site", "--cash-flow").stdout

    result = cli_json("simulate", tmp_path / "site", "--set", "pv.roof.kw=40", "--out", tmp_path, "--tables", "parquet")
    assert result["design"]["pv.roof.kw"] == 40
    assert result["energy"].keys() >= {"load_kwh", "served_kwh", "unmet_kwh", "curtailed_kwh", "fuel_l"}
    assert list(result["energy"]["production_kwh"]) == ["pv.roof", "wind.mast", "generator.diesel"]
    assert result["reliability"].keys() >= {"unmet_fraction", "autonomy"}
    assert result["economics"].keys() >= {"npc", "lcoe", "bill_per_year"}
    assert pl.read_parquet(tmp_path / "trace.parquet").height == 8760


def test_simulate_asks_for_a_value_of_each_range(cli, tmp_path):
    hybrid(tmp_path, pv__roof__kw={"min": 0, "max": 50, "step": 5}).save()
    assert "--set pv.roof.kw=50" in cli("simulate", tmp_path, code=2).stderr


def test_generation_alone_needs_no_load_or_costs(cli, cli_json, tmp_path):
    write_project(tmp_path, weather={"sample": "miami"}, pv={"a": {"kw": 1}})
    assert cli_json("simulate", tmp_path)["economics"]["lcoe"] is None
    assert "Cost" not in cli("simulate", tmp_path).stdout


def test_nothing_feasible_exits_3_with_the_nearest_miss(cli, cli_json, tmp_path):
    hybrid(tmp_path, generator__diesel__kw={"choices": [1, 2]}).save()
    shown = cli("optimize", tmp_path, code=3)
    assert "Nearest miss" in shown.stdout
    assert "of the load is unmet; the limit is 0%" in shown.stderr
    assert cli_json("optimise", tmp_path, code=3)["nearest_miss"]["design"]["generator.diesel.kw"] == 2


def test_users_text_stays_text(cli, tmp_path):
    kinds = [{"name": "=1+1", "kw": 15}, {"name": "[/bold]", "kw": 16}]
    hybrid(tmp_path, name="[red]x[/red] \x1b[2J :smile:", generator__diesel__alternatives=kinds).save()
    shown = cli("optimise", tmp_path, "--out", tmp_path / "out").stdout
    assert "[red]x[/red] \ufffd[2J :smile:" in shown
    assert "[/bold]" in shown
    assert ",'=1+1," in (tmp_path / "out/ranking.csv").read_text()


def test_plugins_and_version(cli, cli_json):
    supplies = {one["distribution"]: one["supplies"] for one in cli_json("plugins", "list")["plugins"]}
    assert {"pvwatts", "profile"} <= set(supplies["sunvane-solar"]["pv"])
    assert "sunvane-storage" in cli("plugins", "list").stdout
    assert cli("--version").stdout.startswith("sunvane 0.")


def test_help_loads_nothing_heavy():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "sunvane_cli", "--help"], capture_output=True, text=True
    )
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "optimise" in done.stdout
    assert "typer" in loaded
    assert not loaded & {"numba", "pvlib", "streamlit", "numpy", "polars", "pydantic"}


def test_figures_never_hide_a_shortfall():
    assert [percent(share) for share in (0, 4e-6, 0.5, 0.99996, 1)] == ["0%", "0.00040%", "50.0%", "99.9960%", "100%"]
    assert [number(value) for value in (0, 0.012345, 12.0, 1234567.8)] == ["0", "0.0123", "12", "1,234,568"]


def test_every_help_has_an_example(cli):
    for name in ["", "plugins", *dict(commands())]:
        assert "Example: sunvane" in " ".join(cli(*name.split(), "--help").stdout.split())


def test_nothing_depends_on_the_systems_encoding(tmp_path):
    """As on Windows, where pipes and files have a code page unless told otherwise."""
    folder = tmp_path / "Şile köyü 村"
    folder.mkdir()
    hybrid(folder, name="Şile 村").save()
    script = "import warnings; warnings.filterwarnings('error', '', EncodingWarning, 'sunvane')"
    strict = ["-X", "warn_default_encoding", "-c", f"{script}; import sunvane_cli.__main__"]
    for command in (["simulate", "--out", folder / "out"], ["check"], ["optimise", "--help"]):
        environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
        subprocess.run([sys.executable, *strict, *command, folder], env=environment, capture_output=True, check=True)
    assert sunvane.load_result(folder / "out").name == "Şile 村"


def test_a_wide_cash_flow_goes_on_in_a_second_table_and_loses_no_digit(cli, cli_json, monkeypatch):
    monkeypatch.setattr(rich.console.Console, "width", 80)
    terms = ["example:village", "--set", "finance.tax_credit_fraction=0.3", "--set", "finance.tax_rate=0.2"]
    terms += ["--set", "finance.sale_price_per_kwh=900000", "--set", "pv.field.cost.capital=1e9"]
    shown, flow = cli("simulate", *terms, "--cash-flow").stdout, cli_json("simulate", *terms)["finance"]
    assert "of the day, continued" in shown
    assert f"{-flow['own_money'] / 1e6:,.0f}" in shown.partition("of the day, continued")[2]
