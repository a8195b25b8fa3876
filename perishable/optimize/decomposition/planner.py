"""From prices to plans for one Q: which beams to run, and what to keep of them."""

import random
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from itertools import cycle, islice

import numpy as np

from perishable.compiled import Floats, Units
from perishable.model.plan import Plan
from perishable.optimize.daily_ascent import price_range
from perishable.optimize.decomposition import tuning
from perishable.optimize.decomposition.beam import JointBeam
from perishable.optimize.decomposition.graph import Graph, Ranges, build_graph
from perishable.optimize.decomposition.joint import JointProgramme
from perishable.optimize.decomposition.level_plan import level_plan, lowest_levels
from perishable.optimize.decomposition.level_search import Levels, LevelSearch
from perishable.optimize.decomposition.money import Money
from perishable.optimize.decomposition.quantity_prices import QuantityPrices, tune_quantity_prices
from perishable.optimize.decomposition.replan import Replanner
from perishable.optimize.decomposition.settling import settle, settle_day_by_day
from perishable.optimize.decomposition.splits import split_steps
from perishable.optimize.decomposition.tuning import CoolingRound
from perishable.optimize.search import Search

Settler = Callable[[QuantityPrices, float, CoolingRound], list[Units | None]]


def _with_every_review(graph: Graph) -> Graph:
    """For a plan. A bound assumes that forgotten ballast saves a review, but it seldom does."""
    return graph._replace(idle_cost=graph.idle_cost + graph.waived)


@dataclass
class Findings:
    """What the work on one Q leaves behind."""

    cost: float = np.inf  # of its best plan
    orders: Units | None = None  # of that plan
    joint_plan: Plan | None = None  # the last that followed a joint programme
    joint_steps: float = 0.0


