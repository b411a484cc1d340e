"""A Dask cluster, whose faults are told as its own and never waited on for ever."""

import logging
import time
from collections.abc import Callable
from concurrent.futures import CancelledError
from contextlib import suppress
from pkgutil import resolve_name
from typing import Any, Self

from ..errors import Place, StudyError, quoted, refusal
from ..version import VERSION

_PLACE = Place("--scheduler")
# Seconds to wait for an answer, and for a worker.
_TIMEOUT, PATIENCE = 10, 30
_INSTALL = f"install studypower {VERSION} on the scheduler and on every worker"


def _other_release(found: object) -> StudyError:
    return refusal(_PLACE, f"a Dask worker has release {found} of studypower; {_INSTALL}")


def _on_release(wanted: str, function: Callable[..., Any], *arguments: Any) -> tuple[str, Any]:
    """Runs on a worker, which may have joined after the others were asked."""
    return VERSION, function(*arguments) if wanted == VERSION else None


class Cluster:
    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise refusal(
                _PLACE, "Dask is not installed; install studypower's dask extra"
            ) from None
        self.address = address
        # Dask logs a traceback for each fault that we put into words.
        logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
        try:
            self.client = Client(address, timeout=_TIMEOUT, set_as_default=False)
        except (OSError, ValueError):
            raise refusal(
                _PLACE, f"no Dask scheduler answers at {quoted(address)}; check the address"
            ) from None

    def __enter__(self) -> Self:
        try:
            self.threads = self._await_workers()
            answers = self._ask(
                self.client.run, resolve_name, "studypower:__version__", on_error="return"
            )
            for answer in answers.values():
                if isinstance(answer, ImportError | AttributeError):
                    raise refusal(_PLACE, f"a Dask worker cannot import studypower; {_INSTALL}")
                if isinstance(answer, str) and answer != VERSION:
                    raise _other_release(answer)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        with suppress(Exception):
            self.client.close(timeout=2)

    def _lost(self) -> StudyError:
        return refusal(
            _PLACE,
            f"the Dask scheduler at {quoted(self.address)} was lost; start it again, "
            "or run without --scheduler",
        )

    def _ask(self, question: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
        try:
            return self.client.sync(question, *arguments, callback_timeout=PATIENCE, **options)
        except Exception:
            raise self._lost() from None

    def _await_workers(self) -> int:
        """The number of their threads."""
        end = time.monotonic() + PATIENCE
        while not (threads := sum(self._ask(self.client.nthreads).values())):
            if time.monotonic() > end:
                raise refusal(
                    _PLACE,
                    f"the Dask scheduler at {quoted(self.address)} has had no workers for "
                    f"{PATIENCE} seconds; start one, or run without --scheduler",
                )
            time.sleep(0.2)
        return int(threads)

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Any:
        try:
            return _Task(self.client.submit(_on_release, VERSION, function, *arguments, pure=False))
        except Exception:
            if self.client.status == "running":
                raise
            raise self._lost() from None

    def result(self, task: Any) -> Any:
        from distributed import KilledWorker

        while True:
            try:
                release, found = task.future.result(timeout=2)
                break
            except TimeoutError:
                self._await_workers()
            except (CancelledError, OSError):
                raise self._lost() from None
            except KilledWorker:
                message = (
                    "Dask workers died on this work; give them more memory, or read their logs"
                )
                raise refusal(_PLACE, message) from None
            except Exception as error:
                if isinstance(error, ImportError) or "deserializ" in str(error):
                    message = f"the Dask cluster cannot import studypower; {_INSTALL}"
                    raise refusal(_PLACE, message) from None
                raise
        if release != VERSION:
            raise _other_release(release)
        return found


class _Task:
    def __init__(self, future: Any) -> None:
        self.future = future

    def cancel(self) -> None:
        """Dask drops a task that nobody wants. To cancel it would wait on the scheduler."""
        with suppress(Exception):
            self.future.release()
