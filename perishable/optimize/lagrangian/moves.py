"""The beam search's moves under the real rules: the warehouse's review and one retailer's order.

A depot is the warehouse's stock by age, followed by the index of its latest purchase. Under
``flexible`` that purchase stays open: whatever more is taken from it counts as bought on its day.
"""

from typing import NamedTuple

import numpy as np

from perishable.compiled import Floats, Units, inner_kernel, kernel
from perishable.model.stock import OPTIONAL, close_day, review_cost, sell_and_close
from perishable.optimize.cost_table import HOLDING, LOST_SALE, ORDER, OUTDATE, UNIT
from perishable.optimize.lagrangian import cost_to_go
from perishable.optimize.lagrangian.shelves import ShelfGrid


class Rules(NamedTuple):
    reorder_levels: Units
    may_stay_empty: bool  # the warehouse, with no order
    straying: Floats  # [day, Y]: a penalty where the warehouse's day is settled otherwise
    idle: Units  # [day]: 1 where a purchase is meant to wait until the one before it expires
    held: Units  # [retailer, day]: an order that is not to be changed, or −1
    quantity: int  # Q under level, −1 under flexible
    spent: Floats  # [day, age − 1]: what a unit has cost the warehouse by then
    offsets: Floats  # changes of the day's price at which to see who would take the rest of Q
    misfit: Floats  # [retailers that may not order]: the likely cost of placing Q with the others
    upset: float  # the penalty for moving a retailer's next order to another day
    grain: int  # amounts of Q this close together count as one
    per_grain: int  # and so many branches of each group go first


@inner_kernel
def review(rules: Rules, day: int, depot: Units, buys: int) -> int:
    """Make the warehouse order or not. Returns the units that it takes, or −1 if it cannot be."""
    ages = len(depot) - 1
    short = rules.reorder_levels[-1] + 1 - depot[:ages].sum()
    if buys:
        if short <= 0:
            return -1
        if rules.quantity >= 0:
            depot[0], depot[ages] = rules.quantity, ages
            return rules.quantity
        before, depot[ages] = depot[ages], 0
        if rules.idle[day] and short > 1 and before < ages and not depot[before]:
            depot[before] = 1  # left to expire, so that the wait ends with no shipment
            return 1
        return 0
    if short <= 0 or rules.may_stay_empty:
        return 0
    if depot[ages] >= ages:
        return -1
    depot[depot[ages]] += short
    return short


@inner_kernel
def may_buy_tomorrow(rules: Rules, depot: Units) -> bool:
    """If nothing more is shipped today. The oldest stock expires tonight."""
    return bool(depot[:-2].sum() <= rules.reorder_levels[-1])


@inner_kernel
def ship(rules: Rules, day: int, depot: Units, stock: Units, units: int) -> float:
    """Move units to a shelf, oldest first, and return what they have cost the warehouse."""
    cost = 0.0
    for age in range(len(depot) - 2, -1, -1):
        taken = units if age == depot[-1] else min(units, depot[age])
        depot[age] -= min(taken, depot[age])
        stock[age + 1] += taken
        units -= taken
        cost += taken * rules.spent[day, age]
    return cost


@inner_kernel
def trade(
    shelves: ShelfGrid, rules: Rules, i: int, day: int, depot: Units, stock: Units, units: int
) -> float:
    """Take a retailer through a day on which it receives ``units``, and return the cost."""
    costs = shelves.costs[i]
    below_level = rules.reorder_levels[i] - stock.sum()
    cost = review_cost(shelves.review, below_level, units, costs[ORDER], costs[HOLDING])
    cost += costs[UNIT] * units
    cost += ship(rules, day, depot, stock, units)
    demand = shelves.cumulative[i, day + 1] - shelves.cumulative[i, day]
    lost, wasted, held = sell_and_close(stock, demand)
    return cost + costs[LOST_SALE] * lost + costs[OUTDATE] * wasted + costs[HOLDING] * held


@inner_kernel
def close_depot(shelves: ShelfGrid, rules: Rules, day: int, depot: Units) -> float:
    """Age the warehouse's stock, and return the cost of what will never leave it."""
    ages, cost = len(depot) - 1, 0.0
    for age in range(ages):
        if age == ages - 1 or day == len(rules.spent) - 1:
            ending = shelves.costs[-1, OUTDATE if age == ages - 1 else HOLDING]
            cost += depot[age] * (rules.spent[day, age] + ending)
    close_day(depot[:ages])
    depot[ages] = min(depot[ages] + 1, ages)
    return cost


@inner_kernel
def list_orders(
    shelves: ShelfGrid, i: int, day: int, depot: Units, shelf: tuple[int, int, int], orders: Units
) -> int:
    """Orders worth trying: none, up to each point, with ballast, and all that the depot holds.

    ``shelf`` is the retailer's position, its stock and its reorder level.
    """
    (position, stock, level), ages = shelf, len(depot) - 1
    last, held = shelves.first[i, day + shelves.life], depot[:ages].sum()
    most = 2**62 if depot[ages] < ages else held - 1
    unsold = stock - (position - shelves.cumulative[i, day])
    orders[0], count = 0, 1
    for point in range(cost_to_go.point_after(shelves, i, day, position), last + 1):
        orders[count] = shelves.points[point] - position
        count += orders[count - 1] < orders[count] <= most
    for morning in range(day + 1, min(day + shelves.life, shelves.days)):
        mark = shelves.cumulative[i, morning] + level + 1
        if shelves.review != OPTIONAL:
            orders[count] = mark - position
            count += mark > shelves.points[last] and orders[count] <= most
            orders[count] = mark - position - unsold  # with the help of ballast on the shelf
            count += unsold > 0 and shelves.useful[i, morning] > 0 and 0 < orders[count] <= most
    orders[count] = held
    return count + (held > 0)


@kernel
def trace_purchases(
    shelves: ShelfGrid, rules: Rules, depot: Units, chosen: Units, arrived: Units
) -> Units:
    """Go through a plan's decisions again, to fill in the ages and return the daily purchases."""
    bought, latest, ages = np.zeros(len(chosen), dtype=np.int64), 0, len(depot) - 1
    for day in range(len(chosen)):
        buys = chosen[day, -1] % 2
        bought[latest if rules.quantity < 0 else day] += review(rules, day, depot, buys)
        latest = day if buys else latest
        bought[latest] += max(0, chosen[day, :-1].sum() - depot[:ages].sum())
        for i in range(len(arrived)):
            ship(rules, day, depot, arrived[i, day], chosen[day, i])
        close_depot(shelves, rules, day, depot)
    return bought
