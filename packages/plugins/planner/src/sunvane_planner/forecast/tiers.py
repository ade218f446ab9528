"""Prices a month's energy at the tier that a controller can expect it to reach."""

import numpy as np

from sunvane.sdk import Outlook
from sunvane_planner.forecast.history import DAYS, History
from sunvane_planner.records import Records


def add_likely_tiers(steps: Records, outlook: Outlook, history: History) -> None:
    """That is the tier of the net load in the four weeks before. PiecewiseCharges over several months are left out."""
    if not outlook.energy:
        return
    meter, month, weeks = outlook.meter[history.source], outlook.month[history.source], DAYS * history.per_day
    net_kw = steps["load_kw"] - steps["output_kw"]
    for charge in outlook.energy:
        counted = np.flatnonzero(np.abs(charge.slopes).max(axis=0)[outlook.meter])
        if not counted.size or np.ptp(outlook.month[counted]):
            continue
        own = np.flatnonzero(month == outlook.month[counted[0]])
        step_counts = np.bincount(outlook.meter[counted], minlength=charge.slopes.shape[1])
        for run in np.split(own, np.flatnonzero(np.diff(own) > 1) + 1):  # it may also come before the year, or after
            past_kw = net_kw[max(run[0], weeks) - weeks :][:weeks]
            mean_kw = (past_kw if outlook.nets else past_kw.clip(0)).mean()
            piece = np.argmax(charge.slopes @ step_counts * mean_kw * outlook.step_hours + charge.intercepts)
            steps["buy"][run] += (more := charge.slopes[piece, meter[run]])
            steps["sell"][run] += more * (outlook.nets & (steps["sell"][run] >= 0))
