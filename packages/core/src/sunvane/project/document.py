"""The project file as TOML text, edited in place so that comments and order survive."""

import contextlib
import copy
import re
import tomllib
from collections.abc import Iterator, MutableMapping
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import InlineTable

from sunvane.errors import InputError
from sunvane.models.catalogue import NAMED_BY
from sunvane.parameters import BACKSLASH_CURE

_NAMES = ("name", *NAMED_BY.values())
"""The keys that can name an alternative."""
_FILE_KEY = re.compile(r"(^|[._])(file|horizon)$")
_HEADER = re.compile(r"^\[\[?([A-Za-z][\w.-]*)\]", re.MULTILINE)
_BACKSLASH_IN_QUOTES = r"""^([^"'#]|"[^"\\]*"|'[^']*')*"[^"]*\\"""


def parse(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        match = re.fullmatch(r"(.*) \(at (?:line (\d+), column \d+|end of document)\)", str(error), re.DOTALL)
        line = int(match[2]) if match and match[2] else text.rstrip().count("\n") + 1
        reason = match[1] if match else str(error)
        cure = _cure_for(text.split("\n")[line - 1])
        raise InputError(f"this is not valid TOML ({reason[0].lower()}{reason[1:]})", cure, line=line) from None


def _cure_for(line: str) -> str:
    hints = (
        (_BACKSLASH_IN_QUOTES, BACKSLASH_CURE),
        (r"[“”‘’„]", 'Use straight quotes ("), not curly ones.'),
        (r"\d\s*%", "Write shares as fractions: 0.07 for 7%."),
        (r"=\s*-?\d+,\d+\s*(,|}|#|$)", "Write numbers with a decimal point and no commas: 1200.5."),
        (r"[\u00a0\u202f\u200b]", "The line holds an invisible or non-breaking space: type it again."),
        (r"=\s*(True|False|TRUE|FALSE)", "Write true and false in lower case."),
        (r"=\s*-?[\d.]+\s*[^\d\s.,}#\]]", "Write the number alone: the key gives its unit."),
    )
    fallback = 'Write each key once, as key = value, with text in "quotes".'
    return next((cure for pattern, cure in hints if re.search(pattern, line)), fallback)


def parse_assignment(assignment: str) -> tuple[str, Any]:
    """`key=value` as `--set` takes it. The value is TOML, or else text; no value removes the key."""
    key, equals, text = (part.strip() for part in assignment.partition("="))
    if not (key and equals):
        raise InputError(f"'{assignment}' is not of the form key=value", "Write it like --set pv.roof.kw=40.")
    try:
        return key, tomllib.loads(f"value = {text}")["value"] if text else None
    except (ValueError, RecursionError):
        if text.startswith(("{", "[")):
            cure = (
                """Write it like "{ min = 0, max = 50, step = 5 }" for the shell, with any text in 'single quotes'."""
            )
            cure = BACKSLASH_CURE if re.search(_BACKSLASH_IN_QUOTES, text) else cure
            raise InputError(f"{text} is not valid TOML", cure, key=key) from None
        return key, text


def as_assignment(key: str, value: Any) -> str:
    """The reverse of `parse_assignment`. Text has quotes only where it could be misread, by that or by a shell."""
    is_plain = isinstance(value, str) and re.fullmatch(r"[\w./ -]+", value)
    if value is None or (is_plain and parse_assignment(f"{key}={value}")[1] == value):
        return f"{key}={value or ''}"
    return f"{key}={as_toml(value)}"


def edited(text: str, values: dict[str, Any]) -> str:
    """The text with each key path set to its value, or removed if that is None."""
    start, end = _stretch_of(text, values)
    document = tomlkit.parse(text[start:end])
    for key, value in values.items():
        try:
            _set(document, key.split("."), value)
        except (TOMLKitError, TypeError, ValueError) as error:
            if isinstance(error, InputError):
                error.key = key
                raise
            raise InputError(f"it cannot be set to {value!r}", "Give a number, text or table.", key=key) from None
    return text[:start] + document.as_string() + text[end:]


def written(tables: dict[str, Any]) -> str:
    """A project's text from its tables. A key at the top may be a key path, and what is None is left out."""

    def given(node: Any) -> Any:
        if isinstance(node, dict):
            return {str(key): given(value) for key, value in node.items() if value is not None}
        return list(map(given, node)) if isinstance(node, list) else node

    values: dict[str, Any] = {}
    for key, value in sorted(given(tables).items(), key=lambda item: isinstance(item[1], dict) or "." in item[0]):
        holds_parts = isinstance(value, dict) and value and all(isinstance(one, dict) for one in value.values())
        is_plain = holds_parts and not any("." in name for name in value)
        values |= {f"{key}.{name}": one for name, one in value.items()} if is_plain else {key: value}
    return edited("", values)


def _stretch_of(text: str, values: dict[str, Any]) -> tuple[int, int]:
    """All of the text that an edit needs, since tomlkit reads ten times more slowly than tomllib.

    That is less than the whole only where plain values are set in tables that are there.
    """
    headers = list(_HEADER.finditer(text))
    names, parents = {key.partition(".")[0] for key in values}, {key.rpartition(".")[0] for key in values}
    is_plain = not any(value is None or isinstance(value, dict) for value in values.values())
    if not (values and is_plain and parents <= {one[1] for one in headers}) or '"""' in text or "'''" in text:
        return 0, len(text)
    own = [at for at, one in enumerate(headers) if one[1].partition(".")[0] in names]
    start, end = headers[own[0]].start(), headers[own[-1] + 1].start() if own[-1] + 1 < len(headers) else len(text)
    with contextlib.suppress(ValueError, RecursionError):
        part, whole = tomllib.loads(text[start:end]), tomllib.loads(text)
        if all(part.get(name) == whole.get(name) for name in names):
            return start, end
    return 0, len(text)


def _set(table: Any, path: list[str], value: Any) -> None:
    name, *rest = path
    if isinstance(table, list):
        named = [item for item in table if isinstance(item, MutableMapping) and name in map(item.get, _NAMES)]
        if not (rest and (named or (name.isdecimal() and 1 <= int(name) <= len(table)))):
            raise InputError(f"the list has no entry '{name}'", "Give an entry's name, or its number from 1.")
        return _set(named[0] if named else table[int(name) - 1], rest, value)
    if not isinstance(table, MutableMapping):
        raise InputError(f"'{name}' is not inside a table", "Check the key path.")
    # What is set for a component holds for all its alternatives.
    alternatives = table.get("alternatives")
    if name != "alternatives" and isinstance(alternatives, list):
        for alternative in alternatives:
            _set(alternative, path, None)
    if rest:
        if name not in table and value is not None:
            nested = isinstance(table, InlineTable) or name in ("cost", "tariff", "columns", "units")
            holds_tables = len(rest) > 1 or (isinstance(value, dict) and not value.keys() & {"min", "choices"})
            table[name] = tomlkit.inline_table() if nested else tomlkit.table(is_super_table=holds_tables or None)
        if name in table:
            _set(table[name], rest, value)
    elif value is None:
        table.pop(name, None)
    else:
        is_section = isinstance(value, dict) and (isinstance(table, tomlkit.TOMLDocument) or _holds_components(table))
        table[name] = _section(value) if is_section else _inline(value)
    return None


def _holds_components(table: Any) -> bool:
    return not isinstance(table, InlineTable) and getattr(table, "is_super_table", lambda: True)()


def _section(values: dict[str, Any]) -> Any:
    table = tomlkit.table()
    table.update({key: _inline(value) for key, value in values.items()})
    return table


def _inline(value: Any) -> Any:
    if isinstance(value, dict):
        table = tomlkit.inline_table()
        table.update({key: _inline(item) for key, item in value.items()})
        return table
    if isinstance(value, list | tuple):
        array = tomlkit.array()
        array.extend(_inline(item) for item in value)
        return array
    if isinstance(value, Path):
        return value.as_posix()
    return value.tolist() if hasattr(value, "tolist") else value  # NumPy's numbers and arrays


def as_toml(value: Any) -> str:
    return str(tomlkit.item(_inline(value)).as_string())


def is_file_key(key: str) -> bool:
    return _FILE_KEY.search(key) is not None


def located(folder: Path, name: str) -> Path:
    """The file that a project in this folder means by a name, which may have been written on Windows."""
    return folder / Path(name.replace("\\", "/")).expanduser()


def with_files_renamed(text: str, rename: Any) -> str:
    """The text with every file name passed through `rename`."""
    document = tomlkit.parse(text)
    for table, key in list(_file_entries(document)):
        if (renamed := rename(str(table[key]))) != table[key]:
            table[key] = renamed
    return document.as_string()


def values_with_files_renamed(values: dict[str, Any], rename: Any) -> dict[str, Any]:
    """The same for overrides by key path."""
    values = copy.deepcopy(values)
    for table, key in list(_file_entries(values)):
        table[key] = rename(str(table[key]))
    return values


def file_names(data: dict[str, Any]) -> list[str]:
    """Every file that a project names, as it spells it."""
    return list(dict.fromkeys(table[key] for table, key in _file_entries(data)))


def _file_entries(node: Any, is_file: bool = False) -> Iterator[tuple[Any, Any]]:
    entries = node.items() if isinstance(node, MutableMapping) else enumerate(node)
    for key, value in entries:
        names_files = is_file or is_file_key(str(key))
        if isinstance(value, MutableMapping | list):
            yield from _file_entries(value, names_files)
        elif names_files and isinstance(value, str | Path):
            yield node, key


def line_of(text: str, key: str) -> int | None:
    """The line that sets a key path, or failing that the most of it."""
    wanted, table = key.split("."), list[str]()
    best, depth = None, 0
    lines = text.split("\n")
    for number, line in enumerate(lines, 1):
        if header := re.match(r"\s*(\[\[?)([^\]=,]+)\]", line):
            table = path = _parts(header[2])
            if header[1] == "[[":
                body = "\n".join(lines[number:]).split("\n[")[0]
                names = (re.search(rf"^\s*{by}\s*=\s*[\"'](.*?)[\"']", body, re.M) for by in _NAMES)
                table = path = [*table, *next((name[1] for name in names if name), "").split(".")]
        elif assignment := re.match(r"\s*([^#=\[{]+)=", line):
            path = table + _parts(assignment[1])
        else:
            continue
        if len(path) > depth and path == wanted[: len(path)]:
            best, depth = number, len(path)
    return best


def _parts(dotted: str) -> list[str]:
    return [part.strip(" \t\"'") for part in dotted.split(".")]
