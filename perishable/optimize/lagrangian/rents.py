"""Prices for the rule that a retailer uses no more left-over ballast than it has.

On each morning, a path pays a *rent* for each left-over unit that it uses, and is refunded that
rent for each unit that it has bought and that can help then. A rent is a share of the unit's cost.
"""

import numpy as np

from perishable.compiled import Floats, inner_kernel, kernel
from perishable.optimize.lagrangian import tuning
from perishable.optimize.lagrangian.shelves import ShelfGrid


def move_rents(shelves: ShelfGrid, overused: Floats, step: float) -> ShelfGrid:
    """A subgradient step. For no unit do the rents add up to more than its cost."""
    mornings = max(1, shelves.life - 1)
    slope = overused / shelves.skip_from.max(axis=1, keepdims=True).clip(1)
    rents = (shelves.rent + step * tuning.RENT_STEP / mornings * slope).clip(0)
    return shelves._replace(rent=rents / _most_earned(shelves, rents).clip(1))


@inner_kernel
def refunded(shelves: ShelfGrid, i: int, day: int, until: int, last_day: int) -> float:
    """The rents of a unit that is bought for the mornings after ``day`` up to ``until``."""
    share = 0.0
    for morning in range(max(0, last_day - shelves.life + 2), last_day + 1):
        if is_spare(shelves, i, morning, last_day, (day, until)):
            share += shelves.rent[i, morning]
    return share


@inner_kernel
def is_spare(
    shelves: ShelfGrid, i: int, morning: int, last_day: int, bought: tuple[int, int]
) -> bool:
    """Whether a unit could be left-over ballast, if it is ``bought`` on a day up to a morning."""
    in_use = bought[0] <= morning <= bought[1] + 1
    return not in_use and _can_help(shelves, i, morning, last_day)


@inner_kernel
def _can_help(shelves: ShelfGrid, i: int, morning: int, last_day: int) -> bool:
    """A unit goes unsold only behind stock for all demand up to its last day: is that too few?"""
    ahead = shelves.cumulative[i, last_day + 1] - shelves.cumulative[i, morning]
    return morning < shelves.days and ahead < shelves.skip_from[i, morning]


@kernel
def _most_earned(shelves: ShelfGrid, rents: Floats) -> Floats:
    """For each morning, the largest sum of the rents of any unit that can help on it."""
    most = np.zeros(rents.shape)
    for i in range(len(rents)):
        for last_day in range(rents.shape[1] - 1):
            first, earned = max(0, last_day - shelves.life + 2), 0.0
            for morning in range(first, last_day + 1):
                earned += rents[i, morning] * _can_help(shelves, i, morning, last_day)
            for morning in range(first, last_day + 1):
                if _can_help(shelves, i, morning, last_day):
                    most[i, morning] = max(most[i, morning], earned)
    return most
