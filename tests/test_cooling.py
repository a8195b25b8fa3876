"""What momentum gains where the prices per quantity must move together over many days."""

import pytest

from perishable import base_case
from perishable.optimize.decomposition import quantity_prices, tuning
from perishable.optimize.decomposition.graph import build_graph, level_ranges
from perishable.optimize.decomposition.linear_prices import price_floor
from perishable.optimize.decomposition.money import Money
from perishable.optimize.pooled_prices import pooled_prices


@pytest.mark.parametrize("seed", range(4))
def test_momentum_reaches_a_higher_bound_in_as_many_sweeps(seed, monkeypatch):
    free_orders = {"order_cost": 0, "lost_sale_cost": 150}
    scenario = base_case(
        seed, periods=60, shelf_life=9, demand={"retailers": 9}, retailers=free_orders
    )
    graph, quantity = build_graph(scenario, level_ranges(scenario)), 94
    daily = pooled_prices(scenario, Money.of(scenario).rates, price_floor(graph), quantity)

    def bound():
        prices = quantity_prices.starting_prices(graph, daily)
        for share in tuning.ROUNDS[0].temperatures + tuning.ROUNDS[1].temperatures:
            prices = quantity_prices.tune_quantity_prices(
                graph, prices, quantity, 24 * share, lambda: False
            )
        return quantity_prices.priced_bounds(graph, prices.by_order, quantity)[quantity]

    with_momentum = bound()
    monkeypatch.setattr(quantity_prices, "MOST_MOMENTUM", 0)
    assert with_momentum > 1.001 * bound()
