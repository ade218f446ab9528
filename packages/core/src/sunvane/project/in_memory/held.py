"""Temporary files that last as long as some project names them."""

import hashlib
import os
import shutil
import tempfile
import threading
import weakref
from pathlib import Path

from sunvane.atomic import write_atomically

_lock = threading.Lock()
_by_content: "weakref.WeakValueDictionary[tuple[str, str], HeldFile]" = weakref.WeakValueDictionary()
_by_path: "weakref.WeakValueDictionary[Path, HeldFile]" = weakref.WeakValueDictionary()


class HeldFile:
    def __init__(self, name: str, content: bytes) -> None:
        self.path = Path(tempfile.mkdtemp(prefix="sunvane-")) / f"{name}.csv"
        self.lines_above = 1 + content.startswith(b"#")
        """Above its first row."""
        weakref.finalize(self, _remove, self.path.parent, os.getpid())
        write_atomically(self.path, content)


def hold(name: str, content: bytes) -> HeldFile:
    """The same content gets the same file, so that it is read only once."""
    key = name, hashlib.sha256(content).hexdigest()
    with _lock:
        if (held := _by_content.get(key)) is None:
            held = _by_content[key] = HeldFile(name, content)
            _by_path[held.path] = held
    return held


def held_at(path: Path | str) -> HeldFile | None:
    return _by_path.get(Path(path))


def _remove(folder: Path, maker: int) -> None:
    if os.getpid() == maker:  # a forked worker must leave it to its parent
        shutil.rmtree(folder, ignore_errors=True)
