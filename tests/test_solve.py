"""Choosing a method, stopping it, and reporting its result, in Python and on the command line."""

import json
import math
import os
import signal
import subprocess
import sys
import threading

import pytest
from test_milp import read_cases

from perishable import InputError, Result, Scenario, base_case, solve
from perishable.cli import main
from perishable.optimize import decomposition, lagrangian, progress
from perishable.optimize.choose import choose_method
from perishable.optimize.cost_table import KEYS
from perishable.optimize.search import Search, SolveOptions

SMALL = base_case(periods=12, demand={"retailers": 2})
LARGE_DEMAND = {"demand": {"mean": 5000, "retailers": 30}, "retailers": {"reorder_level": "auto"}}


@pytest.mark.parametrize(
    ("changes", "method"),
    [
        ({}, "decomposition"),
        ({"shelf_life": 7}, "decomposition"),
        ({"retailers": {"reorder_level": "free"}}, "decomposition"),
        ({"demand": {"retailers": 40, "mean": 100}, "shelf_life": 9}, "decomposition"),
        ({"periods": 365, "demand": {"retailers": 400}}, "lagrangian"),
        (LARGE_DEMAND, "lagrangian"),
        ({"shelf_life": 60}, "lagrangian"),
        ({"ordering": "flexible"}, "lagrangian"),
        ({"ordering": "fixed"}, "search"),
        ({"ordering": "fixed", "periods": 3}, "milp"),
    ],
)
def test_auto_chooses_by_ordering_and_size(changes, method):
    """And says what it chose."""
    chosen, why = choose_method(base_case(**changes), "auto", "strong")
    assert chosen == method and method in why


@pytest.mark.parametrize(
    ("retailers", "mean", "shelf_life", "rounds"),
    [
        (8, 2, 6, 0),
        (3, 2, 3, 1),
        (4, 2, 9, 1),
        (60, 5, 4, 1),
        (8, 10, 4, 1),
        (20, 60, 4, 2),
        (5, 25, 6, 1),  # the first round leaves a gap that a second would not close
    ],
)
def test_auto_starts_with_the_method_that_plans_sooner(
    retailers, mean, shelf_life, rounds, monkeypatch
):
    ran, real_rounds = [], lagrangian.rounds

    def counted(search):
        for prices in real_rounds(search):
            ran.append("a round")
            yield prices

    def decompose(search, *rival_and_prices):
        ran.append("decomposition")
        search.interrupted = True

    monkeypatch.setattr(lagrangian, "rounds", counted)
    monkeypatch.setattr(decomposition, "run", decompose)
    demand, at = {"retailers": retailers, "mean": mean}, {"order_cost": 100}
    scenario = base_case(periods=15, shelf_life=shelf_life, demand=demand, retailers=at)
    solve(scenario, gap=0, progress=False)
    assert ran.index("decomposition") == rounds


def test_rounds_that_found_no_better_plan_do_not_come_early_again(monkeypatch):
    turns = []

    def idle_rounds(search):
        monkeypatch.setattr(search, "offer", lambda plan: math.inf)  # the best plan stays as it is
        while True:
            turns.append(search.gap)
            yield

    monkeypatch.setattr(decomposition.tuning, "ROUNDS", decomposition.tuning.ROUNDS[:3])
    at = {"reorder_level": 3, "order_cost": 150}
    scenario = base_case(
        periods=40, shelf_life=9, demand={"retailers": 10, "mean": 1}, retailers=at
    )
    search = Search(scenario, SolveOptions(0.01, None, "auto", "strong", 1))
    decomposition.run(search, idle_rounds(search))
    assert len(turns) == 1 and search.gap > 0.01


def test_a_round_that_did_not_go_first_comes_early_while_the_gap_is_wide(monkeypatch):
    """Demand is slow, so the decomposition goes first. The other bound may still be higher."""
    order, real_rounds, real_run = [], lagrangian.rounds, decomposition.run

    def one_round(search):
        prices = next(real_rounds(search))
        order.append("lagrangian")
        search.interrupted = True
        yield prices

    def decompose(*given):
        real_run(*given)
        order.append("decomposition ended")

    monkeypatch.setattr(lagrangian, "rounds", one_round)
    monkeypatch.setattr(decomposition, "run", decompose)
    at = {"reorder_level": 3, "order_cost": 150}
    scenario = base_case(
        periods=40, shelf_life=9, demand={"retailers": 10, "mean": 1}, retailers=at
    )
    solve(scenario, progress=False)
    assert order == ["lagrangian", "decomposition ended"]


def test_auto_counts_the_memory_of_both_methods_that_it_runs():
    scenario = base_case()
    both = decomposition.estimate_size(scenario).gigabytes + lagrangian.estimate_gigabytes(scenario)
    assert f"at most {math.ceil(both * 1e3)} MB" in choose_method(scenario, "auto", "strong")[1]


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({"ordering": "flexible"}, {"method": "decomposition"}, "Use method lagrangian"),
        ({"ordering": "fixed"}, {"method": "lagrangian"}, "Use method search"),
        (LARGE_DEMAND, {"method": "decomposition"}, "memory.*Use method lagrangian"),
        ({"shelf_life": 300}, {"method": "milp"}, "memory"),
        ({}, {"method": "lagrangian", "formulation": "thesis"}, "needs method milp"),
        ({"periods": 20_001}, {}, "periods must be at most 20,000"),
        ({}, {"gap": 5}, "gap .* from 0 to 1"),
        ({}, {"time_limit": float("nan")}, "time_limit"),
        ({}, {"solver": "higs"}, "Did you mean 'highs'"),
    ],
)
def test_what_cannot_work_is_refused_with_the_way_out(changes, options, message):
    """Before anything is built."""
    with pytest.raises(InputError, match=message):
        solve(base_case(**changes), **options)


