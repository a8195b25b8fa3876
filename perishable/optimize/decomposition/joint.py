"""Dynamic programming over the stock of all retailers together, for one Q of at least 1.

This closes the gap that prices leave, when there are few retailers or little stock. ``pooled``
lets the retailers that order on a day also pass their leftovers to each other. That relaxation
is rarely of use to them, and it is many times faster.
"""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from functools import cached_property, partial

import numpy as np

from perishable.compiled import Floats, Units
from perishable.optimize.decomposition.graph import Graph
from perishable.optimize.decomposition.graph_day import CLOSED, Nodes
from perishable.optimize.decomposition.joint_day import (
    JointBranches,
    TreeWalk,
    fill_values,
    least_along_first_axis,
)
from perishable.optimize.decomposition.paths import cost_so_far
from perishable.optimize.decomposition.softmin import LANES
from perishable.optimize.decomposition.splits import cheapest_splits
from perishable.optimize.decomposition.tuning import (
    DAYS_A_BOUND,
    JOINT_BYTES,
    JOINT_STEPS_A_DAY,
    KEPT_STATES,
    MOST_JOINT_RETAILERS,
    SHORTEST_STRAIGHT,
    THREADED_STATES,
)

Room = tuple[Floats, Floats]  # the ``work`` and ``results`` of a TreeWalk


