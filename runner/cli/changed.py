"""The studies that a change to some files bears on: their own, their locks' or their data's."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path

from .. import limits
from ..errors import Place, StudyError
from ..record.lock import SUFFIX
from ..study.reading.decode import decode, read_bytes

_ENDS = (".yaml", ".yml")
_FOLDERS = ("specs", "studies")


def _all_studies() -> Iterator[Path]:
    """Under the working directory: those in a folder of studies, and those that have a lock."""
    for folder, inner, names in os.walk("."):
        # A virtual environment holds our own starters.
        inner[:] = [] if "pyvenv.cfg" in names else sorted(k for k in inner if k[0] != ".")
        for path in (Path(folder, name) for name in sorted(names) if name.endswith(_ENDS)):
            if path.parent.name in _FOLDERS or path.stem + SUFFIX in names:
                yield path


def _mentions(study: Path, names: set[str]) -> bool:
    """By the text alone, so that a study is found even if its data no longer open."""
    try:
        text = decode(read_bytes(study, limits.STUDY_BYTES, Place(""), ""), "").casefold()
    except StudyError:
        return False
    return any(name in text for name in names)


def studies_behind(changed: Sequence[Path]) -> list[Path]:
    found, data = [], set()
    for path in changed:
        if path.suffix.lower() in _ENDS or path.is_dir():
            found.append(path)
        elif path.name.endswith(SUFFIX):
            own = (path.with_name(path.name.removesuffix(SUFFIX) + end) for end in _ENDS)
            found += [study for study in own if study.exists()]
        else:
            data.add(path.name.casefold())
    return found + [study for study in (_all_studies() if data else ()) if _mentions(study, data)]
