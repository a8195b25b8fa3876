"""Plans in lots: their graph against the replay, and their cost against a bound."""

import numpy as np
import pytest
from test_replan import slow_scenario, thinning
from test_settling import new_planner

from perishable import base_case, solve
from perishable.optimize.decomposition import tuning
from perishable.optimize.decomposition.graph import build_graph, level_ranges
from perishable.optimize.decomposition.lots import choose_lot, graph_in_lots
from perishable.optimize.decomposition.window import follow

LARGE = {
    "periods": 30,
    "shelf_life": 7,
    "demand": {"mean": 200, "retailers": 6},
    "retailers": {"reorder_level": "auto", "order_cost": 150},
}


@pytest.mark.parametrize("seed", range(18))
def test_a_path_in_lots_is_that_of_the_same_orders_in_units(seed):
    """Up to orders far past the surplus, and on thin graphs too."""
    scenario, draw, lot = slow_scenario(seed, days=25), np.random.default_rng(seed), 2 + seed % 5
    graph = build_graph(scenario, level_ranges(scenario), **thinning(seed))
    in_lots = graph_in_lots(graph, lot)
    for retailer, start in enumerate(graph.first_node[:, 0]):
        orders, node = np.zeros(25, np.int64), start
        for day in range(25):
            orders[day] = draw.geometric(lot / 20) * (graph.first_arc[node] >= 0)
            node, cost = follow(graph, retailer, start, lot * orders[: day + 1], 0)
            found = follow(in_lots, retailer, start, orders[: day + 1], 0)
            assert cost < np.inf and found == (node, pytest.approx(cost))


def test_a_lot_fits_the_reorder_levels_and_a_held_q():
    def lot(quantity, steps=1, **changes):
        scenario = base_case(**LARGE).replace(**changes)
        return choose_lot(scenario, build_graph(scenario, level_ranges(scenario)), quantity, steps)

    level = {"retailers": {"reorder_level": 23}}
    lots = {quantity: lot(quantity, **level) for quantity in (1200, 1201, 1204, 1205)}
    assert lots == {1200: 6, 1201: 2, 1204: 5, 1205: 6}
    assert lot(1201, warehouse={"order_quantity": 1201}, **level) == 1
    assert lot(1200, steps=1e9, **level) == lot(1200, retailers={"reorder_level": 3}) == 1


@pytest.mark.parametrize("seed", range(2))
def test_a_round_in_lots_comes_within_two_percent_of_the_bound(seed):
    scenario = base_case(seed, **LARGE)
    known = solve(scenario, method="lagrangian", gap=0.02, progress=False)
    quantity = int(known.ledger.plan.warehouse_orders[0]) // 6 * 6 + 5  # a unit short of a lot
    planner, prices = new_planner(scenario, quantity)
    task = planner.task(prices, 200.0, tuning.ROUNDS[0])
    planner.plan(task)
    assert task.graph.lot == 6 and 6 * task.quantity == quantity + 1
    assert planner.search.cost < 1.02 * known.lower_bound