class Planner:
    def __init__(
        self, search: Search, ranges: Ranges, graph: Graph, quantity: int, found: Findings
    ) -> None:
        self.search, self.graph, self.quantity, self.found = search, graph, quantity, found
        self.scenario, self.ranges = search.scenario, ranges
        self.levels = LevelSearch(ranges, seed=quantity)
        self.free = bool(self.levels.free)
        self._random = random.Random(quantity)
        self._doubts = True  # until a beam that doubts the prices does worse than one that does not
        self._beam_cost, self._temperatures = np.inf, cycle(tuning.DAY_BY_DAY_TEMPERATURES)
        ways: list[Settler] = [self._settle_day_by_day, self._settle_at_once]
        lumpy = len(ranges) > tuning.CROWD and any(at.order_cost for at in self.scenario.retailers)
        # The cost of each way's last plan. One that is untried comes first.
        self._settlers = dict.fromkeys(ways[:: 1 if lumpy else -1], 0.0)

    def plan(self, prices: QuantityPrices, gap_a_day: float, effort: CoolingRound) -> None:
        """Run a beam. With free levels, run one for each set of them that is tried."""
        if not self.free:
            trusting = self._beam_cost = self.offer(self._beam(self.graph, prices.by_order, effort))
            if self._doubts and self.search.gap > tuning.DOUBTING_GAP:
                orders = self._beam(self.graph, prices.by_order, effort, forgiven=tuning.DOUBTING)
                self._beam_cost = min(trusting, doubting := self.offer(orders))
                self._doubts = doubting <= trusting
            if effort.width <= tuning.WIDEST_RESCUE:
                self._rescue(prices.by_order, effort)
        elif not effort.tries:
            self._try(self.levels.best, prices, gap_a_day, effort)
        else:
            for _ in range(effort.tries):
                self._try(self.levels.suggest(prices.shares), prices, gap_a_day, effort)

    def _rescue(self, prices: Floats, effort: CoolingRound) -> None:
        """While beams get stuck, reward every unit, so that they keep room on the shelves."""
        for share in tuning.REWARDS:
            if self.found.cost < np.inf or self._stop():
                return
            orders = np.arange(prices.shape[2])
            units = np.where(orders < self.graph.surplus_from[..., None], orders, self.quantity)
            reward = share * price_range(Money.of(self.scenario).rates)
            self.offer(self._beam(self.graph, prices - reward * units, effort))

    def choose_work(self, effort: CoolingRound, bound: float) -> tuple[CoolingRound, list[Settler]]:
        """The better way to settle prices. The other too, if it can take the time of wide beams."""
        if self.free or not self._sweeps(effort):
            return effort, []
        ranked = sorted(self._settlers, key=self._settlers.__getitem__)
        behind = self._beam_cost - self.found.cost > tuning.BEHIND * (self.found.cost - bound)
        if behind and effort.width > tuning.WIDEST_RESCUE:
            return effort._replace(width=tuning.WIDEST_RESCUE), ranked
        return effort, ranked[:1]

    def offer_settled(self, settler: Settler, found: list[Units | None]) -> None:
        """A settler offers nothing itself, so that it can run beside ``plan``."""
        self._settlers[settler] = min(map(self.offer, found), default=np.inf)

    @property
    def can_settle(self) -> bool:
        return split_steps(self.graph, self.quantity) <= tuning.MOST_SWEEP_STEPS

    def _sweeps(self, effort: CoolingRound) -> int:
        steps = split_steps(self.graph, self.quantity)
        return int(min(effort.settling, tuning.MOST_SETTLING_STEPS / steps)) * self.can_settle

    def _settle_at_once(
        self, prices: QuantityPrices, gap_a_day: float, effort: CoolingRound
    ) -> list[Units | None]:
        """What narrow beams find as the prices settle."""
        sweeps = self._sweeps(effort)
        temperatures = gap_a_day * np.geomspace(*tuning.SETTLING_TEMPERATURES, sweeps)
        graph, narrow = _with_every_review(self.graph), effort._replace(width=effort.width // 5)
        ends = {round(share * sweeps) - 1 for share in tuning.SETTLING_BEAMS}
        daily = np.full(self.scenario.periods, self.quantity)
        settling = enumerate(settle(graph, prices, daily, temperatures, self._stop))
        return [
            self._beam(self.graph, each, narrow, temperatures[n])
            for n, each in settling
            if n in ends
        ]

    def _settle_day_by_day(
        self, prices: QuantityPrices, gap_a_day: float, effort: CoolingRound
    ) -> list[Units | None]:
        """A few tries, each at another temperature: the best one differs from case to case."""
        sweeps, graph = self._sweeps(effort), _with_every_review(self.graph)
        tries = -(-sweeps // tuning.MOST_SWEEPS_A_TRY)
        scale = gap_a_day * np.sqrt(max(1, len(self.ranges) / tuning.USUAL_RETAILERS))
        return [
            settle_day_by_day(
                self.search, graph, prices, self.quantity, share * scale, sweeps // tries
            )
            for share in islice(self._temperatures, tries)
        ]

    def replan(
        self, prices: QuantityPrices, gap_a_day: float, steps: float, pool: Executor
    ) -> None:
        """Improve this Q's best plan window by window, until so many steps save next to nothing."""
        if self.search.best and self.search.best.plan.warehouse_orders[0] == self.quantity:
            self._offer_if_allowed(self.search.best.plan.shipments.sum(axis=2))  # another method's
        draw = np.random.default_rng(self._random.getrandbits(32))
        replanner = Replanner(self.search, _with_every_review(self.graph), prices, gap_a_day, draw)
        in_vain, notable = 0.0, tuning.NOTABLE_SAVING * gap_a_day * self.scenario.periods
        while in_vain < steps and self.found.orders is not None and not self.search.finished:
            changes, taken = replanner.step(self.found.orders, pool)
            before = self.found.cost
            for change in changes:
                self._offer_if_allowed(self.found.orders + change)
            in_vain = 0.0 if before - self.found.cost > notable else in_vain + taken

    def _offer_if_allowed(self, orders: Units) -> None:
        """Two changes may clash, and one found on a thin graph may order with too much stock."""
        needed = lowest_levels(self.scenario, orders)
        if orders.min() >= 0 and np.less_equal(needed, [own[0].high for own in self.ranges]).all():
            self.offer(orders)

    def follow(
        self, programme: JointProgramme, prices: Floats, bound: float, pool: Executor
    ) -> None:
        """Run a beam that is led by the joint programme's costs to go."""
        beam = JointBeam(self.search, programme.graph, prices, self.quantity, 1)
        if (orders := beam.follow(programme, bound, pool)) is not None:
            self.found.joint_plan = level_plan(self.scenario, orders)
            self.offer(orders)

    def offer(self, orders: Units | None) -> float:
        """The plan's cost, in the units of ``Money``, so that ties are ties in any currency."""
        if orders is None:
            return np.inf
        cost = Money.of(self.scenario).in_units(
            self.search.offer(level_plan(self.scenario, orders))
        )
        if cost < self.found.cost:
            self.found.cost, self.found.orders = cost, orders
        return cost

    def _beam(
        self,
        graph: Graph,
        prices: Floats,
        effort: CoolingRound,
        temperature: float = 0.0,
        levels: Levels = (),
        forgiven: float = tuning.FORGIVEN,
    ) -> Units | None:
        demand, levels = self.scenario.demand, levels or tuple(own[0] for own in self.ranges)
        knapsack = split_steps(graph, self.quantity) / demand.size
        width = round(effort.width / np.sqrt(1 + knapsack / tuning.USUAL_KNAPSACK))
        # A grain much above s would step over the few stocks at which a retailer may order.
        span = min(demand.mean(), max(10, 3 * (np.mean([high for _, high in levels]) + 1)))
        grain = max(1, round(span / effort.grains))
        beam = JointBeam(
            self.search,
            _with_every_review(graph),
            prices,
            self.quantity,
            grain,
            temperature,
            forgiven,
        )
        return beam.search(max(width, 1))

    def _stop(self) -> bool:
        return self.search.must_stop

    def graph_for(self, ranges: Ranges, most_arcs: float = tuning.MOST_ARCS) -> Graph | None:
        return build_graph(self.scenario, ranges, self.graph.largest_order, self._stop, most_arcs)

    def _try(
        self, levels: Levels, prices: QuantityPrices, gap_a_day: float, effort: CoolingRound
    ) -> None:
        graph = self.graph_for([[level] for level in levels])
        if graph is None:
            return
        prices = QuantityPrices(prices.by_order, np.ones((len(levels), 1)))
        for share in tuning.LEVEL_TEMPERATURES:
            prices = tune_quantity_prices(
                graph, prices, self.quantity, share * gap_a_day, self._stop
            )
        cost = self.offer(self._beam(graph, prices.by_order, effort, levels=levels))
        self.levels.record(levels, cost)
