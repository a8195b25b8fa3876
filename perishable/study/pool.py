"""Spawned worker processes that can be stopped at once, and whose death costs one call.

The standard library's pool gives up on every call when one process dies, and cannot stop a call.
"""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection, wait
from typing import Any

import psutil

Label = tuple[str, str]

ONE_THREAD = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


@dataclass(frozen=True)
class Outcome:
    label: Label
    value: Any = None
    error: str | None = None
    interrupted: bool = False


def attempt(label: Label, function: Callable[..., Any], *arguments: Any) -> Outcome:
    try:
        return Outcome(label, function(*arguments))
    except KeyboardInterrupt:
        return Outcome(label, interrupted=True)
    except Exception as error:
        is_ours = type(error).__module__.startswith("perishable")
        return Outcome(label, error=str(error) if is_ours else f"{type(error).__name__}: {error}")


class Worker:
    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, other_end = context.Pipe()
        self.process = context.Process(target=_serve, args=(other_end,))
        # Ctrl-C is for us, who stop the workers. They inherit this, so it holds while they start.
        handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
        try:
            self.process.start()
        finally:
            signal.signal(signal.SIGINT, handler)
        other_end.close()

    def kill(self) -> None:
        with suppress(psutil.Error):
            _kill_with_children(psutil.Process(self.process.pid))
        self.process.join()
        self.pipe.close()


class Pool:
    def __init__(self, size: int) -> None:
        self._size = size
        self._idle: list[Worker] = []
        self._busy: dict[Worker, Label] = {}

    @property
    def has_room(self) -> bool:
        return len(self._busy) < self._size

    def submit(self, label: Label, function: Callable[..., Any], *arguments: Any) -> None:
        self._idle = [worker for worker in self._idle if worker.process.is_alive()]
        worker = self._idle.pop() if self._idle else Worker()
        self._busy[worker] = label
        with suppress(OSError):  # it has just died, which `finished` reports
            worker.pipe.send((label, function, *arguments))

    def finished(self, seconds: float) -> list[Outcome]:
        """The calls that have ended, after waiting up to ``seconds`` for one."""
        ready = wait([worker.pipe for worker in self._busy], seconds)
        outcomes = []
        for worker in [each for each in self._busy if each.pipe in ready]:
            try:
                outcomes.append(worker.pipe.recv())
                self._idle.append(worker)
            except (EOFError, OSError):
                worker.kill()
                cause = f"its process died (exit code {worker.process.exitcode}); out of memory?"
                outcomes.append(Outcome(self._busy[worker], error=cause))
            del self._busy[worker]
        return outcomes

    def close(self) -> None:
        for worker in (*self._busy, *self._idle):
            worker.kill()


def _kill_with_children(process: psutil.Process) -> None:
    for each in (*process.children(recursive=True), process):
        with suppress(psutil.NoSuchProcess):
            each.kill()


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # not inherited on Windows
    os.environ.update(dict.fromkeys(ONE_THREAD, "1"))  # for kernels: there is one for each core
    silence = os.open(os.devnull, os.O_WRONLY)  # kernels and solvers would garble the progress bar
    os.dup2(silence, 1)
    os.dup2(silence, 2)
    threading.Thread(target=_die_with_parent, daemon=True).start()
    with suppress(EOFError):
        while True:
            pipe.send(attempt(*pipe.recv()))


def _die_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    _kill_with_children(psutil.Process())
