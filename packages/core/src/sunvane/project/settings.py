"""The tables of a project file that belong to no plugin."""

from typing import Annotated

from pydantic import Field

from sunvane.parameters import DataFile, Efficiency, Fraction, NonNegative, Parameters, Positive, Whole, parameter

FORMAT = 1
"""The newest version of the project file that this release reads."""

Rate = Annotated[float, Field(ge=-0.5, lt=1)]


class Heading(Parameters):
    """The keys above the first table."""

    format: Whole = parameter("File format", "", "File", "The version of the file format.", FORMAT, ge=1)
    name: str = parameter("Name", "", "Project", "A name for reports.", "", basic=True)
    currency: str = parameter(
        "Currency", "", "Project", "Of all money. Only the catalogue's prices are converted.", "USD", basic=True
    )
    client: str = parameter("Client", "", "Report", "For whom the report is.", "", basic=True)
    author: str = parameter("Author", "", "Report", "Who made it.", "", basic=True)
    logo_file: DataFile | None = parameter("Logo", "", "Report", "A PNG, JPEG or SVG picture.", None, basic=True)


class Economics(Parameters):
    """The project's life and the worth of money over time."""

    years: Whole = parameter("Project life", "years", "Time", "The life of the project.", 25, basic=True, ge=1, le=100)
    discount_rate: Rate = parameter("Discount rate", "%", "Time", "Nominal, each year.", 0.06, basic=True)
    inflation_rate: Rate = parameter("Inflation", "%", "Time", "Of all prices, each year.", 0.0, basic=True)
    unmet_cost_per_kwh: NonNegative = parameter(
        "Cost of unmet load",
        "{currency}/kWh",
        "Lost load",
        "The price of bought-in auxiliary energy, or the value of lost load.",
        0.0,
    )

    fuel_escalation_rate: Rate = parameter(
        "Rise of fuel prices", "%", "Time", "How much faster than inflation fuel rises.", 0.0, needs="[generator]"
    )
    tariff_escalation_rate: Rate = parameter(
        "Rise of the tariff", "%", "Time", "The same for the grid's bills.", 0.0, needs="[grid]"
    )
    export_escalation_rate: Rate | None = parameter(
        "Rise of the export price",
        "%",
        "Time",
        "The same for what exports earn. Default: as the tariff.",
        None,
        needs="[grid]",
    )
    fixed_cost: NonNegative = parameter(
        "Fixed cost of the site", "{currency}", "Site", "Paid once if anything is built: design, shelter, wiring.", 0.0
    )
    fixed_om_per_year: NonNegative = parameter(
        "Upkeep of the site", "{currency} a year", "Site", "Paid each year if anything is built.", 0.0
    )
    installation_fraction: float = parameter(
        "Installation", "%", "Site", "Added at year 0, as a share of all capital.", 0.0, ge=0, le=3
    )
    exchange_rates: dict[str, Positive] = parameter(
        "Exchange rates",
        "",
        "Prices",
        "For typical prices and products in another currency: what one unit of it costs, as in `{ USD = 0.92 }`.",
        default_factory=dict,
    )
    placeholder_prices: bool = parameter(
        "Prices are placeholders", "", "Prices", "Whether every output should say that they are no quotes.", False
    )
    salvage: bool = parameter("Count salvage", "", "Time", "Whether parts have any worth at the end.", True)
    baseline_generator_kw: Positive | None = parameter(
        "Baseline generator",
        "kW",
        "Baseline",
        "The generator that an off-grid design is compared with. Default: the cheapest that will do.",
        None,
        needs="[generator]",
    )

    @classmethod
    def takes_arrays(cls, key: str) -> bool:
        return key not in ("years", "exchange_rates")


class Reserve(Parameters):
    """Spare capacity to keep at hand in every step. With this table, even empty, the defaults are HOMER's."""

    load_fraction: Fraction = parameter("Reserve for the load", "%", "Reserve", "Of the load.", 0.1, basic=True)
    pv_fraction: Fraction = parameter("Reserve for PV", "%", "Reserve", "Of PV output.", 0.25, basic=True)
    wind_fraction: Fraction = parameter("Reserve for wind", "%", "Reserve", "Of wind output.", 0.5, basic=True)

    @classmethod
    def takes_arrays(cls, key: str) -> bool:
        return True

    def share_of(self, kind: str) -> float:
        """Of a kind of source. Those that are not named here count as firm."""
        return getattr(self, f"{kind}_fraction", 0.0)


class Lifetime(Parameters):
    """With this table, even empty, every year of the project is simulated in turn."""

    pv_degradation_rate: float = parameter(
        "PV degradation",
        "%",
        "Ageing",
        "Output lost in each year since it was new.",
        0.005,
        basic=True,
        ge=0,
        le=0.1,
        needs="[pv]",
    )
    wind_degradation_rate: float = parameter(
        "Turbine degradation", "%", "Ageing", "The same for turbines.", 0.0, ge=0, le=0.1, needs="[wind]"
    )
    battery_end_of_life_fraction: Efficiency = parameter(
        "Battery capacity at the end", "%", "Ageing", "The capacity left when it is replaced.", 0.8, needs="[battery]"
    )
    load_growth_rate: float = parameter("Load growth", "%", "Growth", "Each year.", 0.0, basic=True, ge=-0.2, le=0.3)

    def degradation_of(self, kind: str) -> float:
        return getattr(self, f"{kind}_degradation_rate", 0.0)


class Simulation(Parameters):
    """How time is stepped."""

    step_minutes: Whole | None = parameter(
        "Step", "min", "Clock", "Default: the finest step of any series.", None, basic=True, ge=1, le=60
    )