class JointProgramme:
    """``dtype`` may be float32, which is faster, where ``exact_in_32_bits`` says so."""

    def __init__(self, graph: Graph, quantity: int, pooled: bool, dtype: type = np.float64) -> None:
        self.graph, self.quantity, self.dtype = graph, quantity, np.dtype(dtype)
        self.days = graph.surplus_from.shape[1]
        self.branches = branches = _branches(graph, pooled, dtype)
        credits = self._by_day(np.maximum, branches.most_credit)
        # These are by depth and day: see TreeWalk.
        sizes = np.vstack([branches.sizes, np.ones(self.days + 1, np.int64)])
        self._states = np.cumprod(sizes[::-1], axis=0)[::-1]
        self._units = quantity + 1 + credits.sum(axis=0)
        self._work = self._units * (self._states[:, 1:] + LANES)
        self._work[:2] = 0
        self._results = (1 + credits.cumsum(axis=0) - credits) * self._states[:-1, :-1]
        self._results[0] = 0
        self._kept = {self.days: (0.0, np.broadcast_to(np.float32(0), self._states[0, -1]))}

    @staticmethod
    def may_fit(graph: Graph) -> bool:
        """A first test, before anything is built."""
        logs = np.log(np.diff(graph.first_node)).sum(axis=0)
        return len(graph.first_node) <= MOST_JOINT_RETAILERS and bool(
            logs.max() <= np.log(JOINT_BYTES / 12)
        )

    @cached_property
    def steps(self) -> float:
        """About how many additions the programme takes. Infinite if it does not fit in memory."""
        values = 3 * self._states[0].max() + 2 * self._work.sum(axis=0).max()
        values += 2 * self._results.sum(axis=0).max()
        if self.dtype.itemsize * values > JOINT_BYTES:
            return np.inf
        last, credit = self.branches.last, self.branches.most_credit
        start = self.branches.start * (last > 0)
        tries = np.pad(np.cumsum(self.branches.straight < SHORTEST_STRAIGHT), (1, 0))
        idle, arcs = self._by_day(np.add, last == 0), self._by_day(np.add, last)
        short = self._by_day(np.add, tries[start + last] - tries[start])
        choices, credits = self._by_day(np.add, last >= 0), self._by_day(np.add, credit + 1)
        members = self._by_day(np.add, np.diff(self.branches.first_member))

        def above(counts: Units) -> Floats:
            return counts.cumprod(axis=0, dtype=float) / counts

        units = np.tile(self._units, (len(idle), 1))
        units[-1] -= self.quantity
        pairs = np.minimum(arcs * units, short * units + 2 * arcs)
        down = (above(choices) - above(idle)) * pairs * (self._states[1:, 1:] + 8)
        up = above(credits) * members * (self._states[1:, :-1] + 4)
        return (
            float(down.sum() / 2 + up.sum() + 4 * self._states[0].sum())
            + JOINT_STEPS_A_DAY * self.days
        )

    def bounds(self, prices: Floats, pool: Executor, stop: Callable[[], bool]) -> Iterator[float]:
        """Ever better bounds on the retailers' cost, as the programme works back from day T.

        The days that it has not reached yet are relaxed with ``prices``.
        """
        graph, days = self.graph, range(self.days)
        so_far = cost_so_far(graph, prices)
        splits = [cheapest_splits(graph, prices, day, self.quantity)[0] for day in days]
        for day, values in self._work_back(0, self.days, pool, stop):
            if day % DAYS_A_BOUND == 0 or day in self.kept_days:
                bound = sum(splits[:day]) + self._least_total(day, values, so_far)
                if bound < np.inf and day in (0, *self.kept_days):
                    self._keep(day, values, 0.0)
                yield bound

    def keep_between(
        self, start: int, end: int, pool: Executor, stop: Callable[[], bool]
    ) -> list[int]:
        """Work out and keep the days between two kept mornings, if they fit, and list them."""
        self._kept = {day: kept for day, kept in self._kept.items() if day >= end}
        if self._states[0, start + 1 : end].sum() <= KEPT_STATES / 2:
            for day, values in self._work_back(start + 1, end, pool, stop):
                self._keep(day, values, self._kept[end][0])
        return sorted(day for day in self._kept if day < end)

    def _keep(self, day: int, values: Floats, extra: float) -> None:
        """The differences from the least are small enough for 32 bits."""
        least, kept = values.min(), np.empty(len(values), np.float32)
        self._kept[day] = float(least) + extra, np.subtract(values, least, out=kept)

    def _work_back(
        self, start: int, end: int, pool: Executor, stop: Callable[[], bool]
    ) -> Iterator[tuple[int, Floats]]:
        """Each day's costs to go, less the least of those kept for ``end``."""
        # The same arrays serve all days, as fresh memory would take half as long again.
        tomorrow, today, spare = np.zeros((3, self._states[0].max() + LANES), self.dtype)
        tomorrow[: self._states[0, end]] = self._kept[end][1]
        rooms = [self._new_room() for _ in range(2)]
        for day in reversed(range(start, end)):
            if stop():
                return
            self._step_back(day, tomorrow, (spare, today), rooms, pool)
            yield day, today[: self._states[0, day]]
            tomorrow, today = today, tomorrow

    def cost_to_go(self, day: int, nodes: Nodes) -> Floats:
        """After ``bounds``, for these joint states on the morning of one of the ``kept_days``."""
        least, values = self._kept[day]
        states = (nodes - self.graph.first_node[:, day]) @ self._states[1:, day]
        return values[states].astype(float) + least

    def _by_day(self, total: np.ufunc, by_branch: np.ndarray) -> Units:
        first = self.branches.first_branch[:, :-1]
        return total.reduceat(by_branch.astype(np.int64), first.ravel()).reshape(first.shape)

    def _step_back(
        self,
        day: int,
        tomorrow: Floats,
        today: tuple[Floats, Floats],
        rooms: list[Room],
        pool: Executor,
    ) -> None:
        """Two tasks of about equal size, in which the first retailer orders, or does not.

        Each fills one array of ``today``, and the second then takes the better of the two.
        """
        fill = partial(fill_values, self.branches, day, self.quantity, tomorrow)
        walks, states = [self._new_walk(day, room) for room in rooms], self._states[0, day]
        list((pool.map if states > THREADED_STATES else map)(fill, walks, today, (True, False)))
        first, last = self.graph.first_node[0, day : day + 2]
        ordering, best = (each[:states].reshape(last - first, -1) for each in today)
        for node in np.flatnonzero(self.graph.first_arc[first:last] != CLOSED):
            np.minimum(best[node], ordering[node], out=best[node])

    def _new_room(self) -> Room:
        work, results = self._work.sum(axis=0).max(), self._results.sum(axis=0).max()
        return np.zeros(work + LANES, self.dtype), np.empty(results, self.dtype)

    def _new_walk(self, day: int, room: Room) -> TreeWalk:
        work, results = self._work[:, day], self._results[:, day]
        tables = len(work), self._units[day]
        orders, table, start, credit = np.zeros((4, len(work)), np.int64)
        return TreeWalk(
            orders=orders,
            table=table,
            start=start,
            credit=credit,
            shift=np.zeros(tables, np.int64),
            paid=np.full(tables, np.inf, self.dtype),  # with no order, Q is not given out
            next_states=self._states[:, day + 1].copy(),
            states=self._states[:, day].copy(),
            work_at=work.cumsum() - work,
            result_at=results.cumsum() - results,
            work=room[0],
            results=room[1],
            running=np.empty(self._states[2, day + 1] + LANES, self.dtype),
        )

    @cached_property
    def kept_days(self) -> list[int]:
        """The mornings whose costs to go are kept: the smallest of each few, as many as fit."""
        states = self._states[0]
        for stretch in range(1, self.days + 1):
            starts = range(1, self.days, stretch)
            days = [day + int(states[day : self.days][:stretch].argmin()) for day in starts]
            if states[days].sum() <= KEPT_STATES:
                break
        return [*days, self.days]

    def _least_total(self, day: int, values: Floats, so_far: Floats) -> float:
        """The least priced cost so far plus cost to go, of any joint state."""
        for first, last in self.graph.first_node[:, day : day + 2]:
            values = least_along_first_axis(values.reshape(last - first, -1), so_far[first:last])
        return float(values[0])


