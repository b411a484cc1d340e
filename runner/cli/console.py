"""What a command says, on a terminal or under GitHub Actions, and the status that it ends with."""

import io
import os
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import Place, Problem, StudyError, printable

FAILED, BAD_INPUT = 1, 2


def _escaped(text: str, special: str = "") -> str:
    return re.sub(f"[%\r\n{special}]", lambda match: f"%{ord(match[0]):02X}", text)


class Console:
    def __init__(self, keep_output_clean: bool = False) -> None:
        self.status = 0
        self.on_github = os.environ.get("GITHUB_ACTIONS") == "true"
        self._annotations = sys.stderr if keep_output_clean else sys.stdout
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="backslashreplace")

    def _inert(self, line: str) -> str:
        """GitHub would obey a line of the user's text that looks like one of its commands."""
        line = printable(line)
        return re.sub(r"^(\s*:)(?=:)|(#)(?=#\[)", r"\1\2 ", line) if self.on_github else line

    def say(self, lines: Iterable[str]) -> None:
        for line in lines:
            print(self._inert(line))

    def annotate(self, level: str, place: Place, message: str) -> None:
        if self.on_github:
            where = f"file={_escaped(place.file, ':,')},line={place.line},col={place.column}"
            print(f"::{level} {where}::{_escaped(printable(message))}", file=self._annotations)

    def fail(self, problem: Problem, status: int = FAILED) -> None:
        sys.stdout.flush()
        print(self._inert(str(problem)), file=sys.stderr)
        self.annotate("error", problem.place, problem.message)
        self.status = max(self.status, status)

    def refuse(self, error: StudyError) -> None:
        for problem in error.problems:
            self.fail(problem, BAD_INPUT)

    @contextmanager
    def one_study(self, path: Path) -> Iterator[None]:
        """A study that fails does not stop the others."""
        try:
            yield
        except StudyError as error:
            self.refuse(error)
        except BrokenPipeError:
            raise
        except Exception as error:
            if os.environ.get("STUDYPOWER_DEBUG"):
                raise
            message = (
                f"studypower failed on this study ({type(error).__name__}: {error}); this is a "
                "fault of ours, so please report it, with the trace that STUDYPOWER_DEBUG=1 prints"
            )
            self.fail(Problem(Place(str(path)), message), BAD_INPUT)

    @property
    def summary_file(self) -> str | None:
        return os.environ.get("GITHUB_STEP_SUMMARY") or None

    def summarise(self, markdown: str) -> None:
        if self.summary_file:
            with open(self.summary_file, "a", encoding="utf-8", newline="") as file:
                file.write(markdown)
