"""Money where two features meet. Each expected value is worked out by hand."""

import itertools

import openpyxl
import polars as pl
import pytest

import sunvane
from sunvane_report import write_report
from sunvane_report.answer import answer_of
from sunvane_report.money_tables import owner_facts
from tests.builders import project, told

CREEK = {
    "count": 1,
    "head_m": 100,
    "design_flow_l_s": 10,
    "efficiency": 1,
    "monthly_flow_l_s": [11] * 12,
    "residual_flow_l_s": 1,
}
"""A steady 9.81 kW."""
DIESEL = {"fuel_l_per_kwh": 0.25, "fuel_l_per_rated_kw_hour": 0.08, "fuel_price_per_l": 1, "cost": {"capital": 500}}


def creek(folder, load_kw=9.81, **more):
    built = project(
        folder,
        load={"daily_kw": [load_kw] * 24},
        economics={"years": 20, "discount_rate": 0},
        hydro={"creek": CREEK | {"cost": {"capital": 40_000}}},
        grid={"tariff": {"price_per_kwh": 0.1, "export_price_per_kwh": 0.05}},
    )
    return built.with_values({key.replace("__", "."): value for key, value in more.items()})


@pytest.mark.parametrize("method", ["exhaustive", "branch-and-bound"])
@pytest.mark.parametrize(
    "terms",
    [
        {"finance.grant_fraction": 0.8},
        {"finance.grant_fraction": 0.8, "finance.grant_cap": 1e9},
        {"pv.field.cost.incentive_fraction": 0.8, "battery.bank.cost.incentive_fraction": 0.8},
    ],
)
def test_salvage_is_capped_after_a_grant_however_it_is_given(tmp_path, terms, method):
    built = project(
        tmp_path,
        weather={"sample": "greensboro"},
        load={"shape": "village", "annual_kwh": 20000},
        economics={"years": 10, "discount_rate": 0.08},
        pv={
            "field": {
                "kw": {"min": 0, "max": 200, "step": 10},
                "cost": {"capital": 1200, "om_per_year": 5, "life_years": 25},
            }
        },
        battery={"bank": {"kwh": {"min": 0, "max": 200, "step": 10}, "cost": {"capital": 350, "life_years": 10}}},
        constraints={"max_unmet_fraction": 0.02},
        finance={"sale_price_per_kwh": 0.4},
        search={"objective": "npv"},
    )
    best = sunvane.optimise(built.with_values(terms), method).best
    assert (best.design["pv.field.kw"], round(best.finance.npv)) == (40, 41_986)


def test_salvage_is_capped_after_a_credit_and_a_grant_by_the_price(tmp_path):
    built = creek(tmp_path, hydro__creek__cost__life_years=200, finance={"tax_credit_fraction": 0.5})
    assert sunvane.simulate(built).finance.cash_flow["salvage"].sum() == pytest.approx(20_000)
    assert sunvane.simulate(built, {"hydro.creek.cost.incentive": 50_000}).economics.capital == 0


@pytest.mark.parametrize("rule", ["load-following", "optimal"])
def test_an_array_does_not_age_into_net_metering(tmp_path, rule):
    tariff = {"price_per_kwh": 0.2, "export_price_per_kwh": 0.03}
    built = project(
        tmp_path,
        weather={"sample": "greensboro"},
        load={"shape": "house", "annual_kwh": 40000},
        economics={"years": 8},
        pv={"roof": {"kw": 25.5, "cost": {"capital": 1500}}},
        battery={"bank": {"kwh": 10}},
        grid={"tariff": tariff},
        lifetime={},
        dispatch={"rule": rule},
    )
    limited = built.with_values({"grid.tariff.export": "net-metering", "grid.tariff.net_metering_limit_kw": 25})
    assert sunvane.simulate(limited).economics.npc == pytest.approx(sunvane.simulate(built).economics.npc)


