"""How a check fails."""

from typing import Any

import numpy as np


class Nonconformity(Exception):
    """What a model or a project does wrong."""


def require(holds: Any, otherwise: str) -> None:
    if not np.all(holds):
        raise Nonconformity(otherwise)
