"""The planner's bill is never above the real one, and equals it where it says so."""

import numpy as np
import pytest

from sunvane.authoring.bench import southern_site
from sunvane.sdk import Calendar, Clock, Meters
from sunvane_tariffs.typed import TimeOfUse
from tests.plugins.tariffs.test_periods_within_steps import PEAKS, PERIODS
from tests.plugins.tariffs.test_whole_bills import DAYS


def both_bills(tariff, clock, grid_kw):
    billing = tariff.billing(Calendar(clock, clock.weekdays), southern_site())
    codes, meter = np.unique(billing.periods * 12 + clock.months - 1, return_inverse=True)
    used, sent = (np.maximum(sign * grid_kw, 0) * clock.step_hours for sign in (1, -1))
    imported, exported, peak = np.bincount(meter, used), np.bincount(meter, sent), np.zeros(len(codes))
    np.maximum.at(peak, meter, grid_kw)
    meters = Meters(codes % 12, codes // 12, DAYS, *(one[:, None] for one in (imported, exported, peak, peak, peak)))
    bill = billing.convex_bill(meters)
    counted = imported - exported * bill.nets
    total = bill.fixed + billing.import_price_per_kwh @ (used - sent * bill.nets)
    total += sum(max(price * (one.weights * peak).max() + at for price, at in one.lines) for one in bill.demand)
    total += sum((one.slopes @ counted + one.intercepts).max() for one in bill.energy)
    return (
        bill,
        total * bill.factor - (not bill.nets) * billing.export_price_per_kwh @ sent,
        billing.bills(meters).sum(),
    )


@pytest.mark.parametrize("step_minutes", [60, 20])
@pytest.mark.parametrize("export_price", [0.03, 0, -0.02])
@pytest.mark.parametrize("export", ["net-metering", "net-billing"])
def test_it_is_a_lower_bound(export, export_price, step_minutes):
    keys = {"export": export, "export_price_per_kwh": export_price, "true_up_month": 5, "tax_fraction": 0.1}
    tariff = TimeOfUse(price_per_kwh=0.1, periods=PERIODS, holidays=["07-04"], **keys, **PEAKS)
    clock, random = Clock.of_year(step_minutes), np.random.default_rng(0)
    for offset in (-9, -1, -0.3, 0, 0.3, 1, 9):
        grid_kw = offset + random.normal(size=24)[clock.minutes_of_day // 60] + random.normal(size=12)[clock.months - 1]
        bill, convex, real = both_bills(tariff, clock, grid_kw)
        assert bill.doubt is None
        assert convex <= real + 1e-6
        if bill.is_exact or offset == 9 or (offset == -9 and export_price >= 0):
            assert convex == pytest.approx(real)
