"""One day of the beam search: the retailers take their share of Q one after another.

A partial state is a morning's joint state in which the first few retailers have ordered.
"""

from typing import NamedTuple

import numpy as np

from perishable.compiled import Floats, Units, kernel, lean_kernel
from perishable.optimize.decomposition.graph import Graph
from perishable.optimize.decomposition.graph_day import ZERO, Nodes
from perishable.optimize.decomposition.softmin import fill
from perishable.optimize.decomposition.splits import fill_finishing_costs
from perishable.optimize.decomposition.tuning import BANDS, Doubt
from perishable.optimize.hashing import EMPTY, find_or_add, new_table

# The columns of a partial state: its key, the morning's state that it grew from, the units of Q
# left to give out, all stock less those given out, its row a retailer earlier, and this order.
KEY, MORNING, LEFT, TOTAL, PARENT, ORDER = range(6)
UNIT_CODE = 0x2545F4914F6CDD1D  # what a grain of units given out adds to a key


class BeamGuide(NamedTuple):
    """What stays the same through one beam search."""

    graph: Graph
    to_go: Floats  # [node]: the priced cost to go
    onward: Floats  # [arc]: its cost, and its head's cost to go
    codes: Units  # [node]: a state's key is the sum of its nodes' codes, and equal keys merge
    quantity: int
    grain: int
    doubt: Doubt
    costs: Floats  # [retailer, order]: room for one state's knapsack
    finish: Floats  # [morning, retailer, units given out]: and for the solutions of all


class JointStates(NamedTuple):
    """Joint states, one to a row."""

    nodes: Nodes  # [state, retailer]
    regrets: Floats  # [state]
    may_order: np.ndarray  # [state, retailer]
    stocks: Units  # [state, retailer, age − 1]: the real ones, if the graph is thin

    def only(self, rows: Units | slice) -> "JointStates":
        return JointStates._make(column[rows] for column in self)


class PartialStates(NamedTuple):
    rows: Units  # [state, column]
    regret: Floats  # [state]
    table: Units  # finds a row by its key
    limits: Floats  # [band]: the regret at which a new state is turned away


@kernel
def advance(
    guide: BeamGuide, day: int, mornings: JointStates, width: int
) -> tuple[Nodes, Floats, Nodes, Nodes]:
    """The best next mornings: their nodes and regrets, the state each came from, and its orders."""
    count, retailers = mornings.nodes.shape
    room = max(2 * width, count) + guide.quantity + 2
    states, grown = _room_for(room), _room_for(room)
    _start_day(guide, day, mornings, states)
    parents, orders = np.empty((retailers, room), np.int32), np.empty((retailers, room), np.int32)
    for retailer in range(retailers):
        count = _take_turn(guide, retailer, day, mornings, states, count, grown, width)
        states, grown = grown, states
        for state in range(count):
            parents[retailer, state] = states.rows[state, PARENT]
            orders[retailer, state] = states.rows[state, ORDER]
    reached, origins, ordered = _end_day(guide.graph, day, mornings.nodes, parents, orders, count)
    return reached, states.regret[:count], origins, ordered


@kernel
def _room_for(states: int) -> PartialStates:
    rows = np.empty((states, ORDER + 1), np.int64)
    return PartialStates(rows, np.empty(states), new_table(states), np.empty(BANDS))


@kernel
def _start_day(guide: BeamGuide, day: int, mornings: JointStates, states: PartialStates) -> None:
    """Fill in the states in which nobody has ordered yet, and solve the day's knapsack for each.

    So a partial state knows exactly what it will cost to give out the rest of Q.
    """
    graph, costs, finish = guide.graph, guide.costs, guide.finish
    count, retailers = mornings.nodes.shape
    for state in range(count):
        row = states.rows[state]
        row[KEY], row[MORNING], row[LEFT], row[TOTAL] = 0, state, guide.quantity, 0
        for retailer in range(retailers):
            node = mornings.nodes[state, retailer]
            row[KEY] += guide.codes[node]
            row[TOTAL] += graph.stock[node]
            own = costs[retailer, : graph.surplus_from[retailer, day] + 1]
            _order_costs(guide, node, mornings.may_order[state, retailer], own)
        fill_finishing_costs(graph, costs, day, finish[state])
        states.regret[state] = mornings.regrets[state] + finish[state, 0, 0]


@lean_kernel
def _order_costs(guide: BeamGuide, node: int, may_order: bool, costs: Floats) -> None:
    """Write what each order adds to the cost so far plus the cost to go."""
    graph, first = guide.graph, guide.graph.first_arc[node]
    if not may_order:
        fill(costs, np.inf)
    else:
        onward, extra = guide.onward[first:], graph.offset[node] - guide.to_go[node]
        for order in range(len(costs)):
            costs[order] = onward[order] + extra
    costs[0] = graph.idle_cost[node] + guide.to_go[graph.idle_head[node]] - guide.to_go[node]


