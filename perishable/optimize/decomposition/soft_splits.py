"""The knapsack of ``splits`` with soft minima, on which tuning prices spends most of its time.

It only steers prices, so 32 bits will do, and a processor takes twice as many of those at once.
Costs are counted in temperatures. Each row ends in infinite entries, for ``whole_vectors``.
"""

import numpy as np
from numpy.typing import NDArray

from perishable.compiled import kernel, lean_kernel
from perishable.optimize.decomposition.softmin import (
    LANES,
    ONE,
    fill,
    soft_least,
    softmin,
    whole_vectors,
)

Singles = NDArray[np.float32]


@kernel
def empty_tables(count: int, quantity: int) -> Singles:
    """Rows whose entry u is the least cost of giving out Q − u units, as yet to no retailer."""
    tables = np.full((count, quantity + 1 + LANES), np.inf, np.float32)
    tables[:, quantity] = 0
    return tables


@kernel
def add_retailer(table: Singles, costs: Singles, rate: float, grown: Singles) -> None:
    """Write the table for one more retailer. Its last cost grows by ``rate`` for each unit more."""
    size, shared, running = len(table) - LANES, len(costs) - 1, np.inf
    fill(grown, np.inf)
    for units in range(size - 1 - shared, -1, -1):
        running = softmin(running + rate, table[units + shared], ONE)
        grown[units] = running + costs[shared]
    for order in range(min(shared, size)):
        _relax(grown, table[order:], costs[order], size - order)


@kernel
def costs_of_others(
    before: Singles, after: Singles, rate: float, shared: int, costs: Singles
) -> None:
    """Write, for each order up to ``shared``, the least cost of giving the rest to two tables."""
    size, running = len(after) - LANES, np.inf
    surplus = np.full(size, np.inf, np.float32)
    fill(costs, np.inf)
    for units in range(size - 1, -1, -1):
        given = before[size - 1 - units]
        _relax(costs, after[units:], given, min(shared, size - units))
        if units + shared < size:
            running = softmin(running + rate, after[units + shared], ONE)
            surplus[units] = given + running
    costs[shared] = soft_least(surplus, ONE)


@lean_kernel
def _relax(target: Singles, source: Singles, extra: float, count: int) -> None:
    if extra < np.inf:
        for index in range(whole_vectors(count)):
            target[index] = softmin(target[index], source[index] + extra, ONE)
