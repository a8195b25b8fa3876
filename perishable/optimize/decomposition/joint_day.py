"""One day of the dynamic programme over the stock of all retailers together.

Tomorrow's costs to go form an array with an axis for each retailer. A walk down a tree takes one
retailer at each depth, and removes its axis: by picking one slice if it orders nothing, and else
by trying every order, along a new axis that counts the units given out. The walk back up builds
the axes of today's nodes, so that nodes which share a branch share its work.

Costs are 32-bit floats where that is exact, and infinite where no plan goes on.
"""

from typing import NamedTuple

import numpy as np

from perishable.compiled import Floats, Units, kernel, lean_kernel
from perishable.optimize.decomposition.graph_day import ZERO, Nodes
from perishable.optimize.decomposition.softmin import fill, relax, whole_vectors
from perishable.optimize.decomposition.tuning import SHORTEST_STRAIGHT


class JointBranches(NamedTuple):
    """Each retailer's choices on each day. The first ones order nothing, and differ in their head.

    Each of the others orders along one run of arcs. A member is a node that can take a branch, at
    the cost ``offset``. Its ``credit`` counts toward the run's position, but not toward Q.
    """

    first_branch: Units  # [retailer, day]
    start: Units  # [branch]: the head, or the run's first arc
    last: Units  # [branch]: the position from which the run is a surplus, or 0 for no order
    most_credit: Units  # [branch]
    first_member: Units  # [branch]
    member: Units  # nodes and heads are numbered within their day
    credit: Units
    offset: Floats
    head: Nodes  # [arc]
    cost: Floats  # [arc]
    straight: Nodes  # [arc]: how many from here on share its head, and differ by equal costs
    sizes: Units  # [retailer, day]: the number of nodes
    surplus_cost: Floats  # [retailer, day]


class TreeWalk(NamedTuple):
    """Where the walk stands at each depth, before that depth's retailer has chosen.

    With u units given out, what is left of tomorrow's array starts at ``start + shift[u]``, and
    costs ``paid[u]`` more. One order alone thus needs no copy: only a second one fills ``work``.
    """

    orders: Units  # [depth]: how many retailers have ordered
    table: Units  # [depth]: the row of ``shift`` and ``paid`` that applies
    start: Units  # [depth]
    credit: Units  # [depth]: the most credit that those who ordered can have
    shift: Units  # [table, u]
    paid: Floats  # [table, u]
    next_states: Units  # [depth]: the joint states of the remaining retailers, tomorrow
    states: Units  # [depth]: and today
    work_at: Units  # [depth]: where its part of ``work`` starts
    result_at: Units  # [depth]: and its ``[credit, today's state]`` in ``results``
    work: Floats
    results: Floats
    running: Floats  # room for one row of ``work``


@kernel
def fill_values(
    branches: JointBranches,
    day: int,
    quantity: int,
    tomorrow: Floats,
    walk: TreeWalk,
    today: Floats,
    ordering: bool,
) -> None:
    """Write the costs to go for ``today``, given that the first retailer is ``ordering`` or not."""
    bottom = len(branches.sizes) - 1
    taken, depth = branches.first_branch[:, day] - 1, ZERO
    while True:
        taken[depth] += 1
        if depth < bottom and taken[depth] < branches.first_branch[depth, day + 1]:
            if depth > 0 or (branches.last[taken[0]] > 0) == ordering:
                _descend(branches, day, walk, depth, taken[depth], tomorrow)
                depth += 1
            continue
        if depth == 0:
            return
        if depth == bottom:
            _last_retailer(branches, day, quantity, walk, depth, tomorrow)
        taken[depth] = branches.first_branch[depth, day] - 1
        depth -= 1
        _ascend(branches, day, walk, depth, taken[depth], today)


@lean_kernel
def _descend(
    branches: JointBranches, day: int, walk: TreeWalk, depth: int, branch: int, tomorrow: Floats
) -> None:
    below, rows = depth + 1, walk.next_states[depth + 1]
    first, last = branches.start[branch], branches.last[branch]
    walk.credit[below] = walk.credit[depth] + branches.most_credit[branch]
    if last == 0:
        walk.orders[below], walk.table[below] = walk.orders[depth], walk.table[depth]
        walk.start[below] = walk.start[depth] + first * rows
        return
    walk.orders[below], walk.table[below] = walk.orders[depth] + 1, below
    shift, paid, rate = walk.shift[below], walk.paid[below], branches.surplus_cost[depth, day]
    if walk.orders[depth] == 0:
        walk.start[below] = walk.start[depth]
        for units in range(len(shift)):
            arc = first + min(units, last)
            shift[units] = branches.head[arc] * rows
            paid[units] = branches.cost[arc] + rate * max(0, units - last)
    else:
        walk.start[below] = walk.work_at[below]
        for units in range(len(shift)):
            shift[units], paid[units] = units * whole_vectors(rows), 0
        _try_orders(branches, walk, depth, branch, rate, rows, ZERO, len(shift), tomorrow)


