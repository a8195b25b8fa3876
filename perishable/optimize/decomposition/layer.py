"""One retailer's nodes and arcs for a day, thinned as far as its share of the graph requires."""

from typing import NamedTuple

import numpy as np

from perishable.compiled import Floats, Units
from perishable.optimize.decomposition.graph_day import (
    AWAKE,
    CLOSED,
    DORMANT,
    RANGE,
    Nodes,
    RetailerTerms,
    follow_orders,
    forget_ballast,
    review_nodes,
)


class Limits(NamedTuple):
    """Of a day's nodes and arcs."""

    whole: float  # past this, nodes forget their ballast, and keep only its marks
    marked: float  # past this, all are marked alike, as if any might hold ballast that is awake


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


def build_layer(
    nodes: Units,
    ranges: Units,
    demand: Units,
    day: int,
    surplus_from: Units,
    terms: RetailerTerms,
    limits: Limits,
) -> tuple[Units, Layer, bool]:
    """Tomorrow's nodes, today's layer, and whether that was thinned to stay within its limits."""
    count, stock = len(nodes), nodes[:, :DORMANT].sum(axis=1, dtype=np.int32)
    if day == len(demand):
        closed, free = np.full(count, CLOSED, np.int32), np.zeros(count)
        none = closed[:0], free[:0], closed[:0]
        return nodes, Layer(stock, closed, free, free, closed, free, *none), False
    ahead, refunds, thinned, all_awake = demand[day:], np.zeros(count), False, False
    *costs, credit, base, bases = review_nodes(nodes, ranges, ahead, terms, day == 0)
    if day and count + len(bases) * surplus_from[day] > limits.whole:
        whole = nodes.copy()
        refunds, thinned = forget_ballast(nodes, ranges, ahead, terms), (nodes != whole).any()
        *costs, credit, base, bases = review_nodes(nodes, ranges, ahead, terms, False)
    marked = nodes[:, DORMANT:RANGE].any() and thinned
    if marked and count + len(bases) * surplus_from[day] > limits.marked:
        nodes[:, DORMANT], nodes[:, AWAKE], all_awake = 0, nodes[:, AWAKE].clip(max=1), True
        *costs, credit, base, bases = review_nodes(nodes, ranges, ahead, terms, False)
    idle_cost, waived, offset = costs[0] - refunds, costs[1], costs[2] - refunds
    # The nodes themselves order nothing, and their bases order every quantity.
    largest = np.zeros(count + len(bases), np.int64)
    np.maximum.at(largest, count + base, (credit + surplus_from[day]) * (base != CLOSED))
    stocks = np.concatenate([nodes, bases])
    reached, head, cost, position = follow_orders(stocks, largest, ranges, ahead, terms)
    if all_awake:
        reached[:, AWAKE] = nodes.shape[1] + DORMANT - 1
    if len(ranges) > 1:
        by_range = np.argsort(reached[:, RANGE], kind="stable")
        reached, head = reached[by_range], by_range.argsort().astype(np.int32)[head]
    run_starts = np.append(np.flatnonzero(position[count:] == 0), CLOSED)
    first_arc = (run_starts[base] + credit).astype(np.int32)
    arcs = head[count:], cost[count:].copy(), position[count:].copy()
    layer = Layer(stock, head[:count], idle_cost, waived, first_arc, offset, *arcs)
    return reached, layer, bool(thinned)
