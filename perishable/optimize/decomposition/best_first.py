"""Best-first search over Q: work on the Q whose bound is lowest, with ever dearer tools."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from concurrent.futures import Executor

import numpy as np

from perishable.compiled import Floats
from perishable.optimize.daily_ascent import price_range
from perishable.optimize.decomposition import tuning
from perishable.optimize.decomposition.bounds import QuantityBounds
from perishable.optimize.decomposition.graph import ANY_ORDER, Graph, Ranges, build_graph
from perishable.optimize.decomposition.linear_prices import (
    LinearPrices,
    price_floor,
    tune_linear_prices,
)
from perishable.optimize.decomposition.one_quantity import OneQuantity
from perishable.optimize.decomposition.planner import Findings, Planner
from perishable.optimize.pooled_prices import pooled_prices


class BestFirst:
    """Its choices rest on counted work, so threads and load change only how long it takes."""

    def __init__(
        self,
        bounds: QuantityBounds,
        ranges: Ranges,
        graph: Graph,
        pool: Executor,
        rival: Iterator[None] | None = None,
        bound_only: bool = False,
    ) -> None:
        """With ``bound_only``, it stops once nothing more can be done for the lowest bound."""
        self.bounds, self.ranges, self.graph, self.pool = bounds, ranges, graph, pool
        self.search, self.scenario = bounds.search, bounds.search.scenario
        self._rival, self._bound_only = rival or iter(()), bound_only
        self.found: defaultdict[int, Findings] = defaultdict(Findings)  # by Q
        self._work: dict[int, Iterator[None]] = {}
        self._cooling: dict[int, OneQuantity] = {}  # those of them with prices per quantity
        self._turns: Counter[int] = Counter()
        self._unfinished = np.ones(len(bounds.values), dtype=bool)
        self._daily = np.zeros(self.scenario.periods)  # the last linear prices, to start from
        self._cut_graph: Graph | None = None
        self._refined: list[int] = []  # each Q that got more than linear prices
        self._exact: set[int] = set()  # those of them for which a joint programme fits

    def run(self) -> None:
        bound_only = self._bound_only
        self.bounds.prove(self.bounds.lowest)
        candidates = np.flatnonzero(self._in_play())
        if len(candidates):  # bounds say little until some prices have been tuned
            mean = self.scenario.demand.sum(axis=0).mean()
            self._take_turn(int(candidates[abs(candidates - mean).argmin()]))
        scouted = bound_only
        while not self.search.finished and (in_play := self._in_play()).any():
            if bound_only and not in_play[self.bounds.values.argmin()]:
                return
            self._work = {each: rest for each, rest in self._work.items() if in_play[each]}
            self._cooling = {each: work for each, work in self._cooling.items() if in_play[each]}
            lowest = self._most_promising(in_play, 0 if bound_only else tuning.TURN_PENALTY)
            best, started = self.bounds.best_quantity, self._turns[lowest] >= tuning.HEAD_START
            due = self._turns[best] < max(self._turns[lowest], tuning.HEAD_START)
            tried = started or len(self._refined) >= tuning.HEAD_START
            if (middle := self._halfway(best, lowest)) and not bound_only:
                self._take_turn(middle)
            elif tried and not scouted and self.search.gap > tuning.SCOUTING_GAP:
                scouted = True
                self._scout_below(lowest)
            elif (tried or self._is_beaten()) and due and in_play[best : best + 1].any():
                self._take_turn(best)
            elif not bound_only and (beside := self._beside(best)):
                self._take_turn(beside)
            else:
                self._take_turn(lowest)

    def _in_play(self) -> np.ndarray:
        return self._unfinished & self.bounds.is_open

    def _most_promising(self, in_play: np.ndarray, penalty: float) -> int:
        ranks = np.where(in_play, self.bounds.values, np.inf)
        gap = min(self.bounds.to_beat - ranks.min(), ranks.min())
        turns = np.zeros(len(ranks))
        # Shared prices leave the neighbours' bounds a little lower, which should draw no work away.
        for quantity, work in self._cooling.items():
            turns[work.served] = np.maximum(turns[work.served], self._turns[quantity] + 1)
        for quantity, own in self._turns.items():
            if quantity < len(turns) and (own >= tuning.FIRST_BEAMS or not turns[quantity]):
                turns[quantity] = own
        lowest = int((ranks + penalty * gap * np.maximum(0, turns - 2)).argmin())
        if self._turns[lowest] < tuning.FIRST_BEAMS - 1:
            for each in self._work:
                ready = self._turns[each] == tuning.FIRST_BEAMS - 1
                if ready and 0 < 2 * abs(each - lowest) <= self.bounds.reach[each]:
                    return each
        return lowest

    def _halfway(self, best: int, lowest: int) -> int:
        """Below a Q with no known plan, bisect for the last that has one. 0 if that is done."""
        with_plan = max([best, *(q for q, found in self.found.items() if found.cost < np.inf)])
        failed = [q for q, n in self._turns.items() if n >= tuning.FIRST_BEAMS and q > with_plan]
        ceiling, in_play = min([lowest, *failed]), self._in_play()
        if with_plan >= lowest:
            return 0
        middle = (with_plan + ceiling + 1) // 2
        middle += int(in_play[middle:].argmax())
        untried = failed and middle < ceiling
        provable = self._turns[middle] < tuning.HEAD_START or middle in self._exact
        return middle if untried or (provable and lowest + 1 == self.bounds.dead_end) else 0

    def _beside(self, best: int) -> int:
        """A Q next to the best plan's that may do as well, and is two turns behind. Or 0."""
        in_play, bounds = self._in_play(), self.bounds
        close = bounds.to_beat + tuning.BEHIND * (bounds.to_beat - bounds.values.min())
        for each in (best - bounds.stride, best + bounds.stride):
            turns = max(self._turns[each], tuning.FIRST_BEAMS - 1)
            hopeful = turns < tuning.FIRST_BEAMS or self.found[each].cost < close
            if hopeful and turns + 2 <= self._turns[best] and in_play[max(0, each) : each + 1].any():
                return each
        return 0

    def _is_beaten(self) -> bool:
        """Whether the plan that was handed in is cheaper than all that were found here."""
        return min((self.found[q].cost for q in self._refined), default=0) > self.bounds.to_beat

    def _take_turn(self, quantity: int) -> None:
        self._turns[quantity] += 1
        if next(self._work.setdefault(quantity, self._work_on(quantity)), True):
            self._unfinished[quantity] = False

    def _scout_below(self, start: int) -> None:
        """Look for plans at ever lower Q, until they get dearer again."""
        previous, room = np.inf, start - int(self._in_play().argmax())
        for quantity in dict.fromkeys(
            start - round(share * room) for share in tuning.SCOUTED_SHARES
        ):
            while self._turns[quantity] < tuning.HEAD_START and self._in_play()[quantity]:
                if self.search.finished:
                    return
                self._take_turn(quantity)
            cost = self.found[quantity].cost
            if previous < cost < np.inf:
                return
            previous = min(previous, cost)

    def _work_on(self, quantity: int) -> Iterator[None]:
        """Ever dearer work on one Q. After each turn another Q may have the lowest bound."""
        daily = self._tune_coarsely(quantity)
        yield
        work = self._prepare(quantity, daily) if len(self.ranges) <= tuning.FEW_RETAILERS else None
        if not (work and work.joint_is_due(0)):
            daily = self._tune_finely(quantity, daily)
            yield
            enough = len(self._refined) >= tuning.MOST_QUANTITIES
            wanted = not enough or quantity == self.bounds.best_quantity
            work = self._prepare(quantity, daily) if wanted else None
        if work:
            self._make_room()
            self._refined.append(quantity)
            self._cooling[quantity] = work
            if work.joint_steps < np.inf:
                self._exact.add(quantity)
            for _ in work.rounds(self._bound_only):
                if self._is_outplanned(work):
                    next(self._rival, None)
                yield

    def _tune_coarsely(self, quantity: int) -> Floats:
        rates, floor = self.bounds.money.rates, price_floor(self.graph)
        pooled = pooled_prices(self.scenario, rates, floor, quantity)
        # Steps are too short to reach the price of a dear shortage, so that is taken over.
        start = np.where(pooled > price_range(rates) / 2, pooled, self._daily)
        tuned = (
            self._tune(quantity, *each)
            for each in ((pooled, (1, 1, 1)), (start, tuning.COARSE_STEPS))
        )
        return max(tuned, key=lambda each: float(each.bound(quantity))).daily

    def _is_outplanned(self, work: OneQuantity) -> bool:
        """Whether the plan that was handed in beats all of this method's, after a fair trial."""
        if not self._is_beaten() or self.search.finished:
            return False
        best = self.bounds.best_quantity
        tried = self._turns[best] >= tuning.HEAD_START or not self._in_play()[best : best + 1].any()
        return tried or not work.planner.can_settle

    def _make_room(self) -> None:
        """Prices per quantity take memory, so give up on the Q whose bound is highest."""
        best, in_play = self.bounds.best_quantity, self._in_play()
        held = [each for each in self._refined if in_play[each] and each != best]
        if len(held) >= tuning.HELD_QUANTITIES:
            self._unfinished[max(held, key=self.bounds.values.__getitem__)] = False

    def _tune_finely(self, quantity: int, daily: Floats) -> Floats:
        """No order can pass Q. Where shelves overflow, prices then fall far, in longer steps."""
        first, last, count = tuning.FINE_STEPS
        for _ in range(tuning.MOST_RESTARTS):
            lacking = self.bounds.lacking(quantity)
            daily = self._tune(quantity, daily, (first, last, count), quantity).daily
            left = self.bounds.lacking(quantity)
            overflows = (daily < price_floor(self.graph)).any()
            if not (overflows and lacking - left > tuning.WORTH_A_RESTART * left > 0):
                break
            first *= tuning.LONGER
        for largest in (quantity + 1 + int(self.bounds.reach[quantity]), ANY_ORDER):
            self._daily = self._tune(quantity, daily, (1, 1, 1), largest).daily
        return daily

    def _tune(
        self,
        quantity: int,
        daily: Floats,
        shares: tuple[float, float, int],
        largest_order: int = ANY_ORDER,
    ) -> LinearPrices:
        def enough(bound: float) -> bool:
            return self.search.must_stop or self.bounds.would_close(quantity, bound)

        steps = price_range(self.bounds.money.rates) * np.geomspace(*shares)
        tuned = tune_linear_prices(
            self.graph, quantity, daily, steps, enough, self.pool, largest_order
        )
        self.bounds.lift(slice(None), tuned.bound(self.bounds.quantities))
        return tuned

    def _prepare(self, quantity: int, daily: Floats) -> OneQuantity | None:
        graph = self._graph_up_to(quantity + int(self.bounds.reach[quantity]))
        if graph is None:
            return None
        planner = Planner(self.search, self.ranges, graph, quantity, self.found[quantity])
        return OneQuantity(self.bounds, planner, daily, self.pool)

    def _graph_up_to(self, quantity: int) -> Graph | None:
        """With few retailers most stocks need an order above Q, so their graph is cut off there."""
        graph, spare = self._cut_graph, tuning.SPARE_ORDERS
        if quantity >= self.graph.surplus_from.mean():
            return self.graph
        if graph is None or not quantity <= graph.largest_order <= (1 + 2 * spare) * quantity:
            largest = int((1 + spare) * quantity)
            graph = build_graph(self.scenario, self.ranges, largest, lambda: self.search.must_stop)
            self._cut_graph = graph
        return graph
