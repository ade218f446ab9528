"""The base of every study's answer: fields for JSON, and tables for files."""

import contextlib
import hashlib
import io
import json
import os
import re
from collections.abc import Callable
from importlib import metadata
from pathlib import Path
from typing import Annotated, Any, Literal

import polars as pl
from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    SerializationInfo,
    TypeAdapter,
    WrapValidator,
    model_serializer,
    model_validator,
)

from sunvane.atomic import write_together
from sunvane.errors import InputError
from sunvane.labels import Label, guessed_label
from sunvane.notices import Notice
from sunvane.results.summary import Rows, as_html, as_line, plain_rows

RESULT_FORMAT = 1
"""The newest version of a saved result that this release reads."""
RESULT_FILE, MANIFEST_FILE = "result.json", "manifest.json"
STAMP_FORMAT = "%Y-%m-%d %H:%M"
FORMULA_START = r"[=+\-@\t\r]"

_LABELS = TypeAdapter(dict[str, Label], config=ConfigDict(defer_build=True))

TableFormat = Literal["csv", "parquet"]


def _as_frame(value: Any) -> Any:
    return pl.DataFrame(value, infer_schema_length=None) if isinstance(value, list) else value


Frame = Annotated[pl.DataFrame, BeforeValidator(_as_frame), PlainSerializer(lambda frame: frame.to_dicts())]
"""A Polars frame in Python, a list of rows in JSON."""


Told = Annotated[str, WrapValidator(lambda text, check: text if isinstance(text, Notice) else check(text))]
"""A `Notice` stays one."""


class Record(BaseModel):
    """A group of figures. A figure that has no meaning, such as a cost per kWh of nothing, is None."""

    model_config = ConfigDict(frozen=True, arbitrary_types_allowed=True, defer_build=True)


class Provenance(Record):
    """What an answer was made from: enough to make it again, and to tell whether anything has changed since."""

    study: str
    """The function of `sunvane` that was called."""
    project: str | None
    """The project's text, with its overrides."""
    arguments: dict[str, Any]
    """The call's other arguments, of those that can change the answer."""
    checksums: dict[str, str]
    """The SHA-256 of each data file."""
    seeds: dict[str, int]
    """By key path."""
    versions: dict[str, str]


class _SavedNotice(Record):
    text: str
    code: str
    subject: str
    values: dict[str, Any]
    cure: str
    is_decisive: bool
    mentions: list[tuple[int, int, str, str]]

    def restored(self) -> Notice:
        cure_at = len(self.text) - len(self.cure)
        return Notice.restored(
            self.text, self.code, self.subject, self.values, self.mentions, cure_at, self.is_decisive
        )


