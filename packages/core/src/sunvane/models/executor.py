"""Where independent tasks run."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from typing import Any, ClassVar


class Executor(ABC):
    """Made from the address given to `--scheduler`. Functions, tasks and answers can all be pickled."""

    name: ClassVar[str]

    @abstractmethod
    def __init__(self, address: str) -> None:
        """Connect, or raise `InputError`."""

    @classmethod
    @abstractmethod
    def handles(cls, address: str) -> bool:
        """Whether the address is of this executor's kind."""

    @abstractmethod
    def ask_each(self, question: Callable[[], Any]) -> dict[str, Any]:
        """Each worker's answer, or the exception that it raised, by the worker's name."""

    @abstractmethod
    def run(self, work: Callable[[Any], Any], tasks: Iterable[Any]) -> Iterator[Any]:
        """The answers, in any order. Only a few tasks may be taken ahead, since each carries its data."""

    @abstractmethod
    def close(self) -> None:
        """Let go of the connection."""
