import pytest

from studypower.cli import qualifying
from studypower.cli.casebook import Case, reference_cases
from support import save

SOME = [case for case in reference_cases() if case.path.stem in ("totals-row", "cohens-f")]


@pytest.fixture
def qualify(cli, folder, monkeypatch):
    """Every case is run by tests/reference, so a few serve here."""

    def run(cases, topics=("everyday", "files")):
        monkeypatch.setattr(qualifying, "reference_cases", lambda: cases)
        monkeypatch.setattr(qualifying, "TOPICS", {topic: topic for topic in topics})
        outcome = cli("qualify", "--jobs", 1, "--format", "html,md,docx")
        return outcome, (folder / "reports/qualification.md").read_text("utf-8")

    return run


def test_each_expected_and_found_value_is_written(qualify):
    outcome, text = qualify(SOME)
    assert (outcome.status, "Passed: 5 of 5 checks hold, in 2 cases" in text) == (0, True)
    assert "n_exact | 224.2537067 | 224.25370" in text


@pytest.mark.parametrize(
    ("old", "new"), [("385.979", "385.879"), ("size[0]", "size[1]"), ("f: 0.25", "f: x")]
)
def test_a_miss_exits_1(old, new, qualify):
    changed = save("everyday/f.yaml", SOME[0].path.read_text("utf-8").replace(old, new))
    outcome, text = qualify([Case(changed), SOME[1]])
    assert (outcome.status, "**Failed" in text, "| FAIL |" in text) == (1, True, True)
    assert "everyday/f" in outcome.err


def test_missing_cases_are_no_pass(qualify):
    outcome, text = qualify(SOME[:1])
    assert (outcome.status, "**Failed" in text) == (1, True)
