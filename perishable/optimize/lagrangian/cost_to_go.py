"""The cost-to-go of a real shelf, with its ages, read from the values of the priced paths."""

from typing import NamedTuple

from perishable.compiled import Floats, Units, inner_kernel
from perishable.model.stock import PADDED
from perishable.optimize.cost_table import HOLDING, ORDER, OUTDATE
from perishable.optimize.hashing import mix
from perishable.optimize.lagrangian import day_graph
from perishable.optimize.lagrangian.shelves import ShelfGrid
from perishable.optimize.lagrangian.tariff import Tariff, ballast_rate


class Guide(NamedTuple):
    """What the relaxation tells the beam search."""

    shelves: ShelfGrid
    tariff: Tariff
    values: Floats  # [row, pattern]: the priced cost from a morning on


@inner_kernel
def of_shelf(
    guide: Guide, i: int, day: int, stock: Units, level: int, pattern: int
) -> tuple[float, int, int, int]:
    """The cost from this morning on, under a pattern.

    With it come the position, the last morning with stock above the level, and a key. Shelves that
    differ only in the ages of units that will be sold get the same key.
    """
    shelves, values = guide.shelves, guide.values
    demand, days = shelves.cumulative, shelves.days
    position, cost, key = demand[i, day], 0.0, i
    spare, until, keeps = stock.sum() - level + position, -1, -1
    for last_day in range(day, day + shelves.life):
        if spare > demand[i, last_day] and last_day < days:
            until = last_day  # the stock is still above the level on this morning
        units = stock[shelves.life - (last_day - day)]
        sold = min(units, demand[i, last_day + 1] - position)
        position += sold
        unsold = units - sold
        if unsold and day < days:
            key, spare, keeps = mix(mix(key, last_day), unsold), spare - unsold, last_day
            cost += unsold * shelves.costs[i, HOLDING] * (min(last_day, days) - day)
            cost += unsold * shelves.costs[i, OUTDATE] * (last_day < days)

    point = point_after(shelves, i, day, position - 1)
    row = shelves.top[i, day] + point - shelves.first[i, day]
    value = values[row, pattern]
    if shelves.points[point] > position:
        point -= 1
        below = values[row - 1, pattern]
        span = shelves.points[point + 1] - shelves.points[point]
        value = below + (value - below) * (position - shelves.points[point]) / span
    if 0 <= until <= keeps and position - demand[i, until] < shelves.skip_from[i, until]:
        point = max(point, shelves.first[i, keeps + 1])
        if point < day_graph.past_lifts(shelves, i, until):
            row = shelves.top[i, day] + day_graph.lift_state(shelves, i, day, until, point)
            value = values[row, pattern]
        else:  # the values rent the ballast that this shelf already has
            rent = ballast_rate(shelves, guide.tariff.unsold, i, until, keeps)
            rent = min(rent, shelves.costs[i, HOLDING]) if shelves.review == PADDED else rent
            for morning in range(day, until + 1):
                short = shelves.skip_from[i, morning] - position + demand[i, morning]
                if short > 0:
                    cost -= min(shelves.costs[i, ORDER], rent * short)
    return cost + value, position, until, mix(mix(key, -1), position)


@inner_kernel
def point_after(shelves: ShelfGrid, i: int, day: int, position: int) -> int:
    """The day's first point above a position, or one past its last."""
    low, high = shelves.first[i, day], shelves.first[i, day + shelves.life] + 1
    while low < high:
        middle = (low + high) // 2
        if shelves.points[middle] > position:
            high = middle
        else:
            low = middle + 1
    return low
