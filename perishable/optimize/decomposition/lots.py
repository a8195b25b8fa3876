"""Orders in whole lots, as of 6 units. A day's knapsack then takes a 36th of the steps.

That cuts off plans, so it gives no bound. But a retailer may order at any stock from 0 to s, and
while that range holds a few lots, many good plans remain.
"""

import math

import numpy as np

from perishable.model.scenario import Scenario
from perishable.optimize.decomposition.graph import Graph
from perishable.optimize.decomposition.graph_day import CLOSED
from perishable.optimize.decomposition.quantity_prices import QuantityPrices
from perishable.optimize.decomposition.splits import split_steps
from perishable.optimize.decomposition.tuning import FEWEST_LOTS, LOT_SHIFT


def choose_lot(scenario: Scenario, graph: Graph, quantity: int, steps: float) -> int:
    """A lot that brings the knapsacks near these steps, and has a multiple at or just above Q."""
    levels = [at.reorder_level for at in scenario.retailers]
    if None in levels:
        return 1
    room = 1 / np.mean(1 / (np.array(levels) + 1))  # small retailers suffer most
    largest = int(min(room / FEWEST_LOTS, math.sqrt(split_steps(graph, quantity) / steps)))
    spare = (scenario.warehouse.order_quantity or graph.largest_order) - quantity
    spare = min(spare, round(LOT_SHIFT * scenario.demand.sum(axis=0).std()))
    return max((lot for lot in range(1, largest + 1) if -quantity % lot <= spare), default=1)


def graph_in_lots(graph: Graph, lot: int) -> Graph:
    """The same nodes. Each run of arcs is dealt out into one run for each remainder."""
    starts = np.flatnonzero(graph.position == 0).astype(np.int32)
    last = np.diff(starts, append=np.int32(len(graph.head))) - 1
    length = last // lot + 2  # a last lot may reach into the surplus
    new_starts = np.append(0, lot * length.cumsum()).astype(np.int32)
    run = np.repeat(np.arange(len(starts), dtype=np.int32), lot * length)
    remainder, position = np.divmod(
        np.arange(len(run), dtype=np.int32) - new_starts[run], length[run]
    )
    surplus = np.maximum(0, remainder + lot * position - last[run])
    arc = starts[run] + remainder + lot * position - surplus
    layer = np.searchsorted(graph.first_of_day[:, :-1].ravel(), starts, side="right") - 1
    own_run = np.searchsorted(starts, graph.first_arc, side="right") - 1
    whole, part = np.divmod(graph.position[graph.first_arc], lot)
    first_arc = new_starts[own_run] + part * length[own_run] + whole
    return graph._replace(
        first_of_day=new_starts[np.searchsorted(starts, graph.first_of_day)].astype(np.int64),
        first_arc=np.where(graph.first_arc == CLOSED, CLOSED, first_arc),
        head=graph.head[arc],
        cost=graph.cost[arc] + graph.surplus_cost.ravel()[layer][run] * surplus,
        position=position,
        surplus_from=-(-graph.surplus_from // lot),
        surplus_cost=lot * graph.surplus_cost,
        lot=lot,
    )


def prices_in_lots(graph: Graph, prices: QuantityPrices, quantity: int, lot: int) -> QuantityPrices:
    """The prices on ``graph`` of whole lots. The first order that holds Q is priced as Q."""
    shared = graph.surplus_from[..., None]
    units = np.arange(0, shared.max() + lot, lot)
    orders = np.minimum(np.where(units < quantity + lot, units.clip(0, quantity), units), shared)
    return QuantityPrices(np.take_along_axis(prices.by_order, orders, axis=2), prices.shares)
