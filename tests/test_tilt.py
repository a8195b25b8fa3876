"""The tilt: the price of a unit moves for weeks at a time."""

import numpy as np
import pytest

from perishable import base_case
from perishable.optimize.decomposition.graph import build_graph, level_ranges
from perishable.optimize.decomposition.linear_prices import tune_linear_prices
from perishable.optimize.decomposition.quantity_prices import (
    priced_bounds,
    starting_prices,
    tune_quantity_prices,
)
from perishable.optimize.decomposition.tilt import EXCESS, VARIANCE, Tilt, add_to_tally


def tally_of(excess):
    tally = np.zeros((2, len(excess)))
    tally[EXCESS] = excess
    return tally


@pytest.mark.parametrize("seed", range(4))
def test_it_reaches_a_higher_bound_in_as_many_sweeps_where_orders_are_dear(seed):
    dear = {"order_cost": 160, "reorder_level": 2}
    demand = {"mean": 4, "retailers": 8}
    scenario = base_case(seed, periods=120, shelf_life=8, demand=demand, retailers=dear)
    quantity = round(scenario.demand.sum(axis=0).mean())
    graph = build_graph(scenario, level_ranges(scenario), quantity)
    steps = np.geomspace(10, 0.1, 200)
    linear = tune_linear_prices(graph, quantity, np.zeros(120), steps, lambda bound: False)

    def bound(tilt):
        prices = starting_prices(graph, linear.daily, quantity)._replace(tilt=tilt)
        for temperature in (6, 3, 2):
            prices = tune_quantity_prices(graph, prices, quantity, temperature, lambda: False)
        return priced_bounds(graph, prices.by_order, quantity)[quantity]

    assert bound(Tilt()) > bound(Tilt(gain=0))


def test_a_tally_holds_the_excess_and_the_variance_of_the_orders():
    tally, never = np.zeros((2, 3)), np.inf
    add_to_tally(
        tally, 1, np.array([7, never, never, never, 7]), np.array([99, 2, 99, 99, 99.0]), 1
    )
    assert tally[EXCESS].tolist() == [0, 2 - 1, 0] and tally[VARIANCE].tolist() == [0, 4, 0]


@pytest.mark.parametrize("days", [1, 2, 120])
def test_an_excess_makes_units_dearer_on_its_day_and_less_so_around_it(days):
    charges = Tilt().charges(tally_of(np.arange(days) == 0), temperature=1.0, orders=3)
    assert charges[0, 1] > 0 and (np.diff(charges[:, 1]) <= 0).all()
    assert (charges[:, 0] == 0).all() and charges[:, 2] == pytest.approx(2 * charges[:, 1])


def test_the_gain_grows_only_while_the_excess_keeps_its_direction():
    too_much, too_little = tally_of(np.ones(30)), tally_of(-np.ones(30))
    first = Tilt().after(too_much)
    assert first.after(too_little).gain < first.gain < first.after(too_much).gain
