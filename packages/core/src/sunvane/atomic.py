"""Writes files so that a crash or a full disk leaves the old content whole."""

import contextlib
import os
import shutil
import uuid
from pathlib import Path

from sunvane.errors import InputError


def write_atomically(path: Path, content: bytes) -> None:
    """Write beside the file, then rename over it. Missing folders are made."""
    target = Path(os.path.realpath(path))  # through a link, not over it
    temporary = target.with_name(f".{uuid.uuid4().hex[:12]}.tmp")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with temporary.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if target.is_file():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    except OSError as error:
        cure = "Check that the folder can be written to, that the disk has room and that no program holds the file."
        raise InputError(f"it cannot be written ({error.strerror})", cure, file=path) from None
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()