class Outcome(Record):
    """The answer of a study."""

    name: str = ""
    currency: str = ""
    warnings: list[Told] = Field(default_factory=list)
    """What could make the answer wrong: guesses, repairs, limits reached."""
    notes: list[Told] = Field(default_factory=list)
    """Ordinary assumptions and defaults."""
    provenance: Provenance | None = Field(None, exclude=True, repr=False)
    """JSON has it once, at the top, though an answer inside another has it too."""
    labels: dict[str, Label] = Field(default_factory=dict, exclude=True, repr=False)
    """The title and unit of each kind, part and key path that the answer names. JSON has these once too."""

    @property
    def notices(self) -> list[Notice]:
        """The warnings and then the notes, each with its code, keys, values and cure."""
        return [*(Notice.of(one, True) for one in self.warnings), *(Notice.of(one, False) for one in self.notes)]

    @model_serializer(mode="wrap")
    def _with_notices(self, plain: Callable[["Outcome"], dict[str, Any]], info: SerializationInfo) -> Any:
        if not info.mode_is_json():  # `when_used` says the same, but makes older pydantics ignore `exclude`
            return plain(self)
        names = "code", "subject", "keys", "values", "cure", "is_decisive", "mentions"
        levels = ["warning"] * len(self.warnings) + ["note"] * len(self.notes)
        each = zip(levels, self.notices, strict=True)
        notices = [
            {"level": level, "text": str(one)} | {name: getattr(one, name) for name in names} for level, one in each
        ]
        return plain(self) | {"notices": notices}

    @model_validator(mode="before")
    @classmethod
    def _from_notices(cls, data: Any) -> Any:
        """Of saved data. A text that has no entry under `notices`, or a damaged one, stays a plain string."""
        if not (isinstance(data, dict) and "notices" in data):
            return data
        with contextlib.suppress(KeyError, TypeError, ValueError):
            known = {one.text: one.restored() for one in map(_SavedNotice.model_validate, data["notices"])}
            data = data | {name: [known.get(text, text) for text in data[name]] for name in ("warnings", "notes")}
        return data

    def __repr__(self) -> str:
        return as_line(self, self._summary())

    __str__ = __repr__

    def _repr_html_(self) -> str:
        return as_html(self, self._summary())

    def _summary(self) -> Rows:
        return list(plain_rows(self))

    def charts(self, project: Any = None) -> dict[str, Any]:
        """The report's charts of this answer, as Altair charts by name. They need the package sunvane-report.

        With its `project`, a search also has the cost against each size.
        """
        if not (drawers := list(metadata.entry_points(group="sunvane.charts"))):
            raise InputError("no installed package draws charts", "Install sunvane-report.")
        return {name: chart for one in drawers for name, chart in one.load()(self, project).items()}

    def label(self, key: str) -> Label:
        """Of a kind of hardware, a part or a key path."""
        return self.labels.get(key) or guessed_label(key)

    def tables(self) -> dict[str, pl.DataFrame]:
        """Every table, by the name of its file."""
        return {name: value for name, value in self if isinstance(value, pl.DataFrame) and value.width}

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        plain: dict[str, Any] = json.loads(self.model_dump_json())
        once = {
            "labels": _LABELS.dump_python(self.labels, mode="json", exclude_defaults=True),
            "provenance": self.provenance and self.provenance.model_dump(mode="json"),
        }
        return {"format_version": RESULT_FORMAT, "kind": type(self).__name__, **plain, **once}

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), indent=2, allow_nan=False)

    def save(self, folder: str | os.PathLike[str], tables: TableFormat = "csv") -> list[Path]:
        """Write the answer into a folder, from which `load_result` reads it again. Returns the files."""
        contents = {Path(folder) / name: content for name, content in self.files(tables).items()}
        write_together(contents)
        return list(contents)

    def files(self, tables: TableFormat = "csv") -> dict[str, bytes]:
        """What `save` writes: the tables, `result.json`, and a manifest that ties them together."""
        frames = {f"{name}.{tables}": frame for name, frame in self.tables().items()}
        contents = {name: table_bytes(frame, tables) for name, frame in frames.items()}
        contents[RESULT_FILE] = (self.to_json() + "\n").encode()
        manifest = {
            "checksums": {name: checksum(name, content) for name, content in contents.items()},
            "columns": {
                name: {column: str(kind.base_type()) for column, kind in frame.schema.items()}
                for name, frame in frames.items()
            },
        }
        return contents | {MANIFEST_FILE: (json.dumps(manifest, indent=2) + "\n").encode()}


def with_provenance(answer: Outcome, provenance: Provenance, labels: dict[str, Label]) -> Outcome:
    inner = {name: with_provenance(value, provenance, labels) for name, value in answer if isinstance(value, Outcome)}
    return answer.model_copy(update=inner | {"provenance": provenance, "labels": labels | answer.labels})


def checksum(name: str, content: bytes) -> str:
    """The same whichever line ends a text file has, since git on Windows changes them."""
    return hashlib.sha256(content if name.endswith(".parquet") else content.replace(b"\r\n", b"\n")).hexdigest()


def table_bytes(frame: pl.DataFrame, table_format: TableFormat = "csv") -> bytes:
    buffer = io.BytesIO()
    if table_format == "parquet":
        frame.write_parquet(buffer)
    else:
        # A spreadsheet runs text that starts like a formula, unless an apostrophe leads it.
        inert = frame.with_columns(pl.col(pl.String).str.replace(f"^{FORMULA_START}", "'$0"))
        inert.columns = [f"'{name}" if re.match(FORMULA_START, name) else name for name in inert.columns]
        # Without the byte-order mark, Excel reads the system's code page, and garbles accents.
        inert.write_csv(buffer, include_bom=True, datetime_format=STAMP_FORMAT)
    return buffer.getvalue()
