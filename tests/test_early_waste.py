"""Where stock builds up for weeks, wasting it early costs less than holding it to the end."""

from perishable import Scenario, solve

MEANS = [3.6, 8.9, 4.7, 12.0, 3.1, 2.7, 10.8, 3.4, 3.2, 4.9, 2.1, 7.1, 13.7, 11.3, 11.3, 10.7]


def test_a_beam_finds_the_waste_that_pays_among_many_equal_plans():
    """With free orders, most ways to share a total tie. With no waste the gap stays over 1%."""
    scenario = Scenario(
        periods=120,
        shelf_life=11,
        ordering="level",
        demand={"mean": MEANS, "seed": 600138},
        warehouse={"order_cost": 0},
        retailers={"order_cost": 0, "lost_sale_cost": 28},
    )
    result = solve(scenario, time_limit=120, progress=False)
    assert result.gap < 0.005
    assert result.ledger.wasted.sum() > 20
