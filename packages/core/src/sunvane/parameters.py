"""The base of every table in a project file, and the field types they share."""

import itertools
from pathlib import Path
from typing import Annotated, Any, ClassVar, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationInfo, model_validator

from sunvane.errors import InputError
from sunvane.labels import Label, guessed_label

_OF_A_WHOLE_BATCH = ("order_of_use", "age_years", "life_used_fraction", "bought_in_year")
_ESCAPES = str.maketrans({"\t": r"\t", "\n": r"\n", "\r": r"\r", "\b": r"\b", "\f": r"\f"})
"""What TOML makes of a backslash and a letter between double quotes, and how that was typed."""
BACKSLASH_CURE = "Write paths with / in place of \\, or put them in single quotes."


class Parameters(BaseModel):
    """One table of a project file. Each field is declared once, with its limits and meaning.

    While a batch is evaluated, a searched number holds an array with one value per design. Methods
    that compute from such fields use NumPy operations, which take both.
    """

    model_config = ConfigDict(extra="forbid", strict=True, frozen=True, allow_inf_nan=False, defer_build=True)

    exclusive_keys: ClassVar[tuple[str, ...]] = ()
    """Ways to say one thing, of which a project gives at most one. In the app, typing one removes the other."""

    @classmethod
    def takes_arrays(cls, key: str) -> bool:
        """Whether a number may differ within a batch. Otherwise each value makes a batch of its own."""
        return False

    @classmethod
    def _may_differ(cls, key: str) -> bool:
        """As `takes_arrays`, except for core's keys that shape the kernel or the years."""
        return key not in _OF_A_WHOLE_BATCH and cls.takes_arrays(key)

    def check(self) -> None:
        """Raise `InputError`, naming the key, where fields contradict each other."""

    @model_validator(mode="after")
    def _checked(self) -> Self:
        if len(given := [key for key in self.exclusive_keys if getattr(self, key) is not None]) > 1:
            raise InputError(f"it has both {given[0]} and {given[1]}", "Keep one of them.")
        self.check()
        return self


def parameter(
    title: str,
    unit: str,
    group: str,
    description: str,
    default: Any = ...,
    *,
    basic: bool = False,
    needs: str = "",
    **limits: Any,
) -> Any:
    """Declares a key, with all that people read of it. Without a default it is required.

    A unit that starts with % is for a fraction, which is shown in per cent. In a unit, `{currency}` stands for the
    project's currency and `{size}` for the unit of the part's size. Keys of one `group` are shown together, and those
    that are not `basic` are folded away. `limits` are pydantic's, such as `ge` and `le`.

    `needs` names what the key has no effect without, so that a user who lacks it is told: another key of its table, or
    a table in brackets, such as `[grid]`.
    """
    shown: dict[str, Any] = {"unit": unit, "group": group, "basic": basic} | ({"needs": needs} if needs else {})
    given = {} if default is ... else {"default": default}
    return Field(title=title, description=description, json_schema_extra=shown, **given, **limits)


def label_of_field(model: type[BaseModel], name: str) -> Label:
    """As declared. What a plain `Field` does not say is guessed from the key's name."""
    field, guess = model.model_fields[name], guessed_label(name)
    shown: dict[str, Any] = field.json_schema_extra if isinstance(field.json_schema_extra, dict) else {}
    is_usual = field.is_required() or name in getattr(model, "example", ())
    title, unit = field.title or guess.title, shown.get("unit", guess.unit)
    return Label(title, unit, shown.get("group", "Other"), shown.get("basic", is_usual))


def need_of(model: type[BaseModel], name: str) -> str:
    shown = model.model_fields[name].json_schema_extra
    return str(shown.get("needs", "")) if isinstance(shown, dict) else ""


def existing_file(value: Any, *folders: Path) -> Path:
    """The file that a project means by a name, in the first of the folders that has it."""
    if not isinstance(value, str | Path):
        raise InputError(f"{value!r} is not a file name", "Put the name in quotes.")
    try:
        # A project written on Windows must open elsewhere too.
        for folder, spelling in itertools.product(folders, (str(value), str(value).replace("\\", "/"))):
            if (path := folder / Path(spelling).expanduser()).is_file():
                return path
    except (OSError, RuntimeError) as error:
        _refuse_escapes(str(value))
        raise InputError(f"'{value}' cannot be opened ({error})", "Check the name.") from None
    _refuse_escapes(str(value))
    raise InputError(f"there is no file '{value}'", f"Check the name; paths start at {folders[0].absolute()}")


def _refuse_escapes(name: str) -> None:
    """A name still has its quotes where an override was no valid TOML, and so was taken as text."""
    if (typed := name.translate(_ESCAPES)) != name or (name.startswith('"') and "\\" in name):
        cause = f"there is no file '{typed}': between double quotes, a backslash starts a special character"
        raise InputError(cause, BACKSLASH_CURE)


def _existing_file(value: Any, info: ValidationInfo) -> Path:
    return existing_file(value, Path((info.context or {}).get("folder", ".")))


def _whole(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _not_tiny(value: float) -> float:
    if value < 1e-15:
        raise InputError(f"{value:g} is too small to divide by", "Check the value and its unit.")
    return value


# The ceilings lie far above any real system, and keep products of two fields finite.
NonNegative = Annotated[float, Field(ge=0, le=1e15)]
"""For a key: a number from zero."""
Positive = Annotated[float, Field(gt=0, le=1e15), AfterValidator(_not_tiny)]
"""For a key: a number above zero, which is safe to divide by."""
Fraction = Annotated[float, Field(ge=0, le=1)]
"""For a key: a share from 0 to 1."""
Efficiency = Annotated[float, Field(gt=0, le=1), AfterValidator(_not_tiny)]
"""For a key: a share above 0, and up to 1."""
Whole = Annotated[int, BeforeValidator(_whole)]
"""For a key: a whole number, which may be written as 3.0."""
Count = Annotated[int, Field(ge=0, le=10**9), BeforeValidator(_whole)]
"""For a key: a whole number from zero."""
DataFile = Annotated[Path, BeforeValidator(_existing_file)]
"""A file that must exist, relative to the project. Name such a field `file` or `*_file`."""


def flattened(table: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested tables as values by key path, without those that are None."""
    found: dict[str, Any] = {}
    for name, value in table.items():
        if isinstance(value, dict):
            found |= flattened(value, f"{prefix}{name}.")
        elif value is not None:
            found[prefix + name] = value
    return found
