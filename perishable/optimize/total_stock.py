"""A bound for ``level``, by dynamic programming over the total stock of all retailers.

Prices let that total be high and low at once. This programme does not, but forgets overnight whose
the stock is. So it gives the better bound where demand is steady and orders are frequent.

Only units that will be sold count as stock: the others pay all their costs on arrival. A sale that
will be lost between two orders counts too, as a *stand-in* that is bought for the cost of the loss.
"""

from collections.abc import Iterator
from itertools import count, islice
from typing import NamedTuple

import numpy as np

from perishable.compiled import Floats, Units, kernel
from perishable.model.scenario import Scenario
from perishable.optimize.cost_table import HOLDING, LOST_SALE, ORDER, OUTDATE, UNIT
from perishable.optimize.money import Money
from perishable.optimize.search import Search

MOST_TOTALS = 4e6  # over all days
MOST_SPLITTING_STEPS = 1.5e9
SPARE_ROWS = 8  # of the table, for the end of the horizon and to work in
MOST_SCANNED = 1e8  # totals, over all days and the values of Q on one side


class TotalCosts(NamedTuple):
    """The programme's costs, in units of ``money``. The highest total stands for all above too."""

    money: Money
    base: float  # of buying all demand, and of the warehouse's orders
    holding: float  # of a unit for a night
    morning: Floats  # [day, total]: of last night's holding, and of the fewest orders today
    demand: Units  # [day]
    lasting: Units  # [day, n]: the least evening stock that lasts some retailer n days
    lost: Floats  # [n]: of a stand-in, less the holding that it will be charged on n nights
    full: Units  # [day]: the least evening stock with which a retailer can have a surplus
    surplus: Floats  # [day]: of a unit that is never sold

    def or_more(self) -> "TotalCosts":
        """A relaxation for every larger Q too: each day may bring any number of further units."""
        return self._replace(lost=0 * self.lost)

    def or_less(self) -> "TotalCosts":
        """And for every smaller Q: any number may stay away."""
        return self._replace(full=0 * self.full, surplus=0 * self.surplus)


def bound_quantities(search: Search) -> None:
    """Fill in ``search.by_quantity``."""
    if search.finished:
        return
    search.by_quantity = np.zeros(1)
    if totals := totals_around_best(search):
        scan_quantities(search, totals, useless=search.bound)


def totals_around_best(search: Search, spare_days: int = 1) -> TotalCosts | None:
    """For twice the best plan's highest stock, and so many days' Q. None if that is no use."""
    scenario, best = search.scenario, search.best
    if best is None or not (quantity := int(best.plan.warehouse_orders[0])):
        return None
    highest = int(best.carried[:-1].sum((0, 2)).max())
    # With a day's demand on the shelves, the highest total saves no orders that others cannot.
    size = min(2 * highest + spare_days * quantity + 2, _most_totals(scenario))
    return build_totals(scenario, size) if size > highest + 1 else None


def scan_quantities(search: Search, totals: TotalCosts, useless: float) -> None:
    """Bound each Q outward from the best plan's, but not past a ``useless`` bound."""
    assert search.best
    start = int(search.best.plan.warehouse_orders[0])
    if (at_start := cheapest(totals, start)) <= useless:
        return
    enough = max(at_start, (1 - search.options.gap) * search.cost)

    def outward(beyond: TotalCosts, quantities: Iterator[int]) -> Iterator[float]:
        """The last bound holds for all further values of Q too."""
        for quantity in islice(quantities, int(MOST_SCANNED / totals.morning.size)):
            if quantity == 0 or search.must_stop:
                break
            bound = cheapest(totals, quantity)
            if bound <= useless or (bound >= enough and cheapest(beyond, quantity) >= enough):
                break
            yield bound
        yield cheapest(beyond, quantity) if quantity else np.inf

    below, above = [], []
    if not search.scenario.warehouse.order_quantity:
        below = list(outward(totals.or_less(), count(start - 1, -1)))
        above = list(outward(totals.or_more(), count(start + 1)))
    values = np.array([*below[::-1], at_start, *above])
    search.by_quantity = np.pad(values, (start - len(below), 0), mode="edge")
    search.prove(min(search.cost, values.min()))  # the plan with Q = 0 has been offered


def estimate_gigabytes(scenario: Scenario) -> float:
    """For the table of totals, and two copies of what each retailer's covers hold."""
    if scenario.ordering != "level":
        return 0.0
    a_day = _most_totals(scenario) + 2 * len(scenario.retailers) * scenario.shelf_life
    return 8 * (scenario.periods + SPARE_ROWS) * a_day / 1e9


def _most_totals(scenario: Scenario) -> int:
    steps = scenario.demand.size * (scenario.shelf_life + 5)
    return int(min(MOST_TOTALS / scenario.periods, MOST_SPLITTING_STEPS / steps))


