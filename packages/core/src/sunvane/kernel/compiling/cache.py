"""Keeps damaged files out of Numba's disk cache.

Numba runs whatever machine code a file holds, so one changed byte can give a wrong number or a crash. Each file
therefore gets a seal, an empty file named after its hash, and a file without its seal is removed before Numba looks.
"""

import hashlib
from collections.abc import Iterator
from pathlib import Path


def remove_damaged(folder: Path, name: str) -> None:
    """A file that another process has yet to seal goes too, which only costs a compilation."""
    for file, its_seal in _files_and_seals(folder, name):
        if not its_seal.exists():
            file.unlink(missing_ok=True)


def seal(folder: Path, name: str) -> None:
    for _, its_seal in _files_and_seals(folder, name):
        its_seal.touch()


def _files_and_seals(folder: Path, name: str) -> Iterator[tuple[Path, Path]]:
    for file in folder.glob(f"*.{name}-*.nb[ci]"):
        digest = hashlib.sha256(file.name.encode() + file.read_bytes()).hexdigest()
        yield file, folder / f"{digest[:32]}.seal"
