"""Rents for left-over ballast: any of them give a valid bound, and tuned ones a tighter one."""

import numpy as np
import pytest
from enumeration import optimum
from test_lagrangian import bound_at, climbed, first_round, levels_of

from perishable import Scenario, base_case
from perishable.optimize.lagrangian import tuning
from perishable.optimize.lagrangian.flexible_prices import FlexiblePrices
from perishable.optimize.lagrangian.patterns import OrderPatterns
from perishable.optimize.lagrangian.rents import move_rents
from perishable.optimize.lagrangian.shelves import build_shelves


def rare_customers(seed):
    """Orders are cheap enough to come twice in a shelf life, and waste is cheaper still."""
    draw = np.random.default_rng(seed)
    life = int(draw.integers(4, 7))
    return Scenario(
        shelf_life=life + 1,
        min_remaining_life=life,
        demand={"values": draw.integers(1, 3, (1, 11)) * (draw.random((1, 11)) < 0.35)},
        retailers={
            "reorder_level": int(draw.integers(1, 3)),
            "order_cost": int(draw.integers(4, 30)),
            "outdate_cost": int(draw.integers(0, 8)),
            "opening_stock": {3: int(draw.integers(3))},
        },
        warehouse={"reorder_level": 0},
    )


def random_rents(shelves, draw, share):
    slopes = draw.exponential(100, shelves.rent.shape) * (draw.random(shelves.rent.shape) < share)
    return move_rents(shelves._replace(rent=0 * shelves.rent), slopes, 1.0)


@pytest.mark.parametrize("seed", range(40))
def test_any_rents_give_a_valid_bound(seed):
    scenario, draw = rare_customers(seed), np.random.default_rng(seed)
    best, shelves = optimum(scenario), build_shelves(scenario, levels_of(scenario))
    prices = FlexiblePrices(scenario, shelves, 0, OrderPatterns(scenario, 0, 1, 1))
    for share in np.linspace(0, 1, 30):
        assert bound_at(scenario, random_rents(shelves, draw, share), prices) <= best + 1e-6
    assert 0.9 * best < first_round(scenario).bound <= best + 1e-6


@pytest.mark.parametrize("shelf_life", range(3, 10))
def test_a_unit_never_pays_more_rent_than_it_costs(shelf_life):
    """It pays on a morning only if the demand from then to its last day is at most s."""
    scenario = base_case(periods=30, shelf_life=shelf_life, demand={"mean": 2})
    shelves = build_shelves(scenario, levels_of(scenario))
    rent = random_rents(shelves, np.random.default_rng(0), 0.4).rent
    paid = [
        sum(
            rent[i, morning]
            for morning in range(max(0, last_day - shelf_life + 3), min(last_day + 1, 30))
            if demand[morning : last_day + 1].sum() <= scenario.retailers[i].reorder_level
        )
        for i, demand in enumerate(scenario.demand)
        for last_day in range(30 + shelf_life - 2)
    ]
    assert rent.min() >= 0 and max(paid) == pytest.approx(1)


def test_rents_lift_the_bound_for_slow_intermittent_demand(monkeypatch):
    draw = np.random.default_rng(0)
    scenario = base_case(
        ordering="flexible",
        periods=60,
        shelf_life=8,
        demand={"values": draw.poisson(2, (5, 60)) * (draw.random((5, 60)) < 0.25)},
        retailers={"reorder_level": 2},
        warehouse={"reorder_level": 3},
    )
    with_rents = climbed(scenario)
    monkeypatch.setattr(tuning, "FIRST_RENT", 0)
    monkeypatch.setattr(tuning, "RENT_STEP", 0)
    assert with_rents > 1.01 * climbed(scenario)
