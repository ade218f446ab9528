"""What was found by checking a project, the catalogue or a plugin."""

from typing import Any

from sunvane.results.outcome import Frame, Outcome, Record
from sunvane.results.result import Period


class SourceYield(Record):
    """A source's output per unit of size, with its other variables at their default or first value."""

    component: str
    alternative: str | None
    size_key: str
    kwh_per_unit: float
    capacity_factor: float


class Checked(Outcome):
    """What was understood of a project."""

    site: dict[str, Any]
    period: Period
    load_kwh: float
    peak_kw: float
    sources: list[SourceYield]
    variables: dict[str, str]
    designs: int | None
    """How many a search would choose from; None if a variable is continuous."""


class Products(Outcome):
    """The entries of the catalogue that fit a search."""

    matches: int
    products: Frame
    """The first of the matches, each with the project key that selects it."""


class Finding(Record):
    subject: str
    check: str
    failure: str | None


class Conformance(Outcome):
    """What `check_plugin` found: each check of a plugin, and whether all passed."""

    passed: bool
    findings: list[Finding]
