"""Each retailer alone, as a layered graph: a node is a morning's stock and an arc is an order.

Demand is known and sales are FIFO, so the fate of every unit is settled when it is ordered. An
arc therefore pays at once for all the holding and waste of its units, and two stocks are one node
when they make the same sales and trigger the same reviews. That keeps the graph small and exact.

*Ballast* is stock that will be wasted, and matters only to the review. Where a day has too many
ways to hold it, its nodes forget it. The graph is then *thin*, and a relaxation.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from perishable.compiled import Floats, Units
from perishable.model.scenario import Scenario
from perishable.model.stock import REQUIRED, opening_stock, review_cost
from perishable.optimize.cost_table import HOLDING, OUTDATE, UNIT
from perishable.optimize.decomposition.graph_day import (
    CLOSED,
    Nodes,
    RetailerTerms,
    follow_orders,
    forget_ballast,
    review_nodes,
)
from perishable.optimize.decomposition.tuning import MOST_ARCS
from perishable.optimize.money import Money

ANY_LEVEL = 2**60  # so high that the review always fires
ANY_ORDER = 2**60


class Graph(NamedTuple):
    """All retailers' graphs in flat arrays, with costs in the units of ``Money``.

    A node that orders nothing goes to its ``idle_head``. One that orders q takes the arc
    ``first_arc + q``, and pays that arc's ``cost`` plus its own ``offset``. So the nodes with the
    same base (see ``review_nodes``) share a run of arcs, and each starts at its credit.

    Orders from ``surplus_from`` up all lead to the same node, so they take the same arc, and each
    unit more costs ``surplus_cost``. No order up to ``largest_order`` is cut off.
    """

    first_node: Units  # [retailer, day], for days 0..T + 1
    first_of_range: Units  # [retailer, day, range]: a day's nodes are grouped by LevelRange
    first_of_day: Units  # [retailer, day]: the first of the day's arcs
    stock: Nodes  # [node]: units on the shelf, less those that no sale or review will notice
    idle_head: Nodes  # [node]
    idle_cost: Floats  # [node]
    waived: Floats  # [node]: taken off that cost, as forgotten ballast might save the review
    first_arc: Nodes  # [node], or CLOSED
    offset: Floats  # [node]
    head: Nodes  # [arc]
    cost: Floats  # [arc]
    position: Nodes  # [arc]: credit plus order, which is 0 where a run starts
    surplus_from: Units  # [retailer, day]
    surplus_cost: Floats  # [retailer, day]
    largest_order: int
    thin: bool
    lot: int = 1  # the units in an order of 1: see ``lots``

    def charging(self, share: float = 1.0) -> "Graph":
        """With this share of the waived fees put back. It gives no bound, but is nearer the truth.

        A bound assumes that forgotten ballast saves a review, and it seldom does.
        """
        charged = share * self.waived
        return self._replace(idle_cost=self.idle_cost + charged, waived=self.waived - charged)


class LevelRange(NamedTuple):
    """Reorder levels that share a graph, which is exact for one level and a relaxation for more.

    An order is allowed as under the level ``high``, and ordering nothing costs as under ``low``.
    """

    low: int
    high: int

    @property
    def watched(self) -> int:
        """The highest level that a stock must be compared with."""
        return max((level for level in self if level < ANY_LEVEL), default=-1)


Ranges = Sequence[Sequence[LevelRange]]  # by retailer


def level_ranges(scenario: Scenario) -> Ranges:
    """Each retailer's given level or, when it is free, ranges that cover every level."""
    ranges: list[list[LevelRange]] = []
    for at, demand, review in zip(
        scenario.retailers, scenario.demand, scenario.reviews, strict=False
    ):
        if at.reorder_level is not None:
            ranges.append([LevelRange(at.reorder_level, at.reorder_level)])
        elif not review_cost(review, ANY_LEVEL, 0, at.order_cost, at.holding_cost):
            ranges.append([LevelRange(ANY_LEVEL, ANY_LEVEL)])  # a review that fires in vain is free
        else:
            # Past a day's demand a review often fires too soon to be of use: lumping loses little.
            lumped_from = int(demand.mean()) + 2
            exact = [LevelRange(level, level) for level in (*range(lumped_from), ANY_LEVEL)]
            high = lumped_from + lumped_from // 4
            ranges.append([*exact, LevelRange(lumped_from, high), LevelRange(high + 1, ANY_LEVEL)])
    return ranges


def surplus_thresholds(scenario: Scenario, ranges: Ranges) -> Units:
    """``[retailer, day]``: the order that covers its days, and keeps the last morning above s."""
    levels = np.array([[max(0, *(each.watched for each in own))] for own in ranges])
    selling_days = scenario.shelf_life - 1
    padded = np.pad(scenario.demand, ((0, 0), (0, selling_days - 1)))
    windows = np.lib.stride_tricks.sliding_window_view(padded, selling_days, axis=1)
    return windows[..., :-1].sum(axis=2) + np.maximum(windows[..., -1], levels + 1)


