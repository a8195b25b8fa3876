"""The states of the retailers' shortest paths, as flat arrays.

A retailer's *position* is the demand so far plus the units on its shelf that will be sold: how far
along its cumulative demand D it is covered. Once it is settled on which days the retailer orders
and runs short, cost is linear in the positions, and each is held only by its neighbours and by
values D_t, D_t + s and D_t + s + 1. So some cheapest path visits only those *points*, and their
number does not grow with the size of demand. Each D_t is a point of its own even after a day with
no demand, so that a point also tells until when the stock keeps.

Units that are never sold matter only as *ballast*, which keeps the stock above s and so saves an
order. A *lift* is a morning and a point at which that takes ballast.
"""

from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from perishable.compiled import Floats, Units, inner_kernel
from perishable.model.scenario import Scenario
from perishable.optimize.cost_table import HOLDING, OUTDATE, UNIT, cost_table
from perishable.optimize.lagrangian import tuning

NO_LIMIT = 2**60


class ShelfGrid(NamedTuple):
    """Arrays by ``[retailer, day]``. Days count from 0, and go on past T with no demand."""

    days: int  # T
    life: int  # M − 1: the days on which a fresh delivery sells
    review: int  # the retailers', as a code of ``stock``
    rents: bool  # ballast is rented by the morning, and there are no lifts
    reuses: bool  # left-over ballast. A bound must allow that, but it misleads a beam
    rent: Floats  # of a left-over unit on each morning, as a share of its cost: see ``rents``
    costs: Floats  # [location, UNIT..LOST_SALE], the warehouse last
    cumulative: Units  # the demand before each day
    order_up_to: Units  # a retailer may order with at most this many units that will sell
    skip_from: Units  # and skips an order for free with at least this many
    useful: Units  # the mornings on which a unit with this last day can be ballast
    opening_days: Units  # [retailer]: the days for which its opening stock keeps
    start: Floats  # [retailer, state]: the cost of the opening stock left unsold by starting there
    points: Units  # every retailer's positions, rising
    first: Units  # the point with an empty shelf. A fresh delivery reaches that of ``day + life``
    first_lift: Units  # a morning's lifts are numbered on from here, one for each point in turn
    top: Units  # a table of values holds this day's states from this row on
    rows: int
    width: int  # the most rows on any day


def build_shelves(scenario: Scenario, reorder_levels: Sequence[int | None]) -> ShelfGrid:
    """A level of None stands for every level: order at any stock, or skip at any but none."""
    (count, days), life = scenario.demand.shape, scenario.shelf_life - 1
    cumulative = np.pad(scenario.demand, ((0, 0), (1, life))).cumsum(axis=1)
    order_up_to, skip_from = np.empty((2, count, days), dtype=np.int64)
    first, lifts = np.zeros((2, *cumulative.shape), dtype=np.int64)
    opening_days = np.zeros(count, dtype=np.int64)
    costs, points, starts, before = cost_table(scenario), [], [], 0
    for i, demand in enumerate(cumulative):
        opening = np.array(scenario.retailers[i].opening_stock[::-1])  # by its last day
        opening_days[i] = np.flatnonzero(opening).max(initial=-1) + 1
        most, unsold = _sell_opening_stock(opening, demand)
        limits = _limits(scenario, reorder_levels[i], demand[:days], most, unsold, opening_days[i])
        order_up_to[i], skip_from[i], fewest = limits
        may_skip = demand[:days] + skip_from[i]
        # The cost jumps where ordering ends. The beam interpolates, so it needs both sides of that.
        may_order = demand[:days] + order_up_to[i]
        marks = [may_order, may_order + 1, may_skip, [fewest, most]]
        marks += [may_skip - 1] * (scenario.review == "required")  # the last that takes ballast
        between = _between(np.concatenate(marks), demand)
        own = np.sort(np.append(demand, between))
        empty = np.arange(len(demand)) + np.searchsorted(between, demand)
        reach = np.minimum(np.searchsorted(own, may_skip[1:]), empty[life : days + life - 1] + 1)
        lifts[i, 1:days] = (reach - empty[2 : days + 1]).clip(0)
        first[i], before = before + empty, before + len(own)
        points.append(own)
        opens = slice(np.searchsorted(own, fewest), np.searchsorted(own, most) + 1)
        starts.append(np.full(opens.stop, np.inf))
        starts[i][opens] = (most - own[opens]) * costs[i, OUTDATE] * (life <= days)
        starts[i] += unsold @ unsold_cost(costs[i], 0, np.arange(life), days)

    rents = scenario.review != "required" or 2 * (life + 1) * lifts.sum() > tuning.MOST_LIFT_ROWS
    lifts *= not rents
    first_lift = lifts.cumsum(axis=1) - lifts
    earliest = first_lift[:, np.arange(-1, days).clip(0)]  # a day holds yesterday's lifts too
    sizes = first[:, life:] - first[:, : days + 1] + 1 + 2 * (first_lift[:, life:] - earliest)
    return ShelfGrid(
        days=days,
        life=life,
        review=scenario.reviews[0],
        rents=bool(rents),
        reuses=True,
        rent=np.full(cumulative.shape, tuning.FIRST_RENT / max(1, life - 1)),
        costs=costs,
        cumulative=cumulative,
        order_up_to=order_up_to,
        skip_from=skip_from,
        useful=_useful_mornings(cumulative, skip_from, life),
        opening_days=opening_days,
        start=np.array(list(zip_longest(*starts, fillvalue=np.inf))).T.copy(),
        points=np.concatenate(points),
        first=first,
        first_lift=first_lift,
        top=sizes.cumsum().reshape(sizes.shape) - sizes,
        rows=int(sizes.sum()),
        width=int(sizes.max()),
    )


