"""A client of `dask scheduler`. The scheduler itself gives a lost worker's tasks to another."""

import itertools
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from typing import Any, ClassVar

from sunvane.sdk import Executor, InputError

_WAIT_S = 20
_TASKS_PER_THREAD = 3


class DaskExecutor(Executor):
    name: ClassVar[str] = "dask"

    @classmethod
    def handles(cls, address: str) -> bool:
        return "://" not in address or address.startswith(("tcp://", "tls://"))

    def __init__(self, address: str) -> None:
        from distributed import Client

        try:
            self._client = Client(address, timeout=_WAIT_S, set_as_default=False)
        except (OSError, ValueError):
            raise InputError(f"no scheduler answers at {address}", "Start one with `dask scheduler`.") from None
        try:
            self._client.wait_for_workers(1, timeout=_WAIT_S)
        except TimeoutError:
            self.close()
            raise InputError("the scheduler has no workers", f"Start some with `dask worker {address}`.") from None

    def ask_each(self, question: Callable[[], Any]) -> dict[str, Any]:
        return dict(self._client.run(question, on_error="return"))

    def run(self, work: Callable[[Any], Any], tasks: Iterable[Any]) -> Iterator[Any]:
        from distributed import KilledWorker, as_completed

        sent = (self._client.submit(work, task, pure=False) for task in tasks)
        room = _TASKS_PER_THREAD * max(sum(self._client.nthreads().values()), 1)
        running = as_completed(list(itertools.islice(sent, room)), loop=self._client.loop)
        try:
            for future in running:
                yield future.result()
                running.update(list(itertools.islice(sent, 1)))
        except (KilledWorker, CancelledError, OSError) as error:
            raise InputError(f"the cluster failed ({error})", "See its logs, then run this again.") from None

    def close(self) -> None:
        self._client.close()
