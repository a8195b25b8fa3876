"""Best-first search over Q: always work on the Q whose bound is lowest."""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor

import numpy as np

from perishable.demand import Units
from perishable.optimize.decomposition.beam import beam_search
from perishable.optimize.decomposition.graph import (
    ANY_LEVEL,
    Costs,
    Graph,
    Nodes,
    build_graph,
    level_ranges,
)
from perishable.optimize.decomposition.joint import JointProgramme
from perishable.optimize.decomposition.linear_prices import per_arc, tune_linear_prices
from perishable.optimize.decomposition.paths import cost_to_go
from perishable.optimize.decomposition.quantity_prices import priced_bounds, tune_quantity_prices
from perishable.optimize.search import Search
from perishable.plan import Plan

# Each round cools through these temperatures, as shares of the gap per day, while a beam of this
# width plans on the prices of the round before. The last number divides daily demand into grains.
ROUNDS = (
    ((0.3, 0.15), 400, 3),
    ((0.1, 0.06), 800, 5),
    ((0.04, 0.04, 0.03), 2000, 5),
    ((0.03, 0.03, 0.02), 4000, 6),
)
LAST_ROUNDS = (((0.02, 0.015, 0.01), 8000, 14), ((0.01, 0.01, 0.007), 25000, 25))
SWEEPS = 6
MOST_BEAM_CELLS = 3e7  # width × retailers × days, which the way back through a beam is stored in
MOST_SWEEP_STEPS = 2e9  # of the knapsacks, in one sweep
MOST_QUANTITIES = 12  # that get more than linear prices


def run(search: Search) -> None:
    graph = build_graph(search.scenario, lambda: search.must_stop)
    if graph is not None:
        with ThreadPoolExecutor(min(2, search.options.threads)) as pool:
            Decomposition(search, graph, pool).run()