def _between(marks: Units, demand: Units) -> Units:
    """The points that lie between those of the cumulative demand."""
    return np.setdiff1d(marks.clip(0, demand[-1]), demand)


def _limits(
    scenario: Scenario, level: int | None, demand: Units, sold: int, unsold: Units, keeps: int
) -> tuple[Units, Units, int]:
    """``order_up_to``, ``skip_from``, and the fewest of the ``sold`` opening units that do sell."""
    days, life = scenario.periods, scenario.shelf_life - 1
    highest = NO_LIMIT if level is None else level
    # A delivery of older stock sells first, so it may leave some opening stock unsold.
    oldest_in_warehouse = np.flatnonzero([1, *scenario.warehouse.opening_stock]).max()
    overtaken = min(sold, highest) if keeps > life - oldest_in_warehouse else 0
    ballast = np.pad(unsold[::-1].cumsum()[::-1], (0, days))[:days]  # on each morning
    too_full = ballast + (sold - demand).clip(0) > highest
    free_from = {"required": (level or 0) + 1, "padded": level or 0, "optional": 0}
    skip_from = free_from[scenario.review] - ballast
    skip_from[:keeps] -= overtaken
    return np.where(too_full, -1, highest - ballast), skip_from, sold - overtaken


def _useful_mornings(demand: Units, skip_from: Units, life: int) -> Units:
    """A unit goes unsold only behind stock that covers all demand up to its last day.

    So it can be ballast only on mornings from which that demand is below ``skip_from``.
    """
    days = skip_from.shape[1]
    useful = np.zeros(demand.shape, dtype=np.int64)
    for later in range(life - 1):
        covered = demand[:, later + 2 : days + later + 1] - demand[:, 1:days]
        useful[:, later + 1 : days + later] += covered < skip_from[:, 1:]
    return useful


def cheapest_disposal(shelves: ShelfGrid, ages: int) -> Floats:
    """By ``[day, age − 1]``, the least that a unit costs a retailer that never sells it."""
    day, age = np.ogrid[: shelves.days, :ages]
    least = np.full((shelves.days, ages), np.inf)
    for costs in np.unique(shelves.costs[:-1], axis=0):
        kept = unsold_cost(costs, day, day + shelves.life - 1 - age, shelves.days)
        least = np.minimum(least, costs[UNIT] + kept)
    return least


@inner_kernel
def unsold_cost(costs: Floats, arrival: Units | int, last_day: Units | int, days: int) -> Floats:
    """Holding and waste for a unit that is never sold. What outlives the horizon is no waste."""
    evenings = np.minimum(last_day, days) - arrival
    return costs[HOLDING] * evenings + costs[OUTDATE] * (last_day < days)


def _sell_opening_stock(opening: Units, cumulative: Units) -> tuple[int, Units]:
    """How many units sell when nothing older arrives, and how many do not, by their last day."""
    sold, unsold = 0, opening.copy()
    for last_day in np.flatnonzero(opening).tolist():
        sales = min(opening[last_day], cumulative[last_day + 1] - sold)
        sold += sales
        unsold[last_day] -= sales
    return sold, unsold
