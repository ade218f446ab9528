"""What the user is told beside a result, and on the way to it."""

import math
import re
import string
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

from sunvane.keys import KeyPath
from sunvane.numerals import number

Progress = Callable[[int, int | None], None]
"""Called with the work done so far and, where it is known, the work in all."""

_MARKED = re.compile(r"<([^<>\s]+)(?: = ([^<>]+))?>|(`[\w.{}]+`)")


class Mention(NamedTuple):
    """A stretch of a notice that names a key, so that a reader who never sees keys can be given its title."""

    start: int
    end: int
    key: str
    """One with a dot before it lies below the notice's subject. It is empty for text of unknown make."""
    value: str = ""
    """As TOML, where the stretch sets one."""


class Notice(str):
    """A warning or a note: the sentence that a terminal shows, with what it was made from.

    In `text` and `cure`, `{name}` stands for one of `values`, as in `str.format`. The format `n` rounds a number for
    people, and a list's format joins its items. `<key>`, `<key = value>` and `<[table]>` mark keys.
    """

    code: str
    """What sort of notice it is, whatever its numbers. It is empty for a plain string."""
    subject: str
    """The key path that it is about, if any."""
    values: dict[str, Any]
    mentions: tuple[Mention, ...]
    cure_at: int
    is_decisive: bool | None
    """Whether it could change what should be built. By default a warning could, and a note could not."""

    def __new__(cls, text: str, code: str = "", cure: str = "", *, decisive: bool | None = None, **values: Any) -> Self:
        mentions: list[Mention] = []
        said = _filled("", text, values, mentions) + " " * bool(cure)
        whole = _filled(said, cure, values, mentions)
        subject = next((one.key for one in mentions[:1] if one.start == 0 and not one.key.startswith(".")), "")
        plain = {name: _plain(value) for name, value in values.items()}
        return cls.restored(whole, code, subject, plain, mentions, len(said), decisive)

    @classmethod
    def restored(
        cls,
        text: str,
        code: str,
        subject: str,
        values: dict[str, Any],
        mentions: Any,
        cure_at: int,
        decisive: bool | None,
    ) -> Self:
        """The reverse of `parts`."""
        notice = str.__new__(cls, text)
        notice.code, notice.subject, notice.values, notice.cure_at = code, str(subject), values, cure_at
        notice.mentions, notice.is_decisive = tuple(Mention(*one) for one in mentions), decisive
        return notice

    def parts(self) -> list[Any]:
        """As JSON can hold them."""
        mentions = [list(one) for one in self.mentions]
        return [str(self), self.code, self.subject, self.values, mentions, self.cure_at, self.is_decisive]

    def __reduce__(self) -> tuple[Any, ...]:
        return self.restored, tuple(self.parts())

    @classmethod
    def of(cls, text: str, decisive: bool | None = None) -> "Notice":
        """Of any string, which is taken as it is. `decisive` counts unless it already says."""
        if not isinstance(text, Notice):
            return cls.restored(text, "", "", {}, [(0, len(text), "")], len(text), decisive)
        return text if text.is_decisive is not None else cls.restored(*[*text.parts()[:-1], decisive])

    @property
    def cure(self) -> str:
        return self[self.cure_at :]

    @property
    def keys(self) -> list[KeyPath]:
        """All that it concerns."""
        named = (one.key for one in self.mentions if one.key)
        whole = ((self.subject + key).lstrip(".") if key.startswith(".") else key.strip("[]") for key in named)
        return list(map(KeyPath, dict.fromkeys(whole)))

    def led_by(self, lead: str, joint: str = ": ") -> "Notice":
        """A `KeyPath` becomes its subject, unless it has one."""
        shift, is_key = len(lead) + len(joint), isinstance(lead, KeyPath)
        mentions = [(0, len(lead), str(lead), "")] * is_key
        mentions += [(one.start + shift, one.end + shift, one.key, one.value) for one in self.mentions]
        subject = self.subject or lead * is_key
        return self.restored(
            lead + joint + self, self.code, subject, self.values, mentions, self.cure_at + shift, self.is_decisive
        )


def _filled(said: str, template: str, values: dict[str, Any], mentions: list[Mention]) -> str:
    """`said`, and after it the template. Values are never searched for marks."""
    done = 0
    for found in _MARKED.finditer(template):
        said, done = _with_values(said, template[done : found.start()], values, mentions), found.end()
        written, value = (_with_values("", one or "", values, []) for one in (found[1] or found[3], found[2]))
        key, shown = written.strip("`"), re.sub(r"^(`?)\.", r"\1", written) + f" = {value}" * bool(value)
        mentions.append(
            Mention(len(said), len(said) + len(shown), key if re.search(r"[.\[]", key) else f".{key}", value)
        )
        said += shown
    return _with_values(said, template[done:], values, mentions)


def _with_values(said: str, template: str, values: dict[str, Any], mentions: list[Mention]) -> str:
    for literal, name, form, _ in string.Formatter().parse(template):
        said += literal
        is_list = name and isinstance(values[name], list)
        for place, value in enumerate(values[name] if name and is_list else [values[name]] if name else []):
            said += (form or ", ") * (place > 0)
            shown = str(value) if is_list else number(value) if form == "n" else format(value, form or "")
            if isinstance(value, Notice):
                mentions += [
                    one._replace(start=one.start + len(said), end=one.end + len(said)) for one in value.mentions
                ]
            elif isinstance(value, KeyPath | Exception):
                mentions.append(Mention(len(said), len(said) + len(shown), shown * isinstance(value, KeyPath)))
            said += shown
    return said


def _plain(value: Any) -> Any:
    value = value.item() if hasattr(value, "dtype") and not value.shape else value
    if isinstance(value, list):
        return [_plain(one) for one in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value if value is None or type(value) in (bool, int, float) else str(value)


@dataclass
class Notices:
    """Warnings and notes, each kept once, in the order they arose. With a `code`, a text is a `Notice`'s template."""

    warnings: list[str] = field(default_factory=list)
    """What could make the result wrong: guesses, repairs, limits reached."""
    notes: list[str] = field(default_factory=list)
    """Ordinary assumptions and defaults."""

    def warn(self, text: str, code: str = "", cure: str = "", **values: Any) -> None:
        _keep(self.warnings, Notice.of(Notice(text, code, cure, **values) if code else text, decisive=True))

    def note(self, text: str, code: str = "", cure: str = "", **values: Any) -> None:
        _keep(self.notes, Notice.of(Notice(text, code, cure, **values) if code else text, decisive=False))

    def add(self, other: "Notices", about: str = "") -> None:
        """Take over another's entries, each led by what it is `about`."""
        for tell, texts in ((self.warn, other.warnings), (self.note, other.notes)):
            for text in texts:
                tell(Notice.of(text).led_by(about) if about else text)


def _keep(kept: list[str], notice: Notice) -> None:
    if notice not in kept:
        kept.append(notice)
