"""`perishable reproduce` and `perishable init`, run as a user runs them, on a tiny study."""

import errno
import json
import os
import platform
import shutil
import signal
import sys
from contextlib import closing

import psutil
import pytest
from nbformat.v4 import new_code_cell, new_notebook
from tiny_study import (
    add_notebook,
    finish,
    is_gone,
    make_study,
    manifest,
    start,
    tables,
    wait_until,
    write,
)

import perishable
from perishable.cli import main
from perishable.optimize.milp import gurobi
from perishable.study import Outputs, reproduce
from perishable.study.folders import shipped_root
from perishable.study.jobs import plan_jobs
from perishable.study.pool import Pool
from perishable.study.profile import load_profile
from perishable.study.store import Store
from perishable.study.task import Task, parse_options

REPORT = """
status = {name: entry["status"] for name, entry in study.outputs.manifest["notebooks"].items()}
study.save_text("report.md", f"{study.outputs.notebooks} {status}")
"""


def stored(out):
    return {path.name: path.stat().st_mtime_ns for path in out.glob("store/*.json")}


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    """Three grids that share the base case. One has a point that fails, one has no notebook."""
    root = make_study(
        tmp_path_factory.mktemp("study") / "étude {1} à moi",
        seeds="seeds: 3",
        broken="scenarios: {base: {}, bad: {ordering: fixed, solve: {method: decomposition}}}",
    )
    write(root / "params" / "grids" / "mine.yaml", "scenarios: {base: {}, =$a^$: {periods: 4}}")
    shutil.copy(shipped_root() / "notebooks" / "any_grid.ipynb", root / "notebooks")
    add_notebook(root, "6_report", REPORT)
    return root, root / "outputs" / "default", finish(start(root, "--jobs", 2))


def test_a_failing_point_is_named_and_loses_nothing_else(first_run):
    """Its own grid's other point is in the table, and the report is still written."""
    _, out, done = first_run
    assert done.returncode == 1
    assert "broken failed: bad, seed 1: " in done.stderr
    assert "decomposition" in done.stderr
    assert "Traceback" not in done.stderr
    assert list(Outputs(out).table("broken", "broken_runs").scenario) == ["base"]
    report = (out / "report.md").read_text(encoding="utf-8")
    assert "['broken', 'mine', 'seeds']" in report
    assert "'broken': 'failed', 'mine': 'ok', 'seeds': 'ok'" in report


def test_a_shared_solve_is_done_once_and_equals_a_direct_one(first_run):
    """Seven points make five solves."""
    root, out, done = first_run
    assert "Solves: 5 to do, 0 stored" in done.stdout
    assert len(stored(out)) == 4
    scenario = perishable.Scenario.from_file(root / "params" / "base_case.yaml")
    direct = perishable.solve(
        scenario.replace(demand={"seed": 3}), method="milp", solver="highs", gap=0, progress=False
    )
    assert Outputs(out).table("seeds", "seeds_runs").total_cost[2] == direct.total_cost


def test_a_users_grid_needs_only_its_file(first_run):
    """Its scenario names stay text in a spreadsheet and in the figure."""
    _, out, _ = first_run
    assert b"\n'=$a^$,1," in Outputs(out).table_path("mine", "mine_runs").read_bytes()
    assert list(Outputs(out).table("mine", "mine_runs").scenario) == ["base", "=$a^$"]
    assert list(Outputs(out).figures("mine")) == ["scenarios"]


def test_the_manifest_describes_the_run(first_run):
    """Versions, seeds, solver, hardware and input hashes."""
    recorded = manifest(first_run[1])
    assert recorded["versions"]["python"] == platform.python_version()
    assert recorded["hardware"]["cores"] == psutil.cpu_count()
    assert len(recorded["input_hashes"]["params/grids/mine.yaml"]) == 64
    assert recorded["notebooks"]["seeds"]["seeds"] == [1, 2, 3]
    assert {each["solver"] for each in recorded["notebooks"]["seeds"]["solves"]} == {"highs"}


def test_nothing_written_names_a_folder_of_this_machine(first_run):
    """Not even the traceback in the notebook that failed."""
    root, out, _ = first_run
    files = [*out.glob("notebooks/*.ipynb"), *out.rglob("*.json")]
    assert len(files) == 9
    for path in files:
        text = path.read_text(encoding="utf-8").replace("\\\\", "\\")
        for folder in (root.parent, shipped_root(), sys.prefix):
            assert f"{folder}{os.sep}" not in text, path.name


def test_two_runs_at_once_redo_only_what_is_missing_or_damaged(first_run, tmp_path):
    """The tables come out the same, and the other notebooks keep their files and entries."""
    root = shutil.copytree(first_run[0], tmp_path / "copy")
    (root / "notebooks" / "6_report.ipynb").unlink()
    first, out = first_run[1], root / "outputs" / "default"
    keys = [each["key"] for each in manifest(out)["notebooks"]["seeds"]["solves"]]
    (out / "store" / f"{keys[0]}.json").unlink()
    (out / "store" / f"{keys[1]}.json").write_bytes(b'{"format_ver')
    before = stored(out)
    runs = [start(root, "--only", "seeds", "--jobs", 1) for _ in range(2)]
    done = [finish(run) for run in runs]
    assert [each.returncode for each in done] == [0, 0]
    said = "".join(each.stdout for each in done)
    assert "2 to do, 1 stored" in said
    assert "0 to do, 3 stored" in said
    redone = {name for name, time in stored(out).items() if before.get(name) != time}
    assert redone == {f"{key}.json" for key in keys[:2]}
    assert tables(out) == tables(first)
    assert manifest(out)["notebooks"]["broken"]["status"] == "failed"