@pytest.mark.parametrize("more", [{}, {"lifetime": {}}, {"simulation__step_minutes": 20}])
def test_exports_rise_at_their_own_rate_or_a_note_says_that_they_do_not(tmp_path, more):
    built = creek(tmp_path, 0.81, economics__tariff_escalation_rate=0.03, **more)
    assert "export_escalation_rate" in told(sunvane.simulate(built))
    fixed = sunvane.simulate(built, {"economics.export_escalation_rate": 0.0})
    assert fixed.economics.npc == pytest.approx(40_000 - 20 * 3942)
    assert fixed.baseline.npc == pytest.approx(0.081 * 8760 * (1.03**20 - 1) / 0.03)
    assert "export_escalation_rate" not in told(fixed)
    rates = sunvane.evaluate(built, pl.DataFrame({"economics.export_escalation_rate": [0.0, 0.03]}))
    assert rates["npc"].to_list() == pytest.approx([fixed.economics.npc, sunvane.simulate(built).economics.npc])


def test_a_plan_weighs_exports_by_their_own_rise(tmp_path):
    """Today an export earns more than a stored kWh spares. Over the years it earns less."""
    built = creek(tmp_path, load={"daily_kw": [7.81] * 12 + [11.81] * 12}, dispatch__rule="optimal").with_values(
        {
            "battery.bank": {"kwh": 10},
            "grid.tariff.export_price_per_kwh": 0.095,
            "economics.tariff_escalation_rate": 0.03,
        }
    )
    assert sunvane.simulate(built).energy.battery_cycles < 1
    assert sunvane.simulate(built, {"economics.export_escalation_rate": 0.0}).energy.battery_cycles > 250


def test_a_diesel_can_be_left_out_of_the_credit_and_the_write_off(tmp_path):
    terms = {"tax_credit_fraction": 0.3, "tax_rate": 0.25, "depreciation": "macrs-5", "bonus_fraction": 0.5}
    built = creek(tmp_path, generator={"diesel": DIESEL | {"kw": 10}}, finance=terms)
    assert "cost.tax_credit_fraction = 0" in told(sunvane.simulate(built))
    own = {"generator.diesel.cost.tax_credit_fraction": 0, "generator.diesel.cost.depreciation": "none"}
    result = sunvane.simulate(built.with_values(own))
    assert result.finance.npv == pytest.approx(0.75 * 171_871.2 - 45_000 + 12_000 + 0.25 * 34_000)
    assert "tax credit is taken" not in told(result)


@pytest.mark.parametrize("terms", [{}, {"depreciation": "straight-line", "depreciation_years": 5}])
def test_a_bonus_takes_half_of_the_credit_off_the_basis(tmp_path, terms):
    built = creek(tmp_path, finance=terms | {"tax_credit_fraction": 0.3, "tax_rate": 0.25, "bonus_fraction": 1})
    assert sunvane.simulate(built).finance.cash_flow["depreciation"][1] == pytest.approx(34_000)


def test_replacements_can_be_written_off_at_their_price_of_the_day(tmp_path):
    terms = {"tax_rate": 0.25, "depreciation": "straight-line", "depreciation_years": 5}
    built = creek(tmp_path, hydro__creek__cost__life_years=10, finance=terms)
    assert (kept := sunvane.simulate(built)).finance.npv == pytest.approx(0.75 * 171_871.2 - 80_000 + 10_000)
    assert "write_off_replacements" in told(kept)
    built = built.with_values({"finance.write_off_replacements": True})
    assert sunvane.simulate(built).finance.npv == pytest.approx(0.75 * 171_871.2 - 80_000 + 20_000)
    later = sunvane.simulate(built, {"hydro.creek.cost.life_years": 17.5, "economics.inflation_rate": 0.02})
    assert later.finance.cash_flow["depreciation"][17:].to_list() == pytest.approx([0, *[8000 * 1.02**17.5] * 3])


def test_a_host_is_shown_its_cost_and_warned_when_it_is_worse_off(tmp_path):
    built = creek(tmp_path, 5, finance={"sold_as": "ppa", "sale_price_per_kwh": 0.07})
    result, cheaper = (sunvane.simulate(built, {"finance.sale_price_per_kwh": price}) for price in (0.09, 0.07))
    after = 8760 * (0.09 * 9.81 - 0.05 * 4.81)
    assert list(dict(result.finance.host).values()) == pytest.approx([4380, after, 20 * (4380 - after)])
    assert "the host is worse off" in told(result)
    assert "The host pays" in dict(owner_facts(result))
    assert "worse off" not in told(cheaper)


