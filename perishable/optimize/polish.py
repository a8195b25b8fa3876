"""The best quantities for the days on which a plan's retailers order: a linear programme."""

from typing import NamedTuple

import numpy as np

from perishable.compiled import Units
from perishable.model.ledger import Ledger
from perishable.model.plan import Plan
from perishable.model.replay import replay
from perishable.model.scenario import Scenario
from perishable.model.stock import OPTIONAL, PADDED, REQUIRED, opening_stock
from perishable.optimize.cost_table import HOLDING, LOST_SALE, OUTDATE, UNIT
from perishable.optimize.level_plan import level_plan
from perishable.optimize.milp import Controls, solve_program
from perishable.optimize.milp.program import Program
from perishable.optimize.money import Money
from perishable.optimize.search import Search

MOST_POLISHED = 1e4  # retailer-days, for which the solver takes a second or two
POLISHING_NODES = 20


class Calendar(NamedTuple):
    """``[retailer, day]``: what the programme holds as it is."""

    orders: np.ndarray
    wastes: np.ndarray  # or the programme could drop stock to order sooner
    sells_out: np.ndarray
    pays_review: np.ndarray
    reorder_levels: Units  # [retailer]

    @classmethod
    def of(cls, ledger: Ledger) -> "Calendar":
        flags = ledger.received, ledger.wasted, ledger.carried.sum(axis=2) == 0, ledger.ordered
        orders, wastes, sells_out, pays_review = (each[:-1] > 0 for each in flags)
        return cls(orders, wastes, sells_out, pays_review, ledger.reorder_levels[:-1])

    @classmethod
    def with_orders_on(cls, scenario: Scenario, days: np.ndarray) -> "Calendar":
        """Stock is wasted only when the newest order expires, and runs out only before an order."""
        nights, so_far = scenario.shelf_life - 2, days.cumsum(axis=1)
        wastes = np.zeros_like(days)
        wastes[:, nights:] = so_far[:, nights:] == so_far[:, : max(0, scenario.periods - nights)]
        sells_out = np.pad(days[:, 1:], ((0, 0), (0, 1)), constant_values=True)
        levels = np.array([at.reorder_level for at in scenario.retailers])
        return cls(days, wastes, sells_out, days, levels)


def polished_plan(search: Search, plan: Plan) -> Plan | None:
    """A ``level`` plan with better quantities. None if it is too large, or no longer needed."""
    if not (_is_wanted(search) and plan.shipments.any()):
        return None
    return plan_on(search, Calendar.of(replay(search.scenario, plan)))


def plan_on(search: Search, calendar: Calendar) -> Plan | None:
    """The best plan that keeps to a calendar, if there is one and it is wanted."""
    controls = Controls(nodes=POLISHING_NODES, should_stop=lambda: search.must_stop)
    orders = polish(search.scenario, calendar, controls) if _is_wanted(search) else None
    return None if orders is None else level_plan(search.scenario, orders)


def _is_wanted(search: Search) -> bool:
    return not search.finished and search.scenario.demand.size <= MOST_POLISHED


def polish(scenario: Scenario, calendar: Calendar, controls: Controls) -> Units | None:
    """The best orders on a calendar, with any Q. None if the solver finds none."""
    shape, orders, wastes = scenario.demand.shape, calendar.orders, calendar.wastes
    rates, levels = Money.of(scenario).rates, calendar.reorder_levels[:, None]
    opening = np.array([opening_stock(at) for at in scenario.retailers])
    program = Program()
    q = program.variables("q", shape, integer=True, where=orders)
    # To save a required review, it could pay to refuse a sale and keep the unit.
    may_lose = (scenario.reviews[0] != REQUIRED) | calendar.sells_out
    lost = program.variables("lost", shape, scenario.demand, where=may_lose)
    wasted = program.variables("wasted", shape, where=wastes)
    mornings = program.variables("stock", (shape[0], shape[1] + 1))
    morning, evening = mornings[:, :-1], mornings[:, 1:]
    program.require("open", mornings[:, 0] == opening.sum(axis=1))
    quantity, held = program.variables("Q", (1,), integer=True), scenario.warehouse.order_quantity
    program.require("share_out", q.sum(axis=0) == (held or quantity))
    program.require("balance", evening == morning + q - scenario.demand + lost - wasted)
    program.require("order", morning <= levels, where=orders)

    day, fresh = np.arange(shape[1]), 0 * q  # all that has come and outlasts the evening
    for ago in range(scenario.shelf_life - 2):
        fresh += (day >= ago) * q[:, np.maximum(day - ago, 0)]
        fresh += (day < scenario.shelf_life - 2 - ago) * opening[:, [ago + 1]]
    program.require("keep", evening <= fresh)
    program.require("waste", evening >= fresh, where=wastes)

    if scenario.reviews[0] != OPTIONAL:
        padded, skips = scenario.reviews[0] == PADDED, ~calendar.pays_review
        padding = program.variables("padding", shape, where=skips & padded)
        program.require("skip", morning + padding >= levels + (not padded), where=skips)
        evening += padding
    priced = zip((UNIT, HOLDING, LOST_SALE, OUTDATE), (q, evening, lost, wasted), strict=True)
    program.minimise(*(rates[:-1, [rate]] * units for rate, units in priced), rates[-1, UNIT] * q)
    values = solve_program(program, controls=controls).values
    return None if values is None else q.value(values).round().astype(np.int64)
