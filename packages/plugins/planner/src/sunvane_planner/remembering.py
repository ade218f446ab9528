"""Keeps what all designs share of an outlook, for as long as that outlook lives."""

import functools
import weakref
from collections.abc import Callable
from typing import TypeVar

from sunvane.sdk import Outlook

T = TypeVar("T")


def once_per_outlook(work_out: Callable[[Outlook], T]) -> Callable[[Outlook], T]:
    kept = weakref.WeakKeyDictionary[Outlook, T]()

    @functools.wraps(work_out)
    def recalled(outlook: Outlook) -> T:
        if (found := kept.get(outlook)) is None:
            found = kept[outlook] = work_out(outlook)
        return found

    return recalled
