"""What a file holds as it was read, and the readers that plugins supply."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from sunvane.errors import Cure, InputError
from sunvane.inputs.site import Site
from sunvane.inputs.zones import Zone
from sunvane.notices import Notices
from sunvane.parameters import DataFile, Whole, parameter
from sunvane.tables.dates import DateOrder
from sunvane.tables.options import Column, TableOptions
from sunvane.tables.sheet import Sheet
from sunvane.tables.stamps import Stamps

Marks = Literal["start", "end", "instant"]
"""What a time stamp marks: the start of its step, the end, or an instant."""
Purpose = Literal["weather", "load", "profile", "any"]


class SeriesFile(TableOptions):
    """A file of values over time. Every key but `file` overrides something that is otherwise detected."""

    file: DataFile = parameter("File", "", "Source", "The file, relative to the project.", basic=True)
    time_column: Column | Annotated[list[Column], Field(max_length=2)] | None = parameter(
        "Column of times",
        "",
        "Columns",
        "By name or by number from 1; or two, for date and time or period; or `[]` for none. Default: detected.",
        None,
    )
    time_format: str | None = parameter(
        "Spelling of times", "", "Clock", "Of `time_column`, as in `%d%m%y %H%M`. Default: detected.", None
    )
    timezone: Zone | None = parameter(
        "Time zone of the stamps",
        "",
        "Clock",
        "The zone of its time stamps. Default: the file's own, else the site's.",
        None,
    )
    stamps: Marks | None = parameter(
        "A stamp marks", "", "Clock", "What a time stamp marks. Default: the format's convention, else `start`.", None
    )
    date_order: DateOrder | None = parameter(
        "Order of dates", "", "Clock", "How to read 01/02/03. Default: detected.", None
    )
    step_minutes: Whole | None = parameter(
        "Step", "min", "Clock", "The step of a table without stamps. Default: from its length.", None, ge=1, le=60
    )
    year: Whole | None = parameter(
        "Year", "", "Clock", "The year of a table without one, which sets its weekdays.", None, ge=1900, le=2200
    )
    where: dict[str, str | int | list[str | int]] = parameter(
        "Rows to keep", "", "Columns", 'By what their columns hold, as in `{ Type = "Import" }`.', default_factory=dict
    )
    max_gap_hours: float = parameter(
        "Longest gap that is filled", "h", "Gaps", "Gaps up to this long are filled.", 6.0, ge=0, le=8784
    )
    fill_gaps: Literal["copy", "zero"] | None = parameter(
        "Filling of longer gaps",
        "",
        "Gaps",
        "Fills longer gaps and part years: from neighbouring days, or with zeros.",
        None,
    )

    @property
    def _fills_by_season(self) -> bool:
        """Only a load's table allows it."""
        return str(self.fill_gaps) == "seasonal"


@dataclass(frozen=True)
class Request:
    """What is wanted from a file."""

    purpose: Purpose
    options: SeriesFile
    columns: dict[str, Any] = field(default_factory=dict)
    """Columns that the user chose, by quantity: a name or a number. For a load it may be a list, to add up."""
    units: dict[str, str] = field(default_factory=dict)
    """Units that the user gave, by quantity."""
    wind_height_m: float | None = None
    cumulative: bool | None = None
    use_export: bool = True
    export_sign: Literal["negative", "positive"] | None = None
    """Where the user says that one column has both of a meter's flows."""
    first_day: date | None = None
    """Of the one year that is wanted."""
    bills_kwh: Sequence[float] = ()
    """What a load that is completed by season should come to: in a year, or in each month from January."""
    week_kw: Sequence[float] = ()
    """A typical load in each hour from Monday, by which readings of longer periods are spread."""
    is_price: bool = False
    """Whether a profile is one of prices, which come per kWh and are held from row to row."""
    currency: str = ""
    """Of those prices, if it is known."""

    def with_keys(self, keys: Mapping[str, Any]) -> "Request":
        """As if its table had these keys too. Raises `InputError` if that has no such key."""
        if not keys:
            return self
        if unknown := keys.keys() - type(self.options).model_fields.keys():
            raise InputError("unknown key", key=min(unknown))
        options: Any = self.options.model_copy(update=dict(keys))
        if not hasattr(options, "request"):
            return replace(self, options=options)
        anew: Request = options.request()
        names_columns = any(key.endswith(("column", "columns")) and key != "time_column" for key in keys)
        columns = anew.columns if names_columns else self.columns
        return replace(anew, purpose=self.purpose, columns=columns, currency=self.currency)


