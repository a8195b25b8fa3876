"""What the warehouse charges, and what that makes a unit cost one retailer on one day."""

from typing import NamedTuple

import numpy as np

from perishable.compiled import Floats, Units, inner_kernel
from perishable.optimize.cost_table import UNIT
from perishable.optimize.lagrangian.shelves import ShelfGrid, unsold_cost


class Tariff(NamedTuple):
    """A pattern is the warehouse's recent orders; pattern 0 comes before day 0."""

    follows: Units  # [pattern, Y]: the next pattern. A third column starts an idle purchase
    pattern: Floats  # [retailer, day, pattern]: infinite where it cannot occur
    unit: Floats  # [day, pattern, age at shipping − 1]: infinite where there is no such stock
    unsold: Floats  # [day, age at shipping − 1]: the least of these under any pattern
    rebate: Floats  # [day, pattern]: off the cost of an order
    shelved: Floats  # [day, pattern, age − 1]: the least price and holding of a unit on a shelf


@inner_kernel
def least_prices(by_age: Floats, prices: Floats) -> None:
    """Fill ``prices`` with the least price of stock that is no older than each age."""
    least = np.inf
    for age in range(len(by_age)):
        least = prices[age] = min(least, by_age[age])


@inner_kernel
def ballast_rate(shelves: ShelfGrid, unsold: Floats, i: int, day: int, last_day: int) -> float:
    """The least cost of a unit that is never sold, or its rent: that cost over its useful mornings.

    A unit that is bought is delivered by ``day``, and one that is rented before it.
    """
    least, costs, bought = np.inf, shelves.costs[i], last_day - shelves.life + 1
    if not shelves.useful[i, last_day]:
        return least
    for shipped in range(max(bought, 0), min(bought + len(unsold[0]), day + 1 - shelves.rents)):
        kept = unsold_cost(costs, shipped, last_day, shelves.days)
        least = min(least, unsold[shipped, shipped - bought] + kept)
    least = max(0.0, least + costs[UNIT])
    return least / shelves.useful[i, last_day] if shelves.rents else least


@inner_kernel
def ballast_prices(
    shelves: ShelfGrid, i: int, day: int, rates: Floats, shelved: Floats, prices: Floats
) -> None:
    """Fill ``prices`` with the cost of ballast under one pattern: see ``new_prices``.

    ``rates`` holds under any pattern, so it may draw on a purchase that this one did not make.
    """
    costs = shelves.costs[i]
    for later in range(shelves.life):
        rest = costs[UNIT] + unsold_cost(costs, day, day + later, shelves.days)
        prices[later] = max(rates[later], shelved[shelves.life - 1 - later] + rest)
    least_prices(prices[: shelves.life], prices[shelves.life :])
