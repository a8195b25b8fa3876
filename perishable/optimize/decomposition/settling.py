"""Belief propagation, which steers prices toward one plan.

The prices of a bound leave each retailer many equally good paths, few of which fit together. With
a trust of 1, an order is priced by how likely the others are to take just the rest of Q. More than
that feeds on itself, until all have settled on paths that fit.
"""

from collections.abc import Callable, Iterator

import numpy as np

from perishable.compiled import Floats, Units
from perishable.optimize.decomposition import tuning
from perishable.optimize.decomposition.beam import JointBeam
from perishable.optimize.decomposition.graph import Graph
from perishable.optimize.decomposition.paths import cost_to_go, new_scratch
from perishable.optimize.decomposition.quantity_prices import QuantityPrices
from perishable.optimize.decomposition.sweep import SweepState, sweep
from perishable.optimize.decomposition.tilt import Tilt
from perishable.optimize.search import Search


def settle(
    graph: Graph,
    start: QuantityPrices,
    quantities: Units,
    temperatures: Floats,
    stop: Callable[[], bool],
    tilt: Tilt | None = None,
) -> Iterator[Floats]:
    """Let all days settle at once. Yields the prices after each temperature's sweep."""
    prices = start.by_order.copy()
    state = _state(graph, prices, start, cost_to_go(graph, prices, temperatures[0]))
    last_trust = 1 + tuning.EXTRA_TRUST / len(temperatures) ** 0.5
    trusts = np.linspace(tuning.FIRST_TRUST, last_trust, len(temperatures))
    for temperature, trust in zip(temperatures, trusts, strict=True):
        if stop():
            return
        state.trusts[:] = trust
        state = state._replace(temperature=temperature, tallies=bool(tilt))
        tally = sweep(graph, state, quantities, 0, len(quantities))
        if tilt:
            prices += tilt.charges(tally, temperature, prices.shape[2])
            state.after[:] = cost_to_go(graph, prices, temperature)
        yield prices


def settle_day_by_day(
    search: Search,
    graph: Graph,
    start: QuantityPrices,
    quantity: int,
    temperature: float,
    sweeps: int,
) -> Units | None:
    """A plan's orders, or None at a dead end. Each day is swept about ``sweeps`` times.

    Days that settle at once may choose rhythms that clash where they meet. So a stretch of days
    moves forward, with most trust on its first. That day is fixed as it leaves the stretch.
    """
    prices, stretch = start.by_order.copy(), tuning.SETTLING_DAYS
    beam = JointBeam(search, graph, prices, quantity, 1, temperature)
    state = _state(graph, prices, start, beam.guide.to_go)._replace(temperature=temperature)
    day, front, retreats, stuck_on = 0, 0.0, 0, -1
    while day < beam.days and not search.must_stop:
        if front < day + stretch:
            front += stretch / sweeps
            settled = np.clip((front - np.arange(beam.days)) / stretch, 0, 1)
            state.trusts[:] = tuning.FRONT_TRUST + tuning.TRUST_GAINED * settled**2
            sweep(graph, state, beam.quantities, day, min(beam.days, int(front) + 1))
        elif (nodes := beam.fix_day(day)) is not None:
            day += 1
            for first, end in graph.first_node[:, day : day + 2]:
                state.before[first:end] = np.inf
            state.before[nodes] = 0
        else:  # go back, further each time, and start afresh and warmer
            retreats, stuck_on = 1 if day > stuck_on else retreats + 1, max(stuck_on, day)
            if retreats > tuning.MOST_RETREATS:
                return None
            front = day = max(0, day - retreats * tuning.RETREAT_DAYS)
            state = state._replace(temperature=temperature * tuning.WARMER**retreats)
            prices[:, day:] = start.by_order[:, day:]
            state.after[:] = cost_to_go(graph, prices, state.temperature)
    return beam.trace_back() if day == beam.days else None


def _state(graph: Graph, prices: Floats, start: QuantityPrices, after: Floats) -> SweepState:
    arrays = np.zeros_like(after), after, new_scratch(graph), np.empty(prices.shape[1])
    return SweepState(prices, start.shares, *arrays, 0.0, tuning.DAMPING)
