"""The least NPC of a PV + wind + battery system as a linear programme, which shares no code with Sunvane."""

import numpy as np
from scipy import optimize, sparse

YEARS, RATE = 25, 0.06
ANNUITY = (1 - (1 + RATE) ** -YEARS) / RATE
PRICES = {"pv": (1200, 20), "wind": (3500, 90), "battery": (450, 5)}
"""Capital and yearly upkeep. Every part lasts as long as the project."""
BATTERY = {"charge_efficiency": 0.95, "discharge_efficiency": 0.9, "min_soc": 0.2, "c_rate": 0.5}


def unit_costs():
    return [capital + ANNUITY * upkeep for capital, upkeep in PRICES.values()]


def least_npc(load, sun, wind, step_hours=1.0, unmet_price=0.0, most_unmet=None):
    """Variables: three sizes, then charge, discharge, stored energy and unmet power in each step."""
    steps = len(load)
    eye, none = sparse.eye_array(steps), sparse.csr_array((steps, steps))

    def sizes(pv=0.0, turbines=0.0, kwh=0.0):
        return sparse.csr_array(np.column_stack([np.broadcast_to(column, steps) for column in (pv, turbines, kwh)]))

    at_most = [
        [sizes(-sun, -wind), eye, -eye, none, -eye],
        [sizes(kwh=-BATTERY["c_rate"]), eye, none, none, none],
        [sizes(kwh=-BATTERY["c_rate"]), none, eye, none, none],
        [sizes(kwh=BATTERY["min_soc"] - 1), none, none, eye, none],
    ]
    matrix, limits = sparse.block_array(at_most), np.concatenate([-load, np.zeros(3 * steps)])
    is_unmet = np.concatenate([np.zeros(3 + 3 * steps), np.ones(steps)])
    if most_unmet is not None:
        matrix, limits = sparse.vstack([matrix, is_unmet[None]]), np.append(limits, most_unmet * load.sum())
    before = sparse.eye_array(steps, k=-1) + sparse.eye_array(steps, k=steps - 1)
    gained, drawn = BATTERY["charge_efficiency"] * step_hours, step_hours / BATTERY["discharge_efficiency"]
    balance = sparse.block_array([[sizes(), gained * eye, -drawn * eye, before - eye, none]])
    costs = is_unmet * unmet_price * step_hours * ANNUITY
    costs[:3] = unit_costs()
    solved = optimize.linprog(costs, matrix, limits, balance, np.zeros(steps), method="highs")
    assert solved.success
    return solved.fun


def as_overrides(pv, wind, battery, unmet_price=0.0, most_unmet=None):
    """The same problem, on top of a project whose sources are `pv.roof` and `wind.mast`."""
    costs = {
        name: {"capital": capital, "om_per_year": upkeep, "life_years": YEARS}
        for name, (capital, upkeep) in PRICES.items()
    }
    return {
        "generator": None,
        "economics": {"years": YEARS, "discount_rate": RATE, "unmet_cost_per_kwh": unmet_price},
        "constraints": {} if most_unmet is None else {"max_unmet_fraction": most_unmet},
        "pv.roof.kw": pv,
        "pv.roof.cost": costs["pv"],
        "wind.mast.kw": wind,
        "wind.mast.cost": costs["wind"],
        "battery.bank": BATTERY | {"kwh": battery, "cost": costs["battery"]},
    }
