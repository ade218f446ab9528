"""The stages of a step after the rule's decision: the generator, the grid, and settling what they leave."""

from typing import NamedTuple

from sunvane.kernel.physics.buses import Buses, from_dc_kw
from sunvane.kernel.physics.layout import Features, Link
from sunvane.models.device import Offer
from sunvane.models.rule import Situation


class Settled(NamedTuple):
    charge_kw: float
    discharge_kw: float
    spare_kw: float
    short_kw: float
    """On the AC bus."""
    dc_short_kw: float
    loss_kw: float


def exchanged_kw(now: Situation, generator_kw: float, battery_kw: float, spill_kw: float) -> float:
    """The import that leaves the battery its wish, as far as the connection allows. Negative for export.

    `spill_kw` more is bought, and as much output curtailed, where a plan profits from a negative price.
    """
    wished_kw = min(max(battery_kw, -now.max_charge_kw), now.max_discharge_kw)
    return min(max(now.net_load_kw - generator_kw - wished_kw + spill_kw, -now.export_limit_kw), now.import_limit_kw)


def to_flexible_loads(now: Situation, generator_kw: float, grid_kw: float, room_kw: float) -> tuple[float, float]:
    """What they take: of what would be curtailed, and then of what the sources would export."""
    over_kw = generator_kw - now.net_load_kw
    spare_kw = min(max(over_kw + grid_kw - now.max_charge_kw, 0.0), room_kw)
    return spare_kw, min(max(min(-grid_kw, over_kw), 0.0), room_kw - spare_kw)


def _met(need_kw: float, max_charge_kw: float, max_discharge_kw: float) -> tuple[float, float, float, float]:
    """Charge, discharge, what is left over and what is still lacking, when a battery meets a bus's need."""
    deficit_kw = max(need_kw, 0.0)
    surplus_kw = deficit_kw - need_kw
    charge_kw, discharge_kw = min(surplus_kw, max_charge_kw), min(deficit_kw, max_discharge_kw)
    return charge_kw, discharge_kw, surplus_kw - charge_kw, deficit_kw - discharge_kw


def settled(features: Features, need_kw: float, link: Link, buses: Buses, now: Situation, stores: Offer) -> Settled:
    """The AC bus first, which tells what the converter carries; then the DC bus."""
    taken_kw, given_kw, spare_kw, short_kw = _met(need_kw, now.max_charge_kw, now.max_discharge_kw)
    if not features.converter:
        return Settled(taken_kw, given_kw, spare_kw, short_kw, 0.0, 0.0)
    passed_kw = buses.passed_kw + (given_kw - taken_kw)
    needless_kw = min(spare_kw, max(passed_kw, 0.0))  # nothing is inverted only to be dumped
    passed_kw, spare_kw = passed_kw - needless_kw, spare_kw - needless_kw
    if features.dc_load:  # and what the AC bus lacks is not rectified
        unfed_kw = min(short_kw, max(-passed_kw, 0.0))
        passed_kw, short_kw = passed_kw + unfed_kw, short_kw - unfed_kw
    drawn_kw = from_dc_kw(link, passed_kw)
    in_kw, out_kw, dc_spare_kw, dc_short_kw = _met(drawn_kw - buses.dc_kw, stores.can_take_kw, stores.can_give_kw)
    return Settled(in_kw, out_kw, spare_kw + dc_spare_kw, short_kw, dc_short_kw, drawn_kw - passed_kw)
