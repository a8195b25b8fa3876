"""One day of one retailer's graph.

A stock is a row: column a counts the units whose last day is a days from today. A delivery joins
the last of the days. Three more columns follow: two *marks* for forgotten ballast, and the number
of the range of reorder levels.

Ballast that fails to put off a review cannot save a later one either, until an order lands on it.
So it is *dormant* when it is forgotten, and the next order wakes it. Each mark counts the mornings,
from today's on, for which such ballast may last.
"""

from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from perishable.compiled import Floats, Units, kernel, lean_kernel
from perishable.model.stock import OPTIONAL, PADDED, review_cost
from perishable.optimize.hashing import find_or_add, new_table

Nodes = NDArray[np.int32]
CLOSED = -1  # the first arc of a node that may not order
ZERO = cast(int, np.int64(0))  # numba would compile a kernel once more for a literal 0
LOW, HIGH, WATCHED = range(3)  # the columns of a table of ranges
DORMANT, AWAKE, RANGE = range(-3, 0)  # and the last ones of a stock


class RetailerTerms(NamedTuple):
    unit_cost: float
    holding_cost: float
    outdate_cost: float
    order_cost: float
    lost_sale_cost: float
    review: int
    ballast_saves_fees: bool  # by putting off a review that would be charged in full


@kernel
def review_nodes(
    nodes: Units, ranges: Units, demand: Units, terms: RetailerTerms, opening: bool
) -> tuple[Floats, Floats, Floats, Units, Units, Units]:
    """Each node's idle cost, waived cost, offset, credit and base, and the distinct bases.

    Four units that will all be sold, and an order of 10, act like an order of 14 on an empty
    shelf: the base is the empty shelf, and the credit is 4. Units up to the last that will be
    wasted after today cannot be counted so, and stay in the base.
    """
    count, columns = nodes.shape
    life = columns + DORMANT
    idle_cost, waived, offset = np.zeros(count), np.zeros(count), np.zeros(count)
    credit, base_of = np.zeros(count, np.int64), np.full(count, CLOSED)
    bases, table, found = np.zeros((count + 1, columns), np.int64), new_table(count), 0
    sold, wasted = np.empty(life, np.int64), np.empty(life, np.int64)
    for node in range(count):
        stock, levels = nodes[node, :life], ranges[nodes[node, RANGE]]
        upkeep = _run_out(stock, ZERO, demand, terms, sold, wasted)
        unpaid = upkeep if opening else 0.0  # else the arcs that brought this stock have paid
        idle_cost[node] = unpaid + terms.lost_sale_cost * (demand[0] - sold[0])
        below, order_cost = levels[LOW] - stock.sum(), terms.order_cost
        idle_cost[node] += review_cost(terms.review, below, 0, order_cost, terms.holding_cost)
        if nodes[node, AWAKE] and below >= 0 and sold[0] == demand[0]:
            waived[node] = order_cost - review_cost(
                PADDED, below, 0, order_cost, terms.holding_cost
            )
        if stock.sum() <= levels[HIGH]:
            credit[node], woken = _split(sold, wasted, bases[found]), nodes[node, life:RANGE].max()
            bases[found, AWAKE], bases[found, RANGE] = woken * (woken > 1), nodes[node, RANGE]
            base_of[node] = find_or_add(table, bases, found, columns)
            found += base_of[node] == found
            counted_twice = upkeep - terms.outdate_cost * wasted[0] + terms.unit_cost * credit[node]
            offset[node] = unpaid + terms.order_cost - counted_twice
    return idle_cost - waived, waived, offset, credit, base_of, bases[:found]


@kernel
def follow_orders(
    stocks: Units, largest: Units, ranges: Units, demand: Units, terms: RetailerTerms
) -> tuple[Units, Nodes, Floats, Nodes]:
    """Tomorrow's nodes, and the head, cost and size of each order from 0 to a stock's largest."""
    arcs, columns = largest.sum() + len(stocks), stocks.shape[1]
    life = columns + DORMANT
    head, cost, position = np.empty(arcs, np.int32), np.empty(arcs), np.empty(arcs, np.int32)
    reached, table = np.empty((arcs + 1, columns), np.int64), new_table(arcs)
    sold, wasted = np.empty(life, np.int64), np.empty(life, np.int64)
    arc, found = 0, 0
    for row in range(len(stocks)):
        levels = ranges[stocks[row, RANGE]]
        for order in range(largest[row] + 1):
            cost[arc] = _run_out(stocks[row], order, demand, terms, sold, wasted)
            cost[arc] += terms.unit_cost * order + terms.lost_sale_cost * (demand[0] - sold[0])
            if order:
                cost[arc] += terms.lost_sale_cost * _settle_shortage(sold, demand, levels[HIGH])
            _relabel(sold, wasted, levels[WATCHED], reached[found])
            _pass_on_marks(stocks[row], levels[HIGH], reached[found])
            head[arc], position[arc] = find_or_add(table, reached, found, columns), order
            found += head[arc] == found
            arc += 1
    return reached[:found].copy(), head, cost, position


