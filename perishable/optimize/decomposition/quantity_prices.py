"""A price for each retailer, day and quantity, tuned until paths and splits agree.

Minima are softened at a temperature, which keeps coordinate ascent from stalling. That only steers
the prices: any prices give a valid bound under the real minimum.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from perishable.compiled import Floats
from perishable.optimize.decomposition.graph import ANY_ORDER, Graph
from perishable.optimize.decomposition.paths import cost_by_range, cost_to_go, new_scratch
from perishable.optimize.decomposition.splits import cheapest_splits
from perishable.optimize.decomposition.sweep import SweepState, sweep
from perishable.optimize.decomposition.tilt import Tilt
from perishable.optimize.decomposition.tuning import (
    LEAST_SHARE,
    MOST_MOMENTUM,
    OVERSHOOT,
    SHARE_DRIFT,
    SHARE_SCALE,
    SWEEPS,
)

PROHIBITIVE = 1e12  # in the units of ``Money``; an infinite price could not be refunded


class QuantityPrices(NamedTuple):
    """A free reorder level is one choice for all days, which a soft minimum would flip back and
    forth. Instead each range of levels has a share, which drifts toward the cheapest ranges.
    """

    by_order: Floats  # [retailer, day, quantity]
    shares: Floats  # [retailer, range of levels]
    last_move: Floats | float = 0.0  # of the prices, in 32 bits
    streak: int = 0  # sweeps in a row that have not turned against that move
    tilt: Tilt = Tilt()

    @property
    def are_linear(self) -> bool:
        """As they start out, before any sweep."""
        return np.ndim(self.last_move) == 0


def starting_prices(graph: Graph, daily: Floats, largest: int = ANY_ORDER) -> QuantityPrices:
    """The same charges as these linear prices, for orders up to the ``largest``."""
    orders, shared = np.arange(graph.surplus_from.max() + 1), graph.surplus_from
    linear = np.where(orders <= largest, np.outer(daily, orders), PROHIBITIVE)
    by_order = np.repeat(linear[None], len(shared), axis=0)
    # The shared arc is charged as the cheapest of the orders that it stands for.
    surplus = np.minimum(0, daily + graph.surplus_cost) * np.maximum(0, largest - shared)
    by_order[*np.indices(shared.shape), shared] += surplus
    return QuantityPrices(by_order, _shift_shares(graph, 1.0, cost_to_go(graph, by_order)))


def priced_bounds(graph: Graph, prices: Floats, largest: int) -> Floats:
    """For each Q up to ``largest``, a cost that the retailers cannot get below."""
    paths = cost_by_range(graph, cost_to_go(graph, prices)).min(axis=1).sum()
    days = range(prices.shape[1])
    return paths + sum(cheapest_splits(graph, prices, day, largest)[::-1] for day in days)


def tune_quantity_prices(
    graph: Graph,
    start: QuantityPrices,
    quantity: int,
    temperature: float,
    stop: Callable[[], bool],
    below: int = 0,
    sweeps: int = SWEEPS,
) -> QuantityPrices:
    """Better prices for this Q and so many ``below`` it, after a few sweeps through the days.

    A sweep carries a change of price only a few days on. So each starts some way along the last
    move, and further while they keep their direction: Nesterov's momentum, with restarts.
    """
    prices, shares, move, streak, tilt = start
    scratch, days = new_scratch(graph), prices.shape[1]
    tilts = not graph.is_free  # it would set the shares of free levels swinging
    for _ in range(sweeps):
        if stop():
            break
        push = min(MOST_MOMENTUM, streak / (streak + 3)) * move
        swept = prices + push
        after = cost_to_go(graph, swept, temperature)
        # Leaning further toward the ranges that are cheap just now keeps the shares from swinging.
        leaning = _shift_shares(graph, shares, after)
        arrays = swept, leaning, np.zeros_like(after), after, scratch, np.zeros(days)
        state = SweepState(*arrays, temperature, OVERSHOOT, below, tallies=tilts)
        tally = sweep(graph, state, np.full(days, quantity), 0, days)
        if tilts:
            tilt = tilt.after(tally)
            swept += tilt.charges(tally, temperature, swept.shape[2])
        move = (swept - prices).astype(np.float32)
        streak = streak + 1 if ((move - push) * move).sum() >= 0 else 0
        prices, shares = swept, _shift_shares(graph, shares, after, SHARE_DRIFT)
    return QuantityPrices(prices, shares, move, streak, tilt)


def _shift_shares(graph: Graph, shares: Floats | float, to_go: Floats, step: float = 1) -> Floats:
    if not graph.is_free:
        return np.ones((len(graph.first_node), 1))
    costs = cost_by_range(graph, to_go)
    excess = costs - costs.min(axis=1, keepdims=True)
    scale = SHARE_SCALE * graph.surplus_cost.sum(axis=1, keepdims=True)
    shifted = (shares + LEAST_SHARE) * np.exp(-step * excess / np.where(scale > 0, scale, 1))
    return shifted / shifted.sum(axis=1, keepdims=True)
