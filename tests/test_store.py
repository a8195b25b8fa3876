"""The store of finished solves."""

import dataclasses
import errno
import json
from pathlib import Path

import pytest

import perishable
from perishable.study import task as task_module
from perishable.study.store import Store
from perishable.study.task import Task, code_version, digest, parse_options, run_request

SCENARIO = perishable.base_case(periods=3, demand={"mean": 3, "retailers": 2})
OPTIONS = {"method": "milp", "solver": "highs"}
TASK = Task(SCENARIO, parse_options(OPTIONS))


@pytest.fixture(scope="module")
def solved():
    return run_request(TASK.request, code_version())


@pytest.fixture
def store(tmp_path, solved):
    store = Store(tmp_path)
    store.put(TASK, solved)
    return store


def test_a_stored_result_comes_back_whole(store, solved):
    """With its trace, and as plain JSON that states its format."""
    result = perishable.Result.from_dict(SCENARIO, store.get(TASK))
    assert result.to_dict(history=True) == solved
    assert json.loads(store.path(TASK).read_bytes())["format_version"] == 1


def test_the_key_follows_scenario_demand_options_and_code(monkeypatch):
    """Anything that can change a result changes the key; another spelling does not."""
    keys = [
        TASK.key,
        Task(SCENARIO.replace(retailers={"order_cost": 1}), TASK.options).key,
        Task(SCENARIO.replace(demand={"seed": 2}), TASK.options).key,
        Task(SCENARIO, parse_options(OPTIONS | {"gap": 0.5})).key,
    ]
    same = SCENARIO.replace(retailers={"order_cost": [20.0, 20]})
    assert Task(same, parse_options(OPTIONS | {"gap": "1e-2"})).key == TASK.key
    monkeypatch.setattr(task_module, "code_version", lambda: "another")
    assert len({*keys, TASK.key}) == 5


def test_the_code_version_follows_the_solvers_source_alone(tmp_path, monkeypatch):
    """Windows line ends and edits to plots keep the store; an edit to a method does not."""
    monkeypatch.setattr(task_module, "PACKAGE", tmp_path)
    monkeypatch.delenv("PERISHABLE_CODE_VERSION", raising=False)

    def after(name, content):
        (tmp_path / name).write_bytes(content)
        return code_version.__wrapped__()

    first = after("rules.py", b"a = 1\n")
    assert after("rules.py", b"a = 1\r\n") == after("plots.py", b"b = 1\n") == first
    assert after("rules.py", b"a = 2\n") != first


def resealed(text, **changes):
    entry = json.loads(text) | changes
    del entry["checksum"]
    return json.dumps(entry | {"checksum": digest(entry)}).encode()


@pytest.mark.parametrize(
    "damage",
    [
        lambda text: b"",
        lambda text: text[: len(text) // 2],
        lambda text: b"\xff\0" * 99,
        lambda text: b"[]",
        lambda text: b"{}",
        lambda text: text.replace(b'"lower_bound": ', b'"lower_bound": 1', 1),
        lambda text: resealed(text, format_version=2),
        lambda text: resealed(text, key="of another solve"),
    ],
)
def test_a_damaged_entry_counts_as_missing(store, solved, damage):
    """Also when it is still valid JSON with one digit changed. Storing again mends it."""
    store.path(TASK).write_bytes(damage(store.path(TASK).read_bytes()))
    assert store.get(TASK) is None
    store.put(TASK, solved)
    assert store.get(TASK) == solved


def test_a_full_disk_leaves_the_old_entry_and_no_debris(store, solved, monkeypatch):
    """The write fails halfway."""
    write_bytes = Path.write_bytes

    def half(path, content):
        write_bytes(path, content[:100])
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", half)
    with pytest.raises(perishable.InputError, match="No space left"):
        store.put(TASK, solved | {"seconds": 1})
    assert store.get(TASK) == solved
    assert list(store.folder.iterdir()) == [store.path(TASK)]


def test_an_interrupted_solve_yields_nothing_to_store(solved, monkeypatch):
    """`solve` swallows Ctrl-C to return its best plan; a batch must raise it again."""
    stopped = dataclasses.replace(
        perishable.Result.from_dict(SCENARIO, solved), status="interrupted"
    )
    monkeypatch.setattr(task_module, "solve", lambda *_, **__: stopped)
    with pytest.raises(KeyboardInterrupt):
        run_request(TASK.request, code_version())


def test_a_worker_with_other_code_refuses():
    """Its result would be stored under a version that did not compute it."""
    with pytest.raises(RuntimeError, match="install the same perishable"):
        run_request(TASK.request, "another")