def build_totals(scenario: Scenario, size: int) -> TotalCosts | None:
    """For totals below ``size``. None if losing a sale costs no more than making it."""
    money, days, nights = Money.of(scenario), scenario.periods, scenario.shelf_life - 2
    rates, least = money.rates, money.rates[:-1].min(axis=0)
    bought = least[UNIT] + rates[-1, UNIT]
    if (margin := least[LOST_SALE] - bought) <= 0:
        return None
    holding = min(least[HOLDING], margin / (nights + 1))  # so that no stand-in earns money
    lost = (margin - holding * np.arange(nights + 2)).clip(0)
    covers = demand_ahead(scenario).clip(max=size)
    levels = [size if at.reorder_level is None else at.reorder_level for at in scenario.retailers]
    morning = _order_costs(covers, np.minimum(levels, size), rates[:-1, ORDER].copy(), size)
    morning[:-1].clip(least[ORDER], out=morning[:-1])  # someone must take Q
    opening = sum(sum(at.opening_stock) for at in scenario.retailers)
    morning[0] += lost[-1] * (np.arange(size) - opening).clip(0)
    morning[1:] += holding * np.arange(size)
    lasting, left = covers[:, 1:].min(axis=0).clip(max=size - 1), days - np.arange(days)
    return TotalCosts(
        money=money,
        base=float(bought * (scenario.demand.sum() - opening) + days * rates[-1, ORDER]),
        holding=float(holding),
        morning=morning,
        demand=scenario.demand.sum(axis=0),
        lasting=lasting,
        lost=lost,
        full=lasting[:, nights].copy(),
        surplus=bought + least[HOLDING] * left.clip(max=nights) + least[OUTDATE] * (nights < left),
    )


def demand_ahead(scenario: Scenario) -> Units:
    """``[retailer, morning, n]``: the demand of the next n days, for as long as a unit can last."""
    so_far = np.pad(scenario.demand, ((0, 0), (1, scenario.shelf_life - 1))).cumsum(axis=1)
    windows = np.lib.stride_tricks.sliding_window_view(so_far, scenario.shelf_life, axis=1)
    return windows - windows[..., :1]


@kernel
def _order_costs(covers: Units, levels: Units, order_costs: Floats, size: int) -> Floats:
    """``[day, total]``: a knapsack splits the total. Infinite where that cannot be done.

    A retailer that orders in n days holds their demand, ``covers[retailer, day, n]``, and at most
    its reorder level more.
    """
    costs, spare = np.full((covers.shape[1], size), np.inf), np.empty(size)
    for day, row in enumerate(costs):
        row[0] = 0
        for retailer, level in enumerate(levels):
            reach = 0
            while reach < level:
                shift = min(reach + 1, level - reach)
                _add(spare, row, 0.0)
                _lower(row[shift:], spare)
                reach += shift
            _add(spare, row, 0.0)
            _add(row, spare, order_costs[retailer])
            for cover in covers[retailer, day, 1:]:
                _lower(row[cover:], spare)
        row[-1] = 0
    return costs


@kernel
def _add(target: Floats, source: Floats, extra: float) -> None:
    for index in range(len(target)):
        target[index] = source[index] + extra


@kernel
def _lower(target: Floats, source: Floats) -> None:
    for index in range(len(target)):
        target[index] = min(target[index], source[index])


def cheapest(totals: TotalCosts, quantity: int) -> float:
    """No plan with this Q costs less."""
    bound = _work_back(totals, quantity, np.empty((1, totals.morning.shape[1])))
    # The highest total swallows any excess for nothing, so that is counted here.
    excess = quantity * len(totals.demand) - totals.demand.sum()
    return totals.money.unit * max(bound, totals.base + totals.surplus.min() * max(0, excess))


def costs_ahead(totals: TotalCosts, quantity: int) -> Floats:
    """``[day, total]``: the least cost from that evening's holding on."""
    ahead = np.empty_like(totals.morning[1:])
    _work_back(totals, quantity, ahead)
    return ahead


@kernel
def _work_back(totals: TotalCosts, quantity: int, ahead: Floats) -> float:
    """A total rises by stand-ins, and falls by a surplus. ``ahead`` keeps the days that fit."""
    morning, lasting, lost = totals.morning, totals.lasting, totals.lost
    size = morning.shape[1]
    to_go = morning[-1].copy()
    for day in range(len(totals.demand) - 1, -1, -1):
        change = quantity - totals.demand[day]
        for total in range(totals.full[day] + 1, size):
            to_go[total] = min(to_go[total], to_go[total - 1] + totals.surplus[day])
        short = max(0, -change)  # the total may be this far below 0 before its stand-ins
        evening = np.full(short + size, np.inf)
        for nights in range(len(lost)):
            first, running = lasting[day, nights], np.inf
            end = lasting[day, nights + 1] if nights + 1 < len(lost) else size
            for total in range(end - 1, first - 1, -1):
                running = evening[short + total] = min(running + lost[nights], to_go[total])
            for below in range(short + first if first < end else 0):
                raised = running + lost[nights] * (short + first - below)
                evening[below] = min(evening[below], raised)
        _add(ahead[day % len(ahead)], evening[short:], 0.0)
        for total in range(size):
            to_go[total] = evening[short + min(total + change, size - 1)]
        for total in range(size, short + size):
            to_go[-1] = min(to_go[-1], evening[total])
        for total in range(size):
            to_go[total] += morning[day, total]
    return totals.base + to_go.min()
