"""The state that every method shares: its best plan, its bound, and when to stop."""

import math
import threading
import time
from dataclasses import dataclass

import numpy as np

from perishable.model.kpis import relative_gap
from perishable.model.ledger import Ledger
from perishable.model.plan import Plan
from perishable.model.replay import replay
from perishable.model.scenario import Scenario

# Solvers work to a tolerance, so a bound may pass an optimal cost by this share and no more.
BOUND_TOLERANCE = 1e-6


@dataclass(frozen=True)
class SolveOptions:
    gap: float
    time_limit: float | None
    solver: str  # auto, gurobi or highs
    formulation: str  # strong or thesis
    threads: int


@dataclass(frozen=True)
class Milestone:
    """A moment at which the plan or the bound improved. ``plan`` is set when it was the plan."""

    seconds: float
    cost: float  # infinite before the first plan
    lower_bound: float
    plan: Plan | None = None


class Search:
    """A method offers plans and proves bounds here, from any thread, until ``finished``."""

    def __init__(self, scenario: Scenario, options: SolveOptions) -> None:
        self.scenario = scenario
        self.options = options
        self.best: Ledger | None = None
        self.bound = 0.0  # no cost is negative
        self.by_quantity = np.empty(0)  # a bound for each Q; the last holds for all above it
        self.milestones: list[Milestone] = []
        self.notes: list[str] = []  # for the user, shown with the result
        self.solver = "none"  # a method that calls a MILP solver names it here
        self.interrupted = False
        self._lock = threading.Lock()
        self._start = time.perf_counter()

    def offer(self, plan: Plan | None) -> float:
        """Replay the plan, keep it if it is the best so far, and return its cost."""
        if plan is None:
            return math.inf
        ledger = replay(self.scenario, plan)
        with self._lock:
            if ledger.total_cost < self.cost:
                self.best = ledger
                self._record(plan)
        return ledger.total_cost

    def prove(self, bound: float) -> None:
        """Record that no plan costs less than ``bound``. Infinity says that there is none."""
        with self._lock:
            if bound > self.bound:
                self.bound = float(bound)
                self._record(None)

    def _record(self, plan: Plan | None) -> None:
        if self.bound > self.cost + BOUND_TOLERANCE * max(1.0, self.cost):
            raise ArithmeticError(f"the bound {self.bound} is above a plan that costs {self.cost}")
        self.bound = min(self.bound, self.cost)
        self.milestones.append(Milestone(self.seconds, self.cost, self.bound, plan))

    def snapshot(self) -> tuple[Ledger | None, float, tuple[Milestone, ...]]:
        """The best plan, the bound and the milestones at one moment, even while a method runs."""
        with self._lock:
            return self.best, self.bound, tuple(self.milestones)

    @property
    def cost(self) -> float:
        return math.inf if self.best is None else self.best.total_cost

    @property
    def gap(self) -> float:
        return math.inf if self.best is None else relative_gap(self.cost, self.bound)

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._start

    @property
    def seconds_left(self) -> float:
        limit = self.options.time_limit
        return math.inf if limit is None else max(0.0, limit - self.seconds)

    @property
    def gap_reached(self) -> bool:
        return self.gap <= self.options.gap + 1e-9

    @property
    def must_stop(self) -> bool:
        """Time is up, or the user pressed Ctrl-C. Worker threads poll this."""
        return self.interrupted or self.seconds_left == 0

    @property
    def finished(self) -> bool:
        return self.must_stop or self.gap_reached or self.bound == math.inf
