"""A lower bound for each value of Q. The lowest of them holds for the scenario."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import linear_sum_assignment

from perishable.compiled import Floats
from perishable.model.scenario import Scenario
from perishable.optimize.cost_table import ORDER, UNIT
from perishable.optimize.decomposition.graph import Graph
from perishable.optimize.decomposition.money import Money
from perishable.optimize.decomposition.tuning import LONGEST_RUN
from perishable.optimize.search import Search


class QuantityBounds:
    """``values[Q]`` is in the units of ``Money``, and ``prove`` is told the lowest in money.

    The values may be ``inherited`` from a graph with wider ranges of reorder levels.
    """

    def __init__(
        self,
        search: Search,
        graph: Graph,
        prove: Callable[[float], None],
        inherited: Floats | None = None,
    ) -> None:
        self.search, self.prove, self.money = search, prove, Money.of(search.scenario)
        held, warehouse = search.scenario.warehouse.order_quantity, self.money.rates[-1]
        # Past this Q someone gets a surplus every day, and one unit less changes nothing but cost.
        self.quantities = np.arange(1 + (held or graph.surplus_from.sum(axis=0).max()))
        self._buying = search.scenario.periods * (
            warehouse[ORDER] + warehouse[UNIT] * self.quantities
        )
        self.values = self._buying.copy()
        if inherited is not None:
            self.values = np.maximum(self.values, inherited.take(self.quantities, mode="clip"))
        self.values[: held or 1] = np.inf  # the one plan with Q = 0 is known, if it is allowed
        self.dead_end = first_dead_end(search.scenario)  # the least Q known to have no plan
        self.values[self.quantities >= self.dead_end] = np.inf

    @property
    def lowest(self) -> float:
        return min(self.values.min() * self.money.unit, self.search.cost)

    @property
    def to_beat(self) -> float:
        return self.money.in_units(self.search.cost)

    @property
    def best_quantity(self) -> int:
        return 0 if self.search.best is None else int(self.search.best.plan.warehouse_orders[0])

    @property
    def of_best_quantity(self) -> float:
        return float(self.values.take(self.best_quantity, mode="clip"))

    @property
    def is_open(self) -> np.ndarray:
        """By Q, whether it may still beat the best plan by more than the gap."""
        return self.values < self._target()

    def would_close(self, quantity: int, retailers_cost: float) -> bool:
        return self._buying[quantity] + retailers_cost >= self._target()

    def lift(self, quantities: int | slice, retailers_cost: float | Floats) -> None:
        """Record that the retailers cannot get below this cost."""
        bounds = self.money.round_up(self._buying[quantities] + retailers_cost)
        self.values[quantities] = np.maximum(self.values[quantities], bounds)
        # With a unit less each day no stock is higher, so a Q with no plan rules out all above it.
        if isinstance(quantities, int) and retailers_cost == np.inf:
            self.values[quantities:], self.dead_end = np.inf, min(self.dead_end, quantities)
        self.prove(self.lowest)

    def _target(self) -> float:
        if self.search.best is None:
            return np.inf
        return self.to_beat * (1 - self.search.options.gap - 1e-10)


def first_dead_end(scenario: Scenario) -> float:
    """A Q that is too large for some run of n days, in which no delivery expires.

    Going back in time, give each of the I retailers the first day on which it orders that no other
    has. By that morning it has taken at most s and its sales, which must cover the other days' Q.
    """
    levels = [at.reorder_level for at in scenario.retailers]
    if None in levels:
        return np.inf
    sold, largest = np.pad(scenario.demand.cumsum(axis=1), ((0, 0), (1, 0))), np.inf
    for days in range(len(levels) + 1, min(scenario.shelf_life, LONGEST_RUN)):
        for start in range(scenario.periods - days + 1):
            taken = sold[:, start : start + days] - sold[:, [start]] + np.c_[levels]
            most = taken[linear_sum_assignment(taken, maximize=True)].sum()
            largest = min(largest, most // (days - len(levels)))
    return largest + 1