class Decomposition:
    """The steps and their order are fixed, so threads and load change only how long they take."""

    def __init__(self, search: Search, graph: Graph, pool: Executor) -> None:
        self.search, self.graph, self.pool = search, graph, pool
        self.scenario = scenario = search.scenario
        # Past this Q someone gets a surplus every day, and one unit less changes nothing but cost.
        quantities = np.arange(graph.surplus_from.sum(axis=0).max() + 1)
        warehouse = scenario.warehouse
        self.warehouse_cost = scenario.periods * (
            warehouse.order_cost + warehouse.unit_cost * quantities
        )
        self.bounds: Costs = self.warehouse_cost.copy()
        self.daily_prices = np.full(scenario.periods, warehouse.unit_cost)
        self.refined = 0

    def stop(self) -> bool:
        return self.search.must_stop

    def run(self) -> None:
        steps: dict[int, Iterator[None]] = {}
        open_quantities = np.ones(len(self.bounds), dtype=bool)
        quantity = min(round(self.scenario.demand.sum(axis=0).mean()), len(self.bounds) - 1)
        self._offer(np.zeros_like(self.scenario.demand), self._levels(self._prices_now())[1])
        while not self.search.finished:
            if next(steps.setdefault(quantity, self._steps(quantity)), True):
                open_quantities[quantity] = False
            self.search.prove(self.bounds.min())
            open_quantities &= self.bounds < self._target() - 1e-7
            if not open_quantities.any():
                return
            quantity = int(np.where(open_quantities, self.bounds, np.inf).argmin())
            steps = {each: rest for each, rest in steps.items() if open_quantities[each]}

    def _target(self) -> float:
        return self.search.cost * (1 - self.search.options.gap)

    def _prices_now(self) -> Costs:
        return per_arc(self.graph, self.daily_prices)

    def _steps(self, quantity: int) -> Iterator[None]:
        """Ever dearer work on one Q. After each step another Q may have the lowest bound."""
        daily = self._tune_linear(quantity, self.daily_prices, np.geomspace(0.3, 0.04, 50))
        yield
        daily = self.daily_prices = self._tune_linear(
            quantity, daily, np.geomspace(0.12, 0.004, 150)
        )
        yield
        self.refined += 1
        if self.refined > MOST_QUANTITIES:
            return
        prices = per_arc(self.graph, daily)
        self._plan(quantity, prices, width=300, grains=2)
        slack = min(self.search.cost - self.bounds[quantity], 0.03 * self.bounds[quantity])
        gap_a_day = max(slack / self.scenario.periods, 1e-9)
        yield
        for round_ in ROUNDS:
            prices = self._round(quantity, prices, gap_a_day, *round_)
            yield
        for pooled in (True, False):
            if not JointProgramme.may_fit(self.graph):
                break
            programme = JointProgramme(self.graph, quantity, pooled)
            if not programme.fits():
                break
            for bound in programme.bounds(prices, self.pool, self.stop):
                self._raise_bound(quantity, bound)
                yield
            self._plan(quantity, prices, 20000, np.inf, programme.values(self.pool, self.stop))
            yield
        for round_ in LAST_ROUNDS:
            prices = self._round(quantity, prices, gap_a_day, *round_)
            yield

    def _tune_linear(self, quantity: int, daily: Costs, shares: Costs) -> Costs:
        def enough(bound: float) -> bool:
            return self.stop() or bound + self.warehouse_cost[quantity] >= self._target()

        # Prices move between the cost of a unit too many and that of a unit too few.
        lost_sale = np.mean([retailer.lost_sale_cost for retailer in self.scenario.retailers])
        steps = shares * (np.sqrt(self.graph.surplus_cost.mean() * lost_sale) or 1)
        tuned = tune_linear_prices(self.graph, quantity, daily, steps, enough)
        line = tuned.bound(np.arange(len(self.bounds))) + self.warehouse_cost
        np.maximum(self.bounds, line, out=self.bounds)
        return tuned.daily

    def _round(
        self,
        quantity: int,
        prices: Costs,
        gap_a_day: float,
        temperatures: tuple[float, ...],
        width: int,
        grains: float,
    ) -> Costs:
        planned = self.pool.submit(self._plan, quantity, prices, width, grains)
        cooled = self.pool.submit(
            self._cool, quantity, prices, [gap_a_day * t for t in temperatures]
        )
        planned.result()
        return cooled.result()

    def _cool(self, quantity: int, prices: Costs, temperatures: list[float]) -> Costs:
        if self.scenario.demand.size * quantity**2 > MOST_SWEEP_STEPS:
            return prices
        for temperature in temperatures:
            prices = tune_quantity_prices(
                self.graph, prices, quantity, temperature, SWEEPS, self.stop
            )
        if not self.stop():
            # The same prices bound the values of Q next to this one.
            largest = min(quantity + 2, len(self.bounds) - 1)
            self._raise_bound(slice(largest + 1), priced_bounds(self.graph, prices, largest))
        return prices

    def _raise_bound(self, quantities: int | slice, retailers_cost: float | Costs) -> None:
        bound = self.warehouse_cost[quantities] + retailers_cost
        self.bounds[quantities] = np.maximum(self.bounds[quantities], bound)

    def _plan(
        self,
        quantity: int,
        prices: Costs,
        width: int,
        grains: float,
        values: Iterator[Callable[[Nodes], Costs]] | None = None,
    ) -> None:
        start, levels = self._levels(prices)
        width = max(50, min(width, int(MOST_BEAM_CELLS / self.scenario.demand.size)))
        grain = max(1, round(self.scenario.demand.mean() / grains))
        orders = beam_search(self.graph, prices, quantity, start, width, grain, self.stop, values)
        if orders is not None:
            self._offer(orders, levels)

    def _levels(self, prices: Costs) -> tuple[np.ndarray, list[int]]:
        """Each retailer's reorder level that is cheapest at these prices, and its first node."""
        to_go = cost_to_go(self.graph, prices)
        start, levels = [], []
        for retailer, first in enumerate(self.graph.first_node[:, 0]):
            _, low, node = min(
                (to_go[node], low, node)
                for node, (low, high) in enumerate(level_ranges(self.scenario, retailer), first)
                if low == high
            )
            start.append(node)
            levels.append(low)
        return np.array(start, dtype=np.int32), levels

    def _offer(self, orders: Units, levels: list[int]) -> None:
        scenario = self.scenario
        shipments = np.zeros((*orders.shape, scenario.shipping_ages), dtype=np.int64)
        shipments[:, :, 0] = orders
        most_stock = [
            sum(retailer.opening_stock) + (scenario.shelf_life - 2) * own.max()
            for retailer, own in zip(scenario.retailers, orders, strict=True)
        ]
        levels = [most if s == ANY_LEVEL else s for s, most in zip(levels, most_stock, strict=True)]
        warehouse_level = scenario.warehouse.reorder_level or 0
        self.search.offer(Plan(orders.sum(axis=0), shipments, [*levels, warehouse_level]))
