"""The converter."""

from typing import Any, ClassVar

from sunvane.sdk import Converter


class ConstantConverter(Converter):
    """An inverter and a rectifier, each of constant efficiency."""

    name: ClassVar[str] = "constant"
    is_default: ClassVar[bool] = True
    example: ClassVar[dict[str, Any]] = {"kw": 5}
