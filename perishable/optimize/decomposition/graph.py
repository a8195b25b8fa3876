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
from perishable.optimize.cost_table import HOLDING, ORDER, OUTDATE, UNIT
from perishable.optimize.decomposition.graph_day import RANGE, Nodes, RetailerTerms
from perishable.optimize.decomposition.layer import Limits, build_layer, joined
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

    @property
    def size(self) -> int:
        return len(self.stock) + len(self.head)

    @property
    def is_free(self) -> bool:
        """Whether a retailer has several ranges of reorder levels to choose from."""
        return self.first_of_range.shape[2] > 2

    def charging(self) -> "Graph":
        """With the waived fees put back. It gives no bound, but is nearer the truth.

        A bound assumes that forgotten ballast saves a review, and it seldom does.
        """
        return self._replace(idle_cost=self.idle_cost + self.waived, waived=0 * self.waived)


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


def most_sizes(scenario: Scenario, ranges: Ranges, thresholds: Units) -> tuple[Floats, Floats]:
    """``[retailer, day]``: about the most nodes and arcs, in the thinnest graph and a whole one."""
    demand, days = scenario.demand, np.arange(scenario.periods)
    last_days = np.minimum(days + scenario.shelf_life - 2, scenario.periods)
    thin, whole = np.zeros((2, *demand.shape))
    for retailer, own in enumerate(ranges):
        for each in own:
            # Ballast counts only if it expires on a slow day. A thin node knows one such day.
            so_far = np.pad(np.cumsum(demand[retailer] <= each.watched), (1, 0))
            slow = so_far[last_days] - so_far[days]
            thin[retailer] += (thresholds[retailer] + 1) * (3 + slow)
            whole[retailer] += thresholds[retailer] * (each.watched + 2.0) ** np.minimum(slow, 9)
    return thin, whole


def build_graph(
    scenario: Scenario,
    ranges: Ranges,
    largest_order: int = ANY_ORDER,
    stop: Callable[[], bool] = lambda: False,
    most_arcs: float = MOST_ARCS,
    marks: bool = True,
) -> Graph | None:
    """The graph for these reorder levels and any Q up to ``largest_order``, or None at a ``stop``.

    A day is thinned if its nodes and arcs exceed its share of ``most_arcs``. Where ballast can save
    the fee of a review, thinning loses most, so a day may also use what earlier ones have left.
    With ``marks``, a thinned day notes which nodes forgot such ballast, unless the graph would then
    outgrow ``most_sizes``. They tighten a bound, and are of no use to ``Graph.charging``.
    """
    rates, thresholds = Money.of(scenario).rates[:-1], surplus_thresholds(scenario, ranges)
    surplus_from = np.minimum(thresholds, max(1, largest_order))
    numbers = np.arange(1 + max(map(len, ranges)))
    weights = (surplus_from + 1) * np.array([[len(own)] for own in ranges])
    end = (0, 0), (0, 1)  # the last morning has no arcs
    shares = np.pad(most_arcs * weights / weights.sum(), end)
    shares_so_far = shares.cumsum().reshape(shares.shape)
    thinnest, _ = most_sizes(scenario, ranges, thresholds)
    thin_so_far = np.pad(thinnest, end).cumsum().reshape(shares.shape)
    layers, first_of_range, first_of_day = [], [], []
    nodes_so_far, arcs_so_far, thin = 0, 0, False
    for retailer, own in enumerate(ranges):
        review = scenario.reviews[retailer]
        saves_fees = bool(review == REQUIRED and rates[retailer, ORDER])
        terms = RetailerTerms._make([*rates[retailer].tolist(), review, saves_fees])
        table, demand = np.array([(*r, r.watched) for r in own]), scenario.demand[retailer].copy()
        opening = opening_stock(scenario.retailers[retailer])[:0:-1]
        nodes = np.array([[*opening, 0, 0, number] for number in range(len(own))])
        for day in range(scenario.periods + 1):
            if stop():
                return None
            first_of_range.append(nodes_so_far + np.searchsorted(nodes[:, RANGE], numbers))
            first_of_day.append(arcs_so_far)
            left = shares_so_far[retailer, day] - nodes_so_far - arcs_so_far if saves_fees else 0
            limits = Limits(
                whole=max(shares[retailer, day], left),
                marked=left + thin_so_far[retailer, day] if marks else 0,
            )
            nodes_so_far += len(nodes)
            nodes, layer, thinned = build_layer(
                nodes, table, demand, day, surplus_from[retailer], terms, limits
            )
            thin |= thinned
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


def thinnest_graph(
    scenario: Scenario, ranges: Ranges, largest_order: int, stop: Callable[[], bool]
) -> Graph | None:
    """Every day is thinned, and none is marked."""
    return build_graph(scenario, ranges, largest_order, stop, most_arcs=0, marks=False)


def _surplus_costs(scenario: Scenario, rates: Floats) -> Floats:
    """``[retailer, day]``: what a unit costs that is delivered then and never sold."""
    nights, days_left = scenario.shelf_life - 2, scenario.periods - np.arange(scenario.periods)
    held = np.outer(rates[:, HOLDING], np.minimum(nights, days_left))
    return rates[:, [UNIT]] + held + np.outer(rates[:, OUTDATE], nights < days_left)
