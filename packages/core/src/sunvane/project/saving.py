"""Writes a project's text so that its data files stay reachable, with the line ends that the file had."""

import contextlib
import itertools
import os
from pathlib import Path

from sunvane.atomic import write_atomically
from sunvane.project import document
from sunvane.project.in_memory.held import held_at


def save_project(text: str, home: Path, target: Path) -> None:
    """`home` is the folder that the text's file names start from."""
    folder = target.parent.resolve()

    def placed(name: str) -> str:
        if held := held_at(name):
            return _copied(held.path, folder)
        return name if folder == home.resolve() else seen_from(folder, home, name)

    text = document.with_files_renamed(text, placed)
    write_atomically(target, text.replace("\n", line_end(target)).encode())


def _copied(file: Path, folder: Path) -> str:
    content = file.read_bytes()
    names = (file.stem + f"-{number}" * (number > 1) + file.suffix for number in itertools.count(1))
    name = next(
        one for one in names if not (it := folder / one).exists() or (it.is_file() and it.read_bytes() == content)
    )
    if not (folder / name).exists():
        write_atomically(folder / name, content)
    return name


def seen_from(folder: Path, home: Path, name: str) -> str:
    if Path(name).is_absolute() or name.startswith("~"):
        return name
    file = (home / name.replace("\\", "/")).resolve()
    try:
        return Path(os.path.relpath(file, folder)).as_posix()
    except ValueError:  # on another drive
        return file.as_posix()


def line_end(path: Path) -> str:
    with contextlib.suppress(OSError), path.open("rb") as file:
        return "\r\n" if b"\r" in file.read(4096) else "\n"
    return "\n"
