"""Writes files so that a crash or a full disk leaves the old content whole."""

import contextlib
import os
import shutil
import uuid
from collections.abc import Mapping
from pathlib import Path

from sunvane.errors import InputError


def write_atomically(path: str | os.PathLike[str], content: bytes) -> None:
    """Write beside the file, then rename over it. Missing folders are made. Raises `InputError` if it fails."""
    write_together({Path(path): content})


def write_together(contents: Mapping[Path, bytes]) -> None:
    """No file is replaced until all are written, so a full disk leaves no mixture of old and new."""
    targets = {path: Path(os.path.realpath(path)) for path in contents}  # through a link, not over it
    temporaries = {path: target.parent / f".{uuid.uuid4().hex[:12]}.tmp" for path, target in targets.items()}
    try:
        for path, content in contents.items():
            _write(temporaries[path], content, like=targets[path])
        for path in contents:
            temporaries[path].replace(targets[path])
    except OSError as error:
        cure = "Check that the folder can be written to, that the disk has room and that no program holds the file."
        raise InputError(f"it cannot be written ({error.strerror})", cure, file=path) from None
    finally:
        for temporary in temporaries.values():
            with contextlib.suppress(OSError):
                temporary.unlink()


def _write(path: Path, content: bytes, like: Path) -> None:
    if like.exists():
        like.open("ab").close()  # a rename would replace a write-protected file, which its owner means to keep
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("xb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    if like.is_file():
        shutil.copymode(like, path)
