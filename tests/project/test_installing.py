"""The package as others get it. It is built afresh, but borrows our copies of its dependencies."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig

import pytest

from support import ROOT, TEXT, save

PIP = [sys.executable, "-m", "pip", "-q"]
GIT = [
    "git",
    "-c",
    "user.name=Test",
    "-c",
    "user.email=test@example.org",
    "-c",
    "commit.gpgsign=false",
]
PACKAGED = [
    "runner",
    "schemas",
    "specs",
    "templates",
    "pyproject.toml",
    "README.md",
    ".pre-commit-hooks.yaml",
]


def call(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def commit(path):
    for step in (["init"], ["add", "."], ["commit", "-m", "All"]):
        call(*GIT, *step, cwd=path)


def borrowing(*paths):
    return os.environ | {"PYTHONPATH": os.pathsep.join([*paths, sysconfig.get_path("purelib")])}


@pytest.fixture
def repository(tmp_path):
    path = tmp_path / "repository"
    path.mkdir()
    for name in PACKAGED:
        if (ROOT / name).is_dir():
            shutil.copytree(ROOT / name, path / name, ignore=shutil.ignore_patterns("__pycache__"))
        else:
            shutil.copy(ROOT / name, path)
    commit(path)
    return path


def test_a_wheel_built_from_a_git_url_works_outside_the_checkout(repository, folder):
    call(*PIP, "wheel", "--no-deps", f"git+{repository.as_uri()}")
    call(*PIP, "install", "--no-deps", "--no-compile", "--target", "site", *folder.glob("*.whl"))
    assert {path.name.partition("-")[0] for path in (folder / "site").iterdir()} == {
        "bin",
        "studypower",
    }
    # Without the site module, the checkout's own install is out of reach.
    for arguments in (["init", "from-a-pilot"], ["run", "from-a-pilot.yaml"]):
        call(sys.executable, "-S", "-m", "studypower", *arguments, env=borrowing("site"))
    assert "<svg" in (folder / "reports/from-a-pilot.html").read_text("utf-8")


def test_the_pre_commit_hooks(repository, folder, cli):
    save("studies/good.yaml", TEXT)
    cli("lock", "studies")
    save("studies/good.yaml", TEXT.replace("spread: 2", "spread: 3"))
    save("mkdocs.yml", "site_name: not a study")
    commit(folder)
    environment = borrowing() | {
        "PIP_NO_DEPS": "1",
        "PRE_COMMIT_HOME": str(folder.parent / "cache"),
    }
    command = [sys.executable, "-m", "pre_commit", "try-repo", repository, "--all-files"]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    verdicts = dict(re.findall(r"(?m)^(\w+) .*\.{4}(\w+)$", done.stdout))
    assert verdicts == {"validate": "Passed", "check": "Failed"}, done.stdout + done.stderr
    assert "values.spread rose from 2 to 3" in done.stdout
