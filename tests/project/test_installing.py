"""The package as others get it. It is built afresh, but borrows our copies of its dependencies."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig

import pytest
import yaml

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
    shipped = (folder / "site/studypower/specs").glob("reference/*/*")
    assert len(list(shipped)) == len(list(ROOT.glob("specs/reference/*/*")))
    assert "<svg" in (folder / "reports/from-a-pilot.html").read_text("utf-8")


def test_the_pre_commit_hooks(repository, folder, cli):
    pilot = "{pilot: ../data/pilot.csv, statistic: mean, outcome: y}"
    save("studies/good.yaml", TEXT.replace("spread: 2", f"spread: {pilot}"))
    save("data/pilot.csv", "y\n1\n3\n")
    cli("lock", "studies")
    save("data/pilot.csv", "y\n1\n5\n")
    save("mkdocs.yml", "site_name: not a study")
    commit(folder)
    environment = borrowing() | {
        "PIP_NO_DEPS": "1",
        "PRE_COMMIT_HOME": str(folder.parent / "cache"),
    }
    command = [sys.executable, "-m", "pre_commit", "try-repo", repository, "--files"]
    command += ["data/pilot.csv", "mkdocs.yml"]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    verdicts = dict(re.findall(r"(?m)^(\w+) .*\.{4}(\w+)$", done.stdout))
    assert verdicts == {"validate": "Passed", "check": "Failed"}, done.stdout + done.stderr
    assert "spread rose from 2 to 3" in done.stdout


@pytest.mark.parametrize(
    ("changed", "checked"),
    [("studies/a.lock.json", "a"), ("studies/b.yaml", "b"), ("studies/p.csv", "b"), ("x.csv", "")],
)
def test_a_change_is_traced_to_its_study(changed, checked, cli):
    quiet, pilot = TEXT + "    verify: false\n", "{pilot: p.csv, statistic: mean, outcome: y}"
    save("studies/a.yaml", quiet)
    save("studies/b.yaml", quiet.replace("spread: 2", f"spread: {pilot}"))
    save("studies/p.csv", "y\n1\n3\n")
    cli("lock", "studies")
    hook = yaml.safe_load((ROOT / ".pre-commit-hooks.yaml").read_bytes())[1]
    assert re.search(hook["files"], changed)
    status, out, _ = cli(*hook["entry"].split()[1:], changed)
    assert (status, "".join(re.findall(r"(\w)\.yaml", out))) == (0, checked)
