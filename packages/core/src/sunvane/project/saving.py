"""Writes a project's text so that its data files stay reachable, with the line ends that the file had."""

import contextlib
import os
from pathlib import Path

from sunvane.atomic import write_atomically
from sunvane.project import document


def save_project(text: str, home: Path, target: Path) -> None:
    """`home` is the folder that the text's file names start from."""
    if (folder := target.parent.resolve()) != home.resolve():
        text = document.with_files_renamed(text, lambda name: seen_from(folder, home, name))
    write_atomically(target, text.replace("\n", line_end(target)).encode())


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
