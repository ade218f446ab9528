"""What a tariff tells a planner: its bill as a convex function of what passes its meters."""

from dataclasses import dataclass, field

from sunvane.amounts import Floats


@dataclass(frozen=True)
class DemandCharge:
    """A charge on the highest of the meters' peaks, each times its weight."""

    weights: Floats
    """For each meter: 1 where its peak counts, a ratchet's share, or 0."""
    lines: tuple[tuple[float, float], ...]
    """Each a price per kW and an intercept. The charge is the highest of them."""
    is_foreseen: bool = True
    """False if its steps are known only afterwards. Only a planner with foresight is then told of it."""


@dataclass(frozen=True)
class EnergyCharge:
    """A charge on the meters' energy: the highest of some linear pieces."""

    slopes: Floats
    """A row per piece, with a price per kWh for each meter."""
    intercepts: Floats


@dataclass(frozen=True)
class ConvexBill:
    """A year's bill: each step's energy at its own price, and these charges on top."""

    demand: list[DemandCharge] = field(default_factory=list)
    energy: list[EnergyCharge] = field(default_factory=list)
    fixed: float = 0.0
    adders_per_kwh: Floats | float = 0.0
    """For each meter, on top of its steps' import prices."""
    nets: bool = False
    """Whether an export is a negative import. If not, it earns its step's export price."""
    factor: float = 1.0
    """Multiplies all of it but what exports earn at their own price, as a tax does."""
    export_price_per_kwh: float | None = None
    """In place of the steps'."""
    up_to_kw: float = float("inf")
    """Larger sources get another bill, which is no lower."""
    is_exact: bool = True
    doubt: str | None = None
    """Why the real bill may be lower than this one, so that nothing can be proven with it."""