def exact_in_32_bits(graph: Graph, to_beat: float) -> bool:
    """For whole costs: a float32 holds them exactly up to 2²⁴, and larger sums cannot win."""
    refunds = -len(graph.first_node) * graph.offset.min(initial=0)
    return to_beat + graph.cost.max(initial=0) + refunds < 2**23


def _branches(graph: Graph, pooled: bool, dtype: type) -> JointBranches:
    """Nodes share a branch if they have the same idle head or, when pooled, the same base."""
    sizes, days = np.diff(graph.first_node), graph.surplus_from.shape[1]
    first_node = graph.first_node[:, :-1].ravel()
    layer_of = np.repeat(np.arange(sizes.size), sizes.ravel())  # a retailer and a day
    idle = np.flatnonzero(layer_of % (days + 1) < days)
    ordering = np.flatnonzero(graph.first_arc != CLOSED)
    credit = graph.position[graph.first_arc[ordering]].astype(np.int64) * pooled

    node = np.append(idle, ordering)
    orders = np.arange(len(node)) >= len(idle)
    idle_head = graph.idle_head[idle] - first_node[layer_of[idle] + 1]
    start = np.append(idle_head, graph.first_arc[ordering] - credit)
    key = ((2 * layer_of[node] + orders) << 32) + start
    by_key = np.argsort(key, kind="stable")
    first_member = np.flatnonzero(np.diff(key[by_key], prepend=-1))
    leader = by_key[first_member]
    layer = layer_of[node[leader]]
    credit = np.pad(credit, (len(idle), 0))[by_key]
    most_credit = np.maximum.reduceat(credit, first_member)
    last = np.pad(graph.surplus_from, ((0, 0), (0, 1))).ravel()[layer]
    last += most_credit * (last >= graph.largest_order)  # a run that was cut short has no surplus
    arcs = np.diff(graph.first_of_day.ravel())
    return JointBranches(
        first_branch=np.searchsorted(layer, np.arange(sizes.size)).reshape(sizes.shape),
        start=start[leader],
        last=last * orders[leader],
        most_credit=most_credit,
        first_member=np.append(first_member, len(node)),
        member=(node - first_node[layer_of[node]])[by_key],
        credit=credit,
        offset=np.append(graph.idle_cost[idle], graph.offset[ordering])[by_key].astype(dtype),
        head=graph.head - np.repeat(first_node[1:], arcs).astype(np.int32),
        cost=graph.cost.astype(dtype),
        straight=_straight_lengths(graph),
        sizes=sizes,
        surplus_cost=graph.surplus_cost.astype(dtype),
    )


def _straight_lengths(graph: Graph) -> Nodes:
    """See ``JointBranches.straight``. Most such arcs are orders that end in a shortage."""
    arcs = np.arange(len(graph.head))
    goes_on = np.append((np.diff(graph.head) == 0) & (graph.position[1:] > 0), False)
    bends = abs(np.diff(graph.cost, 2)) > 1e-14 * graph.cost[2:]
    goes_on[1:-1] &= ~(bends & goes_on[:-2])
    ends = np.minimum.accumulate(np.where(goes_on, len(arcs), arcs)[::-1])[::-1]
    return (ends - arcs + 1).astype(np.int32)
