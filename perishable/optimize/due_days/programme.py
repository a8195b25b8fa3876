"""Dynamic programming over the day on which each retailer is next due, and their total stock.

Stock and stand-ins are counted as in ``total_stock``, whose costs ahead rank the states.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from perishable.compiled import Floats, Units
from perishable.model.scenario import Scenario
from perishable.model.stock import opening_stock, sell_and_close
from perishable.optimize.cost_table import ORDER
from perishable.optimize.due_days import tuning
from perishable.optimize.due_days.day import FULL, HIGH, LOW, MISSED, NIGHTS, Day, States, extend
from perishable.optimize.total_stock import TotalCosts, costs_ahead, demand_ahead


class Attempt(NamedTuple):
    bound: float
    steps: float
    complete: bool  # no state below the limit was dropped
    cost: float = np.inf  # of the best way through that was found
    due: np.ndarray | None = None  # [retailer, day]: on that way


def widest(scenario: Scenario) -> int:
    """The most states a day that fit in memory."""
    cells = 1 + sum(at.reorder_level or 0 for at in scenario.retailers)
    rows = scenario.periods + tuning.SPARE_ROWS
    return int(min(tuning.MOST_WIDTH, tuning.MOST_CELLS / (cells * rows)))


class Programme:
    """A relaxation, or with ``points`` a restriction whose way through can as a rule be taken.

    A retailer that will not be due tomorrow then reaches its due day with one of so many stocks.
    """

    def __init__(self, scenario: Scenario, totals: TotalCosts, points: int = 0) -> None:
        self.scenario, self.totals = scenario, totals
        self.levels = np.array([at.reorder_level for at in scenario.retailers])
        self.cells = int(self.levels.sum()) + 1
        self._covers = demand_ahead(scenario)
        self._choices, self._costs = self._list_choices(points)

    def run(
        self, quantity: int, useless: float, limit: float, width: int, stop: Callable[[], bool]
    ) -> Attempt:
        """Look for a cost below ``limit``, with the best ``width`` states of each day.

        A dropped state caps the bound at its score. If that is ``useless``, the run ends there.
        """
        totals, days = self.totals, self.scenario.periods
        ahead = costs_ahead(totals, quantity)
        today, room = self._opening(), self._room_for(2 * width)
        allowed = min(tuning.STEPS_A_STATE * width, tuning.MOST_STEPS_A_TURN / days)
        cap = highest = limit / totals.money.unit - totals.base
        taken, history = float(ahead.size), []
        for number in range(days):
            if stop():
                return Attempt(0.0, taken, False)
            day = self._day(number, quantity, ahead[number])
            tomorrow, dropped, steps = _advance(day, today, room, highest, allowed)
            cap, taken = min(cap, dropped), taken + steps + tuning.STEPS_A_DAY
            if not len(tomorrow.score) or self._in_money(cap) <= useless:
                bound = self._in_money(tomorrow.score.min(initial=cap))
                return Attempt(bound, taken, cap == highest)
            history.append((today.ranges[:, ::2] == 0, tomorrow.parent))
            today = tomorrow
        best = today.score[0]
        bound, cost = self._in_money(min(cap, best)), self._in_money(best)
        return Attempt(bound, taken, best <= cap, cost, self._trace(history))

    def _in_money(self, score: float) -> float:
        return self.totals.money.unit * (self.totals.base + score)

    def _trace(self, history: list[tuple[np.ndarray, np.ndarray]]) -> np.ndarray:
        cell, backwards = 0, []  # nothing is left to sell at the end
        for due, parents in reversed(history):
            cell = parents.flat[cell]
            backwards.append(due[cell // self.cells])
        return np.array(backwards[::-1]).T

    def _room_for(self, count: int) -> States:
        ranges, shape = np.empty((count, 2 * len(self.levels)), np.int64), (count, self.cells)
        return States(ranges, np.full(shape, np.inf), np.empty(shape, np.int32), np.zeros(count))

    def _opening(self) -> States:
        """What each retailer will sell of its opening stock, with stand-ins up to its due day."""
        state, cost, left_over = self._room_for(1), 0.0, 0
        for number, at in enumerate(self.scenario.retailers):
            stock, covers, level = opening_stock(at), self._covers[number, 0], self.levels[number]
            units = covers[-1] - sum(sell_and_close(stock, each)[0] for each in np.diff(covers))
            nights = np.searchsorted(covers + level, units)
            held = max(units, covers[nights])
            cost += (held - units) * self.totals.lost[nights]
            state.ranges[0, 2 * number : 2 * number + 2] = (held, held) if nights else (0, level)
            left_over += 0 if nights else held
        state.cost[0, left_over], state.score[0] = cost, -np.inf
        return state

    def _day(self, number: int, quantity: int, ahead: Floats) -> Day:
        totals, demand = self.totals, self.scenario.demand[:, number].copy()
        bought = ahead + totals.lost[-1] * np.arange(len(ahead))
        return Day(
            demand,
            self.levels,
            quantity - int(demand.sum()),
            self._choices[number],
            self._costs[number],
            totals.holding,
            totals.lost,
            totals.surplus[number],
            ahead,
            np.minimum.accumulate(bought[::-1])[::-1].copy(),
        )

    def _list_choices(self, points: int) -> tuple[Units, Floats]:
        """``[day, retailer, choice]``. A stock that lasts n days has at most s units more."""
        covers = self._covers[:, 1:, :-1].transpose(1, 0, 2)
        level, most = self.levels[:, None], covers[..., -1:]
        each = max(1, points)
        nights, point = np.divmod(np.arange(each - 1, covers.shape[2] * each), each)
        due_sooner = np.where(nights, covers[..., nights - 1] + level, -1)
        low = np.maximum(covers[..., nights], due_sooner + 1)
        high = np.minimum(covers[..., nights] + level, most)
        if points:
            exact = (nights > 0) & (low <= high)
            stock = low + (high - low) * point // (points - 1)
            low, high = np.where(exact, stock, low), np.where(exact, stock, high)
            high[..., 1:][(np.diff(low) == 0) & (point[1:] > 0)] = -1  # a repeat
        choices = np.zeros((*covers.shape[:2], len(nights) + 2, MISSED + 1), np.int64)
        costs = np.full(choices.shape[:3], np.inf)
        order_cost, demand = self.totals.money.rates[:-1, [ORDER]], self.scenario.demand.T
        orders = choices[:, :, 1:-1]
        orders[..., LOW], orders[..., HIGH] = low, high
        orders[..., NIGHTS], orders[..., FULL] = nights, high == most
        possible_first = (low > high).argsort(axis=2, kind="stable")
        orders[:] = np.take_along_axis(orders, possible_first[..., None], axis=2)
        costs[:, :, 1:-1] = np.where(orders[..., LOW] <= orders[..., HIGH], order_cost, np.inf)
        choices[:, :, 0, HIGH] = np.minimum((self.levels - demand).clip(0), most[..., 0])
        missed = choices[:, :, 0, MISSED] = (demand - self.levels).clip(0)
        costs[:, :, 0] = np.where(order_cost.T > 0, self.totals.lost[0] * missed, np.inf)
        return choices, costs


def _advance(
    day: Day, today: States, room: States, limit: float, allowed: float
) -> tuple[States, float, float]:
    """Tomorrow's best states, the lowest score that was dropped, and the steps taken."""
    first, count, steps, width = 0, 0, allowed, len(room.score) // 2
    while first < len(today.score) and steps > 0:
        first, count, steps = extend(day, today, first, room, count, limit, steps)
        order = room.score[:count].argsort(kind="stable")
        limit = room.score[order[width]] if count > width else limit
        kept, count = room.only(order[:width]), min(count, width)
        for column, values in zip(room, kept, strict=True):
            column[:count] = values
    return kept, today.score[first:].min(initial=limit), allowed - steps
