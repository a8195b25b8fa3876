"""A lower bound for each value of Q. The lowest of them holds for the scenario."""

from collections.abc import Callable

import numpy as np

from perishable.compiled import Floats
from perishable.optimize.cost_table import ORDER, UNIT
from perishable.optimize.decomposition.dead_ends import first_dead_end
from perishable.optimize.decomposition.graph import Graph
from perishable.optimize.decomposition.overflow import Overflow
from perishable.optimize.decomposition.tuning import FEW_RETAILERS, OVERFLOW_GAP, REACH
from perishable.optimize.money import Money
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
        self.buying = search.scenario.periods * (
            warehouse[ORDER] + warehouse[UNIT] * self.quantities
        )
        self.values = self.buying.copy()
        for known in (inherited, self.money.round_up(search.by_quantity / self.money.unit)):
            if known is not None and np.size(known):
                self.values = np.maximum(self.values, np.take(known, self.quantities, mode="clip"))
        self.values[: held or 1] = np.inf  # the one plan with Q = 0 is known, if it is allowed
        self.dead_end = first_dead_end(search.scenario)  # the least Q known to have no plan
        self.values[self.quantities >= self.dead_end] = np.inf
        self.overflow = Overflow(search.scenario, lambda: search.must_stop)
        demand = search.scenario.demand
        # With few retailers the joint programme is faster, but on a thin graph it leaves a gap.
        spans = len(demand) > FEW_RETAILERS or graph.thin
        reach = round(REACH * demand.sum(axis=0).std()) if spans else 0
        self._reach = np.full(len(self.values), reach)  # by Q: of its next span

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
    def is_open(self) -> np.ndarray:
        """By Q, whether it may still beat the best plan by more than the gap."""
        return self.values < self._target()

    def lacking(self, quantity: int) -> float:
        """By how much this Q's bound must rise, or the best plan's cost fall, to close it."""
        return self._target() - float(self.values[quantity])

    def span_around(self, quantity: int) -> range:
        """The open values near Q that its next prices should serve. Later spans are narrower."""
        near = self.is_open & (abs(self.quantities - quantity) <= self._reach[quantity])
        served = [quantity, *np.flatnonzero(near).tolist()]
        span = range(min(served), max(served) + 1)
        self._reach[span] = np.minimum(self._reach[span], (len(span) - 1) // 4)
        return span

    def would_close(self, quantity: int, retailers_cost: float) -> bool:
        return self.buying[quantity] + retailers_cost >= self._target()

    def lift(self, quantities: int | slice, retailers_cost: float | Floats) -> None:
        """Record that the retailers cannot get below this cost."""
        bounds = self.money.round_up(self.buying[quantities] + retailers_cost)
        self.values[quantities] = np.maximum(self.values[quantities], bounds)
        # With a unit less each day no stock is higher, so a Q with no plan rules out all above it.
        if isinstance(quantities, int) and retailers_cost == np.inf:
            self.values[quantities:], self.dead_end = np.inf, min(self.dead_end, quantities)
        self.prove(self.lowest)

    def look_for_overflow(self, quantity: int) -> bool:
        """If the gap is wide, look for a way through for this Q. True if a new limit is found."""
        overflow, wide = self.overflow, self.search.gap > OVERFLOW_GAP
        found = wide and overflow.stops_at(quantity, self.best_quantity)
        if found and overflow.fails_for_certain():
            self.lift(int(overflow.fails), np.inf)
        return found

    def narrow_down_overflow(self) -> bool:
        """Take a dearer step on each open Q with no known way through. False if none is left."""
        end = int(np.flatnonzero(self.is_open).max(initial=0)) + 1
        first = self.overflow.look_closer(end)
        if first is not None and first < end:
            self.lift(first, np.inf)
        return first is not None

    def _target(self) -> float:
        if self.search.best is None:
            return np.inf
        return self.to_beat * (1 - self.search.options.gap - 1e-10)
