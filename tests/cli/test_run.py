import csv
import json
import os
import signal
import subprocess
import sys

import pytest

import studypower
from studypower.cli import running
from support import COMMAND, LOGISTIC, MEANS, SIZE, TEXT, results, save, study

QUICK = study(MEANS, SIZE | {"plot": False})


def written(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_run_prints_the_answer_and_writes_both_reports(cli, folder):
    status, out, err = cli("run", save("trial.yaml", TEXT))
    assert (status, err) == (0, "")
    # R: power.t.test(delta = 1, sd = 2, power = 0.8) gives 63.8
    assert out.splitlines()[4].split()[:3] == ["64", "128", "80.1%"]
    assert set(written(folder / "reports")) == {"trial.html", "trial.md", "trial.figure-1.svg"}


def test_json_csv_and_the_api_agree(cli, folder):
    path = save("s.yaml", study(MEANS, SIZE | {"given": {"b": [0, 1, 2]}}))
    printed = json.loads(cli("run", path, "--json").out)
    assert [child.name for child in folder.iterdir()] == ["s.yaml"]
    cli("run", path, "--format", "json,csv", "-o", "out")
    assert printed == results(path) == json.loads((folder / "out/s.json").read_text())
    table = list(csv.DictReader((folder / "out/s.csv").read_text().splitlines()))
    assert [line["n"] for line in table] == ["", "128", "34"]
    assert float(table[1]["power"]) == printed["targets"][0]["rows"][1]["power"]


def test_a_bad_study_writes_nothing_and_stops_no_other(cli, folder):
    save("studies/bad.yaml", TEXT.replace("spread: 2", "spread: ?"))
    save("studies/good.yaml", QUICK)
    status, _, err = cli("run", "studies", "--format", "html")
    assert status == 2
    assert err.startswith(os.path.join("studies", "bad.yaml:4:"))
    assert set(written(folder / "reports")) == {"good.html", "index.html"}


def test_studies_of_one_stem_keep_their_own_reports(cli, folder):
    paths = [save(name, QUICK | {"title": name}) for name in ("a/s.yaml", "b/s.yaml", "index.yaml")]
    cli("run", *paths, "--format", "md")
    found = written(folder / "reports")
    assert set(found) == {"a-s.md", "b-s.md", "work-index.md", "index.md"}
    assert found["b-s.md"].startswith(b"# b/s.yaml")
    assert b"(./a-s.md)" in found["index.md"]


def test_a_report_never_replaces_the_studys_data(cli, folder):
    save("s.csv", "x\n0\n1\n")
    path = save("s.yaml", study(LOGISTIC, design={"points": {"file": "s.csv"}}))
    assert cli("run", path, "-o", ".", "--format", "csv").status == 2
    assert (folder / "s.csv").read_text() == "x\n0\n1\n"


def test_a_failed_requirement_exits_1_and_is_shown(cli, folder):
    target = SIZE | {"require": ["power >= 0.8", "n <= 100"], "plot": False}
    status, _, err = cli("run", save("s.yaml", study(MEANS, target)))
    assert (status, err.count("\n"), "n <= 100" in err) == (1, 1, True)
    assert all(b"Requirement failed" in page for page in written(folder / "reports").values())


def test_a_target_without_any_solution_exits_1(cli):
    status, out, err = cli("run", save("s.yaml", QUICK | {"constraints": ["b >= a"]}), "--json")
    assert (status, "no solution" in err) == (1, True)
    assert json.loads(out)["targets"][0]["rows"][0]["status"] == "no_solution"


@pytest.mark.parametrize(
    ("fault", "status"), [(KeyboardInterrupt(), 130), (OSError(28, "full"), 2)]
)
def test_a_run_that_stops_halfway_leaves_earlier_reports(fault, status, cli, folder, monkeypatch):
    def halfway(findings):
        yield "target,row"
        raise fault

    cli("run", save("s.yaml", QUICK), "--format", "html,csv")
    before = written(folder / "reports")
    monkeypatch.setattr(running, "csv_text", halfway)
    assert (
        cli("run", save("s.yaml", QUICK | {"title": "New"}), "--format", "html,csv").status
        == status
    )
    assert written(folder / "reports") == before


@pytest.mark.parametrize(
    "arguments",
    [
        [],
        ["run"],
        ["run", "none.yaml"],
        ["run", "."],
        ["run", "s", "--format", "doc"],
        ["run", "s", "--jobs", "0"],
    ],
)
def test_bad_usage_exits_2(arguments, cli):
    status, out, err = cli(*arguments)
    assert (status, out, "error" in err) == (2, "", True)


def test_version(cli):
    assert cli("--version").out == f"studypower {studypower.__version__}\n"


def test_every_format_has_the_same_bytes_anywhere(folder):
    target = SIZE | {"verify": {"runs": 200}, "sensitivity": "auto"}
    text = study(LOGISTIC, target, title="Étude", values={"u": 1, "v": 2, "w": "u + v"})
    found = []
    for seed, zone, locale in (("1", "UTC", "C"), ("2", "Asia/Tokyo", "C.UTF-8")):
        path = save(folder / f"place{seed}" / "s.yaml", text)
        environment = os.environ | {"PYTHONHASHSEED": seed, "TZ": zone, "LC_ALL": locale}
        options = [
            "--format",
            "html,md,docx,json,csv",
            "--figures",
            "png,pdf",
            "-o",
            path.parent / "out",
        ]
        command = [*COMMAND, "run", path, "--jobs", seed, *options]
        subprocess.run(command, env=environment, cwd=path.parent, check=True, capture_output=True)
        found.append(written(path.parent / "out"))
    assert len(found[0]) == 8
    assert found[0] == found[1]


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (["--help"], ["numpy"]),
        (["run", "s.yaml", "--json"], ["matplotlib", "scipy.stats", "scipy.optimize", "jinja2"]),
        (["run", "s.yaml"], ["docx", "lxml", "openpyxl", "pandas", "distributed"]),
    ],
)
def test_slow_imports_wait_until_they_are_needed(arguments, unwanted, folder):
    save("s.yaml", TEXT)
    command = [sys.executable, "-X", "importtime", *COMMAND[1:], *arguments]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert not [name for name in unwanted if f" {name}\n" in imports]