@pytest.fixture
def stuck_method(monkeypatch):
    """A method that does not come back, like a solver inside a long call."""
    release = threading.Event()
    monkeypatch.setattr(decomposition, "run", lambda search: release.wait())
    yield
    release.set()


def test_a_stuck_method_cannot_hold_up_the_time_limit(stuck_method, monkeypatch, capsys):
    """There is a feasible plan all the same, which the trace does not credit to the method."""
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    import ipykernel  # noqa: F401 (which alone must not turn the progress into a notebook's)

    result = solve(SMALL, method="decomposition", time_limit=0.5)
    assert result.status == "time_limit"
    assert 0 < result.lower_bound < result.total_cost and result.kpis.fill_rate["average"] > 0.5
    assert "no plan of its own" in result.notes[-1] and result.trace.empty
    assert "decomposition, 0 s: no plan yet, bound 0" in capsys.readouterr().err


def test_an_error_in_a_method_reaches_the_caller(monkeypatch):
    """It is not lost in the worker thread."""
    monkeypatch.setattr(decomposition, "run", lambda search: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        solve(SMALL, method="decomposition")


@pytest.mark.skipif(os.name == "nt", reason="sends a POSIX signal")
def test_ctrl_c_prints_the_best_plan_so_far(tmp_path):
    """The progress line shows that the search is under way."""
    scenario = tmp_path / "long.yaml"
    scenario.write_text("ordering: level\nperiods: 1000\n", encoding="utf-8")
    command = [sys.executable, "-m", "perishable", "solve", scenario, "--gap", "0", "--json"]
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        assert any(", gap " in line for line in process.stderr)
        process.send_signal(signal.SIGINT)
        output, errors = process.communicate(timeout=120)
    assert (process.returncode, json.loads(output)["status"]) == (1, "interrupted")
    assert "Traceback" not in errors and "no plan of its own" not in errors


def test_json_output_is_one_object_that_replays(tmp_path, capsys):
    """With the documented keys, and the files of --out beside it."""
    path = tmp_path / "small.json"
    path.write_text(json.dumps(SMALL.to_dict()), encoding="utf-8")
    assert main(["solve", str(path), "--json", "--out", str(tmp_path / "plan")]) == 0
    stored = json.loads(capsys.readouterr().out)
    assert {"status", "method", "solver", "lower_bound", "gap", "seconds"} <= set(stored)
    assert Result.from_dict(SMALL, stored).total_cost == stored["total_cost"]
    assert (tmp_path / "plan" / "orders.csv").exists()


def test_bad_input_exits_with_2_and_one_line(tmp_path, capsys):
    """Standard output stays empty, also with --json."""
    assert main(["solve", str(tmp_path / "absent.yaml"), "--json"]) == 2
    output, errors = capsys.readouterr()
    assert not output and "absent.yaml" in errors and errors.count("\n") == 1


def test_a_result_keeps_its_history_through_json():
    """The store depends on this."""
    result = solve(SMALL)
    again = Result.from_dict(SMALL, json.loads(json.dumps(result.to_dict(history=True))))
    assert again.trace.equals(result.trace) and again.plan.equals(result.plan)


def test_a_name_stays_text_in_the_notebook_summary():
    """HTML in a store's name is shown, not run."""
    result = solve(Scenario(ordering="level", demand={"values": [[3]], "names": ["<b>x</b>"]}))
    assert "&lt;b&gt;x" in result._repr_html_()


@pytest.mark.parametrize("case", read_cases("solver_cases"), ids=lambda case: case["name"])
def test_auto_ends_at_the_optimum_of_a_small_case(case):
    """On these, one method alone stops at a poor plan."""
    assert solve(Scenario(**case["scenario"])).total_cost <= case["a_plan_exists_at"] * (1 + 1e-9)


def test_rolling_is_another_name_for_lagrangian():
    """A program that asks for it by that name finds that name in the result."""
    old, new = (solve(SMALL, method=name, gap=0.05) for name in ("rolling", "lagrangian"))
    assert (old.method, new.method, old.total_cost) == ("rolling", "lagrangian", new.total_cost)


@pytest.mark.parametrize(
    ("ordering", "method", "periods", "gap"),
    [
        ("flexible", "milp", 3, 0),
        ("level", "decomposition", 12, 0.01),
        ("flexible", "lagrangian", 12, 0.03),
        ("fixed", "search", 12, 0.3),
    ],
)
def test_the_unit_of_money_changes_nothing(ordering, method, periods, gap):
    """Solvers have absolute tolerances, which tiny costs would fall under."""
    scenario = SMALL.replace(ordering=ordering, periods=periods)
    plain = solve(scenario, method=method, gap=gap, solver="highs")
    for unit in (1e-8, 1e6):
        costs = {
            section: {key: getattr(place, key) * unit for key in KEYS}
            for section, place in zip(
                ("retailers", "warehouse"), scenario.locations[-2:], strict=True
            )
        }
        result = solve(scenario.replace(**costs), method=method, gap=gap, solver="highs")
        assert result.ledger.plan.to_dict() == plain.ledger.plan.to_dict()
        assert result.lower_bound / unit == pytest.approx(plain.lower_bound)
        assert result.trace.total_cost.min() / unit == pytest.approx(plain.total_cost)
