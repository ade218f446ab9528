"""What every piece of hardware has: a size and prices, and from those its account, life and totals."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Annotated, Any, ClassVar, NamedTuple, Self

import numpy as np
from pydantic import Field, PlainValidator, PrivateAttr, ValidationInfo

from sunvane.accounting.accounts import Account, Stream, Terms, Yearly
from sunvane.accounting.depreciation import Method, check_years
from sunvane.amounts import Amount, Amounts, ratio
from sunvane.errors import InputError
from sunvane.inputs.context import Context
from sunvane.keys import KeyPath
from sunvane.models.catalogue import Listed, Typical
from sunvane.notices import Notice, Notices
from sunvane.parameters import Fraction, NonNegative, Parameters, Positive, Whole, parameter


class Implied(NamedTuple):
    """What runs in place of a key that the project leaves open."""

    value: Any
    """In the key's own unit. None where there is no one value, as when another key does its work."""
    reason: str = ""
    """What it follows from, in a few words: "by the latitude"."""


class Model(Parameters):
    """A table whose keys a plugin defines."""

    kind: ClassVar[str]
    """The section of the project file that it belongs in."""
    name: ClassVar[str]
    """How the project file selects it."""
    is_default: ClassVar[bool] = False
    """Whether it is used where the section selects nothing."""
    example: ClassVar[dict[str, Any]] = {}
    """Keys that make a working instance, for `sunvane plugins check` and the reference."""

    def implied_values(self, context: Context) -> dict[str, Implied]:
        """For keys whose declared default is not what runs, by their paths below the table.

        The app shows these in grey, and the report lists them. Those of keys that the project gives are passed over.
        """
        return {}

    def redrawn(self, seed: int) -> Self:
        """The table for one of `risk`'s years. By default it takes this `seed`, if it has such a key."""
        keys = type(self).model_fields
        changes = {key: value for key, value in (("seed", seed), ("years", 1)) if key in keys}
        return self.model_copy(update=changes) if "seed" in keys else self


def chosen_by_plugin(kind: str) -> PlainValidator:
    """Marks a field as a table of its own, whose model comes from whichever plugin supplies it."""

    def build(data: Any, info: ValidationInfo) -> Any:
        if not isinstance(data, dict):
            raise InputError("it must be a table", "Put its keys in {braces}.")
        return (info.context or {})["build"](kind, data)

    vars(build)["kind"] = kind  # for the schema
    return PlainValidator(build, json_schema_input_type=dict)


class Quote(Parameters):
    """The price of one size."""

    size: Positive = parameter("Size", "{size}", "Prices", "In the unit of the component's size.", basic=True)
    price: NonNegative = parameter("Price", "{currency}", "Prices", "For all of that size, not per unit.", basic=True)


