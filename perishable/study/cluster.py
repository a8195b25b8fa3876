"""Solves on a Dask cluster. Requests and results travel as plain data: no file is shared."""

from collections.abc import Callable
from typing import Any

from perishable.errors import InputError
from perishable.study.pool import Label, Outcome, attempt

CONNECT_SECONDS = 10


class Cluster:
    """Takes calls as ``Pool`` does. Dask runs the calls of a lost worker again on another."""

    has_room = True

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError("--scheduler needs Dask: pip install 'perishable[cluster]'") from None
        try:
            self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f"no Dask scheduler answers at {address!r} ({error}). "
                "Give the address that `dask scheduler` prints, as tcp://HOST:8786"
            ) from None
        self._running: dict[Any, Label] = {}

    @property
    def threads(self) -> int:
        return sum(self._client.nthreads().values())

    def on_every_worker(self, function: Callable[[], Any]) -> list[Any]:
        return list(self._client.run(function).values())

    def submit(self, label: Label, function: Callable[..., Any], *arguments: Any) -> None:
        future = self._client.submit(
            attempt, label, function, *arguments, pure=False, priority=-len(self._running)
        )
        self._running[future] = label

    def finished(self) -> list[Outcome]:
        outcomes = []
        for future in [each for each in self._running if each.done()]:
            try:
                outcomes.append(future.result(timeout=CONNECT_SECONDS))
            except TimeoutError:  # the worker died with the result, so Dask is solving it again
                continue
            except Exception as error:
                cause = f"the cluster lost it ({type(error).__name__})"
                outcomes.append(Outcome(self._running[future], error=cause))
            del self._running[future]
        return outcomes

    def close(self) -> None:
        self._client.close()
