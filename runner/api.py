"""The Python API. Its imports wait until they are needed, so that the command starts quickly."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .planning.compute import Findings
    from .report.report import Report
    from .study.load import StudyInput


class Results:
    """What `run` returns."""

    def __init__(self, findings: "Findings") -> None:
        self._findings = findings

    def _report(self) -> "Report":
        from .report.engine import Templates
        from .report.report import Report

        return Report(self._findings, Templates())

    def to_dict(self) -> dict[str, Any]:
        """The results as `studypower run --json` prints them."""
        from .record.document import document

        return document(self._findings)

    def to_html(self) -> str:
        """The report as one page that needs no other file."""
        return self._report().html()

    def to_markdown(self) -> str:
        """The report, with its figures held in the text."""
        return self._report().markdown()

    def to_frame(self) -> Any:
        """A pandas DataFrame with the rows and columns of `--format csv`."""
        try:
            import pandas
        except ImportError:
            raise ImportError("to_frame needs pandas; install studypower's pandas extra") from None
        from .record.sheet import columns_of

        return pandas.DataFrame(columns_of(self._findings))

    def _repr_html_(self) -> str:
        """The answers, for a notebook, without a style that would change the rest of it."""
        return self._report().html("notebook.html.j2")


def run(study: "StudyInput", *, jobs: int | None = None) -> Results:
    """Answer a study, given as a path or a mapping, on `jobs` cores or on all of them.

    Bad input raises `StudyError`.
    """
    from .planning.compute import compute
    from .planning.prepare import prepare
    from .verify.workers import Workers

    with Workers(jobs) as workers:
        return Results(compute(prepare(study), workers))
