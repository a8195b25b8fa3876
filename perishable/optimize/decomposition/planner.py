"""From prices to plans for one Q: which beams to run, and what to keep of them."""

import random
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from itertools import cycle, islice
from typing import Any, NamedTuple

import numpy as np

from perishable.compiled import Floats, Units
from perishable.model.plan import Plan
from perishable.optimize.daily_ascent import price_range
from perishable.optimize.decomposition import tuning
from perishable.optimize.decomposition.beam import JointBeam
from perishable.optimize.decomposition.careful_beam import CarefulBeam
from perishable.optimize.decomposition.graph import Graph, Ranges, build_graph, thinnest_graph
from perishable.optimize.decomposition.joint import JointProgramme
from perishable.optimize.decomposition.level_search import Levels, LevelSearch
from perishable.optimize.decomposition.lots import choose_lot, graph_in_lots, prices_in_lots
from perishable.optimize.decomposition.passage import Passage
from perishable.optimize.decomposition.pruning import pruned
from perishable.optimize.decomposition.quantity_prices import QuantityPrices, tune_quantity_prices
from perishable.optimize.decomposition.replan import Replanner
from perishable.optimize.decomposition.settling import settle, settle_day_by_day
from perishable.optimize.decomposition.splits import split_steps
from perishable.optimize.decomposition.tilt import Tilt
from perishable.optimize.decomposition.tuning import CoolingRound, Doubt
from perishable.optimize.level_plan import level_plan, lowest_levels
from perishable.optimize.money import Money
from perishable.optimize.polish import polished_plan
from perishable.optimize.search import Search


class PlanningTask(NamedTuple):
    """What one round plans on. Quantities and orders are in the graph's lots."""

    graph: Graph
    quantity: int
    prices: QuantityPrices
    gap_a_day: float
    effort: CoolingRound
    least_scale: float = 0.0  # of the temperatures at which prices settle

    @property
    def steps(self) -> float:
        return split_steps(self.graph, self.quantity)

    @property
    def sweeps(self) -> int:
        affordable = tuning.MOST_SETTLING_STEPS / self.steps
        return int(min(self.effort.settling, affordable)) * (self.steps <= tuning.MOST_SWEEP_STEPS)

    def with_width(self, width: int) -> "PlanningTask":
        return self._replace(effort=self.effort._replace(width=width))


