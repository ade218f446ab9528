"""A folder of entries, each a file that is named by its key and starts with a checksum.

An entry is written whole or not at all, so processes need no lock. Any fault of the disk is only a miss.
"""

import contextlib
import hashlib
import os
import re
import time
from dataclasses import dataclass
from pathlib import Path

import platformdirs

from sunvane.atomic import write_atomically
from sunvane.errors import InputError

FOLDER_VARIABLE, OFF_VARIABLE = "SUNVANE_CACHE_DIR", "SUNVANE_NO_CACHE"
MAX_BYTES = 256 * 2**20

_OURS = re.compile(r"[0-9a-f]{64}\.entry|\.[0-9a-f]{12}\.tmp")
"""Nothing else in the folder is ever removed. A killed process can leave a temporary file."""
_CHECKSUM_BYTES = 32
_LEAST_BYTES = 64 * 2**10
"""An entry counts as at least this, which bounds their number too."""


@dataclass(frozen=True)
class DiskCache:
    """Where weather, loads and each source's output are kept between runs. Get it from `disk_cache`."""

    folder: Path
    max_bytes: int = MAX_BYTES
    is_on: bool = True

    def usage(self) -> tuple[int, int]:
        """How many entries there are, and their bytes."""
        found = self._entries()
        return len(found), sum(status.st_size for _, status in found)

    def clear(self) -> None:
        for file, _ in self._entries():
            try:
                file.unlink(missing_ok=True)
            except OSError as error:
                cure = "Check that the folder can be written to."
                raise InputError(f"it cannot be removed ({error.strerror})", cure, file=file) from None

    def _entries(self) -> list[tuple[Path, os.stat_result]]:
        found = []
        with contextlib.suppress(OSError), os.scandir(self.folder) as listing:
            for one in listing:
                with contextlib.suppress(OSError):  # another process may have removed it
                    if _OURS.fullmatch(one.name) and one.is_file():
                        found.append((Path(one.path), one.stat()))
        return found


class CacheFolder(DiskCache):
    """The same, as core uses it."""

    def get(self, key: str) -> bytes | None:
        try:
            whole = self._file(key).read_bytes()
        except OSError:
            return None
        content = whole[_CHECKSUM_BYTES:]
        if whole[:_CHECKSUM_BYTES] != _checksum(key, content):
            return None
        with contextlib.suppress(OSError):
            os.utime(self._file(key), ns=(now := time.time_ns(), now))
        return content

    def put(self, key: str, content: bytes) -> None:
        """What was used longest ago makes room."""
        if len(content) > self.max_bytes // 4:
            return
        with contextlib.suppress(OSError, InputError):
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)  # a load tells when its owner is at home
            write_atomically(self._file(key), _checksum(key, content) + content)
            room = self.max_bytes
            for file, status in sorted(self._entries(), key=lambda entry: -entry[1].st_mtime_ns):
                if (room := room - max(status.st_size, _LEAST_BYTES)) < 0:
                    file.unlink(missing_ok=True)

    def _file(self, key: str) -> Path:
        return self.folder / f"{key}.entry"


def disk_cache() -> DiskCache:
    """The user's cache. `SUNVANE_CACHE_DIR` moves it, and `SUNVANE_NO_CACHE=1` turns it off."""
    return open_store()


def open_store() -> CacheFolder:
    home = Path(os.environ.get(FOLDER_VARIABLE) or platformdirs.user_cache_dir("sunvane", appauthor=False))
    return CacheFolder(home.absolute() / "series", is_on=os.environ.get(OFF_VARIABLE, "").lower() in ("", "0", "false"))


def _checksum(key: str, content: bytes) -> bytes:
    """With the key, so that a file under another's name is damaged too."""
    digest = hashlib.sha256(key.encode())
    digest.update(content)
    return digest.digest()
