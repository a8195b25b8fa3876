"""A batch on a real Dask scheduler and workers, all on loopback."""

import json
import socket
import subprocess
import sys
from contextlib import ExitStack

import psutil
import pytest
from tiny_study import finish, make_study, manifest, start, tables, wait_until

from perishable.cli import main
from perishable.study import cluster

distributed = pytest.importorskip("distributed", reason="needs the cluster extra")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def dask(tmp_path):
    """Starts a `dask` command in a folder with no study in it, and stops it after the test."""
    with ExitStack() as stack:

        def launch(*arguments):
            process = subprocess.Popen(
                [sys.executable, "-m", "dask", *map(str, arguments), *LOOPBACK],
                cwd=tmp_path,
                stderr=subprocess.DEVNULL,
            )
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        yield launch


def test_tables_equal_the_local_ones_when_a_worker_is_killed_midway(tmp_path, dask):
    """The victim is frozen first, so that it is sure to hold unfinished solves when it dies."""
    root = make_study(tmp_path / "study", demo="seeds: 3\nvary: {retailers.order_cost: [0, 5]}")
    announced = tmp_path / "scheduler.json"
    dask("scheduler", "--port", 0, "--scheduler-file", announced)
    wait_until(lambda: announced.exists() and announced.read_bytes().endswith(b"}"))
    address = json.loads(announced.read_bytes())["address"]
    worker = ["worker", address, "--nthreads", 1, "--no-nanny", "--local-directory", tmp_path]
    victim = dask(*worker, "--name", "victim")
    with distributed.Client(address, timeout=120) as watcher:
        (victim_address,) = wait_until(watcher.nthreads)
        dask(*worker, "--name", "survivor")
        watcher.wait_for_workers(2, timeout=120)
        psutil.Process(victim.pid).suspend()
        run = start(root, "--scheduler", address, "--out", "remote", "--jobs", 1)
        try:
            wait_until(lambda: list(root.glob("remote/store/*.json")) or run.poll())
            unfinished = watcher.processing()[victim_address]
        finally:
            victim.kill()
            done = finish(run)
    assert unfinished
    assert done.returncode == 0, done.stderr
    assert manifest(root / "remote")["solved_on"] == "a Dask cluster"
    assert finish(start(root, "--out", "local", "--jobs", 1)).returncode == 0
    assert len(tables(root / "local")) == 2
    assert tables(root / "remote") == tables(root / "local")


def test_an_address_where_no_scheduler_answers_is_bad_input(tmp_path, monkeypatch, capsys):
    """The port is ours, and nothing listens on it."""
    monkeypatch.chdir(make_study(tmp_path, demo="{}"))
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        assert main(["reproduce", "--scheduler", address]) == 2
    assert "no Dask scheduler answers" in capsys.readouterr().err
