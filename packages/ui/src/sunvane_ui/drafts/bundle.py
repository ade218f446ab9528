"""A project's data files, gathered beside it."""

import io
import itertools
import re
import zipfile
from collections.abc import Callable
from pathlib import Path

from sunvane.editing import document


def plain_name(name: str) -> str:
    """A file name that stays inside its folder on any system."""
    last = re.sub(r"[^\w.() -]", "_", re.split(r"[/\\]", name)[-1]).strip(". ")[-100:] or "data"
    return f"_{last}" if re.fullmatch(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", last, re.IGNORECASE) else last


def free_name(name: str, is_taken: Callable[[str], bool]) -> str:
    stem, suffix = Path(name).stem, Path(name).suffix
    names = itertools.chain([name], (f"{stem}-{number}{suffix}" for number in itertools.count(2)))
    return next(one for one in names if not is_taken(one))


def zipped(text: str, folder: Path) -> bytes:
    """`project.toml` and every file that it names, in one flat folder."""
    files: dict[str, bytes] = {"project.toml": b""}

    def packed(name: str) -> str:
        if not (file := document.located(folder, name)).is_file():
            return name
        content = file.read_bytes()
        flat = free_name(plain_name(file.name), lambda one: files.get(one, content) != content)
        files[flat] = content
        return flat

    files["project.toml"] = document.with_files_renamed(text, packed).encode()
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()
