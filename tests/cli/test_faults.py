"""Pipes, full disks, outputs that cannot be replaced, and Dask clusters that are not well."""

import csv
import json
import os
import subprocess
import threading
from pathlib import Path

import pytest

from studypower.verify import cluster
from support import COMMAND, LOGISTIC, MEANS, SIZE, save, study

QUICK = study(MEANS, SIZE | {"plot": False})
FAILING = study(MEANS, SIZE | {"plot": False, "require": ["n < 10"]})


def call(*arguments, **options):
    environment = os.environ | {"STUDYPOWER_DEBUG": ""} | options.pop("env", {})
    done = subprocess.run(
        [*COMMAND, *arguments], stderr=subprocess.PIPE, env=environment, **options
    )
    assert b"Traceback" not in done.stderr and b"fault of ours" not in done.stderr
    return done


@pytest.mark.parametrize("flags", [["--format", "csv"], ["--json"]])
def test_a_reader_that_has_gone_changes_no_status(flags, folder):
    reader, writer = os.pipe()
    os.close(reader)
    assert call("run", save("s.yaml", FAILING), *flags, stdout=writer).returncode == 1
    os.close(writer)


@pytest.mark.parametrize(("flags", "status"), [(["--format", "csv"], 1), (["--json"], 2)])
def test_a_closed_standard_output(flags, status, folder):
    done = call("run", save("s.yaml", FAILING), *flags, preexec_fn=lambda: os.close(1))
    assert done.returncode == status


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_disk_is_named(folder):
    with open("/dev/full", "wb") as full:
        done = call("run", save("s.yaml", QUICK), "--json", stdout=full)
    assert (done.returncode, b"make room" in done.stderr) == (2, True)


def test_a_step_summary_that_cannot_be_written(cli, folder, monkeypatch):
    monkeypatch.setenv("GITHUB_STEP_SUMMARY", "no/such/folder")
    status, _, err = cli("run", save("s.yaml", QUICK))
    assert (status, "GITHUB_STEP_SUMMARY" in err) == (2, True)
    assert (folder / "reports/s.html").exists()


def test_the_schema_is_utf8_on_any_console():
    done = call("schema", stdout=subprocess.PIPE, env={"PYTHONIOENCODING": "cp1252"})
    assert not done.stdout.isascii() and json.loads(done.stdout.decode("utf-8"))


def test_if_one_output_cannot_be_replaced_none_is(cli, folder, monkeypatch):
    def contents():
        return {path.name: path.read_bytes() for path in (folder / "reports").iterdir()}

    def stubborn(draft, path, replace=Path.replace):
        if path.suffix == ".csv":
            raise PermissionError(13, "it is open in another program")
        return replace(draft, path)

    cli("run", save("s.yaml", QUICK), "--format", "html,csv")
    before = contents()
    monkeypatch.setattr(Path, "replace", stubborn)
    status, _, err = cli("run", save("s.yaml", QUICK | {"title": "New"}), "--format", "html,md,csv")
    assert (status, "s.csv" in err, contents()) == (2, True, before)


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize("text", ["a;=1+1", "a; @x", 'a;"=1', "a,+1", "-1"])
def test_no_cell_is_a_formula_under_any_separator(text, separator, cli):
    cli("run", save("s.yaml", study(MEANS, SIZE | {"id": text, "plot": False})), "--format", "csv")
    with open("reports/s.csv", newline="", encoding="utf-8") as file:
        cells = [cell for row in csv.reader(file, delimiter=separator) for cell in row]
    assert not [cell for cell in cells if cell.lstrip(' "').startswith(("=", "+", "@", "-1,"))]


@pytest.fixture
def dask(cli, monkeypatch):
    """A scheduler in this process, with that many workers, and a way to run a study on it."""
    from distributed import LocalCluster

    monkeypatch.setattr(cluster, "PATIENCE", 1)
    simulated = {"solve": "power", "n": 200, "verify": {"runs": 3000}}
    path, opened = save("s.yaml", study(LOGISTIC, simulated)), []

    def start(workers):
        options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
        opened.append(LocalCluster(n_workers=workers, processes=False, **options))
        address = opened[0].scheduler_address
        return opened[0], lambda: cli("run", path, "--json", "--scheduler", address)

    yield start
    opened[0].close()


def test_a_scheduler_without_workers(dask):
    status, _, err = dask(0)[1]()
    assert (status, "no workers" in err) == (2, True)


def test_a_scheduler_that_is_lost(dask, monkeypatch):
    monkeypatch.setattr(cluster, "PATIENCE", 5)
    local, run = dask(0)
    closing = threading.Timer(1.5, local.close)
    closing.start()
    status, _, err = run()
    closing.join()
    assert (status, "was lost" in err or "no Dask scheduler answers" in err) == (2, True), err


def test_a_worker_on_another_release(dask, monkeypatch):
    monkeypatch.setattr(cluster, "VERSION", "0.9")
    status, _, err = dask(1)[1]()
    assert (status, "on every worker" in err, "has release" in err) == (2, True, True)


def test_a_worker_without_the_package(dask, monkeypatch):
    monkeypatch.delattr("studypower.__version__")
    status, _, err = dask(1)[1]()
    assert (status, "cannot import studypower" in err) == (2, True)
