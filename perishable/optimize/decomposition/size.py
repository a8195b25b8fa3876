"""How large the decomposition would be, found without building it."""

from typing import NamedTuple

import numpy as np

from perishable.compiled import Floats
from perishable.model.scenario import Scenario
from perishable.optimize import due_days
from perishable.optimize.decomposition import passage, tuning
from perishable.optimize.decomposition.graph import level_ranges, most_sizes, surplus_thresholds
from perishable.optimize.decomposition.overflow import may_overflow

BYTES_AN_ARC = 50  # a copy while the graph is put together; later, costs to go and smaller graphs
BYTES_A_PRICE = 16  # for each Q in play, with its last move and the copies of the one being cooled
BYTES_A_BEAM_CELL = 24
BYTES_A_KEPT_STATE = 4
MOST_LEVELS = 200  # a free level needs a graph for each


class GraphSize(NamedTuple):
    arcs: float
    gigabytes: float


def estimate_size(scenario: Scenario) -> GraphSize:
    """The most nodes and arcs that the graph can have, and the most memory that the method takes.

    Parameters
    ----------
    scenario
        A scenario with ``level`` ordering.

    Examples
    --------
    >>> from perishable import base_case
    >>> estimate_size(base_case()).gigabytes < 1
    True
    """
    demand, held = scenario.demand, scenario.warehouse.order_quantity
    if len(demand) == 1:  # no graph: each Q is simulated
        return GraphSize(
            float(demand.sum()) * scenario.shelf_life, 1e-8 * demand.size * scenario.shelf_life
        )
    free = [at.reorder_level is None for at in scenario.retailers]
    if demand[free].mean(axis=1).max(initial=0) > MOST_LEVELS:
        return GraphSize(np.inf, np.inf)
    ranges = level_ranges(scenario)
    thresholds = surplus_thresholds(scenario, ranges)
    thin, whole = most_sizes(scenario, ranges, thresholds)
    arcs = thin.sum() + 2 * min(whole.sum(), tuning.MOST_ARCS)
    quantity = held or demand.sum(axis=0).mean()
    prices = demand.size * min(thresholds.max(), 2 * quantity + 1)
    prices *= held_quantities(prices) + 1  # and the best plan's
    memory = BYTES_AN_ARC * arcs + BYTES_A_PRICE * (prices + len(demand) * quantity)
    rooms = passage.MOST_BYTES if may_overflow(scenario) else 0
    gigabytes = float(memory + max(_search_bytes(whole), rooms)) / 1e9
    # The programmes over total stock and due days are gone before the graph is built.
    return GraphSize(float(arcs), max(gigabytes, due_days.estimate_gigabytes(scenario)))


def held_quantities(prices: float) -> int:
    """For how many values of Q so many prices each are kept."""
    return int(np.clip(tuning.HELD_PRICES / prices, tuning.FEWEST_HELD, tuning.HELD_QUANTITIES))


def _search_bytes(nodes: Floats) -> float:
    """For two beams or the joint programme, which never run at the same time."""
    beam = BYTES_A_BEAM_CELL * min(tuning.MOST_BEAM_CELLS, tuning.ROUNDS[-1].width * nodes.size)
    if len(nodes) > tuning.MOST_JOINT_RETAILERS:
        return beam
    states = (nodes + 1).prod(axis=0)
    kept = BYTES_A_KEPT_STATE * min(states.sum(), tuning.KEPT_STATES)
    return max(beam, kept + min(100 * states.max(), tuning.JOINT_BYTES))
