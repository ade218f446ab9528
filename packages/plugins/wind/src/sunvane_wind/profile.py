"""Wind output from a file."""

from typing import ClassVar

from sunvane.sdk import ProfileSource


class WindProfile(ProfileSource):
    """Wind output per kW of size, read from a file."""

    kind: ClassVar[str] = "wind"
