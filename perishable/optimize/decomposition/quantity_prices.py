"""A price for each retailer, day and quantity, tuned until paths and splits agree.

Minima are softened to sums of exp(−cost / temperature), which keeps coordinate ascent from
stalling. That only steers the prices: any prices give a valid bound under the hard minimum.
"""

from collections.abc import Callable

import numpy as np

from perishable.compiled import kernel
from perishable.optimize.decomposition.graph import Costs, Graph
from perishable.optimize.decomposition.paths import best_orders, cost_to_go
from perishable.optimize.decomposition.splits import split_costs, split_totals
from perishable.optimize.decomposition.sweep import NEGLIGIBLE, sweep

LARGEST_EXPONENT = -np.log(NEGLIGIBLE)


def priced_bounds(graph: Graph, prices: Costs, largest: int) -> Costs:
    """For each Q up to ``largest``, a cost that the retailers cannot get below."""
    paths, _ = best_orders(graph, prices, cost_to_go(graph, prices))
    return paths + split_totals(graph, prices, largest)


def tune_quantity_prices(
    graph: Graph,
    prices: Costs,
    quantity: int,
    temperature: float,
    rounds: int,
    stop: Callable[[], bool],
) -> Costs:
    """Better prices, after ``rounds`` sweeps forward and back through the days."""
    to_go = cost_to_go(graph, prices)
    arcs = _arc_weights(graph, prices, to_go, temperature)
    splits = np.array(
        [
            _split_weights(split_costs(graph, prices, day, quantity), temperature)
            for day in range(prices.shape[1])
        ]
    )
    factors = np.ones_like(prices)
    before, after = np.zeros_like(to_go), np.ones_like(to_go)
    for first, last in graph.first_node[:, :2]:
        before[first:last] = np.exp((to_go[first:last].min() - to_go[first:last]) / temperature)
    sweep(graph, arcs, splits, factors, before, after, False, False)
    for forward in (True, False) * rounds:
        if stop():
            break
        sweep(graph, arcs, splits, factors, before, after, forward, True)
    return prices - temperature * np.log(factors)


@kernel
def _arc_weights(graph: Graph, prices: Costs, to_go: Costs, temperature: float) -> Costs:
    """Reduced costs, not costs, go into the exponent, so that good arcs weigh about 1."""
    weights = np.zeros(len(graph.cost))
    for retailer in range(len(prices)):
        for day in range(prices.shape[1]):
            for node in range(graph.first_node[retailer, day], graph.first_node[retailer, day + 1]):
                for arc in range(graph.first_arc[node], graph.first_arc[node + 1]):
                    price = prices[retailer, day, arc - graph.first_arc[node]]
                    reduced = graph.cost[arc] + price + to_go[graph.head[arc]] - to_go[node]
                    if reduced < LARGEST_EXPONENT * temperature:
                        weights[arc] = np.exp(-reduced / temperature)
    return weights


@kernel
def _split_weights(costs: Costs, temperature: float) -> Costs:
    """Weights of one day's quantities, tilted so that the cheapest ones add up to about Q.

    A tilt adds the same amount to every split of Q, and keeps the good ones from underflowing.
    """
    quantity = costs.shape[1] - 1
    high = tilt = 0.0
    for cost in costs.flat:
        high = max(high, 2 * abs(cost))
    low = -high
    for _ in range(30):
        tilt, total = (low + high) / 2, 0
        for retailer in range(len(costs)):
            total += _cheapest(costs[retailer], tilt)
        low, high = (tilt, high) if total > quantity else (low, tilt)
        if (high - low) * quantity < 10 * temperature:
            break
    weights = np.zeros(costs.shape)
    for retailer in range(len(costs)):
        best = _cheapest(costs[retailer], tilt)
        for q in range(quantity + 1):
            reduced = costs[retailer, q] - costs[retailer, best] + tilt * (q - best)
            if reduced < LARGEST_EXPONENT * temperature:
                weights[retailer, q] = np.exp(-reduced / temperature)
    return weights


@kernel
def _cheapest(costs: Costs, tilt: float) -> int:
    best, least = 0, costs[0]
    for q in range(1, len(costs)):
        if costs[q] + tilt * q < least:
            best, least = q, costs[q] + tilt * q
    return best
