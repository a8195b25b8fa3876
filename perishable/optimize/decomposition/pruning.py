"""The part of a graph that matters at given prices: the nodes on nearly cheapest paths.

Most ways to hold ballast are far too dear. Without them, sweeps take a fraction of the time and
move the prices almost alike. Pruning cuts off plans, so it gives no bound.
"""

import numpy as np

from perishable.compiled import Floats, Units
from perishable.optimize.decomposition import tuning
from perishable.optimize.decomposition.graph import Graph
from perishable.optimize.decomposition.graph_day import CLOSED
from perishable.optimize.decomposition.paths import cost_so_far, cost_to_go


def pruned(graph: Graph, prices: Floats, margin: float, plan: Units | None = None) -> Graph:
    """Keep the paths within ``margin`` of the cheapest, and those of the ``plan``'s orders.

    The graph stays whole if that saves little, or if levels are free: a range of them that is
    dear now must be able to come back.
    """
    if graph.size < tuning.PRUNED_FROM or graph.is_free:
        return graph
    after, starts = cost_to_go(graph, prices), graph.first_node
    dearest = np.repeat(after[starts[:, 0]] + margin, starts[:, -1] - starts[:, 0])
    kept = cost_so_far(graph, prices) + after <= dearest
    kept[starts[:, :-1]] = True  # so that each arc can still end on its own morning
    if plan is not None:
        kept[_passed(graph, plan)] = True
    return _only(graph, kept) if kept.mean() <= tuning.MOST_KEPT else graph


def _passed(graph: Graph, plan: Units) -> Units:
    """``[day, retailer]``: the nodes to which these orders lead."""
    passed = [graph.first_node[:, 0]]
    for orders in np.minimum(plan, graph.surplus_from).T:
        first_arc, idle = graph.first_arc[passed[-1]], graph.idle_head[passed[-1]]
        ordering = (orders > 0) & (first_arc != CLOSED)
        passed.append(np.where(ordering, graph.head[first_arc + orders], idle))
    return np.array(passed)


def _only(graph: Graph, kept: np.ndarray) -> Graph:
    """These nodes, and their runs of arcs. A way to any other node costs infinity."""
    nodes, number = np.flatnonzero(kept), kept.cumsum(dtype=np.int32) - np.int32(1)
    first_arc, run_starts = graph.first_arc[nodes], np.flatnonzero(graph.position == 0)
    used = first_arc[first_arc != CLOSED]
    in_use = np.isin(run_starts, used - graph.position[used], kind="table")
    arcs = np.flatnonzero(np.repeat(in_use, np.diff(run_starts, append=len(graph.head))))
    idle_head, head = graph.idle_head[nodes], graph.head[arcs]
    return graph._replace(
        first_node=nodes.searchsorted(graph.first_node),
        first_of_range=nodes.searchsorted(graph.first_of_range),
        first_of_day=arcs.searchsorted(graph.first_of_day),
        stock=graph.stock[nodes],
        idle_head=number[idle_head],
        idle_cost=np.where(kept[idle_head], graph.idle_cost[nodes], np.inf),
        waived=graph.waived[nodes],
        first_arc=np.where(first_arc == CLOSED, CLOSED, arcs.searchsorted(first_arc).astype("i4")),
        offset=graph.offset[nodes],
        head=number[head],
        cost=np.where(kept[head], graph.cost[arcs], np.inf),
        position=graph.position[arcs],
    )
