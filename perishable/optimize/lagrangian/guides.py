"""Guides for the beam under ``flexible``: with the warehouse's order days open, or settled."""

import numpy as np

from perishable.optimize.cost_table import ORDER
from perishable.optimize.lagrangian import tuning
from perishable.optimize.lagrangian.cost_to_go import Guide
from perishable.optimize.lagrangian.flexible_prices import FlexiblePrices
from perishable.optimize.lagrangian.paths import cheapest_paths, steps_per_pass
from perishable.optimize.lagrangian.patterns import OrderPatterns
from perishable.optimize.lagrangian.shelves import ShelfGrid
from perishable.optimize.search import Search


def open_guide(guide: Guide, patterns: OrderPatterns) -> Guide:
    """The beam decides today's Y only, so it reads a pattern that looks ahead a day later."""
    if not patterns.ahead:
        return guide
    shelves, tariff, values = guide
    skips, buys, _ = tariff.follows.T
    charges = np.nan_to_num(tariff.pattern, posinf=0)
    # The retailers' values add up only with yesterday's agreement in all of them.
    agreement = np.pad(charges - charges.mean(axis=0), ((0, 0), (1, 0), (0, 0)))
    rows = np.diff(shelves.top.ravel(), append=shelves.rows)
    later = np.repeat(agreement.reshape(len(rows), -1), rows, axis=0)
    for pattern in range(len(skips)):
        later[:, pattern] += np.minimum(values[:, skips[pattern]], values[:, buys[pattern]])
    today = agreement[:, :-1] + shelves.costs[-1, ORDER] * patterns.buys[skips] / len(agreement)
    unit, rebate = tariff.unit.take(skips, axis=1), tariff.rebate.take(buys, axis=1)
    return Guide(shelves, tariff._replace(pattern=today, unit=unit, rebate=rebate), later)


def settled_guide(
    search: Search, shelves: ShelfGrid, prices: FlexiblePrices, steps: float
) -> Guide:
    """Climb with the days settled. The prices of open days fit a mix of them, and no single one."""
    shelves = shelves._replace(reuses=False, rent=0 * shelves.rent)
    affordable = tuning.SETTLED_SHARE * steps / steps_per_pass(shelves, 1)
    best, passes = -np.inf, int(max(1, min(tuning.SETTLED_PASSES, affordable)))
    for step in np.geomspace(*tuning.SETTLED_STEPS, passes):
        tariff, constant = prices.quote()
        paths = cheapest_paths(search, shelves, tariff)
        if (bound := constant + paths.costs.sum()) >= best:
            best, guide = bound, Guide(shelves, tariff, paths.values)
        prices.move(paths, step)
    return guide
