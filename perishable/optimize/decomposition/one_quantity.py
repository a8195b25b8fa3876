"""The work on one Q that follows linear prices: prices per quantity, and the joint programme."""

from collections.abc import Iterator
from concurrent.futures import Executor

import numpy as np

from perishable.compiled import Floats
from perishable.optimize.decomposition import tuning
from perishable.optimize.decomposition.bounds import QuantityBounds
from perishable.optimize.decomposition.cooling import cool
from perishable.optimize.decomposition.graph import Graph, Ranges
from perishable.optimize.decomposition.joint import JointProgramme, exact_in_32_bits
from perishable.optimize.decomposition.level_search import Levels
from perishable.optimize.decomposition.planner import Planner
from perishable.optimize.decomposition.quantity_prices import QuantityPrices, starting_prices
from perishable.optimize.decomposition.tuning import CoolingRound


class OneQuantity:
    """Holds the prices and the joint programmes of a Q, and lifts its bound with them."""

    def __init__(
        self,
        bounds: QuantityBounds,
        planner: Planner,
        daily: Floats,
        span: range,
        pool: Executor,
        sketch: Graph | None = None,
    ) -> None:
        """The prices are first cooled for the whole ``span`` of Q, and then for Q alone.

        The ``sketch`` serves for the first cooling, and for plans until there is one.
        """
        self.bounds, self.planner, self.pool = bounds, planner, pool
        self.graph, self.quantity, self._sketch = planner.graph, planner.quantity, sketch
        self.prices, self.span = starting_prices(self.graph, daily, span[-1]), span
        self._programmes = [] if planner.free else self._joint_programmes(planner.ranges)
        self._steps_by_levels: dict[Levels, float] = {}  # of the joint programme, if they are free
        self._neighbours = planner.levels.neighbours()

    @property
    def joint_steps(self) -> float:
        return self._programmes[0].steps if self._programmes else np.inf

    def joint_is_due(self, steps: float) -> bool:
        """It may take more than these steps if the gap is wide, or the beams have found no plan."""
        wide = self._is_far_below()
        stuck = steps > 0 and self.planner.found.cost == np.inf
        due = max(steps, tuning.CHEAP_JOINT_STEPS)
        return self.joint_steps <= (tuning.IMPATIENCE * due if wide or stuck else due)

    @property
    def span_is_worth_cooling(self) -> bool:
        """Without a sketch, a cheap joint programme for each of its values takes less time."""
        few = len(self.planner.ranges) <= tuning.FEW_RETAILERS
        return len(self.span) > 2 and not (few and not self._sketch and self.joint_is_due(0))

    def cool_span(self) -> None:
        """Lift the bounds of the span, and spend nothing on plans."""
        self._take(*self._cool(tuning.ROUNDS[0], self._gap_a_day()))

    def rounds(self, bound_only: bool) -> Iterator[None]:
        """Cool the prices and widen the beam, until the joint programme is worth its steps."""
        gap_a_day, stalled, overflow = self._gap_a_day(), False, self.bounds.overflow
        # Other plans stop far short of this Q's bound, as they do where shelves are nearly full.
        far = self.bounds.best_quantity < self.quantity <= overflow.passes and self._is_far_below()
        if far or self.quantity >= tuning.NEAR_OVERFLOW * overflow.fails:
            self.planner.passage = overflow.passage(self.quantity)
        efforts = tuning.FREE_LEVEL_ROUNDS if self.planner.free else tuning.ROUNDS
        if self._beam_goes_first():
            task = self.planner.task(self.prices, gap_a_day, efforts[0], self._sketch)
            self.planner.offer(self.planner.beam(task))
            if not self._worth_more():
                return
        for number, effort in enumerate(efforts):
            if number == tuning.SKETCHED_ROUNDS and not self.graph.thin:  # a thin one is too slow
                self._sketch = None
            while self.joint_is_due(tuning.MOST_JOINT_STEPS if stalled else effort.joint_steps):
                self.close_gap()
                if bound_only and not self._programmes:  # no prices beat the exact one
                    return
                yield
            lacking, alone = self.bounds.lacking(self.quantity), len(self.span) == 1
            if self._programmes and effort.settling > tuning.SETTLING_BEFORE_JOINT:
                effort = effort._replace(settling=0)
            self._cool_and_plan(gap_a_day, effort, self._least_scale() if number else 0.0)
            self._plan_carefully(gap_a_day, effort)
            if self._worth_replanning(effort.replanning):
                self.planner.replan(
                    self.prices, gap_a_day, effort.replanning, self.pool, self._sketch
                )
            left = self.bounds.lacking(self.quantity)
            leads = self.bounds.best_quantity == self.quantity
            stalled = leads and alone and lacking - left < tuning.STALLED * left
            yield

    def _beam_goes_first(self) -> bool:
        """Many retailers' choices average out, so one beam may spare a far dearer round."""
        many = len(self.planner.ranges) > tuning.MANY_RETAILERS
        return many and not self.planner.free and self._is_far_below()

    def _is_far_below(self) -> bool:
        return self.bounds.values[self.quantity] < (1 - tuning.SCOUTING_GAP) * self.bounds.to_beat

    def _gap_a_day(self) -> float:
        """The usual scale of all temperatures."""
        retailers, days = self.graph.surplus_from.shape
        bound = self.bounds.values[self.quantity]
        gap = min(self.bounds.to_beat - bound, tuning.USUAL_GAP * bound) or 1.0
        return gap / days * min(1, tuning.USUAL_RETAILERS / retailers)

    def _least_scale(self) -> float:
        """If a wide gap outlasts a round, good plans lie far above the bound and need warmth."""
        bound = self.bounds.values[self.quantity]
        gap = min(self.bounds.to_beat - bound, tuning.WIDEST_GAP * bound)
        return tuning.WARMTH * (gap - tuning.USUAL_GAP * bound) / self.planner.scenario.periods

    def _worth_replanning(self, steps: float) -> bool:
        if self.planner.free or not 0 < steps < tuning.REPLANNING_BEFORE_JOINT * self.joint_steps:
            return False
        if not self.planner.can_settle:
            return False
        leads = self.bounds.best_quantity == self.quantity
        return self._worth_more() and (leads or not self._trails_by(tuning.CLOSE_BEHIND))

    def _trails_by(self, share: float) -> bool:
        """Whether this Q's plan is dearer than the best by more than this share of the gap."""
        best, own = self.bounds.to_beat, self.planner.found.cost
        return share * (best - self.bounds.values.min()) < own - best < np.inf

    def _cool_and_plan(self, gap_a_day: float, effort: CoolingRound, least_scale: float) -> None:
        """Side by side, each from the prices of the round before."""
        bound, planner = float(self.bounds.values[self.quantity]), self.planner
        if self._trails_by(tuning.BEHIND) and not planner.free:
            # This turn is for the bound, so plans get no more than the time that it takes.
            width = min(effort.width, tuning.WIDEST_RESCUE)
            effort = effort._replace(width=width, settling=tuning.SWEEPS * len(effort.temperatures))
        cooled = self.pool.submit(self._cool, effort, gap_a_day)
        nearly = tuning.NEARLY_CLOSED * (self.bounds.to_beat - bound)
        if self.bounds.lacking(self.quantity) < nearly:
            self._take(*cooled.result())
            if not self._worth_more():
                return
        if planner.free and effort.joint_steps == tuning.MOST_JOINT_STEPS and self._solve_levels():
            self._take(*cooled.result())
            return
        task = self.pool.submit(planner.task, self.prices, gap_a_day, effort, self._sketch).result()
        task, settlers = planner.choose_work(task._replace(least_scale=least_scale), bound)
        settled = {each: self.pool.submit(each, task) for each in settlers}
        self.pool.submit(planner.plan, task).result()
        for settler, found in settled.items():
            planner.offer_settled(settler, found.result())
        self._take(*cooled.result())

    def _plan_carefully(self, gap_a_day: float, effort: CoolingRound) -> None:
        """If every beam got stuck, look for a way through and plan along it."""
        planner = self.planner
        if planner.found.cost == np.inf and not planner.passage and self._worth_more():
            planner.passage = self.bounds.overflow.passage(self.quantity)
            if planner.passage:
                planner.plan(planner.task(self.prices, gap_a_day, effort, self._sketch))

    def _take(self, prices: QuantityPrices, bounds: Floats) -> None:
        self.prices, self.span = prices, range(self.quantity, self.quantity + 1)
        self.bounds.lift(slice(len(bounds)), bounds)

    def close_gap(self) -> None:
        """Run the next joint programme until this Q is ruled out, or else follow it to a plan."""
        programme, prices = self._programmes.pop(0), self.prices.by_order
        self.planner.found.joint_steps += programme.steps
        for bound in programme.bounds(prices, self.pool, self._stop):
            self.bounds.lift(self.quantity, bound)
            if not self._worth_more():
                return
        if self._stop():
            return
        self.planner.follow(programme, prices, bound, self.pool)
        del programme  # the next needs its memory
        # A thin graph's programme may lead to no plan where prices do, so they come first.
        # So does another Q whose bound is now far lower.
        lower = (
            self.bounds.values.min() < (1 - tuning.SCOUTING_GAP) * self.bounds.values[self.quantity]
        )
        patient = self.graph.thin and (lower or self.joint_steps > tuning.MODEST_JOINT_STEPS)
        if self._worth_more() and self.joint_is_due(tuning.MODEST_JOINT_STEPS) and not patient:
            self.close_gap()

    def _solve_levels(self) -> bool:
        """Solve the best free levels exactly and, if that is cheap, a round of their neighbours.

        A beam's luck is larger than what one level changes. False if beams are all that is left.
        """
        best, most, steps = self.planner.levels.best, tuning.LEVEL_SEARCH_STEPS, 0.0
        if self.planner.found.cost > self.bounds.to_beat:
            return False
        if best not in self._steps_by_levels:
            self._solve(best, tuning.MOST_JOINT_STEPS)
        for levels in self._neighbours if self._steps_by_levels[best] <= most else ():
            steps += self._solve(levels, most)
            if steps > most or not self._worth_more():
                return True
        return False

    def _solve(self, levels: Levels, most_steps: float) -> float:
        """Plan for these levels if they can beat this Q's best plan. Returns the steps taken."""
        planner, prices = self.planner, self.prices.by_order
        programme = next(iter(self._joint_programmes([[level] for level in levels])), None)
        self._steps_by_levels[levels] = programme.steps if programme else np.inf
        if programme is None or programme.steps > most_steps:
            return 0.0
        limit, bound = planner.found.cost - self.bounds.buying[self.quantity], np.inf
        for bound in programme.bounds(prices, self.pool, self._stop):
            if bound >= limit:
                break
        if bound < limit and not self._stop():
            planner.levels.record(levels, planner.follow(programme, prices, bound, self.pool))
        return programme.steps

    def _stop(self) -> bool:
        return self.bounds.search.must_stop

    def _worth_more(self) -> bool:
        return self.bounds.is_open[self.quantity] and not self._stop()

    def _cool(self, effort: CoolingRound, gap_a_day: float) -> tuple[QuantityPrices, Floats]:
        given = self.graph, self.prices, self.span, effort.temperatures
        return cool(*given, gap_a_day, self._stop, self._sketch)

    def _joint_programmes(self, ranges: Ranges) -> list[JointProgramme]:
        """Those that fit, from the fastest relaxation to the exact one, each far slower."""
        if len(ranges) > tuning.MOST_JOINT_RETAILERS:
            return []
        graphs = [self.planner.graph_for(ranges) if self.planner.free else self.graph]
        if len(ranges) <= tuning.MOST_THINNED_RETAILERS:
            graphs.append(self.planner.graph_for(ranges, thinnest=True))
        useful: list[JointProgramme] = []
        for graph in filter(JointProgramme.may_fit, filter(None, graphs)):
            small = self.bounds.money.whole and exact_in_32_bits(graph, self.bounds.to_beat)
            dtype = np.float32 if small else np.float64
            for pooled in (False, True):
                each = JointProgramme(graph, self.quantity, pooled, dtype)
                if each.steps <= (useful[0].steps / 2 if useful else tuning.MOST_JOINT_STEPS):
                    useful.insert(0, each)
        return useful
