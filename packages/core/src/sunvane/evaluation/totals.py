"""The figures of a batch of designs, by the names that constraints and `evaluate` use."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sunvane.amounts import Amount, Amounts, added_to, least, most, ratio, total
from sunvane.conditions.inputs import Inputs
from sunvane.conditions.installed import installed
from sunvane.keys import KeyPath
from sunvane.operated import Operation
from sunvane.project.constraints import OF_THE_WORST_YEAR
from sunvane.project.system import System

_ROUNDING = 1e-11
"""What is left of a share when the kernel and NumPy add the same energy in different orders."""


class Evaluated(NamedTuple):
    """Of a batch of designs."""

    totals: Amounts
    chosen: dict[KeyPath, NDArray[np.object_]]
    """Under `auto`: each design's rule and its numbers, or None where a key does not apply."""


def totals_of(system: System, inputs: Inputs, operation: Operation) -> Amounts:
    """The sums, the shares that follow from them, and what is installed."""
    sums = operation.sums
    delivered_kwh = sums["served_kwh"] + sums["exported_kwh"]
    return {
        "unmet_fraction": ratio(sums["unmet_kwh"], sums["load_kwh"]),
        "worst_year_unmet_fraction": operation.worst_year_unmet_fraction,
        **_shortages(operation),
        "renewable_fraction": _share_left(delivered_kwh, sums["generator_kwh"] + sums["imported_kwh"]),
        "self_sufficiency": _share_left(sums["served_kwh"], sums["generator_kwh"] + sums["imported_kwh"]),
        "self_consumption": _share_left(
            sums["source_kwh"] + sums.get("own_kwh", 0.0), sums["exported_kwh"] + sums["curtailed_kwh"]
        ),
        **sums,
        **(_of_the_worst_year(operation) if system.is_staged else {}),
        **installed(system, operation.uses),
        "first_charge_kwh": _first_charge_kwh(system, inputs, operation),
    }


def _share_left(whole_kwh: Amount, gone_kwh: Amount) -> Amount:
    return np.where((share := ratio(whole_kwh - gone_kwh, whole_kwh)) > _ROUNDING, share, 0.0)


def _shortages(operation: Operation) -> Amounts:
    sums = operation.sums
    return {
        "autonomy": np.maximum(1 - sums["hours_short"] / operation.hours, 0.0).round(14),
        "capacity_shortage_fraction": ratio(sums["capacity_shortage_kwh"], sums["load_kwh"]),
    }


def _of_the_worst_year(operation: Operation) -> Amounts:
    years = [year.sums | _shortages(year) for year in operation.years or [operation]]
    worst = {"autonomy": least, "capacity_shortage_fraction": most, "hours_short": most}
    return {OF_THE_WORST_YEAR[name]: pick(year[name] for year in years) for name, pick in worst.items()}


def _first_charge_kwh(system: System, inputs: Inputs, operation: Operation) -> Amount:
    """What a year takes from a stated first charge, and could not take again."""
    if (system.lifetime and operation.ages) or all(one.initial_soc is None for one in system.stores.values()):
        return 0.0
    if operation.ages:
        return most(_first_charge_kwh(system, inputs, year) for year in operation.years)
    lost_kwh = total(operation.start_kwh.values()) - total(operation.end_kwh.values())
    return np.maximum(lost_kwh, 0.0) / (len(operation.years) or inputs.clock.years)


def expected(runs: Iterable[Amounts]) -> Amounts:
    """Means over runs, except that the worst year is the worst of all."""
    sums: Amounts = {}
    worst: Amount = 0.0
    count = 0
    for totals in runs:
        sums, count = added_to(sums, [totals]), count + 1
        worst = np.maximum(worst, totals["worst_year_unmet_fraction"])
    return {name: amount / count for name, amount in sums.items()} | {"worst_year_unmet_fraction": worst}
