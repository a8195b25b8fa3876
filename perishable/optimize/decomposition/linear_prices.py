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
    work = _Work(largest_order, *by_node, *np.empty((2, len(graph.head)), np.int32))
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
    best_after: Nodes  # [arc]: the best of those after it in its block, or CLOSED
    best_so_far: Nodes  # [arc]: the best in its block up to it, but not in a run's first block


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
    """With one price a unit, a node's best order is the best of the arcs just after its first.

    Runs are cut into blocks of the largest order, so those arcs end one block and begin the next.
    """
    largest, to_go, best_order, best_after, best_so_far = work
    _rank_arcs(graph, retailer, day, price, work)
    shared = graph.surplus_from[retailer, day]
    surplus = (price + graph.surplus_cost[retailer, day]) * max(0, largest - shared)
    for node in range(graph.first_node[retailer, day], graph.first_node[retailer, day + 1]):
        least, best = graph.idle_cost[node] + to_go[graph.idle_head[node]], 0
        first = graph.first_arc[node]
        if first != CLOSED:
            last, offset = first + min(largest, shared), graph.offset[node]
            offset -= price * graph.position[first]
            next_block = best_so_far[last] if graph.position[last] > largest else first
            for arc in (best_after[first], next_block):
                cost = offset + _through(graph, arc, price, to_go) if arc > first else np.inf
                if cost < least:
                    least, best = cost, arc - first
            cost = offset + _through(graph, last, price, to_go) + surplus if surplus < 0 else np.inf
            if cost < least:
                least, best = cost, largest
        to_go[node], best_order[node] = least, best


@inner_kernel
def _rank_arcs(graph: Graph, retailer: int, day: int, price: float, work: _Work) -> None:
    """Fill in ``best_after`` and ``best_so_far`` for a day's arcs."""
    largest, to_go, _, best_after, best_so_far = work
    first, end = graph.first_of_day[retailer, day], graph.first_of_day[retailer, day + 1]
    best, least, furthest = CLOSED, np.inf, largest
    if largest < ANY_ORDER:
        for node in range(graph.first_node[retailer, day], graph.first_node[retailer, day + 1]):
            if graph.first_arc[node] != CLOSED:
                last = graph.first_arc[node] + min(largest, graph.surplus_from[retailer, day])
                furthest = max(furthest, graph.position[last])
    for arc in range(end - 1, first - 1, -1):
        best_after[arc], position = best, graph.position[arc]
        if position == 0 or (largest <= position <= furthest and position % largest == 0):
            best, least = CLOSED, np.inf
        if 0 < position <= furthest:
            cost = _through(graph, arc, price, to_go)
            if cost <= least:
                best, least = arc, cost
    for arc in range(first, end if furthest > largest else first):
        if largest < graph.position[arc] <= furthest:
            cost = _through(graph, arc, price, to_go)
            if cost < least or (graph.position[arc] - 1) % largest == 0:
                best, least = arc, cost
            best_so_far[arc] = best


@inner_kernel
def _through(graph: Graph, arc: int, price: float, to_go: Floats) -> float:
    return graph.cost[arc] + price * graph.position[arc] + to_go[graph.head[arc]]
