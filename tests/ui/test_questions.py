"""Three clients' questions in a real browser, with the figures on screen checked and every download opened."""

import numpy as np
import polars as pl
import pytest
from playwright.sync_api import expect

import sunvane
from tests.builders import project
from tests.ui.user import User, amount

pytestmark = pytest.mark.slow

BILLS_KWH = [9200, 8400, 9100, 8800, 9500, 10400, 11200, 11000, 9900, 9300, 9000, 9800]


def five_months(folder):
    """Of a meter behind 8 kW of PV."""
    load = {"shape": "house", "kwh_per_day": 14, "day_noise": 0.1, "step_noise": 0.2, "year": 2025}
    grid = {"tariff": {"price_per_kwh": 0.3, "export_price_per_kwh": 0.05}}
    home = project(folder, weather={"sample": "greensboro"}, load=load, pv={"roof": {"kw": 8}}, grid=grid)
    trace = sunvane.simulate(home).trace.filter(pl.col("time").dt.month().is_between(3, 7))
    columns = {"Import (kWh)": "import_kw", "Export (kWh)": "export_kw"}
    trace.select(pl.col("time").dt.strftime("%Y-%m-%d %H:%M"), **columns).write_csv(
        folder / "meter.csv", float_precision=3
    )
    return folder / "meter.csv"


def test_which_of_three_battery_quotes(browser, served, tmp_path):
    user = User(browser, served)
    user.click("Home with PV")
    user.sees("The alternatives")
    user.go("Load")
    user.upload(five_months(tmp_path), "3,672 rows of 60 minutes")
    user.click("Complete it from its own days")
    user.go("Equipment")
    user.enter("Size", "8")
    user.paste("offers", [("Small", 5, "2,400", 2.5), ("Middle", "9,6", "3,300", 5), ("Large", 15, 9900, 5)], nth=1)
    user.click("Add electric")
    user.click("Add heat pump")
    user.go("Grid and money")
    user.enter("Currency", "eur")
    user.enter("Exchange rate, EUR per USD", "0,92")
    user.enter("Energy price, EUR/kWh", "0,36")
    expect(user.page.get_by_role("textbox", name="Export price, EUR/kWh")).to_have_value("0.046")
    user.searches()
    user.sees("Buy Middle: it saves")
    tiles = user.tiles()
    report, result = user.hands_over(20, opens_all=True)

    assert (result.design["battery.bank.kwh"], result.design["pv.roof.kw"]) == (9.6, 8)
    assert tiles["Price now, EUR"] == "3,300"
    # Its upkeep is the typical 5 USD for each kWh.
    saving = result.baseline.bill_per_year - result.economics.bill_per_year - 9.6 * 5 * 0.92
    assert amount(tiles["First-year saving, EUR"]) == pytest.approx(saving, rel=0.005)
    assert f"first recovers its price in year {np.ceil(3300 / saving):.0f}" in report
    assert all(f"<td>{name}</td>" in report for name in ("Small", "Middle", "Large", "Buy nothing"))
    assert "Keep 8 kW of PV (roof)." in report
    assert "European roof PV, home" in report