@pytest.mark.skipif(sys.platform == "win32", reason="it needs a pseudo-terminal")
def test_a_terminal_shows_progress_and_ctrl_c_ends_cleanly(folder):
    import termios

    save("s.yaml", study(LOGISTIC, {"solve": "power", "n": 500, "verify": {"runs": 3_000_000}}))
    screen, terminal = os.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    with subprocess.Popen([*COMMAND, "run", "s.yaml"], stderr=terminal) as process:
        os.close(terminal)
        shown = b""
        while b"%" not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        while b"interrupted" not in shown:
            shown += os.read(screen, 4096)
    os.close(screen)
    assert process.returncode == 130
    assert b"Traceback" not in shown
    assert not (folder / "reports").exists()


def test_github_gets_annotations_and_a_summary(cli, folder, monkeypatch):
    monkeypatch.setenv("GITHUB_ACTIONS", "true")
    monkeypatch.setenv("GITHUB_STEP_SUMMARY", "summary.md")
    good = save("good.yaml", QUICK | {"title": "::error::<b>x</b>\n::warning::y"})
    bad = save("a,b.yaml", TEXT.replace("0.8", "80"))
    lines = cli("run", good, bad, "--format", "json").out.splitlines()
    (command,) = [line for line in lines if line.lstrip().startswith("::")]
    assert command.startswith("::error file=a%2Cb.yaml,line=15,col=12::")
    assert command.endswith("80%25")
    summary = (folder / "summary.md").read_text("utf-8")
    assert "128 subjects" in summary
    assert "<b>" not in summary


def test_a_dask_cluster_gives_the_same_numbers(cli):
    from distributed import LocalCluster

    simulated = {"solve": "power", "n": 200, "verify": {"runs": 3000}}
    path = save("s.yaml", study(LOGISTIC, simulated))
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with LocalCluster(n_workers=1, **options) as cluster:
        status, out, _ = cli("run", path, "--json", "--scheduler", cluster.scheduler_address)
        assert cluster.scheduler.n_tasks >= 4
    assert (status, json.loads(out)) == (0, results(path))
