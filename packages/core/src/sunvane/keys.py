"""Key paths, which name a table of a project or a value in it."""

from collections.abc import Iterable

__all__ = ["KeyPath", "is_key_path", "key_paths_in"]


class KeyPath(str):
    """Such as "economics.years", "pv.roof" or "pv.roof.cost.capital"."""

    __slots__ = ()

    @property
    def table(self) -> str:
        """The first name: a table of settings, or a kind of hardware."""
        return self.partition(".")[0]

    @property
    def parent(self) -> "KeyPath":
        return KeyPath(self.rpartition(".")[0])

    @property
    def name(self) -> str:
        """The last."""
        return self.rpartition(".")[2]

    def is_within(self, other: str) -> bool:
        """Or is that itself."""
        return self == other or self.startswith(f"{other}.")


def is_key_path(name: str) -> bool:
    """Of a frame's column or a design's entry. Totals and users' own columns have no dot."""
    return "." in name


def key_paths_in(names: Iterable[str]) -> list[str]:
    return [KeyPath(name) for name in names if is_key_path(name)]
