"""The shadow prices of a shared shelf, and what they do for both methods under ``level``."""

import numpy as np
import pytest

from perishable import Scenario, base_case, solve
from perishable.io.limits import MAX_COST, MAX_DAILY_DEMAND, MAX_UNITS
from perishable.optimize.cost_table import KEYS, cost_table
from perishable.optimize.decomposition.graph import build_graph, level_ranges
from perishable.optimize.decomposition.linear_prices import price_floor, tune_linear_prices
from perishable.optimize.money import Money
from perishable.optimize.pooled_prices import pooled_prices

FREE_ORDERS = {"order_cost": 0, "lost_sale_cost": 150}


@pytest.mark.parametrize("money", [1, 1e-8, 1e6])
def test_a_unit_is_worth_the_lost_sale_that_it_is_held_for(money):
    """Of 5 a day, 3 wait for the shortage on day 3, at 0.5 a night. Day 4 has too many."""
    scenario = Scenario(ordering="level", demand={"values": [[3, 4, 20, 1]]})
    rates, floor = money * cost_table(scenario), np.full(4, -3.25 * money)
    prices = pooled_prices(scenario, rates, floor, 5)
    assert prices / money == pytest.approx([20 - 3 - 1, 20 - 3 - 0.5, 20 - 3, -3.25])


@pytest.mark.parametrize("seed", range(4))
def test_with_q_free_the_prices_just_pay_for_what_the_warehouse_buys(seed):
    scenario = base_case(seed, periods=40)
    prices = pooled_prices(scenario, cost_table(scenario), np.full(40, -3.5), None)
    assert prices.mean() == pytest.approx(scenario.warehouse.unit_cost)


@pytest.mark.parametrize("quantity", [110, 113])
def test_no_subgradient_step_improves_them_where_orders_are_free(quantity):
    """Dear lost sales make the best prices a long, steep ramp. At 113 a surplus is thrown away."""
    scenario = base_case(demand={"retailers": 11}, retailers=FREE_ORDERS, review="optional")
    graph = build_graph(scenario, level_ranges(scenario))
    daily = pooled_prices(scenario, Money.of(scenario).rates, price_floor(graph), quantity)

    def bound(start, steps):
        return tune_linear_prices(graph, quantity, start, steps, lambda _: False).bound(quantity)

    steps = np.geomspace(10, 0.01, 100)
    assert bound(daily, steps) == pytest.approx(bound(daily, np.ones(1)))
    assert bound(daily, np.ones(1)) > 1.001 * bound(0 * daily, steps)


@pytest.mark.parametrize("seed", range(3))
def test_lagrangian_plans_well_for_many_busy_retailers_with_free_orders(seed):
    """Their prices leave nearly every order equally good, so the beam must add no bias."""
    scenario = base_case(
        seed,
        periods=40,
        demand={"retailers": 30, "mean": 100},
        retailers={"order_cost": 0, "reorder_level": 18},
    )
    assert solve(scenario, method="lagrangian", gap=0.002).status == "gap_reached"


@pytest.mark.parametrize("seed", range(40))
def test_there_are_prices_however_far_apart_the_costs_and_demands(seed):
    draw = np.random.default_rng(seed)

    def wild(most, *shape):
        return most ** draw.random(shape) * (draw.random(shape) < 0.7)

    days = int(draw.integers(1, 40))
    scenario = Scenario(
        ordering="level",
        shelf_life=int(draw.integers(3, 20)),
        demand={"values": wild(MAX_DAILY_DEMAND, 3, days).astype(int)},
        retailers={key: (wild(100 * MAX_COST, 3) / 100).tolist() for key in KEYS},
    )
    floor = price_floor(build_graph(scenario, level_ranges(scenario), largest_order=1, most_arcs=0))
    for quantity in (None, 0, int(wild(MAX_UNITS))):
        prices = pooled_prices(scenario, Money.of(scenario).rates, floor, quantity)
        assert np.isfinite(prices).all() and (prices >= floor).all()
