"""What a model declares of itself counts only in the very class that a project selects."""

from typing import Any


def declared(model: Any, method: str, *arguments: Any) -> Any:
    """None if the class only inherits the method, since a subclass may change the physics that it is about."""
    owner = model if isinstance(model, type) else type(model)
    return getattr(model, method)(*arguments) if method in vars(owner) else None
