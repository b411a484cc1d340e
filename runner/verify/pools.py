"""This machine's cores, as threads or as forked processes."""

import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

Submit = Callable[[Any], Future[Any]]
# In a forked process, the function that it inherited.
_inherited: list[Callable[[Any], Any]] = []


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def threads(function: Callable[[Any], Any], jobs: int) -> Iterator[Submit]:
    with ThreadPoolExecutor(jobs) as executor:
        yield lambda task: executor.submit(function, task)


def can_fork() -> bool:
    """A fork is safe only on Linux, and only while no other thread could hold a lock."""
    from multiprocessing import current_process

    return (
        sys.platform == "linux" and threading.active_count() == 1 and not current_process().daemon
    )


def _adopt(function: Callable[[Any], Any]) -> None:
    from multiprocessing import parent_process

    def leave_with_parent() -> None:
        if parent := parent_process():
            parent.join()
        os._exit(1)

    _inherited.append(function)
    # Ctrl-C is for the parent to handle.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=leave_with_parent, daemon=True).start()


def _call(task: Any) -> Any:
    return _inherited[-1](task)


@contextmanager
def processes(function: Callable[[Any], Any], jobs: int) -> Iterator[Submit]:
    """Slower to start than threads, but they never wait for the interpreter's lock."""
    from concurrent.futures import ProcessPoolExecutor
    from multiprocessing import get_context

    with ProcessPoolExecutor(jobs, get_context("fork"), _adopt, (function,)) as executor:
        yield lambda task: executor.submit(_call, task)
