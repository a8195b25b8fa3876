"""One price a day on "the orders add up to Q", tuned by subgradient steps with momentum."""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from perishable.compiled import Floats, Units, inner_kernel, kernel, lean_kernel
from perishable.optimize.daily_ascent import DailyAscent
from perishable.optimize.decomposition.graph import ANY_ORDER, Graph
from perishable.optimize.decomposition.graph_day import CLOSED, Nodes
from perishable.optimize.decomposition.tuning import THREADED_ARCS


@dataclass(frozen=True)
class LinearPrices:
    daily: Floats
    paths_cost: float
    largest_order: int = ANY_ORDER

    def bound(self, quantity: int | np.ndarray) -> Floats:
        """No plan for this Q costs the retailers less. It is a line, up to the largest order."""
        line = self.paths_cost - self.daily.sum() * np.asarray(quantity)
        return np.where(quantity <= self.largest_order, line, -np.inf)


def price_floor(graph: Graph) -> Floats:
    """Any lower, and a surplus would earn money: with no largest order, without end."""
    return -graph.surplus_cost.min(axis=0)


def tune_linear_prices(
    graph: Graph,
    quantity: int,
    daily: Floats,
    steps: Floats,
    enough: Callable[[float], bool],
    pool: Executor | None = None,
    largest_order: int = ANY_ORDER,
) -> LinearPrices:
    """The best prices met in these steps from ``daily``, or the first that are good ``enough``.

    With a ``largest_order``, prices have no floor. They can then show that the shelves overflow.
    """
    floor = price_floor(graph) if largest_order == ANY_ORDER else -np.inf
    best, ascent = LinearPrices(daily, -np.inf), DailyAscent(len(daily))
    by_node = np.zeros(len(graph.stock)), np.empty(len(graph.stock), np.int32)
    work = _Work(largest_order, *by_node, np.empty(len(graph.head), np.int32))
    halves = np.array_split(np.arange(len(graph.first_node)), 2)
    for_each = pool.map if pool and len(graph.head) > THREADED_ARCS else map
    for step in steps:
        daily = np.maximum(daily + step * ascent.direction, floor)
        first, second = for_each(partial(_shortest_paths, graph, daily, work), halves)
        tried, orders = (
            LinearPrices(daily, first[0] + second[0], largest_order),
            first[1] + second[1],
        )
        best = max(best, tried, key=lambda each: float(each.bound(quantity)))
        excess = np.where((daily <= floor) & (orders < quantity), 0.0, orders - quantity)
        if not excess.any() or enough(float(best.bound(quantity))):
            break
        ascent.turn(excess)
    return best


class _Work(NamedTuple):
    largest_order: int
    to_go: Floats  # [node]
    best_order: Nodes  # [node]
    best_arc: Nodes  # [arc]: of those after it in its run, up to the position of the largest order


@kernel
def _shortest_paths(
    graph: Graph, daily: Floats, work: _Work, retailers: Units
) -> tuple[float, Units]:
    """The priced cost of these retailers' shortest paths, and their total order on each day."""
    total, orders, to_go = 0.0, np.zeros(len(daily), np.int64), work.to_go
    for retailer in retailers:
        for day in range(len(daily) - 1, -1, -1):
            _step_back(graph, retailer, day, daily[day], work)
        node = graph.first_node[retailer, 0]
        for other in range(node, graph.first_node[retailer, 1]):
            node = other if to_go[other] < to_go[node] else node
        total += to_go[node]
        for day in range(len(daily)):
            order = work.best_order[node]
            orders[day] += order
            arc = graph.first_arc[node] + min(order, graph.surplus_from[retailer, day])
            node = graph.head[arc] if order else graph.idle_head[node]
    return total, orders


@lean_kernel
def _step_back(graph: Graph, retailer: int, day: int, price: float, work: _Work) -> None:
    """With one price a unit, a node's best order is simply the best of the arcs after its first."""
    largest, to_go, best_order, best_arc = work
    shared, best, least = graph.surplus_from[retailer, day], CLOSED, np.inf
    for arc in range(
        graph.first_of_day[retailer, day + 1] - 1, graph.first_of_day[retailer, day] - 1, -1
    ):
        best_arc[arc] = best
        cost = graph.cost[arc] + price * graph.position[arc] + to_go[graph.head[arc]]
        if graph.position[arc] == 0:
            best, least = CLOSED, np.inf
        elif cost <= least and graph.position[arc] <= largest:
            best, least = arc, cost
    surplus = (price + graph.surplus_cost[retailer, day]) * max(0, largest - shared)
    for node in range(graph.first_node[retailer, day], graph.first_node[retailer, day + 1]):
        least, best = graph.idle_cost[node] + to_go[graph.idle_head[node]], 0
        first = graph.first_arc[node]
        if first != CLOSED:
            # With its credit, a node reaches a few arcs past that position.
            past = max(1, largest + 1 - graph.position[first])
            for each in range(past - 1, max(past, min(largest, shared) + 1)):
                order = each if each >= past else best_arc[first] - first
                cost = _ordering(graph, node, order, price, to_go) if order > 0 else np.inf
                if cost < least:
                    least, best = cost, order
            if surplus < 0:
                cost = _ordering(graph, node, shared, price, to_go) + surplus
                if cost < least:
                    least, best = cost, largest
        to_go[node], best_order[node] = least, best


@inner_kernel
def _ordering(graph: Graph, node: int, order: int, price: float, to_go: Floats) -> float:
    arc = graph.first_arc[node] + order
    return graph.offset[node] + graph.cost[arc] + price * order + to_go[graph.head[arc]]
