"""`lock`, `check` and `diff`."""

from argparse import Namespace
from pathlib import Path

from ..errors import Place, Problem, refusal
from ..planning.compute import compute
from ..planning.prepare import prepare
from ..record.compare import compare
from ..record.lock import SUFFIX, Lock, is_lock, lock_of, lock_text, read_lock
from ..report.amendment import amendment, notes
from ..report.escaping import markdown
from .console import Console
from .files import find_studies, write_files
from .running import judge, workers_for


def _lock_path(study: Path) -> Path:
    for suffix in {".yaml", ".yml"} - {study.suffix.lower()}:
        if study.suffix.lower() in (".yaml", ".yml") and study.with_suffix(suffix).exists():
            message = f"this study and {study.stem}{suffix} would share one lock; rename one"
            raise refusal(Place(str(study)), message)
    return study.with_name(study.stem + SUFFIX)


def lock(options: Namespace, console: Console) -> None:
    with workers_for(options) as workers:
        for path in find_studies(options.studies, console):
            with console.one_study(path):
                findings = compute(prepare(path), workers)
                write_files({_lock_path(path): lock_text(lock_of(findings))})
                console.say([f"Wrote {_lock_path(path)}"])
                judge(findings, console)


def check(options: Namespace, console: Console) -> None:
    with workers_for(options) as workers:
        for path in find_studies(options.studies, console):
            with console.one_study(path):
                plan, file, place = prepare(path), _lock_path(path), Place(str(path))
                if not file.exists():
                    message = (
                        f"there is no {file.name}; run `studypower lock {path}`, and commit it"
                    )
                    console.fail(Problem(place, message))
                    continue
                locked, findings = read_lock(file), compute(plan, workers)
                differences = compare(locked, lock_of(findings))
                if differences:
                    lines = [
                        f"{path} differs from its lock:",
                        *amendment(differences),
                        *notes(differences),
                    ]
                    message = f"if the change is meant, run `studypower lock {path}`"
                    console.say(lines)
                    console.fail(
                        Problem(place, f"the study no longer matches {file.name}; {message}")
                    )
                else:
                    lines = [f"{path}: matches its lock", *notes(differences)]
                    console.say(lines)
                console.summarise("".join(f"{markdown(line)}\n\n" for line in lines))
                judge(findings, console)


def diff(options: Namespace, console: Console) -> None:
    locks: list[Lock] = []
    with workers_for(options) as workers:
        for path in (options.old, options.new):
            with console.one_study(path):
                locks.append(
                    read_lock(path) if is_lock(path) else lock_of(compute(prepare(path), workers))
                )
    if len(locks) == 2:
        differences = compare(*locks)
        changes = amendment(differences) if differences else ["  Nothing changed."]
        console.say([f"From {options.old} to {options.new}", *changes, *notes(differences)])
