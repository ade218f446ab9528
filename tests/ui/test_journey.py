"""Three ordinary projects in a real browser, with no key typed and with their actions counted."""

import http.client
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.builders import PVLIB_DATA, random_year, write_series
from tests.ui.user import User

pytestmark = pytest.mark.slow


def test_a_farm_from_two_files(browser, served, tmp_path):
    meter = write_series(tmp_path / "meter.csv", load_kw=random_year(0)["load"])
    user = User(browser, served)
    user.click("Off-grid home")
    user.sees("The alternatives")
    user.go("Site")
    user.upload(PVLIB_DATA / "723170TYA.CSV")
    user.go("Load")
    user.upload({"name": "..\\..\\meter.csv", "mimeType": "text/csv", "buffer": meter.read_bytes()})
    user.go("Equipment")
    user.click("Add generator")
    user.sees("Generator, diesel")

    served.stop()
    served.start()
    user.page.reload()
    user.sees("Inputs have changed since the search")
    user.searches()
    assert "Generator, diesel" in user.hands_over(12)[0]
    assert len(list((tmp_path / "my-site").iterdir())) == 3

    user.go("Load")
    user.enter("Column", "www.a.example https://a.example me@a.example :streamlit: **b**")
    expect(alert := user.page.get_by_role("alert").filter(has_text="**b**").first).to_be_visible()
    expect(alert.locator("a, img, strong")).to_have_count(0)


def test_a_shop_on_a_time_of_use_tariff(browser, served):
    user = User(browser, served)
    user.click("Business on the grid")
    user.sees("The alternatives")
    user.go("Grid and money")
    user.enter("Kind of tariff", "Time of use", "combobox")
    user.enter("Energy price, USD/kWh", "0.11")
    user.enter("Price periods 1: Hours", "16:00-21:00")
    user.enter("Price periods 1: Days", "Weekdays", "combobox")
    user.enter("Price periods 1: Energy price, USD/kWh", "0.35")
    user.enter("Demand charge, USD/kW a month", "18")
    user.page.reload()
    user.sees("The bill today")

    other = User(browser, served)
    other.page.goto(user.page.url)
    other.enter("Energy price, USD/kWh", "0.99")
    other.page.close()

    user.searches()
    expect(
        user.page.get_by_text("A battery pays").or_(user.page.get_by_text("A battery does not pay")).first
    ).to_be_visible()
    user.sees("The bill, before and after")
    report, _ = user.hands_over(25)
    assert "0.11 USD/kWh" in report
    assert "days: weekdays; energy price: 0.35 USD/kWh" in report

    # It is for this machine alone, whatever the config in its folder says.
    handshake = {
        "Connection": "Upgrade",
        "Upgrade": "websocket",
        "Sec-WebSocket-Version": "13",
        "Sec-WebSocket-Key": "a" * 22 + "==",
    }
    for origin, status in ((served.address, 101), ("http://other.invalid", 403)):
        connection = http.client.HTTPConnection("127.0.0.1", served.port)
        connection.request("GET", "/_stcore/stream", headers=handshake | {"Origin": origin})
        assert connection.getresponse().status == status
        connection.close()
    if sys.platform == "linux":
        port = f":{served.port:04X}"
        tables = (file.read_text().splitlines() for file in Path("/proc/net").glob("tcp*"))
        rows = (line.split() for lines in tables for line in lines)
        assert {row[1] for row in rows if row[1].endswith(port) and row[3] == "0A"} == {f"0100007F{port}"}


def test_a_village_without_files(browser, served):
    user = User(browser, served)
    user.click("Village mini-grid")
    user.sees("The alternatives")
    user.go("Site")
    user.enter("Latitude, °", "-3.4")
    user.paste("twelve months", [(5.5, 25, 5)] * 12)
    user.sees("Sun: 2,008 kWh/m² a year")
    user.go("Load")
    user.paste("appliances", [("Lamp", 10, 5, 4, "18:00-23:00"), ("Fridge", 100, 0.2, 10)])
    user.sees("14,600")  # 100 homes × (200 + 200) Wh × 365
    user.go("Equipment")
    user.click("Add wind")
    user.click("Compare with another", nth=1)
    user.enter("Price, USD/kWh", "250")
    user.click("Compare with another", nth=2)
    user.go("Grid and money")
    user.switch("There is a loan")
    for label, text in (("Loan, %", "60"), ("Interest, %", "9"), ("Term of the loan, years", "10")):
        user.enter(label, text)
    user.searches()
    user.sees("Breaks even at")
    report, _ = user.hands_over(35)
    assert all(words in report for words in ("Bergey Excel 10", "Bergey Excel 15", "Option 2", "Debt cover"))
