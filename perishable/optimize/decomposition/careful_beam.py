"""A beam for a Q that nearly overflows the shelves: part of it keeps to stocks that can go on."""

from typing import Any

import numpy as np

from perishable.compiled import Units
from perishable.optimize.decomposition.beam import JointBeam, Step
from perishable.optimize.decomposition.beam_day import JointStates
from perishable.optimize.decomposition.graph import Graph
from perishable.optimize.decomposition.passage import Passage
from perishable.optimize.decomposition.tuning import KEPT_WITH_VALUES
from perishable.optimize.search import Search

MOST_SAFE = 100  # states that fit a room; half the beam, if that is less
CORNERS = 24  # for each of them


class CarefulBeam(JointBeam):
    """A passage holds only some of the ways through, so the states outside it stay in play too."""

    def __init__(self, passage: Passage, search: Search, graph: Graph, *more: Any) -> None:
        super().__init__(search, graph._replace(thin=True), *more)  # which tracks the real stocks
        self.passage = passage

    def _advance(self, day: int, mornings: JointStates, width: int) -> Step:
        plain, fitting = super()._advance(day, mornings, width), self.passage.fitting
        wanted = min(MOST_SAFE, min(width, self.most_mornings) // 2 + 1)
        safe = fitting(day + 1, plain.reached.stocks[: self.most_mornings], wanted)
        if len(safe) == wanted or not len(before := fitting(day, mornings.stocks, wanted)):
            return plain
        parents = mornings.only(before)
        steps = [super()._advance(day, parents, 4 * wanted), self._corners(day, parents)]
        steps = [each.only(fitting(day + 1, each.reached.stocks, 2 * wanted)) for each in steps]
        careful = _merged(
            [
                plain.only(safe),
                *(s._replace(parents=before[s.parents].astype(np.int32)) for s in steps),
            ]
        )
        _, distinct = np.unique(careful.reached.nodes, axis=0, return_index=True)
        careful = careful.only(np.sort(distinct)[:wanted])
        others = np.setdiff1d(np.arange(len(plain.parents)), safe)
        return _merged([careful, plain.only(others[: self.most_mornings - wanted])])

    def _corners(self, day: int, mornings: JointStates) -> Step:
        """Prices can lead far from every room. These orders fit one whatever they cost."""
        graph, to_go, onward = self.guide[:3]
        states = zip(mornings.stocks, mornings.may_order, strict=True)
        found = [self.passage.orders(day, *state, CORNERS) for state in states]
        orders, parents = np.concatenate(found), np.repeat(range(len(found)), [*map(len, found)])
        nodes, on_arc = mornings.nodes[parents], np.minimum(orders, graph.surplus_from[:, day])
        arcs = graph.first_arc[nodes] + on_arc
        heads = np.where(orders, graph.head[arcs], graph.idle_head[nodes])
        costs = graph.offset[nodes] + onward[arcs] + graph.surplus_cost[:, day] * (orders - on_arc)
        costs = np.where(orders, costs, graph.idle_cost[nodes] + to_go[heads]) - to_go[nodes]
        regrets = mornings.regrets[parents] + costs.sum(axis=1)
        step = self._arrive(day, mornings, heads, regrets, parents, orders.astype(np.int32))
        # On a pruned graph, an order of infinite cost does not lead to the real node.
        return step.only(np.flatnonzero(step.reached.regrets < np.inf))

    def _worth_keeping(self, day: int, best_first: Units) -> Units:
        stocks = self._mornings[day].stocks[best_first]
        safe = self.passage.fitting(day, stocks, KEPT_WITH_VALUES // 2)
        return best_first[np.union1d(range(min(len(stocks), KEPT_WITH_VALUES)), safe)]


def _merged(steps: list[Step]) -> Step:
    reached, parents, orders = zip(*steps, strict=True)
    states = JointStates._make(map(np.concatenate, zip(*reached, strict=True)))
    merged = Step(states, np.concatenate(parents), np.concatenate(orders))
    return merged.only(states.regrets.argsort(kind="stable"))
