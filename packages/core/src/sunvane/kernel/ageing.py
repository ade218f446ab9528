"""What heat, cold and deep cycles do to any battery model."""

from sunvane.kernel.layout import Cold, Wear


def in_the_cold(cold: Cold, locked_share: float, stored_kwh: float, limits: tuple[float, float]) -> tuple[float, float]:
    """The lowest part of the usable energy cannot be had until the battery is warm again."""
    left_kw = max(stored_kwh - cold.floor_kwh - locked_share * cold.usable_kwh, 0.0) * cold.kw_per_kwh
    return limits[0], min(limits[1], left_kw) if locked_share > 0.0 else limits[1]


def worn_between(wear: Wear, before_kwh: float, after_kwh: float) -> float:
    """Going down and coming back up each take half of a cycle's wear."""
    change = 0.0
    for hinge in range(len(wear.from_kwh)):
        knee_kwh = wear.from_kwh[hinge]
        change += wear.per_kwh[hinge] * (min(before_kwh, knee_kwh) - min(after_kwh, knee_kwh))
    return abs(change) / 2