@kernel
def forget_ballast(nodes: Units, ranges: Units, demand: Units, terms: RetailerTerms) -> Floats:
    """Drop the units that will be wasted, but for those that put off the next review.

    A node then allows more orders than the real stock would. It may also pay more for a review,
    but as under ``padded`` at most h a unit and morning. That much is returned, as its refund.
    """
    count, life = len(nodes), nodes.shape[1] + DORMANT
    sold, wasted, refunds = np.empty(life, np.int64), np.empty(life, np.int64), np.zeros(count)
    rent = terms.holding_cost if terms.review != OPTIONAL and terms.order_cost else 0.0
    for node in range(count):
        _run_out(nodes[node, :life], ZERO, demand, terms, sold, wasted)
        stock, ballast, reviewed, levels = 0, 0, True, ranges[nodes[node, RANGE]]
        mark = DORMANT if levels[LOW] == levels[HIGH] else AWAKE
        for ahead in range(life - 1, -1, -1):
            stock, ballast = stock + sold[ahead], ballast + wasted[ahead]
            nodes[node, ahead] = sold[ahead]
            if reviewed and (ahead == 0 or stock + ballast > levels[HIGH]):
                nodes[node, ahead] += ballast
                reviewed = False
            refunds[node] += rent * ballast * (reviewed and ahead < len(demand))
            if reviewed and ballast and terms.ballast_saves_fees:
                nodes[node, mark] = max(nodes[node, mark], ahead + 1)
    return refunds


@lean_kernel
def _pass_on_marks(today: Units, level: int, tomorrow: Units) -> None:
    """A mark is dropped if the stock stays above the level for as long as it lasts."""
    life = len(today) + DORMANT
    tomorrow[RANGE] = today[RANGE]
    for mark in (DORMANT, AWAKE):
        mornings, left = max(0, today[mark] - 1), 0
        for ahead in range(mornings - 1 if mornings else life, life):
            left += tomorrow[ahead]
        tomorrow[mark] = mornings * (left <= level)


@lean_kernel
def _run_out(
    stock: Units, order: int, demand: Units, terms: RetailerTerms, sold: Units, wasted: Units
) -> float:
    """Sell a stock and an order, FIFO. Notes what leaves each day, and returns its upkeep.

    ``sell_and_close`` day after day does the same, but in M² steps where this takes M.
    """
    life, held = len(sold), order
    for ahead in range(life):
        held += stock[ahead]
    fresher, upkeep = held, 0.0
    for ahead in range(life):
        fresher = fresher - stock[ahead] if ahead < life - 1 else 0
        sold[ahead] = min(held, demand[ahead]) if ahead < len(demand) else 0
        wasted[ahead] = max(0, held - sold[ahead] - fresher)
        held -= sold[ahead] + wasted[ahead]
        if ahead < len(demand):
            upkeep += terms.holding_cost * held + terms.outdate_cost * wasted[ahead]
    return upkeep


@lean_kernel
def _settle_shortage(sold: Units, demand: Units, level: int) -> int:
    """Count as sold, and return, what will be lost on a later day that allows no order.

    Such a stock acts like one that just covers that day, so the two become one node.
    """
    for ahead in range(1, min(len(sold), len(demand))):
        if level < sold[ahead] < demand[ahead]:
            lost, sold[ahead] = demand[ahead] - sold[ahead], demand[ahead]
            return lost
    return 0


@lean_kernel
def _split(sold: Units, wasted: Units, base: Units) -> int:
    """Write a stock's base, and return its credit."""
    credit, in_base = 0, False
    for ahead in range(len(sold) - 1, -1, -1):
        waste = wasted[ahead] if ahead > 0 else 0
        in_base |= waste > 0
        base[ahead] = sold[ahead] + waste if in_base else 0
        credit += 0 if in_base else sold[ahead]
    return credit


@lean_kernel
def _relabel(sold: Units, wasted: Units, level: int, stock: Units) -> None:
    """Write tomorrow's stock, with each unit on its last day when it leaves.

    Units that will be wasted count only as far as they lift a review above the reorder level.
    """
    later = stock[len(sold) - 1] = 0
    for ahead in range(len(sold) - 1, 0, -1):
        counted = min(wasted[ahead], max(0, level + 1 - later - sold[ahead]))
        stock[ahead - 1] = sold[ahead] + counted
        later += sold[ahead] + counted
