"""One pass through the days that makes paths and splits agree on what each order costs.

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
from perishable.optimize.decomposition.softmin import fill, least, relax, soft_least, softmin
from perishable.optimize.decomposition.splits import fill_finishing_costs, give_to_one_more
from perishable.optimize.decomposition.tuning import HOPELESS

FAR = 1e8  # temperatures: stands for an infinite regret, which no trust may multiply


class SweepState(NamedTuple):
    prices: Floats  # [retailer, day, order]
    shares: Floats  # [retailer, range]: how much each range of reorder levels counts
    before: Floats  # [node]
    after: Floats  # [node]
    scratch: Floats
    temperature: float
    trust: float  # 0 raises the bound, and 1 is belief propagation: see ``settle``
    damping: float  # the share of the way to agreement that a price goes


@kernel
def sweep(graph: Graph, state: SweepState, quantities: Units, forward: bool) -> None:
    prices, _, before, after, scratch, temperature = state[:6]
    retailers, days, orders = prices.shape
    on_paths = np.empty((retailers, orders))
    for step in range(days):
        day = step if forward else days - 1 - step
        for retailer in range(retailers):
            _path_regrets(graph, state, retailer, day, on_paths[retailer])
        _reprice_day(graph, state, day, quantities[day], on_paths)
        for retailer in range(retailers):
            price = prices[retailer, day, : graph.surplus_from[retailer, day] + 1]
            if forward:
                carry_forward(graph, retailer, day, price, before, scratch, temperature)
            else:
                carry_back(graph, retailer, day, price, after, scratch, temperature)


@kernel
def _path_regrets(
    graph: Graph, state: SweepState, retailer: int, day: int, regrets: Floats
) -> None:
    """Write the regret of each order on a retailer's paths, over all its ranges of levels."""
    prices, shares, before, after, scratch, temperature = state[:6]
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
    graph: Graph, state: SweepState, day: int, quantity: int, on_paths: Floats
) -> None:
    """Move each retailer's prices in turn."""
    temperature, hopeless = state.temperature, HOPELESS * state.temperature
    costs = np.empty(on_paths.shape)
    for retailer in range(len(costs)):
        _wishes(state, state.prices[retailer, day], on_paths[retailer], costs[retailer])
    finish = np.empty((len(costs) + 1, quantity + 1))
    fill_finishing_costs(graph, costs, day, finish, temperature)
    given, grown = np.full(quantity + 1, np.inf), np.empty(quantity + 1)
    given[0] = 0.0
    for retailer in range(len(costs)):
        count, rate = graph.surplus_from[retailer, day] + 1, graph.surplus_cost[retailer, day]
        price, own = state.prices[retailer, day, :count], costs[retailer, :count]
        regrets = on_paths[retailer]
        _split_costs(given, finish[retailer + 1], rate, own, temperature)
        for order in range(count):
            own[order] += state.trust * min(regrets[order], FAR * temperature) - price[order]
        best = least(own)
        if best < np.inf:
            for order in range(count):
                apart = min(own[order] - best, hopeless) - min(regrets[order], hopeless)
                step = state.damping / (2 - state.trust) * apart
                price[order] += step
                regrets[order] += step if state.trust else 0.0
        if retailer < len(costs) - 1:
            _wishes(state, price, regrets, own)
            give_to_one_more(given, own, rate, grown, temperature)
            given, grown = grown, given


@lean_kernel
def _wishes(state: SweepState, price: Floats, regrets: Floats, costs: Floats) -> None:
    """What each order costs a split. Leaving hopeless ones out is faster, but the others may then
    have no split left, and the prices of a bound would run away.
    """
    for order in range(len(costs)):
        regret = min(regrets[order], FAR * state.temperature)
        left_out = state.trust > 0 and regret >= HOPELESS * state.temperature
        costs[order] = np.inf if left_out else state.trust * regret - price[order]


@lean_kernel
def _split_costs(
    given: Floats, finish: Floats, rate: float, costs: Floats, temperature: float
) -> None:
    """Write the cost of the best split with each order, from those before and those after."""
    shared, running = len(costs) - 1, np.inf
    fill(costs, np.inf)
    for units in range(len(given) - 1, -1, -1):
        relax(costs[:shared], finish[units:], given[units], temperature)
        if units + shared < len(finish):
            running = min(running + rate, finish[units + shared])
            costs[shared] = softmin(costs[shared], given[units] + running, temperature)
