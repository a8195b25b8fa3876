"""Which Q gets the next bound and which the next plan, for as long as they pay."""

from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import NamedTuple

import numpy as np

from perishable.model.plan import Plan
from perishable.optimize.due_days import tuning
from perishable.optimize.due_days.programme import Attempt, Programme, widest
from perishable.optimize.polish import Calendar, plan_on
from perishable.optimize.search import Search
from perishable.optimize.total_stock import TotalCosts, scan_quantities


class Turn(NamedTuple):
    quantity: int
    width: int
    points: int = 0  # with none, it is for the bound


class QuantitySearch:
    """Turns come in pairs whatever the threads, so those change no result."""

    def __init__(self, search: Search, totals: TotalCosts) -> None:
        self.search, self.totals, self._first_bound = search, totals, search.bound
        self._held = search.scenario.warehouse.order_quantity
        self._programme = cache(lambda points: Programme(search.scenario, totals, points))
        self._width = tuning.FIRST_WIDTH  # for bounds. 0 once they no longer pay
        self._widest = widest(search.scenario)
        self._bounded: set[int] = set()  # each Q to which more width would add nothing
        self._planned: Counter[int] = Counter()
        self._hopes: dict[int, float] = {}  # by Q: the cost of the relaxation's way through

    def run(self) -> None:
        search = self.search
        assert search.best
        while True:
            trial = Turn(int(search.best.plan.warehouse_orders[0]), self._width)
            first, _ = self._take(trial)
            if first.bound > self._useless:
                break
            self._widen(first)
            if first.complete or not self._width or search.must_stop:
                return
        scan_quantities(search, self.totals, useless=-np.inf)
        self._record(trial, first, None)
        steps = first.steps
        with ThreadPoolExecutor(min(2, search.options.threads)) as pool:
            while steps < tuning.MOST_STEPS and not search.finished and (pair := self._next_pair()):
                for turn, (outcome, plan) in zip(pair, [*pool.map(self._take, pair)], strict=True):
                    steps += outcome.steps
                    self._record(turn, outcome, plan)

    @property
    def _target(self) -> float:
        return self.search.cost * (1 - self.search.options.gap - 1e-9)

    @property
    def _limit(self) -> float:
        """Above the target, since a plan in between may close the gap too."""
        return self.search.cost * (1 - self.search.options.gap / 2 - 1e-10)

    @property
    def _useless(self) -> float:
        lacking = min(self._target - self._first_bound, tuning.WIDE_GAP * self._first_bound)
        return self._first_bound + tuning.WORTH_GOING_ON * lacking

    def _next_pair(self) -> list[Turn]:
        bounds = [Turn(quantity, self._width) for quantity in self._to_bound() if self._width]
        plans = [self._plan_turn(quantity) for quantity in self._to_plan(again=not bounds)[:2]]
        return [*plans[:1], *bounds, *plans[1:]][:2]

    def _to_bound(self) -> list[int]:
        """The lowest two. The last entry stands for every larger Q, unless Q is held."""
        bounds = self.search.by_quantity[: None if self._held else -1]
        due = np.setdiff1d(np.flatnonzero(bounds < self._target), [*self._bounded])
        due = due[due >= (self._held or 1)]
        return due[bounds[due].argsort(kind="stable")[:2]].tolist()

    def _to_plan(self, again: bool) -> list[int]:
        """Only a Q that keeps the gap open gets dearer plans after its first."""
        hopes, planned = self._hopes, self._planned
        penalty = tuning.TURN_PENALTY * (self.search.cost - self.search.bound)
        first = [each for each in hopes if hopes[each] < self._limit and not planned[each]]
        later = [each for each in planned if hopes[each] < self._target and again]
        due = [each for each in first + later if planned[each] < len(tuning.PLANS)]
        return sorted(due, key=lambda each: hopes[each] + penalty * planned[each])

    def _plan_turn(self, quantity: int) -> Turn:
        width, points = tuning.PLANS[self._planned[quantity]]
        return Turn(quantity, min(width, self._widest), points)

    def _take(self, turn: Turn) -> tuple[Attempt, Plan | None]:
        search, (quantity, width, points) = self.search, turn
        programme = self._programme(points)
        if not points:
            ends = self._useless, self._limit
            return programme.run(quantity, *ends, width, lambda: search.must_stop), None
        ends = -np.inf, search.cost * (1 + tuning.POLISHING_GAIN)
        outcome = programme.run(quantity, *ends, width, lambda: search.must_stop)
        if outcome.due is None:
            return outcome, None
        return outcome, plan_on(search, Calendar.with_orders_on(search.scenario, outcome.due))

    def _record(self, turn: Turn, outcome: Attempt, plan: Plan | None) -> None:
        search, bounds, quantity = self.search, self.search.by_quantity, turn.quantity
        if turn.points:
            self._planned[quantity] += 1
            search.offer(plan)
            return
        self._hopes[quantity] = min(outcome.cost, self._hopes.get(quantity, np.inf))
        money = self.totals.money
        bound = money.unit * money.round_up(outcome.bound / money.unit)
        bounds[quantity] = max(bounds[quantity], bound)
        search.prove(min(search.cost, bounds[self._held or 1 :].min()))
        if outcome.complete or outcome.bound >= self._target:
            self._bounded.add(quantity)
        elif turn.width == self._width:
            self._widen(outcome)

    def _widen(self, outcome: Attempt) -> None:
        """After a bound that dropped states held down. If more cannot help, bounds are over."""
        may_grow = self._width < self._widest and 2 * outcome.steps < tuning.MOST_STEPS_A_TURN
        pays = outcome.bound > self._useless or outcome.steps < tuning.CHEAP_STEPS
        self._width = min(tuning.WIDER * self._width, self._widest) if may_grow and pays else 0
