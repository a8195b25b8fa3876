"""Dynamic programming over the stock of all retailers together, for one Q.

This closes the gap that prices leave, when there are few retailers with little stock. ``pooled``
lets the retailers that order on a day also pass their leftovers to each other. That relaxation
is rarely of use to them, and it is many times faster.
"""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from functools import partial

import numpy as np

from perishable.optimize.decomposition.graph import Costs, Graph
from perishable.optimize.decomposition.joint_day import IMPOSSIBLE, Moves, Values, fill_values

MOST_STATES_A_DAY = 40e6
MOST_BUFFERED = 130e6
MOST_STEPS_A_DAY = 1e9  # on average
MOST_STEPS = 1e12


class JointProgramme:
    def __init__(self, graph: Graph, quantity: int, pooled: bool) -> None:
        self.graph, self.quantity = graph, quantity
        self.days = graph.surplus_from.shape[1]
        # Costs are rounded down to whole numbers, so the arithmetic is exact and the bound valid.
        units = quantity + graph.stock.max() * len(graph.first_node)
        dearest = len(graph.first_node) * graph.cost.max() + units * graph.surplus_cost.max()
        self.scale = 10.0 ** min(6, math.floor(math.log10(IMPOSSIBLE / 16 / max(dearest, 1e-9))))
        self.moves = [_moves(graph, day, self.scale, pooled) for day in range(self.days)]
        self._checkpoints: dict[int, Values] = {}

    @staticmethod
    def may_fit(graph: Graph) -> bool:
        """A first test, before anything is built."""
        sizes = np.diff(graph.first_node)
        return len(sizes) <= 12 and sizes.prod(axis=0, dtype=float).max() <= MOST_STATES_A_DAY

    def fits(self) -> bool:
        steps = 0.0
        for moves in self.moves:
            arcs = np.diff(moves.first_arc)
            most = self._most_units(moves)
            stride = most + min(most, arcs.max())
            if moves.next_sizes[1:].prod(dtype=float) * stride > MOST_BUFFERED:
                return False
            branches = idle_branches = 1.0
            for retailer, own in enumerate(np.split(arcs, moves.first_group[1:-1])):
                rows = moves.next_sizes[retailer + 1 :].prod(dtype=float)
                steps += (branches - idle_branches) * rows * stride * own[own > 1].sum()
                branches, idle_branches = branches * len(own), idle_branches * (own == 1).sum()
        return steps <= min(MOST_STEPS, MOST_STEPS_A_DAY * max(self.days, 20))

    def bound(self, pool: Executor, stop: Callable[[], bool]) -> float | None:
        """The least cost of the retailers, or None if told to ``stop``."""
        values, total = np.zeros(self.moves[-1].next_sizes.prod(), np.int32), 0
        self._checkpoints = {self.days: values}
        kept_days = self._checkpoint_days()
        for day in reversed(range(self.days)):
            if stop():
                return None
            values, least = self._step_back(day, values, pool)
            total += least
            if day in kept_days:
                self._checkpoints[day] = values
        return total / self.scale

    def values(self, pool: Executor, stop: Callable[[], bool]) -> Iterator[Costs]:
        """After ``bound``: the cost to go from days 1 to T, less a constant for each day.

        They would not all fit in memory, so each stretch is computed again from a checkpoint.
        """
        start = 0
        for end in sorted(self._checkpoints):
            stretch = [self._checkpoints.pop(end)]
            for day in range(end - 1, start, -1):
                if stop():
                    return
                stretch.append(self._step_back(day, stretch[-1], pool)[0])
            for moves in self.moves[start:end]:
                yield stretch.pop().reshape(moves.next_sizes) / np.float32(self.scale)
            start = end

    def _checkpoint_days(self) -> set[int]:
        """About √T days, each the one with the fewest states in its stretch."""
        states = np.array([moves.sizes.prod() for moves in self.moves])
        length = math.isqrt(self.days)
        starts = range(1, self.days, length)
        return {day + int(states[day : day + length // 2 + 1].argmin()) for day in starts}

    def _most_units(self, moves: Moves) -> int:
        credits = np.maximum.reduceat(moves.credit, moves.first_member[moves.first_group[:-1]])
        return max(1, self.quantity + int(credits.sum()))

    def _step_back(self, day: int, tomorrow: Values, pool: Executor) -> tuple[Values, int]:
        moves = self.moves[day]
        today = np.empty(moves.sizes.prod(), np.int32)
        # The first retailer's groups that order are about half of the work.
        orders = np.diff(moves.first_arc)[: moves.first_group[1]] > 1
        fill = partial(fill_values, moves, self.quantity, self._most_units(moves), tomorrow, today)
        list(pool.map(fill, [np.flatnonzero(orders), np.flatnonzero(~orders)]))
        least = int(today.min())
        today -= least
        return today, least


def _moves(graph: Graph, day: int, scale: float, pooled: bool) -> Moves:
    def whole(cost: Costs | list[float]) -> np.ndarray:
        return np.floor(np.multiply(cost, scale) + 1e-6).astype(np.int64)

    first_group, heads, costs = [0], [], []
    members: list[list[tuple[int, int, float]]] = []
    for retailer, (first, last) in enumerate(graph.first_node[:, day : day + 2]):
        base = None
        for node in first + np.argsort(graph.stock[first:last], kind="stable"):
            arcs = slice(graph.first_arc[node], graph.first_arc[node + 1])
            head, cost = graph.head[arcs] - last, graph.cost[arcs]
            if pooled and base is not None and len(head) > 1:
                # Leftovers that will all be sold act like a larger order on an emptier shelf.
                group, credit = first_group[-1], graph.stock[node] - graph.stock[base]
                units = credit + np.arange(len(head))
                arc = np.minimum(units, len(head) - 1)
                extra = cost - costs[group][arc] - (units - arc) * graph.surplus_cost[retailer, day]
                if np.array_equal(head, heads[group][arc]) and np.ptp(extra) < 1e-7:
                    members[group].append((node - first, credit, extra.min()))
                    continue
            if len(heads) == first_group[-1] and len(head) > 1:
                base = node
            heads.append(head)
            costs.append(cost)
            members.append([(node - first, 0, cost[0] if len(head) == 1 else 0.0)])
        first_group.append(len(heads))
    member, credits, offsets = zip(*(each for group in members for each in group), strict=True)
    sizes = np.diff(graph.first_node[:, day : day + 3])
    return Moves(
        first_group=np.array(first_group),
        first_arc=np.cumsum([0, *map(len, heads)]),
        head=np.concatenate(heads).astype(np.int64),
        cost=whole(np.concatenate(costs)).astype(np.int32),
        first_member=np.cumsum([0, *map(len, members)]),
        member=np.array(member),
        credit=np.array(credits),
        offset=whole(list(offsets)),
        surplus_cost=whole(graph.surplus_cost[:, day]),
        sizes=sizes[:, 0].copy(),
        next_sizes=sizes[:, 1].copy(),
    )