@kernel
def _take_turn(
    guide: BeamGuide,
    retailer: int,
    day: int,
    mornings: JointStates,
    states: PartialStates,
    count: int,
    grown: PartialStates,
    width: int,
) -> int:
    """Try each order of this retailer on the first ``count`` states. Returns how many are grown."""
    graph, codes, grain, finish = guide.graph, guide.codes, guide.grain, guide.finish
    shared, rate = graph.surplus_from[retailer, day], graph.surplus_cost[retailer, day]
    costs = np.empty(shared + 1)
    fill(grown.table, EMPTY)
    fill(grown.limits, np.inf)
    size, highest_limit = ZERO, np.inf
    for state in range(count):
        if states.regret[state] >= highest_limit:  # regret never falls
            continue
        morning, left = states.rows[state, MORNING], states.rows[state, LEFT]
        node, given = mornings.nodes[morning, retailer], guide.quantity - left
        before = states.regret[state] - finish[morning, retailer, given]
        rest = finish[morning, retailer + 1, given:]
        others = states.rows[state, TOTAL] - graph.stock[node]
        may_order = mornings.may_order[morning, retailer]
        _order_costs(guide, node, may_order, costs)
        for order in range(left + 1 if may_order else 1):
            on_arc = min(order, shared)
            regret = before + costs[np.uint64(on_arc)] + rate * (order - on_arc) + rest[order]
            if regret >= highest_limit:
                continue
            head = _head(graph, node, on_arc)
            total = others + graph.stock[head] - order * graph.lot
            if regret < grown.limits[total % BANDS]:
                key = states.rows[state, KEY] - codes[node] + codes[head]
                key += (left // grain - (left - order) // grain) * UNIT_CODE
                size = _add(grown, size, (key, morning, left - order, total, state, order), regret)
        if size >= 2 * width:
            size, highest_limit = width, _keep_best(grown, size, width, guide.doubt)
    return size


@lean_kernel
def _add(states: PartialStates, size: int, columns: tuple[int, ...], regret: float) -> int:
    """Add a state, unless one with its key has no more regret. Returns the new size."""
    states.rows[size, KEY] = columns[KEY]
    row = find_or_add(states.table, states.rows, size, 1)
    if row == size or regret < states.regret[row]:
        states.regret[row] = regret
        for column in range(len(columns)):
            states.rows[row, column] = columns[column]
    return size + (row == size)


@kernel
def _keep_best(states: PartialStates, size: int, width: int, doubt: Doubt) -> float:
    """Move the ``width`` best states to the front, set the limits, and return the highest."""
    (rows, regret, table, limits), forgiven = states, doubt.forgiven
    best, ranks = np.full(BANDS, np.inf), np.empty(size)
    for row in range(size):
        band = rows[row, TOTAL] % BANDS
        best[band] = min(best[band], regret[row])
    behind, led = 0.0, np.zeros(BANDS, np.bool_)
    for least in best:
        if doubt.best_lead and least < np.inf:
            behind = max(behind, (1 - forgiven) * least)
    for row in range(size):
        band = rows[row, TOTAL] % BANDS
        leads = regret[row] == best[band] and not led[band]
        led[band] |= leads
        ranks[row] = regret[row] - forgiven * best[band] + (0.0 if leads else behind)
    limit, ties = _select(ranks.copy(), width), width
    highest = limit / (1 - forgiven)
    for band in range(BANDS):
        limits[band] = min(highest, limit + forgiven * best[band])
    for rank in ranks:
        ties -= int(rank < limit)
    fill(table, EMPTY)
    kept = ZERO
    for row in range(size):
        ties -= int(ranks[row] == limit)
        if ranks[row] < limit or (ranks[row] == limit and ties >= 0):
            regret[kept] = regret[row]
            for column in range(rows.shape[1]):
                rows[kept, column] = rows[row, column]
            find_or_add(table, rows, kept, 1)
            kept += 1
    return highest


@kernel
def _end_day(
    graph: Graph, day: int, nodes: Nodes, parents: Nodes, orders: Nodes, count: int
) -> tuple[Nodes, Nodes, Nodes]:
    """Trace each finished state back to its morning, and follow its orders to tomorrow's nodes."""
    retailers = nodes.shape[1]
    reached = np.empty((count, retailers), np.int32)
    mornings, ordered = np.empty(count, np.int32), np.empty((count, retailers), np.int32)
    for state in range(count):
        row = np.int32(state)
        for retailer in range(retailers - 1, -1, -1):
            ordered[state, retailer], row = orders[retailer, row], parents[retailer, row]
        mornings[state] = row
        for retailer in range(retailers):
            order = min(ordered[state, retailer], graph.surplus_from[retailer, day])
            reached[state, retailer] = _head(graph, nodes[row, retailer], order)
    return reached, mornings, ordered


@lean_kernel
def _head(graph: Graph, node: int, order: int) -> int:
    return graph.head[graph.first_arc[node] + order] if order else graph.idle_head[node]


@kernel
def _select(values: Floats, rank: int) -> float:
    """Quickselect, since numba takes seconds to compile ``np.partition``."""
    low, high = 0, len(values) - 1
    while low < high:
        pivot, left, right = values[(low + high) // 2], low, high
        while left <= right:
            while values[left] < pivot:
                left += 1
            while values[right] > pivot:
                right -= 1
            if left <= right:
                values[left], values[right] = values[right], values[left]
                left, right = left + 1, right - 1
        if right < rank:
            low = left
        if rank < left:
            high = right
    return values[rank]
