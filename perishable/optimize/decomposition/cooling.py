"""Lift the bounds of a span of Q with ever colder prices, on the smallest graph that will do."""

from collections.abc import Callable, Sequence
from functools import partial
from math import ceil

import numpy as np

from perishable.compiled import Floats
from perishable.optimize.decomposition import tuning
from perishable.optimize.decomposition.graph import Graph
from perishable.optimize.decomposition.pruning import pruned
from perishable.optimize.decomposition.quantity_prices import (
    QuantityPrices,
    priced_bounds,
    tune_quantity_prices,
)
from perishable.optimize.decomposition.splits import split_steps


def cool(
    graph: Graph,
    prices: QuantityPrices,
    span: range,
    shares: Sequence[float],
    gap_a_day: float,
    stop: Callable[[], bool],
    sketch: Graph | None = None,
) -> tuple[QuantityPrices, Floats]:
    """Prices tuned at these ``shares`` of the gap, and their bounds for each Q up to the last.

    Linear prices have too far to go for pruning, but a ``sketch`` takes them most of the way.
    """
    steps = split_steps(graph, span[-1])
    if steps > tuning.MOST_COOLING_STEPS:
        return prices, np.empty(0)
    sweeps = int(np.clip(tuning.COOLING_STEPS / steps, tuning.FEWEST_SWEEPS, tuning.SWEEPS))
    tune = partial(tune_quantity_prices, quantity=span[-1], stop=stop, below=len(span) - 1)
    linear = prices.are_linear
    for share in shares:
        if stop():
            break
        margin = (tuning.COOLING_MARGIN + 2 * tuning.HOPELESS * share) * gap_a_day
        part = (sketch or graph) if linear else pruned(graph, prices.by_order, margin)
        prices = tune(part, prices, temperature=share * gap_a_day, sweeps=sweeps)
    if linear and sketch:  # the graph has paths that it lacks
        last = ceil(tuning.AFTER_A_SKETCH * sweeps * len(shares))
        prices = tune(graph, prices._replace(streak=0), temperature=share * gap_a_day, sweeps=last)
    return prices, priced_bounds(graph, prices.by_order, span[-1])
