"""A few retailers on a few days, cut out of the graph, while the rest of a plan stays as it is."""

import numpy as np

from perishable.compiled import Floats, Units, kernel
from perishable.optimize.decomposition.graph import Graph
from perishable.optimize.decomposition.graph_day import CLOSED
from perishable.optimize.decomposition.layer import Layer, joined


def cut_window(graph: Graph, orders: Units, retailers: Units, days: slice) -> Graph:
    """The graph in which these retailers may share out anew what they order on these days.

    Each starts at the node to which its earlier orders lead. The last day also pays for its later
    orders, so a path's cost differs from that of the whole plan by a constant.
    """
    first, end = days.start, days.stop
    first_node, first_of_day, pieces = [], [], []
    nodes_so_far, arcs_so_far = 0, 0
    for retailer in retailers:
        node_starts = graph.first_node[retailer, first + 1 : end + 2]
        arc_starts = graph.first_of_day[retailer, first : end + 1]
        piece = _piece(graph, retailer, orders[retailer].copy(), days)
        node_shift, arc_shift = nodes_so_far + 1 - node_starts[0], arcs_so_far - arc_starts[0]
        pieces.append(piece.renumbered(int(node_shift), int(arc_shift)))
        first_node.append([nodes_so_far, *(node_starts + node_shift)])
        first_of_day.append(arc_starts + arc_shift)
        nodes_so_far, arcs_so_far = first_node[-1][-1], first_of_day[-1][-1]
    starts = np.array(first_node)
    return Graph(
        first_node=starts,
        first_of_range=np.stack([starts[:, :-1], starts[:, 1:]], axis=2),
        first_of_day=np.array(first_of_day),
        surplus_from=np.minimum(
            graph.surplus_from[retailers, days], orders[retailers, days].sum(0)
        ),
        surplus_cost=graph.surplus_cost[retailers, days].copy(),
        largest_order=graph.largest_order,
        thin=False,
        lot=graph.lot,
        **joined(pieces)._asdict(),
    )


def _piece(graph: Graph, retailer: int, orders: Units, days: slice) -> Layer:
    """One retailer's nodes and arcs, still with their numbers in the whole graph."""
    starts, arc_starts = graph.first_node[retailer], graph.first_of_day[retailer]
    start, _ = follow(graph, retailer, starts[0], orders[: days.start], 0)
    nodes = np.append(start, np.arange(starts[days.start + 1], starts[days.stop + 1]))
    arcs = np.arange(arc_starts[days.start], arc_starts[days.stop])
    by_arc = "head", "cost", "position"
    piece = Layer(*(getattr(graph, key)[arcs if key in by_arc else nodes] for key in Layer._fields))
    last, later = starts[days.stop], _later_costs(graph, retailer, orders, days.stop)
    for heads, costs in ((piece.head, piece.cost), (piece.idle_head, piece.idle_cost)):
        leaves = (last <= heads) & (heads < last + len(later))
        costs[leaves] += later[heads[leaves] - last]
    return piece


@kernel
def follow(graph: Graph, retailer: int, node: int, orders: Units, first: int) -> tuple[int, float]:
    """Where the orders from the ``first`` day on lead, and their cost: infinite if not allowed."""
    cost = 0.0
    for day in range(first, len(orders)):
        if not orders[day]:
            cost, node = cost + graph.idle_cost[node], graph.idle_head[node]
        elif graph.first_arc[node] == CLOSED:
            return node, np.inf
        else:
            on_arc = min(orders[day], graph.surplus_from[retailer, day])
            arc = graph.first_arc[node] + on_arc
            cost += graph.surplus_cost[retailer, day] * (orders[day] - on_arc)
            cost, node = cost + graph.offset[node] + graph.cost[arc], graph.head[arc]
    return node, cost


@kernel
def _later_costs(graph: Graph, retailer: int, orders: Units, day: int) -> Floats:
    first, end = graph.first_node[retailer, day : day + 2]
    costs = np.empty(end - first)
    for node in range(first, end):
        costs[node - first] = follow(graph, retailer, node, orders, day)[1]
    return costs
