"""One price a day on "the orders add up to Q", tuned by subgradient steps with momentum."""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np

from perishable.compiled import Floats, Units, kernel, lean_kernel
from perishable.optimize.daily_ascent import DailyAscent
from perishable.optimize.decomposition.graph import Graph
from perishable.optimize.decomposition.graph_day import CLOSED, Nodes
from perishable.optimize.decomposition.tuning import THREADED_ARCS


@dataclass(frozen=True)
class LinearPrices:
    daily: Floats
    paths_cost: float

    def bound(self, quantity: int | np.ndarray) -> Floats:
        """No plan for this Q costs the retailers less. It is a line, and holds for every Q."""
        return self.paths_cost - self.daily.sum() * np.asarray(quantity)


def price_floor(graph: Graph) -> Floats:
    """Any lower, and a surplus would earn money: the shared arc would not stand for all orders."""
    return -graph.surplus_cost.min(axis=0)


def tune_linear_prices(
    graph: Graph,
    quantity: int,
    daily: Floats,
    steps: Floats,
    enough: Callable[[float], bool],
    pool: Executor | None = None,
) -> LinearPrices:
    """The best prices met in these steps from ``daily``, or the first that are good ``enough``."""
    floor = price_floor(graph)
    best, ascent = LinearPrices(daily, -np.inf), DailyAscent(len(daily))
    to_go, best_arc = np.zeros(len(graph.stock)), np.empty(len(graph.head), np.int32)
    halves = np.array_split(np.arange(len(graph.first_node)), 2)
    for_each = pool.map if pool and len(graph.head) > THREADED_ARCS else map
    for step in steps:
        daily = np.maximum(daily + step * ascent.direction, floor)
        first, second = for_each(partial(_shortest_paths, graph, daily, to_go, best_arc), halves)
        cost, orders = first[0] + second[0], first[1] + second[1]
        best = max(best, LinearPrices(daily, cost), key=lambda each: float(each.bound(quantity)))
        excess = np.where((daily <= floor) & (orders < quantity), 0.0, orders - quantity)
        if not excess.any() or enough(float(best.bound(quantity))):
            break
        ascent.turn(excess)
    return best


@kernel
def _shortest_paths(
    graph: Graph, daily: Floats, to_go: Floats, best_arc: Nodes, retailers: Units
) -> tuple[float, Units]:
    """The priced cost of these retailers' shortest paths, and their total order on each day."""
    total, orders = 0.0, np.zeros(len(daily), np.int64)
    for retailer in retailers:
        for day in range(len(daily) - 1, -1, -1):
            _step_back(graph, retailer, day, daily[day], to_go, best_arc)
        node = graph.first_node[retailer, 0]
        for other in range(node, graph.first_node[retailer, 1]):
            node = other if to_go[other] < to_go[node] else node
        total += to_go[node]
        for day in range(len(daily)):
            if to_go[node] < graph.idle_cost[node] + to_go[graph.idle_head[node]]:
                arc = best_arc[graph.first_arc[node]]
                orders[day] += arc - graph.first_arc[node]
                node = graph.head[arc]
            else:
                node = graph.idle_head[node]
    return total, orders


@lean_kernel
def _step_back(
    graph: Graph, retailer: int, day: int, price: float, to_go: Floats, best_arc: Nodes
) -> None:
    """With one price a unit, a node's best order is simply the best of the arcs after its first."""
    best, least = 0, np.inf
    for arc in range(
        graph.first_of_day[retailer, day + 1] - 1, graph.first_of_day[retailer, day] - 1, -1
    ):
        best_arc[arc] = best
        cost = graph.cost[arc] + price * graph.position[arc] + to_go[graph.head[arc]]
        if graph.position[arc] == 0:
            least = np.inf
        elif cost <= least:
            best, least = arc, cost
    for node in range(graph.first_node[retailer, day], graph.first_node[retailer, day + 1]):
        to_go[node] = graph.idle_cost[node] + to_go[graph.idle_head[node]]
        first = graph.first_arc[node]
        if first != CLOSED:
            arc = best_arc[first]
            cost = graph.offset[node] + graph.cost[arc] + price * (arc - first)
            to_go[node] = min(to_go[node], cost + to_go[graph.head[arc]])
