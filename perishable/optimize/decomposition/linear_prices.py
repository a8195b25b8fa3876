"""One price a day on "the orders add up to Q", tuned by the volume algorithm."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from perishable.compiled import kernel
from perishable.optimize.decomposition.graph import Costs, Graph
from perishable.optimize.decomposition.paths import best_orders, cost_to_go

# A unit can be carried from day to day, so good prices drift slowly, and so should the steps.
SMOOTHING = 0.9
AVERAGING = 0.1


@dataclass(frozen=True)
class LinearPrices:
    daily: Costs
    paths_cost: float

    def bound(self, quantity: int | np.ndarray) -> Costs:
        """No plan for this Q costs the retailers less. It is a line, and holds for every Q."""
        return self.paths_cost - self.daily.sum() * np.asarray(quantity)


def per_arc(graph: Graph, daily: Costs) -> Costs:
    by_quantity = daily[:, None] * np.arange(graph.surplus_from.max() + 1)
    return np.broadcast_to(by_quantity, (len(graph.first_node), *by_quantity.shape)).copy()


def tune_linear_prices(
    graph: Graph,
    quantity: int,
    start: Costs,
    step: float,
    steps: int,
    enough: Callable[[float], bool],
) -> LinearPrices:
    """Raise the bound at ``quantity`` for ``steps`` steps, or until it is ``enough``."""
    # Below this a surplus would earn money, and the shared arc would not stand for larger orders.
    floor = -graph.surplus_cost.min(axis=0)

    def evaluate(daily: Costs) -> tuple[LinearPrices, Costs]:
        daily = np.maximum(daily, floor)
        prices = per_arc(graph, daily)
        cost, orders = best_orders(graph, prices, cost_to_go(graph, prices))
        return LinearPrices(daily, cost), (orders - quantity).astype(float)

    best, excess = evaluate(start)
    failures = 0
    for _ in range(steps):
        direction = _smooth(np.where((best.daily <= floor) & (excess < 0), 0, excess))
        size = np.sqrt(np.mean(direction**2))
        if size == 0 or enough(float(best.bound(quantity))):
            break
        trial, trial_excess = evaluate(best.daily + step * direction / size)
        excess += AVERAGING * (trial_excess - excess)
        if trial.bound(quantity) > best.bound(quantity):
            best, failures = trial, 0
            step *= 1.3 if (trial_excess * direction).sum() > 0 else 1.0
        else:
            failures += 1
            step *= 0.7 if failures % 4 == 0 else 1.0
    return best


@kernel
def _smooth(values: Costs) -> Costs:
    forward, backward = values.copy(), values.copy()
    for day in range(1, len(values)):
        forward[day] += SMOOTHING * forward[day - 1]
        backward[-1 - day] += SMOOTHING * backward[-day]
    for day in range(len(values)):
        forward[day] += backward[day] - values[day]
    return forward