def build_graph(
    scenario: Scenario,
    ranges: Ranges,
    largest_order: int = ANY_ORDER,
    stop: Callable[[], bool] = lambda: False,
    most_arcs: float = MOST_ARCS,
) -> Graph | None:
    """The graph for these reorder levels and any Q up to ``largest_order``, or None at a ``stop``.

    A day is thinned if its nodes and arcs exceed its share of ``most_arcs``. Where ballast can save
    the fee of a review, thinning loses most, so a day may also use what earlier ones have left.
    """
    rates = Money.of(scenario).rates[:-1]
    surplus_from = np.minimum(surplus_thresholds(scenario, ranges), max(1, largest_order))
    numbers = np.arange(1 + max(map(len, ranges)))
    weights = (surplus_from + 1) * np.array([[len(own)] for own in ranges])
    shares = np.pad(most_arcs * weights / weights.sum(), ((0, 0), (0, 1)))  # the end has no arcs
    shares_so_far = shares.cumsum().reshape(shares.shape)
    layers, first_of_range, first_of_day = [], [], []
    nodes_so_far, arcs_so_far, thin = 0, 0, False
    for retailer, own in enumerate(ranges):
        terms = RetailerTerms._make([*rates[retailer].tolist(), scenario.reviews[retailer], False])
        table, demand = np.array([(*r, r.watched) for r in own]), scenario.demand[retailer].copy()
        opening = opening_stock(scenario.retailers[retailer])[:0:-1]
        nodes = np.array([[*opening, number] for number in range(len(own))])
        saves_fees = terms.review == REQUIRED and terms.order_cost > 0
        hidden_until = 0
        for day in range(scenario.periods + 1):
            if stop():
                return None
            first_of_range.append(nodes_so_far + np.searchsorted(nodes[:, -1], numbers))
            first_of_day.append(arcs_so_far)
            left = shares_so_far[retailer, day] - nodes_so_far - arcs_so_far if saves_fees else 0
            most = max(shares[retailer, day], left)
            nodes_so_far += len(nodes)
            terms = terms._replace(may_hide=day < hidden_until)
            nodes, layer, thinned = _layer(
                nodes, table, demand, day, surplus_from[retailer], terms, most
            )
            if thinned:
                thin, hidden_until = True, day + scenario.shelf_life - 1
            layers.append(layer.renumbered(nodes_so_far, arcs_so_far))
            arcs_so_far += len(layer.head)
    starts = np.reshape(first_of_range, (len(ranges), scenario.periods + 1, -1))
    return Graph(
        first_node=np.hstack([starts[:, :, 0], starts[:, -1, -1:]]),
        first_of_range=starts,
        first_of_day=np.reshape(first_of_day, (len(ranges), -1)),
        surplus_from=surplus_from,
        surplus_cost=_surplus_costs(scenario, rates),
        largest_order=largest_order,
        thin=thin,
        **joined(layers)._asdict(),
    )


class Layer(NamedTuple):
    """One retailer's nodes and arcs for a day or more: a piece of ``Graph``."""

    stock: Nodes
    idle_head: Nodes
    idle_cost: Floats
    waived: Floats
    first_arc: Nodes
    offset: Floats
    head: Nodes
    cost: Floats
    position: Nodes

    def renumbered(self, first_head: int, first_arc: int) -> "Layer":
        return self._replace(
            idle_head=self.idle_head + first_head,
            head=self.head + first_head,
            first_arc=np.where(self.first_arc == CLOSED, CLOSED, self.first_arc + first_arc),
        )


def joined(layers: list[Layer]) -> Layer:
    return Layer._make(map(np.concatenate, zip(*layers, strict=True)))


def _layer(
    nodes: Units,
    ranges: Units,
    demand: Units,
    day: int,
    surplus_from: Units,
    terms: RetailerTerms,
    most: float,
) -> tuple[Units, Layer, bool]:
    """Tomorrow's nodes, today's layer, and whether that was thinned to stay within ``most``."""
    count, stock = len(nodes), nodes[:, :-1].sum(axis=1, dtype=np.int32)
    if day == len(demand):
        closed, free = np.full(count, CLOSED, np.int32), np.zeros(count)
        none = closed[:0], free[:0], closed[:0]
        return nodes, Layer(stock, closed, free, free, closed, free, *none), False
    ahead, refunds, thinned = demand[day:], np.zeros(count), False
    *costs, credit, base, bases = review_nodes(nodes, ranges, ahead, terms, day == 0)
    if day and count + len(bases) * surplus_from[day] > most:
        whole = nodes.copy()
        refunds, thinned = forget_ballast(nodes, ranges, ahead, terms), (nodes != whole).any()
        *costs, credit, base, bases = review_nodes(nodes, ranges, ahead, terms, False)
    idle_cost, waived, offset = costs[0] - refunds, costs[1], costs[2] - refunds
    # The nodes themselves order nothing, and their bases order every quantity.
    largest = np.zeros(count + len(bases), np.int64)
    np.maximum.at(largest, count + base, (credit + surplus_from[day]) * (base != CLOSED))
    stocks = np.concatenate([nodes, bases])
    reached, head, cost, position = follow_orders(stocks, largest, ranges, ahead, terms)
    if len(ranges) > 1:
        by_range = np.argsort(reached[:, -1], kind="stable")
        reached, head = reached[by_range], by_range.argsort().astype(np.int32)[head]
    run_starts = np.append(np.flatnonzero(position[count:] == 0), CLOSED)
    first_arc = (run_starts[base] + credit).astype(np.int32)
    arcs = head[count:], cost[count:].copy(), position[count:].copy()
    layer = Layer(stock, head[:count], idle_cost, waived, first_arc, offset, *arcs)
    return reached, layer, bool(thinned)


def _surplus_costs(scenario: Scenario, rates: Floats) -> Floats:
    """``[retailer, day]``: what a unit costs that is delivered then and never sold."""
    nights, days_left = scenario.shelf_life - 2, scenario.periods - np.arange(scenario.periods)
    held = np.outer(rates[:, HOLDING], np.minimum(nights, days_left))
    return rates[:, [UNIT]] + held + np.outer(rates[:, OUTDATE], nights < days_left)
