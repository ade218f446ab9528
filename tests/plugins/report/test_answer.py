"""The first page answers the client's question, and the lender's pages hold what a lender asks for."""

import re

import polars as pl
import pypdf
import pytest

import sunvane
from sunvane.editing import Notice, margin_of, size_curves
from sunvane_report import write_report
from sunvane_report.answer import answer_of, question_of
from sunvane_report.appraisal import appraisal_of
from sunvane_report.chapters import document_of
from sunvane_report.client_warnings import client_warnings
from sunvane_report.figures import about
from sunvane_report.study_charts import curve_pictures, pictures
from sunvane_report.tables import runners_up
from tests.builders import hybrid, project
from tests.ui.test_what_runs import started

STEADY = {"load": {"daily_kw": [10] * 24}, "economics": {"years": 10, "discount_rate": 0}}
DIESEL = {"kw": 10, "fuel_l_per_kwh": 0.25, "fuel_price_per_l": 2, "cost": {"capital": 876, "life_years": 10}}


@pytest.mark.parametrize(
    ("value", "said"),
    [(179_196_432, "179 million"), (21_449, "21,400"), (999_700, "1 million"), (-2.5e9, "-2.5 billion"), (0, "0")],
)
def test_rounding(value, said):
    assert about(value) == said


@pytest.mark.parametrize(
    ("name", "question"),
    [
        ("Off-grid home", "supply"),
        ("Village mini-grid", "tariff"),
        ("Telecom mast", "supply"),
        ("Home with PV", "saving"),
    ],
)
def test_each_kind_of_project_has_its_question(name, question):
    draft = started(name)
    assert question_of(draft.project(), sunvane.simulate(draft.project(), draft.open_values())) == question


def test_a_tariff_leads_and_its_cash_flow_breaks_even(tmp_path):
    built = project(
        tmp_path, **STEADY, generator={"g": DIESEL}, finance={"sale_price_per_kwh": 0.6, "grant_fraction": 0.5}
    )
    result = sunvane.simulate(built)
    answer = answer_of(built, result)
    assert answer.line == "Charge 0.505 USD per kWh to cover every cost, after the grant."  # fuel, and 4,380 / 876,000
    assert answer.tables == [[["What to buy", "Price, USD"], ["10 kW of generator (g)", "8,760"]]]
    flow = appraisal_of(built, result).at_tariff.finance.cash_flow
    assert flow["income"][1:].to_list() == pytest.approx([0.505 * 87_600] * 10)
    assert flow["discounted"].sum() == pytest.approx(0, abs=1e-6)


def test_a_lenders_income_falls_as_pv_ages(tmp_path):
    pv, grid = {"roof": {"kw": 5, "cost": {"capital": 1000}}}, {"tariff": {"price_per_kwh": 0.2}}
    built = project(tmp_path, **STEADY, weather={"sample": "miami"}, pv=pv, grid=grid, finance={})
    income = appraisal_of(built, sunvane.simulate(built)).aged.finance.cash_flow["income"]
    assert income[10] / income[1] == pytest.approx(0.995**9, rel=2e-3)


@pytest.mark.parametrize(("life_years", "is_told"), [(9.5, True), (4.6, True), (10, False), (6, False)])
def test_a_replacement_in_the_last_year_is_pointed_out(tmp_path, life_years, is_told):
    built = project(tmp_path, **STEADY, generator={"g": DIESEL | {"cost": {"capital": 876, "life_years": life_years}}})
    said = " ".join(answer_of(built, sunvane.simulate(built)).remarks)
    assert ("Generator, g is replaced in the last year, for 8,760 USD" in said) == is_told


def test_the_price_table_adds_up_and_nobody_builds_a_load(tmp_path):
    pump = {"kwh_per_day": 12, "max_kw": 3, "store_kwh": 36, "cost": {"capital": 10, "incentive": 2}}
    built = project(tmp_path, **STEADY, generator={"g": DIESEL}, deferrable={"pump": pump})
    built = built.with_values({"economics.fixed_cost": 500})
    assert answer_of(built, sunvane.simulate(built)).tables[0][2:] == [
        ["A store of 36 kWh for the deferrable load (pump)", "360"],
        ["The site and its installation", "500"],
        ["In all", "9,620"],
    ]


