"""The owner's cash flow against SAM's Cashloan."""

import numpy as np
import pytest
from PySAM import Cashloan, Utilityrate5

import sunvane
from tests.builders import project, write_series

YEARS, INFLATION, REAL, KW, PRICE, UPKEEP = 25, 0.025, 0.06, 100, 0.15, 2000
SUN = np.tile(np.where(abs(np.arange(24) - 11.5) < 4, 1500 / 365 / 8, 0.0), 365)
LOAN = {"loan_fraction": 0.6, "loan_rate": 0.07, "loan_years": 10}
TAX = {"tax_rate": 0.2653, "tax_credit_fraction": 0.3, "depreciation": "macrs-5"}
CASES = {
    "loan, credit and MACRS": LOAN | TAX,
    "no loan": TAX,
    "straight line": {"tax_rate": 0.21, "depreciation": "straight-line", "depreciation_years": 12} | LOAN,
    "own shares": {"tax_rate": 0.35, "depreciation": [0.5, 0.3, 0.2]},
    "household": LOAN | {"loan_fraction": 1.0, "loan_years": 25, "tax_credit_fraction": 0.26},
}


def ours(folder, finance):
    """SAM inflates from year 2, so its first year's amounts are ours after one year."""
    write_series(folder / "sun.csv", sun=SUN)
    cost = {"capital": 2000, "om_per_year": UPKEEP / KW / (1 + INFLATION)}
    built = project(
        folder,
        load={"daily_kw": [200] * 24},
        pv={"roof": {"model": "profile", "file": "sun.csv", "kw": KW, "cost": cost}},
        grid={"tariff": {"price_per_kwh": PRICE / (1 + INFLATION)}},
        economics={"years": YEARS, "inflation_rate": INFLATION, "discount_rate": (1 + REAL) * (1 + INFLATION) - 1},
        finance=finance,
    )
    return sunvane.simulate(built).finance


def sams(finance):
    bills = Utilityrate5.default("PVWattsCommercial")
    loan = Cashloan.from_existing(bills, "PVWattsCommercial")
    flat = [[1] * 24] * 12
    bills.ElectricityRates.assign(
        {"ur_ec_tou_mat": [[1, 1, 1e38, 0, PRICE, 0]], "ur_ec_sched_weekday": flat, "ur_ec_sched_weekend": flat}
        | {"ur_dc_enable": 0, "ur_monthly_fixed_charge": 0, "rate_escalation": [0]}
    )
    bills.Lifetime.assign(
        {"analysis_period": YEARS, "inflation_rate": INFLATION * 100, "system_use_lifetime_output": 0}
    )
    bills.SystemOutput.assign({"gen": list(SUN * KW), "degradation": [0]})
    bills.Load.assign({"load": [200.0] * 8760})
    method = finance.get("depreciation", "none")
    values = {
        "system_capacity": KW,
        "total_installed_cost": 2000 * KW,
        "om_capacity": [UPKEEP / KW],
        "real_discount_rate": REAL * 100,
        "federal_tax_rate": [finance.get("tax_rate", 0) * 100],
        "state_tax_rate": [0],
        "debt_fraction": finance.get("loan_fraction", 0) * 100,
        "loan_rate": finance.get("loan_rate", 0) * 100,
        "loan_term": finance.get("loan_years", 10),
        "itc_fed_percent": [finance.get("tax_credit_fraction", 0) * 100],
        "depr_fed_type": 3 if isinstance(method, list) else ["none", "macrs-5", "straight-line"].index(method),
        "depr_fed_sl_years": finance.get("depreciation_years", 7),
        "depr_fed_custom": [100 * share for share in method] if isinstance(method, list) else [0],
        **dict.fromkeys(["depr_sta_type", "insurance_rate", "property_tax_rate", "salvage_percentage"], 0),
    }
    for name, value in values.items():
        loan.value(name, value)
    bills.execute()
    loan.execute()
    return loan.Outputs.cf_after_tax_cash_flow, loan.Outputs.npv


@pytest.mark.parametrize("name", CASES)
def test_every_year_matches(tmp_path, name):
    found, (cash, npv) = ours(tmp_path, CASES[name]), sams(CASES[name])
    np.testing.assert_allclose(found.cash_flow["total"], cash, rtol=1e-4, atol=1e-6)
    assert found.npv == pytest.approx(npv, rel=1e-4)


def test_the_worked_example(tmp_path):
    found = ours(tmp_path, LOAN | TAX)
    np.testing.assert_allclose(found.cash_flow["total"][:4], [-80_000, 69_224.77, 14_852.13, 9292.56], atol=0.01)
    assert found.npv == pytest.approx(97_450.60, abs=0.01)
    assert found.min_dscr == pytest.approx((22_500 - 2000) / 17_085.30)
    assert found.payback_years == pytest.approx(1 + (80_000 - 69_224.77) / 14_852.13)
    assert np.polyval(found.cash_flow["total"].to_numpy()[::-1], 1 / (1 + found.irr)) == pytest.approx(0, abs=1e-4)