@dataclass
class Channel:
    """One measured quantity, in the unit used inside, NaN where a value is missing."""

    quantity: str
    values: NDArray[np.float64]
    column: str
    unit: str
    """The unit that the file has it in."""
    height_m: float | None = None
    marks: Marks | None = None
    """What a stamp marks for this channel, where that differs from the rest of the file."""
    delay_minutes: int = 0
    """How long after its stamp it was measured."""
    is_register: bool = False
    """Whether the values are meter readings, whose differences are the power."""
    notices: Notices = field(default_factory=Notices)
    fault: InputError | None = None
    """Why it cannot be used. That is an error only if a model needs it."""
    is_unit_guessed: bool = False
    gap_means: NDArray[np.float64] | None = None
    """In the gaps of `values` whose energy is known, as between two meter readings: the mean power there."""


@dataclass
class Recording:
    """A file's rows as read: not yet sorted, filled or cut to whole years."""

    path: Path
    format: str
    stamps: Stamps
    lines: NDArray[np.int64]
    """Each row's line in the file, counting from 1."""
    step_minutes: int
    channels: list[Channel]
    marks: Marks = "start"
    timezone: str | float | None = None
    """The zone of the stamps, where the file states it."""
    site: Site = field(default_factory=Site)
    is_typical: bool = False
    """Whether the rows are months from different years, or belong to no year."""
    plane: tuple[float, float] | None = None
    """Tilt and azimuth in degrees of the plane that `poa` was measured on."""
    absent: dict[str, InputError] = field(default_factory=dict)
    """Why a quantity that the file seems to hold was not taken."""
    notices: Notices = field(default_factory=Notices)
    is_net: bool = False
    """Whether the load is only a meter's import. Channels of `export`, `output` and `import` may follow a load."""
    ends: NDArray[np.datetime64] | None = None
    """When each row ends, where rows are longer than an hour and the file says so, as a list of bills does."""
    row_choices: Sequence[Cure] = ()
    column_choices: Sequence[Cure] = ()
    """Keys that would choose among its kinds of row, and among its columns of prices."""
    may_be_utc: bool = False
    """Whether nothing but habit says that its stamps are in the site's time."""

    @property
    def flows(self) -> dict[str, Channel]:
        """A load with what else its meter recorded, by quantity. Empty unless the first channel is a load."""
        if not self.channels or self.channels[0].quantity != "load":
            return {}
        return {one.quantity: one for one in self.channels if one.quantity in ("load", "import", "export", "output")}


class Description(NamedTuple):
    """Of a file that is no series over time, such as a power curve."""

    format: str
    rows: int
    facts: dict[str, str]
    peak_kw: float | None = None


class Reader(ABC):
    """Reads one kind of file, which it knows by content."""

    name: ClassVar[str]
    priority: ClassVar[int] = 0
    """Readers are asked in falling order of this."""

    @abstractmethod
    def recognises(self, sheet: Sheet) -> bool:
        """Whether the file is of this kind."""

    @abstractmethod
    def read(self, sheet: Sheet, request: Request) -> Recording:
        """What the file holds, by the conventions of its format. Core applies `timezone` and `stamps`."""

    def describe(self, sheet: Sheet) -> Description | None:
        """For `inspect`, if the file is of a kind that this knows and that is no series."""
        return None