Settler = Callable[[PlanningTask], list[Units | None]]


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
        self.passage: Passage | None = None  # once there is one, every beam is careful
        self._random = random.Random(quantity)
        self._doubts = True  # until a beam that doubts the prices does worse than one that does not
        self._polished_off = 0.0  # the most that polishing has saved
        self._beam_cost, self._temperatures = np.inf, cycle(tuning.DAY_BY_DAY_TEMPERATURES)
        ways: list[Settler] = [self._settle_day_by_day, self._settle_at_once]
        lumpy = len(ranges) > tuning.CROWD and any(at.order_cost for at in self.scenario.retailers)
        # The cost of each way's last plan. One that is untried comes first.
        self._settlers = dict.fromkeys(ways[:: 1 if lumpy else -1], 0.0)

    def task(
        self,
        prices: QuantityPrices,
        gap_a_day: float,
        effort: CoolingRound,
        sketch: Graph | None = None,
    ) -> PlanningTask:
        """In lots where that saves much work. Its plans may then be for a Q just above this one."""
        graph = self._graph_at(prices, gap_a_day, sketch)
        task = PlanningTask(graph, self.quantity, prices, gap_a_day, effort)
        lot = choose_lot(self.scenario, task.graph, self.quantity, effort.knapsacks)
        if lot == 1 or self.passage:
            return task
        task = task._replace(
            graph=graph_in_lots(task.graph, lot),
            quantity=-(-self.quantity // lot),
            prices=prices_in_lots(task.graph, prices, self.quantity, lot),
        )
        return self._refitted(task) if task.steps <= tuning.MOST_REFITTING_STEPS else task

    def _graph_at(self, prices: QuantityPrices, gap_a_day: float, sketch: Graph | None) -> Graph:
        """Pruned around this Q's best plan, once there is one and the prices have been cooled."""
        if prices.are_linear or self.found.orders is None:
            return sketch or self.graph
        margin = tuning.PLANNING_MARGIN * gap_a_day
        return pruned(self.graph.charging(), prices.by_order, margin, self.found.orders)

    def plan(self, task: PlanningTask) -> None:
        """Run a beam. With free levels, run one for each set of them that is tried."""
        if not self.free:
            trusting = self._beam_cost = self._offer_polished(self.beam(task))
            if self._doubts and self.search.gap > tuning.DOUBTING_GAP:
                doubting = self._offer_polished(self.beam(task, doubt=tuning.DOUBTING))
                self._beam_cost, self._doubts = min(trusting, doubting), doubting <= trusting
            if task.effort.width <= tuning.WIDEST_RESCUE:
                self._rescue(task)
        elif not task.effort.tries:
            self._try(self.levels.best, task)
        else:
            for _ in range(task.effort.tries):
                self._try(self.levels.suggest(task.prices.shares), task)

    def _rescue(self, task: PlanningTask) -> None:
        """While beams get stuck, reward every unit, so that they keep room on the shelves."""
        graph, prices = task.graph, task.prices.by_order
        for share in tuning.REWARDS:
            if self.found.cost < np.inf or self._stop():
                return
            orders = np.arange(prices.shape[2])
            lots = np.where(orders < graph.surplus_from[..., None], orders, task.quantity)
            reward = share * price_range(Money.of(self.scenario).rates) * graph.lot
            self.offer(self.beam(task, prices - reward * lots))

    def choose_work(self, task: PlanningTask, bound: float) -> tuple[PlanningTask, list[Settler]]:
        """The better way to settle prices. The other too, if it can take the time of wide beams."""
        if self.free or not task.sweeps:
            return task, []
        ranked = sorted(self._settlers, key=self._settlers.__getitem__)
        behind = self._beam_cost - self.found.cost > tuning.BEHIND * (self.found.cost - bound)
        if behind and task.effort.width > tuning.WIDEST_RESCUE:
            return task.with_width(tuning.WIDEST_RESCUE), ranked
        return task, ranked[:1]

    def offer_settled(self, settler: Settler, found: list[Units | None]) -> None:
        """A settler offers nothing itself, so that it can run beside ``plan``."""
        self._settlers[settler] = min(map(self._offer_polished, found), default=np.inf)

    @property
    def can_settle(self) -> bool:
        return split_steps(self.graph, self.quantity) <= tuning.MOST_SWEEP_STEPS

    def _settle_at_once(self, task: PlanningTask) -> list[Units | None]:
        """What narrow beams find as the prices settle."""
        scale = max(task.gap_a_day, task.least_scale)
        temperatures = scale * np.geomspace(*tuning.SETTLING_TEMPERATURES, task.sweeps)
        graph, narrow = task.graph.charging(), task.with_width(task.effort.width // 5)
        ends = {round(share * len(temperatures)) - 1 for share in tuning.SETTLING_BEAMS}
        daily, tilt = np.full(self.scenario.periods, task.quantity), Tilt(tuning.SETTLING_GAIN)
        settling = enumerate(settle(graph, task.prices, daily, temperatures, self._stop, tilt))
        return [self.beam(narrow, each, temperatures[n]) for n, each in settling if n in ends]

    def _settle_day_by_day(self, task: PlanningTask) -> list[Units | None]:
        """A few tries, each at another temperature: the best one differs from case to case."""
        graph, tries = task.graph.charging(), -(-task.sweeps // tuning.MOST_SWEEPS_A_TRY)
        scale = task.gap_a_day * np.sqrt(max(1, len(self.ranges) / tuning.USUAL_RETAILERS))
        given, sweeps = (self.search, graph, task.prices, task.quantity), task.sweeps // tries
        found = [
            settle_day_by_day(*given, share * max(scale, task.least_scale), sweeps)
            for share in islice(self._temperatures, tries)
        ]
        return [graph.lot * orders for orders in found if orders is not None]

    def replan(
        self,
        prices: QuantityPrices,
        gap_a_day: float,
        steps: float,
        pool: Executor,
        sketch: Graph | None = None,
    ) -> None:
        """Improve this Q's best plan window by window, until so many steps save next to nothing."""
        if self.search.best and self.search.best.plan.warehouse_orders[0] == self.quantity:
            self._offer_if_allowed(self.search.best.plan.shipments.sum(axis=2))  # another method's
        draw = np.random.default_rng(self._random.getrandbits(32))
        graph = self._graph_at(prices, gap_a_day, sketch).charging()
        replanner = Replanner(self.search, graph, prices, gap_a_day, draw)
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
    ) -> float:
        """Run a beam that is led by the joint programme's costs to go, and return its cost."""
        beam = self._new_beam(programme.graph, prices, self.quantity, 1)
        if (orders := beam.follow(programme, bound, pool)) is not None:
            self.found.joint_plan = level_plan(self.scenario, orders)
        return self.offer(orders)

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

    def _offer_polished(self, orders: Units | None) -> float:
        """A plan in lots gets its quantities to the unit, if that may make it the best."""
        cost, best = self.offer(orders), Money.of(self.scenario).in_units(self.search.cost)
        if orders is None or np.gcd.reduce(orders, axis=None) < 2:
            return cost
        hopeful = cost - self._polished_off < (1 + tuning.WORTH_POLISHING) * best
        wanted = hopeful or cost <= self.found.cost  # each Q finds out what there is to save
        if wanted and (plan := polished_plan(self.search, level_plan(self.scenario, orders))):
            saving = cost - self.offer(plan.shipments.sum(axis=2))
            self._polished_off = max(self._polished_off, saving)
        return cost

    def beam(
        self,
        task: PlanningTask,
        prices: Floats | None = None,
        temperature: float = 0.0,
        levels: Levels = (),
        doubt: Doubt = tuning.TRUSTING,
    ) -> Units | None:
        """Orders in units, found on the task's prices or on other ones."""
        demand, levels = self.scenario.demand, levels or tuple(own[0] for own in self.ranges)
        graph, knapsack = task.graph.charging(), task.steps / demand.size
        width = round(task.effort.width / np.sqrt(1 + knapsack / tuning.USUAL_KNAPSACK))
        width *= tuning.WIDER_IN_LOTS if graph.lot > 1 else 1
        # A grain much above s would step over the few stocks at which a retailer may order.
        span = min(demand.mean(), max(10, 3 * (np.mean([high for _, high in levels]) + 1)))
        grain = max(1, round(span / task.effort.grains / graph.lot))
        prices = task.prices.by_order if prices is None else prices
        beam = self._new_beam(graph, prices, task.quantity, grain, temperature, doubt)
        orders = beam.search(max(width, 1))
        return None if orders is None else graph.lot * orders

    def _new_beam(self, *given: Any) -> JointBeam:
        if self.passage:
            return CarefulBeam(self.passage, self.search, *given)
        return JointBeam(self.search, *given)

    def _stop(self) -> bool:
        return self.search.must_stop

    def graph_for(self, ranges: Ranges, thinnest: bool = False) -> Graph | None:
        build = thinnest_graph if thinnest else build_graph
        return build(self.scenario, ranges, self.graph.largest_order, self._stop)

    def _refitted(self, task: PlanningTask) -> PlanningTask:
        prices = task.prices
        for share in tuning.REFITTING_TEMPERATURES:
            prices = tune_quantity_prices(
                task.graph, prices, task.quantity, share * task.gap_a_day, self._stop
            )
        return task._replace(prices=prices)

    def _try(self, levels: Levels, task: PlanningTask) -> None:
        if graph := self.graph_for([[level] for level in levels]):
            prices = QuantityPrices(task.prices.by_order, np.ones((len(levels), 1)))
            task = self._refitted(task._replace(graph=graph, prices=prices))
            self.levels.record(levels, self.offer(self.beam(task, levels=levels)))
