"""One day alone: the knapsack that splits Q over the retailers, and is refunded their prices.

A table's entry u is a cost at the point where u units have been given out. The last of a
retailer's ``costs`` stands for that order and all larger ones, at ``rate`` for each unit more.
"""

import numpy as np

from perishable.compiled import Floats, kernel
from perishable.optimize.decomposition.graph import Graph
from perishable.optimize.decomposition.softmin import fill, relax


@kernel
def fill_finishing_costs(graph: Graph, costs: Floats, day: int, finish: Floats) -> None:
    """``finish[retailer, u]``: the least cost of giving Q − u units to it and those after it."""
    quantity = finish.shape[1] - 1
    fill(finish.reshape(-1), np.inf)
    finish[-1, quantity] = 0.0
    for retailer in range(len(costs) - 1, -1, -1):
        row, rest, own = finish[retailer], finish[retailer + 1], costs[retailer]
        shared, running = graph.surplus_from[retailer, day], np.inf
        for given in range(quantity - shared, -1, -1):
            running = min(running + graph.surplus_cost[retailer, day], rest[given + shared])
            row[given] = running + own[shared]
        for order in range(min(shared, quantity + 1)):
            relax(row, rest[order:], own[order], 0.0)


def cheapest_splits(graph: Graph, prices: Floats, day: int, quantity: int) -> Floats:
    """By u, the least cost of giving out Q − u units when the prices are refunded."""
    finish = np.empty((len(prices) + 1, quantity + 1))
    fill_finishing_costs(graph, -prices[:, day], day, finish)
    return finish[0]


def split_steps(graph: Graph, quantity: int) -> float:
    """The additions that all days' knapsacks take."""
    return float(np.minimum(graph.surplus_from, quantity).sum()) * quantity