class Cost(Parameters):
    """Prices in today's money, per unit of the component's size."""

    capital: NonNegative = parameter("Price", "{currency}/{size}", "Prices", "The price.", 0.0, basic=True)
    quotes: list[Quote] = parameter(
        "Quotes",
        "",
        "Prices",
        "In place of `capital`: prices at several sizes. Between them it is straight, and beyond them in proportion.",
        default_factory=list,
    )
    fixed: NonNegative = parameter(
        "Fixed cost", "{currency}", "Prices", "Paid once for any size above zero; not per unit.", 0.0
    )
    installation_fraction: float = parameter(
        "Installation", "%", "Prices", "Added to `capital` at year 0, as a share of it.", 0.0, ge=0, le=3
    )
    replacement: NonNegative | None = parameter(
        "Price of a replacement", "{currency}/{size}", "Prices", "Price of a replacement. Default: as `capital`.", None
    )
    om_per_year: NonNegative = parameter(
        "Upkeep", "{currency}/{size} a year", "Upkeep", "Operation and maintenance, each year.", 0.0, basic=True
    )
    om_fraction_per_year: Fraction = parameter(
        "Upkeep, of the price", "%", "Upkeep", "The same, as a share of `capital`.", 0.0
    )
    incentive: NonNegative = parameter("Grant", "{currency}/{size}", "Incentives", "A grant at year 0.", 0.0)
    incentive_fraction: Fraction = parameter(
        "Grant, of the capital", "%", "Incentives", "The same, as a share of all that is paid at year 0.", 0.0
    )
    tax_credit_fraction: Fraction | None = parameter(
        "Tax credit", "%", "Tax", "This part's own. Default: that of `[finance]`.", None, needs="[finance]"
    )
    depreciation: Method | None = parameter(
        "Depreciation",
        "",
        "Tax",
        "This part's own, written as under `[finance]`. With `none` it has no bonus.",
        None,
        needs="[finance]",
    )
    depreciation_years: Whole | None = parameter(
        "Years of depreciation", "years", "Tax", "For its own `straight-line`.", None, ge=1, le=100
    )
    salvage_fraction: Fraction | None = parameter(
        "Worth at the end",
        "%",
        "Life",
        "Its worth at the end, as a share of `capital`. Default: by its remaining life.",
        None,
    )
    life_years: Positive | None = parameter(
        "Life", "years", "Life", "Calendar life. Default: the project's years.", None, basic=True
    )

    def check(self) -> None:
        check_years(self.depreciation, self.depreciation_years)
        if self.quotes and np.any(self.capital):
            raise InputError("it has both capital and quotes", "Keep one of them.", key="quotes")
        for smaller, larger in pairwise(self.quotes):
            if larger.size <= smaller.size or larger.price < smaller.price:
                cure = "List them from the smallest, each with its whole price and not that of a unit."
                raise InputError(f"the quote for {larger.size:g} is no larger or costs less", cure, key="quotes")

    def unit_price(self, size: Amount) -> Amount:
        if not self.quotes:
            return self.capital
        sizes, prices = ([getattr(quote, name) for quote in self.quotes] for name in ("size", "price"))
        within = np.clip(size, sizes[0], sizes[-1])
        return np.interp(within, sizes, prices) / within


class Readings(Amounts):
    """A device that has not been run has read nothing."""

    def __missing__(self, name: str) -> float:
        return 0.0


@dataclass(frozen=True)
class Use:
    """What one part is, and what it does in a year."""

    rated_kw: Amount = 0.0
    area_m2: Amount = 0.0
    made_kwh: Amount = 0.0
    running_hours: Amount = 0.0
    fuel_l: Amount = 0.0
    cycles: Amount = 0.0
    worn: Amount = 0.0
    """The share of its life that those took, where that goes by their depth."""
    ageing: Amount = 1.0
    """Of its calendar life, in years: more than one in the heat."""
    taken_kwh: Amount = 0.0
    """A store's charge, or all that a load takes."""
    given_kwh: Amount = 0.0
    idle_kwh: Amount = 0.0
    """What a store draws beside its charge."""
    readings: Amounts = field(default_factory=Readings)
    """Each of a device's readings, times the hours of each step, summed."""


def merged(uses: Sequence[Use], merge: Callable[[list[Amount]], Amount]) -> Use:
    """With `merge` of each number's values."""
    numbers = {name: merge([getattr(one, name) for one in uses]) for name in vars(uses[0]) if name != "readings"}
    readings = {name: merge([one.readings[name] for one in uses]) for name in uses[0].readings}
    return Use(**numbers, readings=Readings(readings))


@dataclass(frozen=True)
class Service:
    """A part's use over the project's life."""

    usual: Use
    years: list[Use] = field(default_factory=list)
    """Where they differ: in a lifetime run."""
    life_years: Amount | None = None
    """Where the run itself wore the part out."""

    def yearly(self, amount: Callable[[Use], Amount]) -> Yearly:
        return [amount(year) for year in self.years] if self.years else amount(self.usual)


