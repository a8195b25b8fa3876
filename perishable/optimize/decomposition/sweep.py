"""A pass through the days and back that makes paths and splits agree on what each order costs.

An order's regret is how much dearer the best path, or the best split, becomes if it must use that
order. Each price moves so that the two regrets meet, which is a step of coordinate ascent.
With some ``trust``, the split also believes that share of each order's regret on the paths.
"""

from typing import NamedTuple

import numpy as np

from perishable.compiled import Floats, Units, kernel, lean_kernel
from perishable.optimize.decomposition.graph import Graph
from perishable.optimize.decomposition.graph_day import CLOSED
from perishable.optimize.decomposition.paths import carry_back, carry_forward, onward_costs
from perishable.optimize.decomposition.soft_splits import (
    Singles,
    add_retailer,
    costs_of_others,
    empty_tables,
)
from perishable.optimize.decomposition.softmin import LANES, fill, least, relax, soft_least
from perishable.optimize.decomposition.tilt import add_to_tally
from perishable.optimize.decomposition.tuning import HOPELESS

FAR = 1e8  # temperatures: stands for an infinite regret, which no trust may multiply


class SweepState(NamedTuple):
    prices: Floats  # [retailer, day, order]
    shares: Floats  # [retailer, range]: how much each range of reorder levels counts
    before: Floats  # [node]
    after: Floats  # [node]
    scratch: Floats
    trusts: Floats  # [day]: 0 raises the bound, and 1 is belief propagation: see ``settling``
    temperature: float
    damping: float  # the share of the way to agreement that a price goes
    below: int = 0  # so many totals below a day's quantity count as much as it does
    tallies: bool = False  # for a ``tilt``


@kernel
def sweep(graph: Graph, state: SweepState, quantities: Units, first: int, end: int) -> Floats:
    """Returns the tally of each day, if the state asks for one."""
    prices, _, before, after, scratch, _, temperature = state[:7]
    retailers, days, orders = prices.shape
    on_paths, tally = np.empty((retailers, orders)), np.zeros((2, days))
    for step in range(first - end, end - first):
        forward, day = step < 0, end + step if step < 0 else end - 1 - step
        for retailer in range(retailers):
            _path_regrets(graph, state, retailer, day, on_paths[retailer])
        _reprice_day(graph, state, day, quantities[day], on_paths, tally)
        for retailer in range(retailers):
            price = prices[retailer, day, : graph.surplus_from[retailer, day] + 1]
            if forward:
                carry_forward(graph, retailer, day, price, before, scratch, temperature)
            else:
                carry_back(graph, retailer, day, price, after, scratch, temperature)
    return tally / 2  # each day came by twice


@kernel
def _path_regrets(
    graph: Graph, state: SweepState, retailer: int, day: int, regrets: Floats
) -> None:
    """Write the regret of each order on a retailer's paths, over all its ranges of levels."""
    prices, shares, before, after, scratch, _, temperature = state[:7]
    through, onward = np.empty(graph.surplus_from[retailer, day] + 1), scratch[0]
    first, starts = (
        onward_costs(graph, retailer, day, after, onward),
        graph.first_of_range[retailer, day],
    )
    fill(regrets, np.inf)
    for each in range(len(starts) - 1):
        if shares[retailer, each] == 0:
            continue
        fill(through, np.inf)
        idle, ordering = scratch[1, : starts[each + 1] - starts[each]], through[1:]
        for node in range(starts[each], starts[each + 1]):
            idle[node - starts[each]] = (
                before[node] + graph.idle_cost[node] + after[graph.idle_head[node]]
            )
            if graph.first_arc[node] != CLOSED:
                own = onward[graph.first_arc[node] + 1 - first :]
                relax(ordering, own, before[node] + graph.offset[node], temperature)
        through[0] = soft_least(idle, temperature)
        for order in range(len(through)):
            through[order] += prices[retailer, day, order]
            scratch[1, order] = through[order]
        best = soft_least(scratch[1, : len(through)], temperature)
        relax(regrets, through, -best - temperature * np.log(shares[retailer, each]), temperature)


@kernel
def _reprice_day(
    graph: Graph, state: SweepState, day: int, quantity: int, on_paths: Floats, tally: Floats
) -> None:
    """Move each retailer's prices in turn."""
    temperature, hopeless = state.temperature, HOPELESS * state.temperature
    (retailers, orders), trust = on_paths.shape, state.trusts[day]
    shared, rates = graph.surplus_from[:, day], graph.surplus_cost[:, day] / temperature
    costs, in_split = np.empty(orders + LANES, np.float32), np.empty(orders)
    before, after = empty_tables(retailers, quantity), empty_tables(retailers + 1, quantity)
    for retailer in range(retailers - 1, -1 if state.below else 0, -1):
        own = costs[: shared[retailer] + 1]
        _wishes(trust, temperature, state.prices[retailer, day], on_paths[retailer], own)
        add_retailer(after[retailer + 1], own, rates[retailer], after[retailer])
    # Each total is refunded what its splits cost, so that none of them is preferred.
    for left in range(state.below + 1 if state.below else 0):
        before[0, quantity - left] = -after[0, left]
    for retailer in range(retailers):
        count, rate = shared[retailer] + 1, rates[retailer]
        price, regrets = state.prices[retailer, day], on_paths[retailer]
        costs_of_others(before[retailer], after[retailer + 1], rate, count - 1, costs)
        for order in range(count):
            trusted = trust * min(regrets[order], FAR * temperature)
            in_split[order] = costs[order] * temperature + trusted - price[order]
        best = least(in_split[:count])
        if best < np.inf:
            if state.tallies:
                add_to_tally(tally, day, regrets[:count], in_split[:count], temperature)
            for order in range(count):
                apart = min(in_split[order] - best, hopeless) - min(regrets[order], hopeless)
                step = state.damping / (2 - trust) * apart
                price[order] += step
                regrets[order] += step if trust else 0.0
        if retailer < retailers - 1:
            _wishes(trust, temperature, price, regrets, costs[:count])
            add_retailer(before[retailer], costs[:count], rate, before[retailer + 1])


@lean_kernel
def _wishes(
    trust: float, temperature: float, price: Floats, regrets: Floats, costs: Singles
) -> None:
    """What each order costs a split. Leaving hopeless ones out is faster, but the others may then
    have no split left, and the prices of a bound would run away.
    """
    for order in range(len(costs)):
        regret = min(regrets[order], FAR * temperature)
        left_out = trust > 0 and regret >= HOPELESS * temperature
        cost = (trust * regret - price[order]) / temperature
        costs[order] = np.inf if left_out else cost
