"""Located errors in a user's input."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from difflib import get_close_matches


@dataclass(frozen=True, order=True)
class Place:
    file: str
    line: int = 1
    column: int = 1

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}"


@dataclass(frozen=True, order=True)
class Problem:
    place: Place
    message: str

    def __str__(self) -> str:
        return f"{self.place}: error: {printable(self.message)}"


class StudyError(Exception):
    """Bad input. Its text has one `FILE:LINE:COLUMN: error: ...` line for each problem."""

    def __init__(self, *problems: Problem) -> None:
        self.problems = tuple(sorted(set(problems)))
        super().__init__(*self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def refusal(place: Place, message: str) -> StudyError:
    return StudyError(Problem(place, message))


class Problems:
    """Collects problems, so that the user sees them all at once."""

    def __init__(self) -> None:
        self.found: list[Problem] = []

    def add(self, place: Place, message: str) -> None:
        self.found.append(Problem(place, message))
        if len(self.found) >= 100:
            self.raise_any()

    @contextmanager
    def collecting(self) -> Iterator[None]:
        try:
            yield
        except StudyError as error:
            self.found = list({*self.found, *error.problems})

    def error(self) -> StudyError:
        return StudyError(*self.found)

    def raise_any(self) -> None:
        if self.found:
            raise self.error()


def printable(text: str) -> str:
    """One line without control characters, which a terminal or a CI log would act on."""
    return "".join(c if c.isprintable() else " " for c in text)


def quoted(text: object) -> str:
    shown = str(text)
    return f"'{shown if len(shown) <= 70 else shown[:67] + '...'}'"


def listed(words: Iterable[str], last: str = "and") -> str:
    items = list(words)
    if len(items) > 25:
        items = [*items[:24], f"{len(items) - 24} more"]
    return f"{', '.join(items[:-1])} {last} {items[-1]}" if len(items) > 1 else "".join(items)


def nearest(word: str, choices: Iterable[str]) -> str | None:
    folded = {choice.casefold(): choice for choice in sorted(choices)}
    close = get_close_matches(word.casefold()[:100], folded, n=1, cutoff=0.65)
    return folded[close[0]] if close else None


def suggestion(word: str, choices: Iterable[str], otherwise: str = "") -> str:
    """The remedy for a misspelt word."""
    options = list(choices)
    if match := nearest(word, options):
        return f"did you mean '{match}'?"
    return otherwise or f"use {listed(options, 'or')}"
