"""Starting prices for ``level``: what a unit is worth if all retailers sell from one shelf."""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from perishable.compiled import Floats
from perishable.model.scenario import Scenario
from perishable.optimize.cost_table import HOLDING, LOST_SALE, UNIT


def pooled_prices(scenario: Scenario, rates: Floats, floor: Floats, quantity: int | None) -> Floats:
    """Each day's shadow price of a unit from the warehouse, in the shared shelf's linear programme.

    With small order costs these are nearly the best prices, which subgradient steps take thousands
    of passes to approach. A surplus is thrown away at the ``floor``. No ``quantity`` leaves Q free.
    """
    days, demand = scenario.periods, scenario.demand.sum(axis=0)
    costs, scale = rates[:-1].mean(axis=0), rates.max() or 1.0
    so_far = np.pad(demand, (0, scenario.shelf_life - 2)).cumsum()
    sellable = so_far[scenario.shelf_life - 2 :] - so_far[:days]
    today, yesterday = sparse.eye(days), sparse.eye(days, k=-1)
    columns = [  # units in, their cost, and their least and most
        (yesterday - today, costs[HOLDING], 0, sellable),
        (today, costs[LOST_SALE], 0, np.inf),
        (-today, (-floor - costs[UNIT]).clip(0), 0, np.inf),  # no gain, if retailers differ
        (np.ones((days, 1)), days * (rates[-1, UNIT] + costs[UNIT]), quantity or 0, quantity),
    ]
    cost, least, most = (
        np.concatenate([np.full(each[0].shape[1], each[at], dtype=float) for each in columns])
        for at in (1, 2, 3)
    )
    needed = demand - np.eye(1, days)[0] * sum(sum(at.opening_stock) for at in scenario.retailers)
    solved = linprog(
        (cost / scale).round(12),
        A_eq=sparse.hstack([each[0] for each in columns]),
        b_eq=needed,
        bounds=np.column_stack([least, most]),
    )
    return np.maximum(scale * solved.eqlin.marginals - costs[UNIT], floor)
