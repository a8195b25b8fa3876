"""Plans for one Q, by beam search over the stock of all retailers together."""

from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np

from perishable.compiled import Floats, Units, kernel
from perishable.model.stock import opening_stock, sell_and_close
from perishable.optimize.decomposition import tuning
from perishable.optimize.decomposition.beam_day import BeamGuide, JointStates, advance
from perishable.optimize.decomposition.graph import ANY_LEVEL, Graph
from perishable.optimize.decomposition.graph_day import CLOSED, Nodes
from perishable.optimize.decomposition.joint import JointProgramme
from perishable.optimize.decomposition.paths import cost_to_go, onward_costs
from perishable.optimize.decomposition.splits import split_steps
from perishable.optimize.search import Search


class Step(NamedTuple):
    """Tomorrow's states, the best first, each with today's state and the orders that led to it."""

    reached: JointStates
    parents: Nodes
    orders: Nodes

    def only(self, rows: Units) -> "Step":
        return Step(self.reached.only(rows), self.parents[rows], self.orders[rows])


class JointBeam:
    """States rank by their cost so far plus their priced cost to go, here called their regret.

    Stocks within ``grain`` units of each other compete for one place, which keeps the beam varied.
    In a window, ``quantity`` is what its retailers order together on each day.
    """

    def __init__(
        self,
        search: Search,
        graph: Graph,
        prices: Floats,
        quantity: int | Units,
        grain: int,
        temperature: float = 0.0,
        doubt: tuning.Doubt = tuning.TRUSTING,
    ) -> None:
        self.scenario, self.stop = search.scenario, lambda: search.must_stop
        retailers, self.days, orders = prices.shape
        self.quantities = np.full(self.days, quantity)
        quantity = int(self.quantities.max())
        cells = retailers * max(quantity + 1, self.days)
        steps = max(1, split_steps(graph, quantity))  # a window may have no orders at all
        most = min(tuning.MOST_BEAM_CELLS / cells, tuning.MOST_BEAM_STEPS / steps)
        self.most_mornings = max(tuning.LEAST_MORNINGS, int(most))
        to_go = cost_to_go(graph, prices, temperature)
        self.guide = BeamGuide(
            graph,
            to_go,
            graph.cost + to_go[graph.head],
            _state_codes(graph, grain),
            quantity,
            grain,
            doubt,
            costs=np.empty((retailers, orders)),
            finish=np.empty((self.most_mornings, retailers + 1, quantity + 1)),
        )
        nodes = graph.first_node[None, :, 0].astype(np.int32)
        stocks = np.empty((1, retailers, 0), np.int64)
        self._levels = np.full(retailers, ANY_LEVEL)
        if graph.thin:
            stocks = np.array([[opening_stock(at) for at in self.scenario.retailers]])
            levels = [at.reorder_level for at in self.scenario.retailers]
            self._levels = np.array([ANY_LEVEL if level is None else level for level in levels])
        self._mornings = {0: self._review(nodes, to_go[nodes].sum(axis=1), stocks)}
        self._steps: list[tuple[Nodes, Nodes]] = []  # by day, each state's parent and orders

    def search(self, width: int, most_retreats: int = tuning.MOST_RETREATS) -> Units | None:
        """The orders by retailer and day, or None if every state runs into a dead end."""
        day, retreats, stuck_on, stretch = 0, 0, -1, tuning.RETREAT_DAYS
        while day < self.days:
            retreats = retreats if day <= stuck_on else 0
            end = min(day + stretch, self.days)
            if self._walk(day, end, min(width << retreats, self.most_mornings // 2)):
                day = end
                continue
            # No retailer may order: go back, further each time, and try with a wider beam.
            retreats, stuck_on = retreats + 1, max(stuck_on, day)
            if retreats > most_retreats or self.stop():
                return None
            day = max(0, day - retreats * stretch)
        return self.trace_back()

    def follow(self, programme: JointProgramme, bound: float, pool: Executor) -> Units | None:
        """Walk from one day whose costs to go were kept to the next, and choose by those.

        The best state's total should still be the programme's ``bound``. If not, walk again with
        more or less trust in the prices, with the costs to go of each day between, or else wider.
        """
        ends, (narrow, *wider) = list(programme.kept_days), tuning.WIDTHS_WITH_VALUES
        misses: list[float] = []
        while ends and not self.stop():
            start, end, target = len(self._steps), ends[0], bound * (1 + 1e-7)
            totals = self._totals(programme, start, end, narrow)
            if totals.min() > target:
                totals = self._with_other_trust(programme, start, end, totals)
            if totals.min() > target and (
                between := programme.keep_between(start, end, pool, self.stop)
            ):
                del self._steps[start:]
                ends[:0] = between
                continue
            # A relaxation's bound may be out of reach by a little on every day, however wide.
            usual = 2 * np.mean(misses) if len(misses) >= tuning.MOST_MISSES else 0
            for width in wider:
                if totals.min() > target + usual:
                    totals = self._totals(programme, start, end, width)
            if totals.min() > target:
                misses.append(totals.min() - bound)
            bound = totals.min()
            if bound == np.inf:
                return None
            kept = self._worth_keeping(end, totals.argsort(kind="stable"))
            self._mornings[end] = self._mornings[end].only(kept)
            self._steps[-1] = self._steps[-1][0][kept], self._steps[-1][1][kept]
            del ends[0]
        return None if ends else self.trace_back()

    def fix_day(self, day: int) -> Nodes | None:
        """Take the day's best orders by ``guide.to_go`` as it is now. Tomorrow's nodes, if any."""
        graph, to_go, onward = self.guide[:3]
        for retailer, first in enumerate(graph.first_of_day[:, day]):
            onward_costs(graph, retailer, day, to_go, onward[first:])
        if not self._walk(day, day + 1, 1):
            return None
        self._mornings[day + 1] = self._mornings[day + 1].only(slice(1))
        return self._mornings[day + 1].nodes[0]

    def _worth_keeping(self, day: int, best_first: Units) -> Units:
        return best_first[: tuning.KEPT_WITH_VALUES]

    def _with_other_trust(
        self, programme: JointProgramme, start: int, end: int, totals: Floats
    ) -> Floats:
        """Walk again, doubting the prices or trusting them anew, and keep to what does better."""
        before = self.guide, self._steps.copy(), self._mornings.copy()
        other = tuning.TRUSTING if self.guide.doubt == tuning.DOUBTING else tuning.DOUBTING
        self.guide = self.guide._replace(doubt=other)
        again = self._totals(programme, start, end, tuning.WIDTHS_WITH_VALUES[0])
        if again.min() < totals.min() * (1 - 1e-9):
            return again
        self.guide, self._steps, self._mornings = before
        return totals

    def _totals(self, programme: JointProgramme, start: int, end: int, width: int) -> Floats:
        """The cost so far plus the programme's cost to go, of each state that a walk reaches."""
        if not self._walk(start, end, width):
            return np.array([np.inf])
        nodes, regrets, *_ = self._mornings[end]
        return regrets - self.guide.to_go[nodes].sum(axis=1) + programme.cost_to_go(end, nodes)

    def _walk(self, start: int, end: int, width: int) -> bool:
        """Go from one morning that was reached to a later one. False at a dead end or a stop."""
        del self._steps[start:]
        mornings = self._mornings[start]
        for day in range(start, end):
            if self.stop():
                return False
            mornings, parents, orders = self._advance(
                day, mornings.only(slice(self.most_mornings)), width
            )
            if not len(parents):
                return False
            self._steps.append((parents, orders.astype(np.min_scalar_type(self.guide.quantity))))
        self._mornings[end] = mornings
        return True

    def _advance(self, day: int, mornings: JointStates, width: int) -> Step:
        return self._arrive(day, mornings, *advance(self._guide_on(day), day, mornings, width))

    def _arrive(
        self,
        day: int,
        mornings: JointStates,
        nodes: Nodes,
        regrets: Floats,
        parents: Nodes,
        orders: Nodes,
    ) -> Step:
        best_first = regrets.argsort(kind="stable")
        parents, orders = parents[best_first], orders[best_first]
        stocks = mornings.stocks[parents]
        if stocks.size:
            units = orders * self.guide.graph.lot
            deliver_and_sell(stocks, units, self.scenario.demand[:, day].copy())
        return Step(self._review(nodes[best_first], regrets[best_first], stocks), parents, orders)

    def _guide_on(self, day: int) -> BeamGuide:
        quantity, room = int(self.quantities[day]), self.guide.finish
        shape = *room.shape[:2], quantity + 1
        return self.guide._replace(quantity=quantity, finish=np.ndarray(shape, buffer=room))

    def _review(self, nodes: Nodes, regrets: Floats, stocks: Units) -> JointStates:
        """A thin graph allows orders that the real stock does not, so that has its say too."""
        really = stocks.sum(axis=2) <= self._levels
        may_order = (self.guide.graph.first_arc[nodes] != CLOSED) & really
        return JointStates(nodes, regrets, may_order, stocks)

    def trace_back(self) -> Units:
        state, backwards = 0, []
        for parents, orders in reversed(self._steps):
            backwards.append(orders[state])
            state = parents[state]
        return np.array(backwards[::-1], dtype=np.int64).T


@kernel
def deliver_and_sell(stocks: Units, orders: Nodes, demand: Units) -> None:
    for state in range(len(stocks)):
        for retailer in range(len(demand)):
            stocks[state, retailer, 1] += orders[state, retailer]
            sell_and_close(stocks[state, retailer], demand[retailer])


def _state_codes(graph: Graph, grain: int) -> Units:
    """A code for each node; a joint state's key is the sum, and equal keys merge.

    Nodes are alike when they hold about as much and may next order on the same day. In a crowd it
    does not matter whose they are. A chance collision can cost a good plan but never a bound.
    """
    crowded = len(graph.first_node) > tuning.MANY_RETAILERS
    if grain == 1 and not crowded:
        return _scrambled(np.arange(len(graph.stock)))
    wait, grains = np.zeros(len(graph.stock), np.int64), graph.stock // np.int64(grain * graph.lot)
    for _ in range(tuning.LOOKAHEAD):
        wait = np.where(graph.first_arc != CLOSED, 0, 1 + wait.take(graph.idle_head, mode="clip"))
    if crowded:
        return _scrambled(wait) + grains
    layer_sizes = np.diff(graph.first_node).ravel()
    layer = np.repeat(np.arange(len(layer_sizes)), layer_sizes)
    return _scrambled(((layer * (tuning.LOOKAHEAD + 1) + wait) << 32) + grains)


def _scrambled(labels: Units) -> Units:
    code = labels.astype(np.uint64) + np.uint64(1)
    for multiplier in (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB):
        code *= np.uint64(multiplier)
        code ^= code >> np.uint64(29)
    return code.view(np.int64)