@lean_kernel
def _try_orders(
    branches: JointBranches,
    walk: TreeWalk,
    depth: int,
    branch: int,
    rate: float,
    rows: int,
    fewest: int,
    stop: int,
    tomorrow: Floats,
) -> None:
    """Write ``work[u, state]``, the least cost once this retailer too has ordered, for u < stop.

    It is complete from ``fewest`` on. Unsigned indices spare numba its test for negative ones,
    and where ``rows`` is a constant, the loops over it are compiled away.
    """
    first, last, width = branches.start[branch], branches.last[branch], whole_vectors(rows)
    shift, paid = walk.shift[walk.table[depth]], walk.paid[walk.table[depth]]
    source = (tomorrow if walk.orders[depth] == 1 else walk.work)[walk.start[depth] :]
    work, head, cost = (
        walk.work[walk.work_at[depth + 1] :],
        branches.head[first:],
        branches.cost[first:],
    )
    for units in range(stop):
        row = units * width
        if units <= last:
            for state in range(width):
                work[np.uint64(row + state)] = np.inf
            continue
        at, extra = shift[units - last] + head[last] * rows, paid[units - last] + cost[last]
        for state in range(width):  # a surplus: a unit more than before, or the first of them
            more = work[np.uint64(row - width + state)] + rate
            work[np.uint64(row + state)] = min(more, source[np.uint64(at + state)] + extra)
    order = 1
    while order < min(last, stop):
        count = min(branches.straight[first + order], last - order)
        from_head = source[head[order] * rows :]
        if min(count, stop - fewest) >= SHORTEST_STRAIGHT:
            costs = cost[order : order + count]
            _try_straight(
                from_head, shift, paid, costs, work, walk.running, width, order, fewest, stop
            )
            order += count
            continue
        for units in range(max(fewest, order), stop):
            others, row = np.uint64(units - order), units * width
            at, extra = shift[others], paid[others] + cost[order]
            for state in range(width):
                here = np.uint64(row + state)
                work[here] = min(work[here], from_head[np.uint64(at + state)] + extra)
        order += 1


@lean_kernel
def _try_straight(
    source: Floats,
    shift: Units,
    paid: Floats,
    costs: Floats,
    work: Floats,
    running: Floats,
    width: int,
    order: int,
    fewest: int,
    stop: int,
) -> None:
    """The orders from ``order`` on, which have these ``costs`` on a line and the same head.

    That is a minimum over a sliding window. Cut into blocks as long as itself, a window is the end
    of one block and the start of the next, so two running minima serve all (van Herk, 1992).
    """
    count, slope = len(costs), costs[1] - costs[0]
    for start in range(max(0, fewest - order - count + 1), stop - order, count):
        length = min(count, stop - order - start)
        for backward in range(2):
            fill(running[:width], np.inf)
            rate, cost = (-slope, costs[-1]) if backward else (slope, costs[0])
            for step in range(length):
                others = start + (length - 1 - step if backward else step)
                at, extra, units = (
                    shift[others],
                    paid[others],
                    others + order + backward * (count - 1),
                )
                for state in range(width):
                    new = source[np.uint64(at + state)] + extra
                    running[state] = min(running[state] + rate, new)
                for state in range(width if fewest <= units < stop else 0):
                    here = np.uint64(units * width + state)
                    work[here] = min(work[here], running[state] + cost)


@lean_kernel
def _last_retailer(
    branches: JointBranches, day: int, quantity: int, walk: TreeWalk, depth: int, tomorrow: Floats
) -> None:
    """Write ``results[credit, node]``: now exactly Q and all credits must have been given out."""
    size, credits, orders = walk.states[depth], walk.credit[depth] + 1, walk.orders[depth]
    shift, paid = walk.shift[walk.table[depth]], walk.paid[walk.table[depth]]
    source = (tomorrow if orders <= 1 else walk.work)[walk.start[depth] :]
    results, work = walk.results[walk.result_at[depth] :], walk.work[walk.work_at[depth + 1] :]
    rate = branches.surplus_cost[depth, day]
    for branch in range(branches.first_branch[depth, day], branches.first_branch[depth, day + 1]):
        first, last = branches.start[branch], branches.last[branch]
        stop = quantity + credits + branches.most_credit[branch]
        if last and orders:
            _try_orders(branches, walk, depth, branch, rate, ZERO + 1, quantity, stop, tomorrow)
        elif last:
            for units in range(quantity, stop):
                arc = first + min(units, last)
                work[units] = (
                    source[branches.head[arc]] + branches.cost[arc] + rate * max(0, units - last)
                )
        for each in range(branches.first_member[branch], branches.first_member[branch + 1]):
            node, offset = branches.member[each], branches.offset[each]
            for credit in range(credits):
                here, given = np.uint64(credit * size + node), np.uint64(quantity + credit)
                if last:
                    results[here] = min(
                        results[here], work[given + np.uint64(branches.credit[each])] + offset
                    )
                else:
                    results[here] = source[np.uint64(shift[given] + first)] + paid[given] + offset


@lean_kernel
def _ascend(
    branches: JointBranches, day: int, walk: TreeWalk, depth: int, branch: int, today: Floats
) -> None:
    """Hand the results below to the branch's members. Not ordering comes first, and covers all."""
    size, rows = branches.sizes[depth, day], walk.states[depth + 1]
    source = walk.results[walk.result_at[depth + 1] :]
    target = walk.results[walk.result_at[depth] :] if depth else today
    first_visit = depth == 0 or branches.last[branch] == 0
    for each in range(branches.first_member[branch], branches.first_member[branch + 1]):
        offset = branches.offset[each]
        for credit in range(walk.credit[depth] + 1):
            row, at = (
                (credit * size + branches.member[each]) * rows,
                (credit + branches.credit[each]) * rows,
            )
            for state in range(rows):
                here, value = np.uint64(row + state), source[np.uint64(at + state)] + offset
                target[here] = value if first_visit else min(target[here], value)


@kernel
def least_along_first_axis(values: Floats, extras: Floats) -> Floats:
    """The least ``values[node] + extras[node]``, without a copy of all values as numpy makes."""
    least = np.full(values.shape[1], np.inf)
    for node in range(len(extras)):
        relax(least, values[node], extras[node], 0.0)
    return least
