"""The best quantities for the days on which a plan's retailers order: a linear programme."""

import numpy as np

from perishable.compiled import Units
from perishable.model.ledger import Ledger
from perishable.model.plan import Plan
from perishable.model.replay import replay
from perishable.model.stock import OPTIONAL, PADDED, REQUIRED, opening_stock
from perishable.optimize.cost_table import HOLDING, LOST_SALE, OUTDATE, UNIT
from perishable.optimize.level_plan import level_plan
from perishable.optimize.milp import Controls, solve_program
from perishable.optimize.milp.program import Program
from perishable.optimize.money import Money
from perishable.optimize.search import Search

MOST_POLISHED = 1e4  # retailer-days, for which the solver takes a second or two
POLISHING_NODES = 20


def polished_plan(search: Search, plan: Plan) -> Plan | None:
    """A ``level`` plan with better quantities. None if it is too large, or no longer needed."""
    scenario = search.scenario
    if search.finished or scenario.demand.size > MOST_POLISHED or not plan.shipments.any():
        return None
    controls = Controls(nodes=POLISHING_NODES, should_stop=lambda: search.must_stop)
    orders = polish(replay(scenario, plan), controls)
    return None if orders is None else level_plan(scenario, orders)


def polish(ledger: Ledger, controls: Controls) -> Units | None:
    """Orders that are as a rule cheaper, perhaps with another Q. None if the solver is stopped.

    The days of waste are kept too, as the programme could otherwise drop stock to order sooner.
    """
    scenario, shape = ledger.scenario, ledger.scenario.demand.shape
    rates, levels = Money.of(scenario).rates, ledger.reorder_levels[:-1, None]
    orders, wastes = ledger.received[:-1] > 0, ledger.wasted[:-1] > 0
    opening = np.array([opening_stock(at) for at in scenario.retailers])
    program = Program()
    q = program.variables("q", shape, integer=True, where=orders)
    # To save a required review, it could pay to refuse a sale and keep the unit.
    may_lose = (scenario.reviews[0] != REQUIRED) | ~ledger.carried[:-1].any(axis=2)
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
        padded, skips = scenario.reviews[0] == PADDED, ~ledger.ordered[:-1].astype(bool)
        padding = program.variables("padding", shape, where=skips & padded)
        program.require("skip", morning + padding >= levels + (not padded), where=skips)
        evening += padding
    priced = zip((UNIT, HOLDING, LOST_SALE, OUTDATE), (q, evening, lost, wasted), strict=True)
    program.minimise(*(rates[:-1, [rate]] * units for rate, units in priced), rates[-1, UNIT] * q)
    values = solve_program(program, controls=controls).values
    return None if values is None else q.value(values).round().astype(np.int64)
