"""What a solver is asked to do with a program, and what it answers."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

POLL_SECONDS = 0.05


@dataclass(frozen=True)
class Job:
    """Limits and callbacks. The callbacks may come from another thread."""

    gap: float = 0.0
    seconds: float = math.inf
    nodes: int | None = None
    threads: int = 1  # Gurobi's; HiGHS searches its tree on one
    start: tuple[np.ndarray, np.ndarray] | None = None  # columns, and their values
    own_process: bool = False  # HiGHS then stops at once when told to, but starts more slowly
    on_solution: Callable[[np.ndarray], None] | None = None
    on_bound: Callable[[float], None] | None = None
    should_stop: Callable[[], bool] | None = None


@dataclass(frozen=True, eq=False)
class Answer:
    status: str  # optimal (to the gap), infeasible, unbounded, stopped or crashed
    values: np.ndarray | None = None  # None when there is no feasible solution
    objective: float = math.inf
    bound: float = -math.inf
    duals: np.ndarray | None = None  # by row, for an LP that was solved to the end


def integrality_tolerance(largest_coefficient: float) -> float:
    """Small enough that a binary which is almost 0 lets no whole unit through a big-M."""
    return min(1e-6, max(1e-9, 0.01 / max(largest_coefficient, 1.0)))