class Component(Model):
    """Hardware that is sized and priced."""

    size_key: ClassVar[str]
    """The field that holds the size, which prices are per unit of."""
    longest_life_years: ClassVar[float] = 40
    """A longer life is warned of."""

    cost: Cost | None = parameter(
        "Prices", "", "Prices", "Prices per unit of size. Without them it counts as free.", None, basic=True
    )

    typical: str | None = parameter(
        "Typical values", "", "Prices", "A name from the catalogue, whose prices and keys become the defaults.", None
    )
    age_years: Annotated[float, Field(ge=0, le=100)] | None = parameter(
        "Age",
        "years",
        "Date",
        "If it is there already, and paid for. It then belongs to the baseline too.",
        None,
        basic=True,
    )
    life_used_fraction: Fraction | None = parameter(
        "Life used", "%", "Date", "Of such a part. Default: its age over its calendar life.", None, needs="age_years"
    )
    bought_in_year: Whole = parameter(
        "Bought in year",
        "",
        "Date",
        "It is paid for at the end of that year, and works from the next. 0 is now.",
        0,
        ge=0,
        le=99,
    )
    sold_with: str | None = parameter(
        "Sold with",
        "",
        "Prices",
        "Another part, such as `pv.roof`. Alternatives of the same name are then one quote.",
        None,
    )
    _typical: Typical | None = PrivateAttr(None)
    _listed: Listed | None = PrivateAttr(None)

    @classmethod
    def takes_arrays(cls, key: str) -> bool:
        return True

    def resting_on(self, typical: Typical) -> Self:
        self._typical = typical
        return self

    def _listed_as(self, listed: Listed | None) -> Self:
        self._listed = listed
        return self

    @property
    def sized_by(self) -> str:
        """`size_key`, unless the model lets the project choose among several."""
        return self.size_key

    @property
    def size(self) -> float:
        return getattr(self, self.sized_by)

    @property
    def is_quoted_whole(self) -> bool:
        """Whether its one price is for just this size."""
        stated = self.cost.model_fields_set if self.cost else set()
        return "fixed" in stated and not stated & {"capital", "quotes", "capital_per_rated_kw"}

    def implied_values(self, context: Context) -> dict[str, Implied]:
        years, implied = self.calendar_years(), dict[str, Implied]()
        if years is not None:
            implied["cost.life_years"] = Implied(years)
        elif self.wears_out():
            implied["cost.life_years"] = Implied(None, "until it wears out")
        if self.cost and self.cost.quotes:
            implied["cost.capital"] = Implied(None, "by its quotes")
        elif self.is_quoted_whole:
            implied["cost.capital"] = Implied(None, "only its fixed cost")
        return implied

    def calendar_years(self) -> Amount | None:
        """How long it lasts if it is never used."""
        return self.cost.life_years if self.cost else None

    def calendar_years_in(self, use: Use) -> Amount | None:
        return None if (years := self.calendar_years()) is None else years / use.ageing

    def wears_out(self) -> bool:
        """Whether use can end its life."""
        return False

    def years_until_worn(self, use: Use) -> Amount:
        """Of such use, if it `wears_out`."""
        return np.inf

    def price_beyond_size(self) -> Amount:
        """Of hardware that is not priced per unit of size."""
        return 0.0

    def replacement_beyond_size(self) -> Amount:
        return self.price_beyond_size()

    def by_rating(self, use: Use) -> tuple[Amount, Amount]:
        """A further price, and upkeep a year, that go by its kW and not by its size."""
        return 0.0, 0.0

    def running_costs(self, service: Service, upkeep: Amount, terms: Terms) -> dict[str, Stream]:
        """By kind of cost. `upkeep` is what it costs in a year without use."""
        return {"om": Stream(upkeep)}

    def open_account(self, service: Service, terms: Terms) -> Account:
        cost, size, (by_rating, upkeep) = self.cost or Cost(), self.size, self.by_rating(service.usual)
        unit_price, beyond = cost.unit_price(size), self.price_beyond_size() + by_rating
        hardware, installed = unit_price * size + beyond, 1 + cost.installation_fraction
        capital = hardware * installed + cost.fixed * (size > 0)
        unit_replacement = unit_price if cost.replacement is None else cost.replacement
        beyond_anew = self.replacement_beyond_size() + by_rating
        replacement = unit_replacement * size + beyond_anew
        scrap = None if cost.salvage_fraction is None else cost.salvage_fraction * hardware

        # What was paid after grants, as a share of what salvage is reckoned on. It must not depend on the size, or
        # the bounds on boxes of sizes would fail.
        kept = installed * (1 - cost.incentive_fraction)
        unit_worth, worth = (unit_replacement, replacement) if scrap is None else (unit_price, hardware)
        paid = ratio(np.maximum(unit_price * kept - cost.incentive, 0.0), unit_worth, otherwise=1.0)
        beyond_paid = 1.0 if scrap is not None else ratio(beyond, beyond_anew, otherwise=1.0)
        upkeep = upkeep + cost.om_per_year * size + cost.om_fraction_per_year * hardware
        return Account(
            capital,
            replacement,
            self._life_years(service, terms),
            self.running_costs(service, upkeep, terms),
            grant=np.minimum(cost.incentive_fraction * capital + cost.incentive * size, capital),
            scrap=scrap if terms.salvage else 0.0,
            most_salvage=(
                np.where(beyond + beyond_anew > 0, np.minimum(paid, kept * beyond_paid), paid) * worth,
                replacement,
            ),
        )

    def _life_years(self, service: Service, terms: Terms) -> Amount:
        if service.life_years is not None:
            return service.life_years
        calendar = self.calendar_years_in(service.usual)
        if not self.wears_out():
            return terms.years if calendar is None else calendar
        return np.minimum(self.years_until_worn(service.usual), np.inf if calendar is None else calendar)

    def yearly_totals(self, use: Use) -> Amounts:
        """Its part in the totals that add up over time."""
        return {}

    def installed_totals(self, use: Use) -> Amounts:
        """Its part in the totals of what is built."""
        return {}

    def note_missing_prices(self, key: str, notices: Notices) -> None:
        if self._typical:
            self._typical.note(key, notices)
        if self._listed:
            self._listed.note(key, notices)
        if self.cost is None or not self.cost.model_fields_set & {"capital", "fixed", "quotes", "capital_per_rated_kw"}:
            notices.warn("{part} has no <.cost.capital>, so it counts as free to buy.", "no-price", part=KeyPath(key))
        elif self.calendar_years() is None and not self.wears_out():
            notices.note(
                "{part} has no <.cost.life_years>, so it lasts as long as the project.", "no-life", part=KeyPath(key)
            )

    def flattering_defaults(self) -> Iterator[str]:
        """A warning for each key whose default makes the part look better than it is, with the cure."""
        yield from ()

    def price_doubts(self, use: Use) -> Iterator[str]:
        """Of one design. Each follows the part's name."""
        quotes = self.cost.quotes if self.cost else []
        if quotes and not quotes[0].size <= self.size <= quotes[-1].size:
            yield Notice(
                "lies outside its quotes, and is priced in proportion to the nearest.",
                "outside-quotes",
                "Get a quote for this size.",
            )
        if (typical := self._typical) and typical.gives_price and use.rated_kw:
            low_kw, high_kw = typical.for_kw
            if not low_kw <= use.rated_kw <= high_kw:
                yield Notice(
                    "has {kw:,.4g} kW, but its typical price is for {low_kw:,g} to {high_kw:,g}.",
                    "outside-typical",
                    kw=use.rated_kw,
                    low_kw=low_kw,
                    high_kw=high_kw,
                )

    def life_doubts(self, life_years: float, use: Use) -> Iterator[str]:
        """Of one design. Each follows the part's name."""
        if life_years > self.longest_life_years:
            lasts = "never wears out" if np.isinf(life_years) else "lasts {years:,.0f} years"
            yield Notice(
                lasts + " here, where more than {most:g} is implausible.",
                "life-too-long",
                "Give its <.cost.life_years>.",
                years=life_years,
                most=self.longest_life_years,
            )
        elif life_years < 0.5:
            yield Notice(
                "is replaced every {days:,.0f} days here.",
                "life-too-short",
                "Check the keys that give its life.",
                days=life_years * 365,
            )
