"""Plans by beam search under the real rules, ranked by cost so far plus priced cost-to-go."""

from collections.abc import Sequence

import numpy as np

from perishable.compiled import Units
from perishable.model.plan import Plan
from perishable.model.scenario import Scenario
from perishable.model.stock import opening_stock
from perishable.optimize.cost_table import LOST_SALE, ORDER, OUTDATE, UNIT
from perishable.optimize.daily_ascent import price_range
from perishable.optimize.hashing import new_table
from perishable.optimize.lagrangian import tuning
from perishable.optimize.lagrangian.beam_day import Branches, Mornings, Roots, Workspace, plan_day
from perishable.optimize.lagrangian.cost_to_go import Guide
from perishable.optimize.lagrangian.moves import Rules, trace_purchases
from perishable.optimize.lagrangian.paths import check
from perishable.optimize.lagrangian.patterns import OrderPatterns
from perishable.optimize.lagrangian.shelves import ShelfGrid
from perishable.optimize.lagrangian.tuning import Effort
from perishable.optimize.search import Search


def beam_search(
    search: Search,
    guide: Guide,
    reorder_levels: Sequence[int],
    quantity: int | None,
    effort: Effort,
    settled: OrderPatterns | None = None,
    held: Units | None = None,
) -> Plan | None:
    """The best plan found, or None if under ``level`` every plan met a day with no order.

    It keeps to the warehouse's ``settled`` days where it can, and to the ``held`` orders.
    """
    scenario, (shelves, tariff, _) = search.scenario, guide
    count, ages = len(scenario.retailers), tariff.unit.shape[2]
    rules = _rules(scenario, guide, reorder_levels, quantity, effort)
    if held is not None:
        rules.held[:] = held
    if settled:
        penalty = tuning.STRAYING * shelves.costs[:, ORDER].max()
        rules.straying[:-1] = penalty * (settled.buys != np.arange(2))
        rules.idle[:] = settled.idle[:, 0]
    width = effort.width
    work = _workspace(guide, rules, width)
    depot = np.append(opening_stock(scenario.warehouse)[:ages], ages)
    stock = [opening_stock(retailer) for retailer in scenario.retailers]
    today = Mornings(np.zeros(1), _units(1), np.array([depot]), np.array([stock]))
    history = []
    for day in range(scenario.periods):
        check(search)
        stocks = _units(width, count, shelves.life + 1)
        tomorrow = Mornings(np.zeros(width), _units(width), _units(width, ages + 1), stocks)
        history.append(plan_day(guide, rules, work, day, today, tomorrow))
        if not len(history[-1]):
            return None
        today = Mornings._make(column[: len(history[-1])] for column in tomorrow)
    row, chosen = today.cost.argmin(), []
    for moves in reversed(history):
        chosen.append(moves[row])
        row = moves[row, -1] // 2
    arrived = _units(count, scenario.periods, scenario.shipping_ages + 1)
    bought = trace_purchases(shelves, rules, depot, np.array(chosen[::-1]), arrived)
    return Plan(bought, arrived[:, :, 1:], rules.reorder_levels)


def widest_beam(shelves: ShelfGrid) -> int:
    """The width at which the way back through the days, and a day's branches, fill a table."""
    stocks = len(shelves.first) * (2 * shelves.life + 4 * len(tuning.OFFSETS))
    branches = 2 * _most_choices(shelves) * (shelves.life + 8)
    return int(tuning.MOST_VALUES // (shelves.top.size + stocks + branches))


def _most_choices(shelves: ShelfGrid) -> int:
    points = shelves.first[:, shelves.life :] - shelves.first[:, : -shelves.life]
    return int(points.max()) + 2 * shelves.life + len(tuning.OFFSETS) + 6


def _rules(
    scenario: Scenario, guide: Guide, levels: Sequence[int], quantity: int | None, effort: Effort
) -> Rules:
    warehouse, offsets = scenario.warehouse, np.zeros(1)
    misfit, upset = np.zeros(len(levels)), 0.0
    day, age = np.ogrid[: scenario.periods, : guide.tariff.unit.shape[2]]
    if quantity is not None:
        dearest = guide.shelves.costs[:-1, [UNIT, OUTDATE, LOST_SALE]].sum(axis=1).max()
        offsets = np.array(
            [-dearest, *(price_range(guide.shelves.costs) * tuning.OFFSETS), dearest]
        )
    if quantity:
        daily = price_range(guide.shelves.costs) * scenario.demand.mean()
        misfit = tuning.MISFIT * daily * tuning.MISFIT_FALLS ** np.arange(len(levels) - 2, -2, -1)
        misfit[-1] = np.inf
        an_order = guide.shelves.costs[:-1, ORDER].mean()
        upset = min(effort.upset * daily, tuning.MOST_UPSET * an_order)
    return Rules(
        reorder_levels=np.array(levels),
        may_stay_empty=quantity is None and scenario.review == "optional",
        straying=np.zeros((scenario.periods + 1, 2)),
        idle=_units(scenario.periods),
        held=np.full(scenario.demand.shape, -1),
        quantity=-1 if quantity is None else quantity,
        spent=warehouse.unit_cost * (age <= day) + warehouse.holding_cost * np.minimum(age, day),
        offsets=offsets,
        misfit=misfit,
        upset=upset,
        grain=max(1, int(scenario.demand.mean() / tuning.GRAINS_A_DAY)),
        per_grain=max(1, effort.width // tuning.GRAINS_IN_BEAM),
    )


def _workspace(guide: Guide, rules: Rules, width: int) -> Workspace:
    shelves, count = guide.shelves, len(guide.shelves.first)
    ages, roots = rules.spent.shape[1], 2 * width
    choices = _most_choices(shelves)
    rest = (roots, count + 1, len(rules.offsets))
    position, until, key = _units(3, roots, count)

    def branches(size: int) -> Branches:
        root, parent, units, locked = _units(4, size)
        state, cost = _units(size, ages + 2), np.zeros((size, 2))
        return Branches(root, parent, units, locked, state, cost, np.zeros(size))

    return Workspace(
        Roots(_units(roots), position, until, key, _units(roots), np.zeros(rest), _units(*rest)),
        kept=branches(roots),
        found=branches(roots * choices),
        trail=_units(count, width, 2),
        table=new_table(width),
        crowd=_units(4 * tuning.GRAINS_A_DAY * (count + 1) + 4 * width),
        depot=_units(ages + 1),
        shelf=_units(shelves.life + 1),
        orders=_units(choices),
        outcomes=np.zeros((choices, 2)),
    )


def _units(*shape: int) -> Units:
    return np.zeros(shape, dtype=np.int64)
