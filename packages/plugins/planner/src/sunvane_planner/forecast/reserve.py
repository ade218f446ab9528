"""The charge that is kept so that an import limit never leaves the load short. Compiled."""

from sunvane.sdk import Floats
from sunvane_planner.forecast.history import DAYS
from sunvane_planner.merit import BIG, Microgrid
from sunvane_planner.records import Records

_HIGHER_LOAD = 1.1
"""Than any of the last weeks, as on the first hot day."""
_BAD_DAYS = 4


def keep_for_a_bad_day(
    steps: Records, first: int, per_day: int, site: Microgrid, worst: Records, kept_kwh: Floats
) -> None:
    """Fills in the charge needed at the end of each of the day's steps, for several days like the worst seen."""
    for at in range(per_day):
        load_kw, output_kw = 0.0, BIG
        for step in range(first + at - DAYS * per_day, first, per_day):
            load_kw, output_kw = max(load_kw, steps[step].load_kw), min(output_kw, steps[step].output_kw)
        worst[at].load_kw, worst[at].output_kw = _HIGHER_LOAD * load_kw, output_kw
    needed_kwh = site.floor_kwh
    for _ in range(_BAD_DAYS):
        for at in range(per_day - 1, -1, -1):
            kept_kwh[at], output_kw = needed_kwh, worst[at].output_kw
            over_kw = worst[at].load_kw - output_kw - site.import_limit_kw - site.generator_kw
            if over_kw > 0.0:
                needed_kwh += min(over_kw, site.battery_kw) * site.step_hours / site.discharging
            else:
                charge_kw = min(-over_kw, site.battery_kw, BIG if site.grid_charging else output_kw)
                needed_kwh -= charge_kw * site.step_hours * site.charging
            needed_kwh = min(max(needed_kwh, site.floor_kwh), site.full_kwh)