def test_does_a_battery_pay_for_a_bakery(browser, served):
    user = User(browser, served)
    user.click("Business on the grid")
    user.sees("The alternatives")
    user.go("Load")
    user.enter("Kind of site", "Bakery", "combobox")
    user.enter("Energy by month, kWh", " ".join(f"{kwh:,}" for kwh in BILLS_KWH))
    user.sees(f"{sum(BILLS_KWH):,}")
    user.go("Grid and money")
    user.enter("Kind of tariff", "Time of use", "combobox")
    user.enter("Price periods 1: Months", "Jun-Sep")
    user.enter("Price periods 1: Energy price, USD/kWh", "0,34")
    user.enter("Demand charge, USD/kW a month", "14")
    user.switch("There is a loan")
    for label, text in (("Loan, %", "70"), ("Interest, %", "6,5"), ("Term of the loan, years", "10")):
        user.enter(label, text)
    user.enter("Roof or land, m²", "150")
    user.searches()
    user.sees("A battery does not pay. PV saves")
    tiles = user.tiles()
    report, result = user.hands_over(22, opens_all=True)

    assert result.monthly["load_kwh"].to_list() == pytest.approx(BILLS_KWH)
    dear = result.trace.filter(pl.col("import_price_per_kwh") == 0.34)["time"]
    assert set(dear.dt.month()) == {6, 7, 8, 9}
    kw = result.design["pv.roof.kw"]
    assert 0 < kw <= 150 * 0.19
    saving = result.baseline.bill_per_year - result.economics.bill_per_year - 26 * kw
    assert list(tiles)[:2] == ["First-year saving, USD", "Payback"]
    assert amount(tiles["First-year saving, USD"]) == pytest.approx(saving, rel=0.005)
    assert amount(tiles["Payback"]) == pytest.approx(2232 * kw / saving, rel=0.05)
    assert not any(words in report.lower() for words in ("breaks even", "wind:", "give “", "ground coverage"))
    assert all(words in report for words in ("cash flow, with ageing", "P90 is the figure", "Debt cover"))


def test_what_tariff_for_a_village(browser, served):
    user = User(browser, served)
    user.click("Village mini-grid")
    user.sees("The alternatives")
    user.go("Load")
    user.click("Add a further load")
    user.enter("First year", "6")
    user.go("Grid and money")
    user.enter("Currency", "NGN")
    user.enter("Exchange rate, NGN per USD", "1500")
    user.enter("Project life, years", "10")
    user.go("Equipment")
    user.click("Add deferrable load")
    user.click("Add PV")
    second = user.page.locator(".st-key-card-pv-array")
    second.get_by_text("Date", exact=True).click()
    user.acted()
    user.enter("Bought in year", "5")
    user.click("Add generator")
    user.click("Add generator")
    user.enter("Fuel price, NGN/L", "1,200")
    user.go("Grid and money")
    user.switch("There is a loan")
    user.enter("Grant, %", "40")
    user.searches()
    user.sees("per kWh to cover every cost, after the grant")
    user.sees("drawn years")
    tiles = user.tiles()
    report, result = user.hands_over(28, opens_all=True)

    saved = sunvane.load_project(served.folder / "my-site")
    assert [one["fuel_price_per_l"] for one in saved.data["generator"].values()] == [1200, 1200]
    # With no loan and no tax, it is the discounted cost after grants over the discounted energy.
    flow = result.economics.cash_flow
    cost = np.dot(flow["total"] - flow["salvage"] - 0.4 * flow["capital"], flow["discount_factor"])
    cost -= result.finance.cash_flow["salvage"][-1] / 1.1**10  # it is no more than the owner paid
    tariff = cost / np.dot(result.yearly["served_kwh"], flow["discount_factor"][1:])
    assert next(iter(tiles)) == "Tariff to charge, NGN/kWh"
    assert amount(tiles["Tariff to charge, NGN/kWh"]) == pytest.approx(tariff, rel=0.005)
    assert tiles["Net present cost, NGN"].endswith(" million")
    assert "The cash flow at the required tariff" in report
    assert "of deferrable load" not in report


def test_escape_and_a_wrong_upload_destroy_nothing(browser, served, tmp_path):
    user = User(browser, served)
    user.click("Home with PV")
    user.go("Load")
    for _ in range(2):
        user.page.get_by_role("combobox", name="Kind of site").click()
        user.page.keyboard.press("Escape")
        user.page.keyboard.press("Escape")
        user.settle()
    expect(user.page.get_by_role("textbox", name="Energy a day, kWh")).to_have_value("25")
    expect(user.page.get_by_role("combobox", name="Kind of site")).to_have_value("House")

    user.upload(five_months(tmp_path), "3,672 rows of 60 minutes")
    user.click("Complete it from its own days")
    user.upload(
        {"name": "letter.txt", "mimeType": "text/plain", "buffer": b"Dear customer"}, "The project is as it was"
    )
    user.sees("3,672 rows of 60 minutes")
    user.click("anyway")
    user.sees("Last good answer")
    user.page.reload()
    user.click("Undo")
    user.sees("What was filled")
