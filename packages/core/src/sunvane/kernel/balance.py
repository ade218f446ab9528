"""The arithmetic of one step that belongs to no plugin. All of it is compiled into the loop."""

from sunvane.kernel.layout import Flows, Link, Reading, Totals


def weighted_sum(start: float, sizes: tuple[float, ...], outputs: tuple[float, ...]) -> float:
    for source in range(len(sizes)):
        start += sizes[source] * outputs[source]
    return start


def unweighted(start: float, sizes: tuple[float, ...], outputs: tuple[float, ...]) -> float:
    """In place of `weighted_sum` where there are no sizes, since Numba cannot index an empty tuple."""
    return start


def to_ac_kw(link: Link, dc_surplus_kw: float) -> float:
    """What the converter gives the AC bus for a surplus on the DC bus. Both are negative the other way."""
    ac_kw = min(dc_surplus_kw * link.ac_per_dc_inverted, dc_surplus_kw * link.ac_per_dc_rectified)
    return min(max(ac_kw, -link.rectifier_kw), link.inverter_kw)


def from_dc_kw(link: Link, ac_kw: float) -> float:
    """What the converter takes from the DC bus to give this to the AC bus."""
    return max(ac_kw * link.dc_per_ac_inverted, ac_kw * link.dc_per_ac_rectified)


def settle(need_kw: float, max_charge_kw: float, max_discharge_kw: float) -> tuple[float, float, float, float]:
    """Charge, discharge, what is left over and what is still lacking, when a battery meets a bus's need."""
    deficit_kw = max(need_kw, 0.0)
    surplus_kw = deficit_kw - need_kw
    charge_kw, discharge_kw = min(surplus_kw, max_charge_kw), min(deficit_kw, max_discharge_kw)
    return charge_kw, discharge_kw, surplus_kw - charge_kw, deficit_kw - discharge_kw


def added(totals: Totals, flows: Flows) -> Totals:
    short = flows.unmet_kw > 0.0
    in_a_row = totals.short_in_a_row + 1.0 if short else 0.0
    return Totals(
        totals.unmet + flows.unmet_kw,
        totals.curtailed + flows.curtailed_kw,
        totals.generated + flows.generator_kw,
        totals.fuel + flows.fuel_l_per_hour,
        totals.running + (1.0 if flows.generator_kw > 0.0 else 0.0),
        totals.charged + flows.charge_kw,
        totals.discharged + flows.discharge_kw,
        totals.short + (1.0 if short else 0.0),
        in_a_row,
        # Written as max(), this becomes a masked store, which slows the whole loop by half on AMD.
        totals.longest_short + (1.0 if in_a_row > totals.longest_short else 0.0),
        totals.standby_unserved + flows.standby_unserved_kw,
        totals.converter_loss + flows.converter_loss_kw,
        totals.reserve_short + flows.reserve_short_kw,
    )


def metered(reading: Reading, grid_kw: float, import_price: float, export_price: float) -> Reading:
    import_kw = max(grid_kw, 0.0)
    export_kw = import_kw - grid_kw
    return Reading(
        reading.imported + import_kw,
        reading.exported + export_kw,
        reading.peak + max(import_kw - reading.peak, 0.0),  # not max(), as above
        reading.bought + import_kw * import_price,
        reading.sold + export_kw * export_price,
    )
