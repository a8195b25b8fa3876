"""A pruned graph: what it keeps, and that prices and plans found on it serve the whole one."""

import numpy as np
import pytest
from test_capped_prices import thick_with_ballast
from test_replan import first_plan, new_planner, slow_scenario, thinning

from perishable import base_case
from perishable.optimize.decomposition import tuning
from perishable.optimize.decomposition.careful_beam import CarefulBeam
from perishable.optimize.decomposition.cooling import cool
from perishable.optimize.decomposition.graph import build_graph, level_ranges
from perishable.optimize.decomposition.overflow import Overflow
from perishable.optimize.decomposition.paths import cost_to_go
from perishable.optimize.decomposition.pruning import pruned
from perishable.optimize.decomposition.quantity_prices import starting_prices
from perishable.optimize.decomposition.window import follow


@pytest.fixture(autouse=True)
def prune_small_graphs_too(monkeypatch):
    monkeypatch.setattr(tuning, "PRUNED_FROM", 0)
    monkeypatch.setattr(tuning, "MOST_KEPT", 1)


def costs(graph, orders):
    starts = graph.first_node[:, 0]
    return np.array([follow(graph, i, starts[i], own.copy(), 0)[1] for i, own in enumerate(orders)])


@pytest.mark.parametrize("seed", range(18))
def test_the_cheapest_paths_and_the_plan_stay_and_no_path_changes_its_cost(seed):
    scenario, draw = (
        slow_scenario(seed, days=(2, 9, 24)[seed // 3 % 3]),
        np.random.default_rng(seed),
    )
    planner, prices = first_plan(scenario, 9, **thinning(seed))
    whole, plan = planner.graph, planner.found.orders
    part = pruned(whole, prices.by_order, 1.0, plan)

    assert part.size < whole.size
    assert (costs(part, plan) == costs(whole, plan)).all()
    cheapest = [cost_to_go(each, prices.by_order)[each.first_node[:, 0]] for each in (part, whole)]
    assert cheapest[0] == pytest.approx(cheapest[1])
    for _ in range(30):
        changed = plan + draw.integers(3, size=plan.shape) * (draw.random(plan.shape) < 0.1)
        kept = costs(part, changed) < np.inf
        assert (costs(part, changed) == costs(whole, changed))[kept].all()


def test_free_levels_are_not_pruned():
    scenario = base_case(periods=9, retailers={"reorder_level": "free"})
    graph = build_graph(scenario, level_ranges(scenario))
    assert pruned(graph, starting_prices(graph, np.zeros(9)).by_order, 0.0) is graph


@pytest.mark.parametrize("seed", range(6))
def test_cooling_on_a_pruned_graph_gains_nearly_as_much(seed, monkeypatch):
    dear = {"review": "required", "retailers": {"order_cost": 150}}
    planner, linear = new_planner(thick_with_ballast(seed).replace(**dear), 10)

    def cooled(prices, effort):
        return cool(planner.graph, prices, range(10, 11), effort.temperatures, 15.0, lambda: False)

    warm, before = cooled(linear, tuning.ROUNDS[0])
    assert pruned(planner.graph, warm.by_order, 15.0 * 15).size < 0.8 * planner.graph.size
    on_part = cooled(warm, tuning.ROUNDS[2])[1][10] - before[10]
    monkeypatch.setattr(tuning, "PRUNED_FROM", np.inf)
    assert on_part > 0.9 * (cooled(warm, tuning.ROUNDS[2])[1][10] - before[10]) > 0


@pytest.mark.parametrize("seed", range(6))
def test_no_margin_is_too_narrow_for_a_valid_bound(seed, monkeypatch):
    """On so small a part the prices run away, and its own bound passes the cost of real plans."""
    planner, prices = first_plan(thick_with_ballast(seed), 10)
    monkeypatch.setattr(tuning, "COOLING_MARGIN", 1e-3)
    monkeypatch.setattr(tuning, "HOPELESS", 0)
    for _ in range(2):
        prices, bounds = cool(planner.graph, prices, range(10, 11), [0.5], 15.0, lambda: False)
    assert bounds[10] <= costs(planner.graph, planner.found.orders).sum()


@pytest.mark.parametrize("seed", range(6))
def test_a_careful_beam_takes_no_order_that_leads_off_the_pruned_graph(seed):
    """The node after such an order is not the real one."""
    demand = {"retailers": 3, "mean": 4}
    scenario = base_case(seed, periods=20, shelf_life=7, demand=demand)
    planner, prices = first_plan(scenario, 11)
    part = pruned(planner.graph, prices.by_order, 1.0, planner.found.orders)
    passage = Overflow(scenario, lambda: False).passage(11)
    beam = CarefulBeam(passage, planner.search, part, prices.by_order, 11, 1)
    assert (beam._corners(0, beam._mornings[0]).reached.regrets < np.inf).all()
