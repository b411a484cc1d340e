"""Share out chunks of work, to this machine's cores or to a Dask cluster."""

import os
import sys
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack
from typing import Any, Self, TypeVar

import numpy as np

from ..errors import Place, quoted, refusal

Task = TypeVar("Task")
Result = TypeVar("Result")


def _quietly(function: Callable[[Task], Result], task: Task) -> Result:
    with np.errstate(all="ignore"):
        return function(task)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Workers(ExitStack):
    """Chunks carry their own seeds, so who runs them changes nothing."""

    def __init__(
        self, jobs: int | None = None, scheduler: str | None = None, progress: bool = False
    ) -> None:
        super().__init__()
        self.jobs, self.scheduler, self.progress = jobs or _cores(), scheduler, progress
        self._executor: Executor | None = None
        self._bar: Any = None
        # Once glibc has freed a block this large, it keeps smaller ones for reuse. Otherwise
        # every temporary array is mapped afresh, which doubles the time of a simulation.
        np.empty(31 << 20, dtype=np.uint8)

    def __enter__(self) -> Self:
        if self.scheduler:
            self._executor = self._connect(self.scheduler)
        return self

    def _connect(self, address: str) -> Executor:
        place = Place("--scheduler")
        try:
            from distributed import Client
        except ImportError:
            raise refusal(place, "Dask is not installed; install studypower's dask extra") from None
        try:
            client = self.enter_context(Client(address, timeout=10, set_as_default=False))
        except (OSError, ValueError):
            raise refusal(
                place, f"no Dask scheduler answers at {quoted(address)}; check the address"
            ) from None
        self.jobs = max(sum(client.nthreads().values()), 1)
        executor: Executor = client.get_executor(pure=False)
        return executor

    def _advance(self, planned: int, done: int) -> None:
        if self.progress and self._bar is None:
            from tqdm import tqdm

            self._bar = tqdm(total=0, delay=1, leave=False, unit="chunk", file=sys.stderr)
            self.callback(self.end_progress)
        if self._bar is not None:
            self._bar.total += planned
            self._bar.update(done)

    def end_progress(self) -> None:
        if self._bar is not None:
            self._bar.close()
        self._bar = None

    def map(self, function: Callable[[Task], Result], tasks: Sequence[Task]) -> Iterator[Result]:
        """In order, with few tasks under way, so that memory stays flat and Ctrl-C is quick."""
        self._advance(len(tasks), 0)
        if not self.scheduler and min(self.jobs, len(tasks)) == 1:
            for task in tasks:
                yield _quietly(function, task)
                self._advance(0, 1)
            return
        if self._executor is None:
            self._executor = self.enter_context(ThreadPoolExecutor(self.jobs))
        pending: deque[Future[Result]] = deque()
        try:
            for position, task in enumerate(tasks, 1):
                pending.append(self._executor.submit(_quietly, function, task))
                while len(pending) > (2 * self.jobs if position < len(tasks) else 0):
                    yield pending.popleft().result()
                    self._advance(0, 1)
        finally:
            for future in pending:
                future.cancel()
