"""Find studies, name their reports, and write files whole or not at all."""

import os
import secrets
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from ..errors import Place, Problem, refusal
from .console import BAD_INPUT, Console

Content = bytes | str | Iterable[str]
INDEX = "index"


def find_studies(paths: Sequence[Path], console: Console) -> list[Path]:
    found: dict[str, Path] = {}
    for path in paths:
        inside = [path]
        if os.path.isdir(path):
            inside = [
                child
                for child in sorted(path.iterdir())
                if child.suffix.lower() in (".yaml", ".yml") and not child.name.startswith(".")
            ]
        if not inside:
            empty = "this folder has no .yaml file; `studypower init` writes a start"
            console.fail(Problem(Place(str(path)), empty), BAD_INPUT)
        for study in inside:
            found.setdefault(os.path.realpath(study), study)
    return list(found.values())


def report_stems(studies: Sequence[Path]) -> list[str]:
    """Studies that share a stem are told apart by their folders, and failing that by a number."""
    taken = Counter([INDEX] if len(studies) > 1 else [])
    counts = Counter(study.stem.casefold() for study in studies) + taken
    stems = []
    for study in studies:
        stem = wanted = study.stem
        if counts[stem.casefold()] > 1:
            stem = wanted = f"{Path(os.path.abspath(study)).parent.name}-{stem}"
            copy = 1
            while stem.casefold() in taken or stem.casefold() in counts:
                copy += 1
                stem = f"{wanted}-{copy}"
        taken[stem.casefold()] += 1
        stems.append(stem)
    return stems


def write_files(contents: Mapping[Path, Content]) -> None:
    """Every file is written under another name, and only then are they all put in place."""
    drafts: dict[Path, Path] = {}
    path = Path()
    try:
        for path, content in contents.items():
            if path.is_dir():
                raise IsADirectoryError(0, "a folder has this name")
            path.parent.mkdir(parents=True, exist_ok=True)
            drafts[path] = path.with_name(f".{secrets.token_hex(8)}.part")
            with drafts[path].open("xb") as file:
                for piece in [content] if isinstance(content, bytes | str) else content:
                    file.write(
                        piece if isinstance(piece, bytes) else piece.encode(errors="replace")
                    )
                file.flush()
                os.fsync(file.fileno())
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as error:
        raise refusal(
            Place(str(path)), f"cannot write this file: {error.strerror}; choose another place"
        ) from None
    finally:
        for draft in drafts.values():
            if os.path.lexists(draft):
                draft.unlink()
