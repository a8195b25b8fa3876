"""Solve a scenario: pick a method, run it, and report honestly how far it got."""

import importlib
import os

from perishable.optimize.result import Result
from perishable.optimize.search import Options, Search
from perishable.scenario import Scenario

MODULES = {
    "milp": "milp",
    "decomposition": "decomposition",
    "rolling": "rolling",
    "search": "fixed",
}


def solve(
    scenario: Scenario,
    *,
    method: str = "auto",
    formulation: str = "strong",
    solver: str = "auto",
    gap: float = 0.01,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: bool = True,
) -> Result:
    if method == "auto":
        method = {"level": "decomposition", "flexible": "rolling", "fixed": "search"}[
            scenario.ordering
        ]
    search = Search(
        scenario, Options(gap, time_limit, solver, formulation, threads or os.cpu_count() or 1)
    )
    try:
        importlib.import_module(f"perishable.optimize.{MODULES[method]}").run(search)
    except KeyboardInterrupt:
        search.interrupted = True
    assert search.best is not None
    status = (
        "optimal"
        if search.gap < 1e-9
        else "gap_reached"
        if search.gap_reached
        else "interrupted"
        if search.interrupted
        else "time_limit"
        if search.must_stop
        else "work_limit"
    )
    return Result(
        search.best,
        search.bound,
        status,
        method,
        search.solver,
        search.seconds,
        tuple(search.milestones),
        tuple(search.notes),
    )