@pytest.fixture(scope="module")
def searched(tmp_path_factory):
    sizes = {
        "pv__roof__kw": {"min": 0, "max": 200, "step": 2},
        "battery__bank__kwh": {"min": 0, "max": 600, "step": 10},
    }
    built = hybrid(tmp_path_factory.mktemp("site"), generator=None, constraints={"max_unmet_fraction": 0.05}, **sizes)
    return built, sunvane.optimise(built)


def test_each_point_of_a_curve_is_about_the_best_design_with_that_size(searched):
    built, found = searched
    curves = size_curves(built, found.best.design).filter("feasible")
    for row in curves.filter(size_key="battery.bank.kwh").iter_rows(named=True):
        every = sunvane.evaluate(built, pl.DataFrame({"pv.roof.kw": range(0, 201, 2), "battery.bank.kwh": row["size"]}))
        assert row["npc"] == pytest.approx(every.filter(pl.col("unmet_fraction") <= 0.05)["npc"].min(), rel=0.005)
    rows = runners_up(found, curves).select("pv.roof.kw", "battery.bank.kwh").rows()
    assert len(rows) > 2
    assert all(max(abs(a - b) / max(a, b) for a, b in zip(one, rows[0], strict=True)) > 0.09 for one in rows[1:])
    assert all("within 1% of the best" in one.title for one in curve_pictures(curves, found))


@pytest.mark.slow
def test_a_design_that_often_fails_is_told_what_nine_years_in_ten_cost(searched):
    built, found = searched
    lean = found.best.design | {"pv.roof.kw": found.best.design["pv.roof.kw"] - 6}
    risk, safer = margin_of(built, lean)
    assert risk.reliable_year_fraction < 0.9 <= sunvane.risk(built, safer).reliable_year_fraction


def test_charts_follow_the_objective(searched):
    built, _ = searched
    found = sunvane.optimise(built.with_values({"search.objective": "capital"}))
    shown = [*pictures(found), *curve_pictures(size_curves(built, found.best.design), found)]
    assert shown
    assert all("Capital, USD" in str(one.spec()) for one in shown)


def test_a_client_is_told_the_doubt_and_not_the_cure(searched):
    built, found = searched
    texts = [
        Notice("it is odd.", "acme", "Give <ground_coverage>.").led_by(sunvane.keys.KeyPath("pv.roof")),
        "The mast is low. Set hub_height_m = 30.",
        Notice("{c} is read in kW;", "unit-guessed", "`unit` says.", c="A").led_by(sunvane.keys.KeyPath("load")),
        Notice("it has no losses.", "no-losses").led_by(sunvane.keys.KeyPath("wind.mast")),
    ]
    result = found.best.model_copy(update={"warnings": texts, "design": found.best.design | {"wind.mast.kw": 0}})
    assert client_warnings(built, result, result) == [
        "PV, roof: it is odd.",
        "The mast is low.",
        "The load's data left its units, clock or layout open, so they were inferred. Check its totals in this report.",
    ]


@pytest.mark.slow
def test_every_chart_has_a_legend_and_the_pdf_keeps_text_as_text(searched, tmp_path):
    built, found = searched
    name = '#panic("x") *b* $x$ <l> @r'
    document = document_of(built, found)
    drawn = [one for one in document.blocks if one.kind == "chart" and one.image.kind != "png"]
    assert len(drawn) > 6
    assert [one.text for one in drawn if not re.search(b"role-legend", one.image.content)] == []
    write_report(built.with_values({"name": name}), found.best, tmp_path / "report.pdf")
    assert name in pypdf.PdfReader(tmp_path / "report.pdf").pages[0].extract_text()


def test_power_that_is_paid_for_and_never_used_is_pointed_out():
    built = started("Village mini-grid", battery__bank={"typical": "Mini-grid lithium-ion", "kwh": 60}).project()
    said = " ".join(answer_of(built, sunvane.simulate(built)).remarks)
    assert "60 kW of power, for 24,900 USD of its price. It never uses more than" in said


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"search.objective": "capital"}, "chosen for the lowest price at the start"),
        ({"finance.grant_fraction": 0.5, "search.objective": "npv"}, "for its owner after incentives"),
        ({"grid.tariff.price_per_kwh": 0.07}, "none of the quotes pays"),
    ],
)
def test_the_line_on_quotes_says_what_it_rests_on(values, words):
    built = sunvane.load_project("example:retrofit", values)
    answer = answer_of(built, sunvane.optimise(built))
    assert words in " ".join([answer.line, *answer.remarks])
