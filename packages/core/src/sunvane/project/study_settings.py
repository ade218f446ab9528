"""The tables that hold each study's options. All are optional."""

from pydantic import Field

from sunvane.parameters import Count, Fraction, NonNegative, Parameters, Positive, Whole
from sunvane.project.settings import Rate


class Replications(Parameters):
    """How `risk` draws other years, and whether a search does so too."""

    replications: Whole = Field(30, ge=2, le=10_000, description="Independent runs.")
    years: Whole = Field(1, ge=1, le=100, description="In each run. With `[lifetime]`, the project's years.")
    warm_up_h: float = Field(
        720.0, ge=0, le=87_600, description="Run first and not counted, to forget the first charge."
    )
    seed: Count = Field(0, description="Every design meets the same draws.")
    confidence: float = Field(0.95, ge=0.5, lt=1, description="Of the intervals around the means.")
    block_days: Whole = Field(7, ge=1, le=60, description="Recorded weather is resampled in blocks this long.")
    window_days: Whole = Field(15, ge=0, le=90, description="How far from its own date a block may come.")
    in_search: bool = Field(False, description="Whether `optimise` and `evaluate` use the means over the runs.")
    share_of_years: Fraction | None = Field(
        None, description="In such a search, the reliability limits must hold in this share of years, not on average."
    )


class MinStorage(Parameters):
    """Options of `min-storage`."""

    knee_saving: NonNegative | None = Field(
        None,
        description="In units, or else kWh, that a step must save. Default: what the step costs; without prices, 3.",
    )


class Mix(Parameters):
    """Options of `mix`."""

    total_kw: Positive | None = Field(
        None, description="The capacity to share. Default: that of the project's sources."
    )


class GridExtension(Parameters):
    """The line that `breakeven` compares with. Its investment is a quadratic in its length."""

    fixed_cost: NonNegative = Field(0.0, description="For any length.")
    cost_per_m: NonNegative = Field(description="The line's price per metre.")
    cost_per_m_squared: NonNegative = Field(0.0, description="For a thicker conductor on a longer line.")
    om_fraction_per_year: Fraction = Field(0.0, description="Of the investment.")
    energy_price_per_kwh: NonNegative = Field(0.0, description="The whole load is bought at this.")
    life_years: Positive | None = Field(None, description="Default: the years compared.")
    distance_m: NonNegative | None = Field(None, description="The site's distance, for a comparison there.")
    cost_per_year: NonNegative = Field(0.0, description="Standing charges, or the whole bill as one figure.")
    om_fraction_once: Fraction = Field(0.0, description="Maintenance paid once, as in the Izmir study.")
    salvage: NonNegative | None = Field(None, description="Its worth at the end. Default: by its remaining life.")
    years: Whole | None = Field(None, ge=1, le=100, description="For both sides. Default: the project's.")
    discount_rate: Rate | None = Field(
        None, description="Real, for both sides; 0 does not discount. Default: the project's."
    )
    system_cost: NonNegative | None = Field(
        None, description="The system's cost over those years, in place of its NPC."
    )


class Outage(Parameters):
    """Options of `outage`."""

    critical_fraction: Fraction = Field(1.0, description="The share of the load that must be served.")
    max_hours: Whole = Field(336, ge=1, le=8760, description="The longest outage that is followed.")
    fuel_l: NonNegative | None = Field(None, description="In the generator's tank. Default: no limit.")


STUDY_SETTINGS: dict[str, type[Parameters]] = {
    "risk": Replications,
    "min_storage": MinStorage,
    "mix": Mix,
    "grid_extension": GridExtension,
    "outage": Outage,
}
