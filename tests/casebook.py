"""The studies in cases/, whose comments give right values and where those come from.

# source: who obtained the values
# R: the command that gives the next one
# expect size[0].n_exact = 47.09 +- 0.01     a target's id, a row, a field
# expect exit = 2
# expect error ~ text
# expect warning ~ code                      or no_warning
# expect report ~ text                       or no_report
"""

import re
from dataclasses import dataclass
from pathlib import Path

FOLDER = Path(__file__).parent / "cases"


@dataclass(frozen=True)
class Value:
    path: str
    text: str
    tolerance: float

    def found_in(self, results):
        name, position, fields = re.fullmatch(r"(.+)\[(\d+)]\.(.+)", self.path).groups()
        found = next(t for t in results["targets"] if t["id"] == name)["rows"][int(position)]
        for field in fields.split("."):
            found = found[int(field) if isinstance(found, list) else field]
        return found

    @property
    def wanted(self):
        try:
            return float(self.text)
        except ValueError:
            return None if self.text == "null" else self.text


class Case:
    def __init__(self, path):
        text = path.read_text("utf-8")
        self.path, self.name = path, f"{path.parent.name}/{path.stem}"
        self.source = re.search(r"(?m)^# source: (.+)", text)[1]
        self.status = int(next(iter(re.findall(r"(?m)^# expect exit = (\d)", text)), 0))
        self.errors = re.findall(r"(?m)^# expect error ~ (.+)", text)
        self.warnings = re.findall(r"(?m)^# expect warning ~ (.+)", text)
        self.no_warnings = re.findall(r"(?m)^# expect no_warning ~ (.+)", text)
        self.prose = re.findall(r"(?m)^# expect (no_)?report ~ (.+)", text)
        lines = re.findall(r"(?m)^# expect (\S+]\S+) = (\S+)(?: \+- (\S+))?$", text)
        self.values = [Value(path, wanted, float(slack or 0)) for path, wanted, slack in lines]
        assert len(self.values) == len(re.findall(r"(?m)^# expect \S+]", text))


CASES = [Case(path) for path in sorted(FOLDER.glob("*/*.yaml"))]