def test_a_full_disk_stops_a_fresh_run_plainly(first_run, tmp_path, monkeypatch, capsys):
    """--fresh solves again although all is stored; the first result that cannot be kept ends it."""
    root, first, _ = first_run
    out = shutil.copytree(first, tmp_path / "out")

    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Store, "put", full)
    monkeypatch.chdir(root)
    assert main(["reproduce", "--only", "seeds", "--out", str(out), "--jobs", "1", "--fresh"]) == 1
    said = capsys.readouterr()
    assert "3 to do, 0 stored" in said.out
    assert "No space left on device" in said.err
    assert manifest(out)["notebooks"]["seeds"]["status"] == "unfinished"


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
@pytest.mark.parametrize("how", ["SIGINT", "SIGKILL"])
def test_stopping_keeps_finished_solves_and_leaves_no_process(tmp_path, how):
    """One worker is in an hour's solve and the other's kernel is asleep."""
    endless = "{periods: 200, solve: {formulation: thesis, time_limit: 3600}}"
    root = make_study(tmp_path, slow=f"scenarios: {{base: {{}}, endless: {endless}}}")
    write(root / "params" / "grids" / "nap.yaml", "{}")
    nap = new_code_cell("open('asleep', 'w').close(); import time; time.sleep(3600)")
    write(root / "notebooks" / "nap.ipynb", json.dumps(new_notebook(cells=[nap])))
    run = start(root, "--jobs", 2, "--out", "out")
    try:
        wait_until(lambda: (root / "notebooks" / "asleep").exists() or run.poll())
        family = psutil.Process(run.pid).children(recursive=True)
    finally:
        run.send_signal(getattr(signal, how))
    done = finish(run)
    assert len(family) >= 3
    wait_until(lambda: all(map(is_gone, family)), seconds=60)
    assert len(stored(root / "out")) == 1
    assert done.returncode != 0
    assert "Traceback" not in done.stderr


def test_a_worker_that_dies_costs_only_its_own_call():
    """The next call gets a new process."""
    with closing(Pool(1)) as pool:
        pool.submit(("solve", "crash"), os._exit, 9)
        (crashed,) = wait_until(lambda: pool.finished(1))
        pool.submit(("solve", "next"), abs, -2)
        (following,) = wait_until(lambda: pool.finished(1))
    assert (crashed.label[1], following.value) == ("crash", 2)
    assert "exit code 9" in crashed.error


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--profile", "defualt"], "Did you mean 'default'?"),
        (["--only", "nothing"], "matches no notebook"),
        (["--jobs", "0"], "--jobs must be a whole number"),
        (["--out", "params/base_case.yaml"], "it is a file"),
    ],
)
def test_bad_options_exit_2_and_write_nothing(tmp_path, monkeypatch, capsys, arguments, message):
    """Each with a short message."""
    monkeypatch.chdir(make_study(tmp_path, demo="{}"))
    assert main(["reproduce", *arguments]) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "outputs").exists()


@pytest.fixture
def thesis_study(tmp_path, monkeypatch):
    """The shipped thesis profile over a base case that the pip licence solves."""
    root = make_study(tmp_path, demo="seeds: 3")
    shutil.copy(shipped_root() / "params/profiles/thesis.yaml", root / "params" / "profiles")
    monkeypatch.chdir(root)
    return root


def test_the_thesis_profile_is_refused_without_a_full_licence(thesis_study, capsys):
    """Before anything is solved, and with the profiles to use instead."""
    if not gurobi.obstacle(10**4):
        pytest.skip("this machine has a full Gurobi licence")
    assert main(["reproduce", "--profile", "thesis"]) == 2
    assert "needs a full Gurobi licence" in capsys.readouterr().err
    assert not (thesis_study / "outputs").exists()


def test_the_thesis_profile_runs_the_thesis_formulation_on_gurobi(
    thesis_study, monkeypatch, capsys
):
    """Only the check for a full licence is stood in for. The duration is said first."""
    if obstacle := gurobi.obstacle(1_000):
        pytest.skip(obstacle)
    monkeypatch.setattr(reproduce, "_require_full_gurobi", lambda *_: None)
    assert main(["reproduce", "--profile", "thesis", "--jobs", "1"]) == 0
    assert "may take up to 45 min" in capsys.readouterr().out
    solves = manifest(thesis_study / "outputs" / "thesis")["notebooks"]["demo"]["solves"]
    assert {(s["solver"], s["options"]["formulation"]) for s in solves} == {("gurobi", "thesis")}


def test_the_duration_allows_for_one_long_solve_and_for_solves_with_no_limit():
    """More cores do not shorten a single six-hour solve."""
    scenario = perishable.base_case(periods=1)
    tasks = [Task(scenario, parse_options({"time_limit": s})) for s in (900, 21600, 900, None)]
    assert "6.0 hours, and 1 more have no time limit" in reproduce.longest_duration(tasks, 4)
    assert "6.5 hours" in reproduce.longest_duration(tasks, 1)


def test_init_copies_a_whole_study_and_overwrites_nothing(tmp_path, capsys):
    """A second run keeps the user's edit and brings back what was deleted."""
    folder = tmp_path / "mijn café"
    assert main(["init", str(folder)]) == 0
    assert plan_jobs(folder, load_profile(folder / "params", "quick"))
    edited = write(folder / "params" / "base_case.yaml", "periods: 7")
    (folder / "notebooks" / "any_grid.ipynb").unlink()
    assert main(["init", str(folder)]) == 0
    assert "Copied 1 of " in capsys.readouterr().out
    assert edited.read_bytes() == b"periods: 7"
    assert (folder / "notebooks" / "any_grid.ipynb").exists()
