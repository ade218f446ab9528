"""PV output from a file."""

from typing import ClassVar

from sunvane.sdk import ProfileSource


class PvProfile(ProfileSource):
    """PV output per kW of size, read from a file."""

    kind: ClassVar[str] = "pv"