def test_a_mini_grid_without_a_price_leads_with_the_one_it_must_charge(tmp_path):
    built = creek(tmp_path, grid=None, generator={"diesel": DIESEL | {"kw": 0}}, finance={"grant_fraction": 0.2})
    result = sunvane.simulate(built)
    owner, facts = result.finance, owner_facts(result)
    assert owner.required_price_per_kwh == pytest.approx(32_000 / (20 * 8760 * 9.81))
    assert (facts[0][0], facts[1]) == ("Breaks even at", ("Measured against", "a 9.81 kW generator alone"))
    assert owner.own_money == -owner.cash_flow["total"][0] == pytest.approx(0.8 * (40_000 - 9.81 * 500))
    assert dict(facts)["Own money at the start"].startswith("28,076 USD: 32,000, less 3,924")
    assert "must sell at" in result.warnings[-1]
    assert answer_of(built, result).line == "Charge 0.019 USD per kWh to cover every cost, after the grant."


@pytest.mark.parametrize("most_unmet", [None, 0.001])
@pytest.mark.parametrize(
    ("kw", "expected"),
    [
        ({"min": 0, "max": 20, "step": 4, "default": 0}, 12),
        ({"choices": [0, 5, 15, 30], "default": 0}, 15),
        ({"min": 11, "max": 20, "default": 11}, 11),
        ({"min": 0, "max": 6, "step": 3, "default": 0}, 12),
    ],
)
def test_the_baselines_generator_comes_in_the_projects_sizes(tmp_path, kw, expected, most_unmet):
    built = creek(
        tmp_path, grid=None, generator={"diesel": DIESEL | {"kw": kw}}, constraints__max_unmet_fraction=most_unmet
    )
    assert sunvane.simulate(built).baseline.design["generator.diesel.kw"] == pytest.approx(expected)


def test_a_budget_is_on_the_price_whatever_the_loan_costs(tmp_path):
    terms = {"loan_fraction": 1, "loan_rate": 0.1, "loan_years": 10, "sale_price_per_kwh": 0.3}
    built = creek(tmp_path, 50, grid=None, finance=terms, search__objective="npv").with_values(
        {"hydro.creek.count": {"min": 0, "max": 9}, "constraints": {"max_capital": 120_000, "max_unmet_fraction": 1}}
        | {"hydro.creek.cost.fixed": 1e-9, "constraints.max_capital": 120_001}
    )
    found = sunvane.optimise(built, "branch-and-bound")
    assert found.best.design["hydro.creek.count"] == 3
    assert found.search.lower_bound >= found.best.finance.npv - 1


def test_the_workbook_takes_any_subset_of_the_terms_and_a_saved_result_keeps_the_owners_flow(tmp_path):
    loan = {"loan_fraction": 0.5, "loan_rate": 0.07, "loan_years": 9}
    for some in itertools.product(({}, loan), ({}, {"grant_fraction": 0.4}, {"grant_fraction": 1, "grant_cap": 9})):
        built = creek(tmp_path, finance=some[0] | some[1])
        result = sunvane.simulate(built)
        write_report(built, result.model_copy(update={"trace": pl.DataFrame()}), tmp_path / "book.xlsx")
        sheet = openpyxl.load_workbook(tmp_path / "book.xlsx", data_only=True)["owner"]
        assert dict(sheet.iter_rows(2, 16, 1, 2, values_only=True))["NPV"] == pytest.approx(result.finance.npv)
    result.save(tmp_path / "saved", "parquet")
    assert sunvane.load_result(tmp_path / "saved").finance.cash_flow.equals(result.finance.cash_flow)


def roof(folder, **more):
    """30 kW are there already."""
    built = project(
        folder,
        weather={"sample": "greensboro"},
        load={"daily_kw": [40] * 24},
        pv={"roof": {"kw": {"choices": [0, 20, 30, 40], "default": 40}, "cost": {"capital": 1200}}},
        grid={"tariff": {"price_per_kwh": 0.14}},
        baseline={"design": {"pv.roof.kw": 30}, "already_built": True},
        finance={"tax_credit_fraction": 0.3, "loan_fraction": 0.7, "loan_rate": 0.07, "loan_years": 10},
        search={"objective": "npv"},
    )
    return built.with_values({key.replace("__", "."): value for key, value in more.items()})


