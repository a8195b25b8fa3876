"""Large neighbourhood search: plan a window anew, and keep it if the whole plan gets cheaper.

One pass over all days is lucky on some and unlucky on others. Windows keep the luck.
"""

from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np

from perishable.compiled import Floats, Units
from perishable.optimize.decomposition import tuning
from perishable.optimize.decomposition.beam import JointBeam
from perishable.optimize.decomposition.graph import Graph
from perishable.optimize.decomposition.quantity_prices import QuantityPrices
from perishable.optimize.decomposition.settling import settle
from perishable.optimize.decomposition.window import cut_window, follow
from perishable.optimize.search import Search


class Move(NamedTuple):
    retailers: Units
    days: slice
    temperatures: Floats  # one for each sweep of belief propagation


class Replanner(NamedTuple):
    search: Search
    graph: Graph
    prices: QuantityPrices
    gap_a_day: float
    draw: np.random.Generator

    def step(self, orders: Units, pool: Executor) -> tuple[list[Units], float]:
        """Try two moves side by side. Returns the changes that save cost, and the steps taken."""
        moves = self._draw_moves(orders)
        changes = pool.map(lambda move: self._change(orders, move), moves)
        return [each for each in changes if each.any()], sum(self._steps(orders, m) for m in moves)

    def _draw_moves(self, orders: Units) -> list[Move]:
        """Of one size, so that both take as long, and half the horizon apart."""
        (retailers, days), draw = orders.shape, self.draw
        count = min(retailers, draw.integers(*tuning.WINDOW_RETAILERS))
        length = min(days, round(np.exp(draw.uniform(*np.log(tuning.WINDOW_DAYS)))))
        first, last = (self.gap_a_day * draw.uniform(*each) for each in tuning.WINDOW_TEMPERATURES)
        temperatures = np.geomspace(first, last, draw.integers(*tuning.WINDOW_SWEEPS))
        middles = (draw.integers(days) + np.array([0, days // 2])) % days
        starts = np.clip(middles - length // 2, 0, days - length).tolist()
        moves = [
            Move(draw.permutation(retailers)[:count], slice(start, start + length), temperatures)
            for start in starts
        ]
        return [self._shrunk(orders, move) for move in moves]

    def _shrunk(self, orders: Units, move: Move) -> Move:
        while len(move.retailers) > 2 and self._steps(orders, move) > tuning.MOST_WINDOW_STEPS:
            move = move._replace(retailers=move.retailers[1:])
        return move

    def _steps(self, orders: Units, move: Move) -> float:
        quantities = orders[move.retailers, move.days].sum(axis=0)
        choices = np.minimum(self.graph.surplus_from[move.retailers, move.days], quantities)
        arcs = np.diff(self.graph.first_of_day)[move.retailers, move.days]
        a_sweep = choices * (quantities + tuning.STEPS_AN_ORDER) + tuning.STEPS_AN_ARC * arcs
        return float(a_sweep.sum()) * len(move.temperatures) + tuning.STEPS_A_DAY * arcs.size

    def _change(self, orders: Units, move: Move) -> Units:
        """What to add to the orders: all zero, unless that saves cost."""
        inside, search = (move.retailers, move.days), self.search
        window, quantities = cut_window(self.graph, orders, *inside), orders[inside].sum(axis=0)
        start = QuantityPrices(self.prices.by_order[inside], self.prices.shares[move.retailers])
        change = np.zeros_like(orders)
        settling = settle(window, start, quantities, move.temperatures, lambda: search.must_stop)
        for prices in list(settling)[-1:]:
            beam = JointBeam(search, window, prices, quantities, 1, move.temperatures[-1])
            if (found := beam.search(tuning.WINDOW_WIDTH, most_retreats=0)) is not None:
                change[inside] = found - orders[inside]
        return change * (self._cost(orders + change, move) < self._cost(orders, move))

    def _cost(self, orders: Units, move: Move) -> float:
        starts = self.graph.first_node[:, 0]
        return sum(follow(self.graph, i, starts[i], orders[i].copy(), 0)[1] for i in move.retailers)
