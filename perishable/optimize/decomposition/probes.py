"""The largest Q that has a plan, as far as quick beams can tell.

A *probe* is a narrow beam on linear prices, with a reward for each unit that it can still place.
It takes far less time than a Q's first round, and often gets through where walks do not.
"""

from bisect import bisect_left
from collections import defaultdict
from concurrent.futures import Executor

import numpy as np

from perishable.compiled import Floats
from perishable.optimize.daily_ascent import price_range
from perishable.optimize.decomposition.bounds import QuantityBounds
from perishable.optimize.decomposition.graph import Graph, Ranges, thinnest_graph
from perishable.optimize.decomposition.planner import Findings, Planner, PlanningTask
from perishable.optimize.decomposition.quantity_prices import starting_prices
from perishable.optimize.decomposition.tuning import PROBE, PROBE_REWARDS
from perishable.optimize.level_plan import level_plan
from perishable.optimize.polish import polished_plan


class Probes:
    def __init__(
        self,
        bounds: QuantityBounds,
        ranges: Ranges,
        found: defaultdict[int, Findings],
        pool: Executor,
    ) -> None:
        self.bounds, self.ranges, self.found, self.pool = bounds, ranges, found, pool
        scenario = bounds.search.scenario
        levels = [at.reorder_level for at in scenario.retailers]
        self._apply = None not in levels and scenario.warehouse.order_quantity is None
        self._stuck = 0  # the Q at which the last bisection ended

    @property
    def known(self) -> int:
        """The largest Q with a plan, or with a way through."""
        planned = (q for q, found in self.found.items() if found.cost < np.inf)
        return max(self.bounds.best_quantity, self.bounds.overflow.passes, *planned)

    @property
    def stuck(self) -> float:
        """The least Q at which they got stuck, unless something else has since got through."""
        return self._stuck if self._stuck > self.known else np.inf

    def may_reach(self, quantity: int) -> bool:
        return self._apply and self.stuck == np.inf and quantity > self.known

    def climb(self, quantity: int, daily: Floats) -> None:
        """Try this Q. If they get stuck, bisect for the last one at which they do not."""
        search, first = self.bounds.search, self.known + 1
        graph = thinnest_graph(search.scenario, self.ranges, quantity, lambda: search.must_stop)
        if graph is None:
            return
        # Where walks end, probes mostly do too, which spares a bisection.
        if first == self.bounds.overflow.fails < quantity and self._get_stuck(graph, daily, first):
            quantity = first
        elif not self._get_stuck(graph, daily, quantity):
            return
        doubtful = range(self.known + 1, quantity)
        passed = bisect_left(doubtful, True, key=lambda each: self._get_stuck(graph, daily, each))
        self._stuck = doubtful.start + passed
        if (orders := self.found[self._stuck - 1].orders) is not None:
            self.bounds.overflow.follow(orders)
            # Wider beams may get stuck where a probe did not, and then its plan is all there is.
            if polished := polished_plan(search, level_plan(search.scenario, orders)):
                search.offer(polished)

    def _get_stuck(self, graph: Graph, daily: Floats, quantity: int) -> bool:
        planner = Planner(self.bounds.search, self.ranges, graph, quantity, self.found[quantity])
        rewards = np.multiply(PROBE_REWARDS, price_range(self.bounds.money.rates))
        prices = (starting_prices(graph, daily - reward, quantity) for reward in rewards)
        tasks = (PlanningTask(graph, quantity, each, 0.0, PROBE) for each in prices)
        return min(map(planner.offer, list(self.pool.map(planner.beam, tasks)))) == np.inf