def test_a_search_values_what_is_kept_of_a_built_baseline_as_the_result_does(tmp_path):
    built, sizes = roof(tmp_path), [0, 20, 30, 40]
    each = [sunvane.simulate(built, {"pv.roof.kw": kw}).finance.npv for kw in sizes]
    assert each[2] == pytest.approx(0, abs=1e-6)
    assert sunvane.evaluate(built, pl.DataFrame({"pv.roof.kw": sizes}))["npv"].to_list() == pytest.approx(
        each, abs=1e-6
    )
    assert sunvane.optimise(built).ranking["npv"][0] == pytest.approx(max(each))


def test_the_debt_cover_and_the_grants_cap_are_those_of_what_is_added(tmp_path):
    added, alone = (sunvane.simulate(one) for one in (roof(tmp_path), roof(tmp_path, baseline=None, pv__roof__kw=10)))
    assert (added.finance.min_dscr, added.finance.npv) == pytest.approx((alone.finance.min_dscr, alone.finance.npv))
    capped = roof(tmp_path, finance__grant_fraction=0.5, finance__grant_cap=10_000)
    assert sunvane.simulate(capped).finance.own_money == pytest.approx(12_000 * 0.5 * 0.3)
    tighter = sunvane.simulate(capped.with_values({"finance.grant_cap": 4000}))
    assert tighter.finance.own_money == pytest.approx((12_000 - 4000) * 0.3)


@pytest.mark.parametrize("lifetime", [None, {}])
def test_the_top_up_to_a_least_bill_shrinks_as_charges_outgrow_exports(tmp_path, lifetime):
    """Each day buys 120 kWh at 0.1 and sells 117.72 at 0.09. All months then have the same sums, by the day."""
    built = creek(
        tmp_path,
        load__daily_kw=[0] * 12 + [19.81] * 12,
        grid__tariff={"price_per_kwh": 0.1, "export_price_per_kwh": 0.09, "minimum_per_month": 100},
        economics__tariff_escalation_rate=0.05,
        economics__export_escalation_rate=0,
        lifetime=lifetime,
    )
    days = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]
    bills = sum(max(one * (12 * 1.05**year - 117.72 * 0.09), 100 * 1.05**year) for year in range(20) for one in days)
    assert sunvane.simulate(built).economics.npc == pytest.approx(40_000 + bills)
    assert sunvane.evaluate(built, pl.DataFrame({"hydro.creek.count": [1, 0]}))["npc"][0] == pytest.approx(
        40_000 + bills
    )


def test_the_sites_cost_of_installing_a_part_has_that_parts_terms(tmp_path):
    built = creek(
        tmp_path,
        generator__diesel=DIESEL
        | {"kw": 10, "cost": {"capital": 500, "tax_credit_fraction": 0, "depreciation": "none"}},
        finance={"tax_credit_fraction": 0.3, "tax_rate": 0.2, "depreciation": "macrs-5"},
        economics__installation_fraction=0.5,
    )
    flow = sunvane.simulate(built).finance.cash_flow
    assert (flow["tax_credit"].sum(), flow["depreciation"].sum()) == pytest.approx((0.3 * 60_000, 0.85 * 60_000))


def test_a_host_is_told_of_a_notional_generator_and_an_owner_of_a_battery_that_earns_nothing(tmp_path):
    ppa = {"sold_as": "ppa", "sale_price_per_kwh": 0.1}
    remote = creek(tmp_path, grid=None, generator__diesel=DIESEL | {"kw": 10}, finance=ppa)
    assert "the host's cost before is that of a 9.81 kW generator alone" in told(sunvane.simulate(remote))
    stored = creek(tmp_path, hydro=None, battery__bank={"kwh": 20, "cost": {"capital": 300}}, finance=ppa)
    assert "this agreement cannot pay for the battery" in told(sunvane.simulate(stored))


def test_an_override_can_supply_what_the_file_lacks(tmp_path):
    file = tmp_path / "euros.toml"
    file.write_text('currency = "EUR"\n[weather]\nsample = "miami"\n[pv.roof]\nkw = 1\ntypical = "US roof PV, home"\n')
    with pytest.raises(sunvane.InputError, match="exchange_rates"):
        sunvane.load_project(file, ["pv.roof.kw=2"])
    euros, dollars = (
        sunvane.load_project(file, [one]) for one in ("economics.exchange_rates={USD=0.9}", "currency=USD")
    )
    assert euros.values()["pv.roof.cost.capital"] == pytest.approx(0.9 * dollars.values()["pv.roof.cost.capital"])
