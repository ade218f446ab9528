"""A site that has PV gives the same answers from its meter's file as from its true load and its array."""

import numpy as np
import pytest

import sunvane
from tests.builders import project, random_year, write_series

TARIFF = {
    "model": "time-of-use",
    "price_per_kwh": 0.2,
    "export_price_per_kwh": 0.05,
    "demand_per_kw": 8,
    "daylight_saving": False,
    "periods": [{"hours": [17, 21], "price_per_kwh": 0.4}],
}
ROOF = {"model": "profile", "file": "true.csv", "column": "sun", "kw": 30, "age_years": 4}


@pytest.fixture(params=[60, 30])
def site(tmp_path, request):
    year = random_year(3, request.param)
    net = year["load"] - 30 * year["sun"]
    write_series(tmp_path / "true.csv", request.param, **year)
    flows = {"Import (kW)": np.maximum(net, 0), "Export (kW)": np.maximum(-net, 0)}
    write_series(tmp_path / "flows.csv", request.param, **flows)
    write_series(tmp_path / "signed.csv", request.param, **{"Net (kW)": net})
    write_series(tmp_path / "all.csv", request.param, **flows, **{"PV generation (kW)": 30 * year["sun"]})
    usual = {"grid": {"tariff": TARIFF}, "battery": {"bank": {"kwh": 40, "cost": {"capital": 300}}}}
    return lambda **tables: sunvane.simulate(project(tmp_path, **usual | tables))


@pytest.mark.parametrize("pv", [None, {"roof": ROOF}], ids=["meter alone", "with its array"])
@pytest.mark.parametrize("file", ["flows.csv", "signed.csv", "all.csv"])
def test_a_net_meter_gives_the_bills_of_its_true_load_and_pv(site, file, pv):
    true = site(load={"file": "true.csv", "column": "load", "unit": "kW"}, pv={"roof": ROOF})
    metered = site(load={"file": file}, pv=pv)
    assert true.baseline.savings_per_year > 500
    assert metered.baseline.bill_per_year == pytest.approx(true.baseline.bill_per_year)
    assert metered.economics.bill_per_year == pytest.approx(true.economics.bill_per_year)
    if pv or file == "all.csv":
        assert metered.energy.self_sufficiency == pytest.approx(true.energy.self_sufficiency)


def test_the_import_alone_leaves_a_battery_nothing_to_store(site):
    assert site(load={"file": "flows.csv", "use_export": False}).baseline.savings_per_year == pytest.approx(0, abs=1e-6)
