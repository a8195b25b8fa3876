"""Best-first search over Q: work on the Q whose bound is lowest, with ever dearer tools."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from concurrent.futures import Executor

import numpy as np

from perishable.compiled import Floats
from perishable.optimize.decomposition import tuning
from perishable.optimize.decomposition.bounds import QuantityBounds
from perishable.optimize.decomposition.graph import Graph, Ranges
from perishable.optimize.decomposition.graphs import Graphs
from perishable.optimize.decomposition.linear_bounds import LinearBounds
from perishable.optimize.decomposition.lots import choose_lot
from perishable.optimize.decomposition.one_quantity import OneQuantity
from perishable.optimize.decomposition.overflow import may_overflow
from perishable.optimize.decomposition.planner import Findings, Planner
from perishable.optimize.decomposition.probes import Probes
from perishable.optimize.decomposition.size import held_quantities


class BestFirst:
    """Its choices rest on counted work, so threads and load change only how long it takes."""

    def __init__(
        self,
        bounds: QuantityBounds,
        ranges: Ranges,
        graph: Graph,
        pool: Executor,
        rival: Iterator[object] | None = None,
        bound_only: bool = False,
        daily: Floats | None = None,
    ) -> None:
        """With ``bound_only``, it stops once nothing more can be done for the lowest bound."""
        self.bounds, self.ranges, self.graph, self.pool = bounds, ranges, graph, pool
        self.search, self.scenario = bounds.search, bounds.search.scenario
        self._rival, self._bound_only = rival or iter(()), bound_only
        self._handed_in, self._rival_is_untried = self.search.cost, daily is None
        self.found: defaultdict[int, Findings] = defaultdict(Findings)  # by Q
        self._work: dict[int, Iterator[None]] = {}
        self._turns: Counter[int] = Counter()
        self._unfinished = np.ones(len(bounds.values), dtype=bool)
        self._graphs = Graphs(self.search, ranges, graph)
        self._linear = LinearBounds(bounds, self._graphs, pool, daily)
        self._probes = Probes(bounds, ranges, self.found, pool)
        self._refined: list[int] = []  # each Q that got more than linear prices
        self._exact: set[int] = set()  # those of them for which a joint programme fits

    def run(self) -> None:
        bound_only = self._bound_only
        self.bounds.prove(self.bounds.lowest)
        mean = self.scenario.demand.sum(axis=0).mean()
        plausible = int(tuning.FIRST_LOOK * mean)
        self.bounds.look_for_overflow(min(int(self.bounds.values.argmin()), plausible))
        self._improve_handed_in()
        may_pass = self.bounds.quantities < self.bounds.overflow.fails
        candidates = np.flatnonzero(self._in_play() & may_pass)
        if len(candidates) and not self._turns:  # bounds say little until some prices are tuned
            self._take_turn(int(candidates[abs(candidates - mean).argmin()]))
        scouted = bound_only
        while not self.search.finished and (in_play := self._in_play()).any():
            if bound_only and not in_play[self.bounds.values.argmin()]:
                return
            self._work = {each: rest for each, rest in self._work.items() if in_play[each]}
            lowest = self._most_promising(in_play, 0 if bound_only else tuning.TURN_PENALTY)
            best, started = self.bounds.best_quantity, self._turns[lowest] >= tuning.HEAD_START
            due = self._turns[best] < max(self._turns[lowest], self._head_start(best, lowest))
            tried = started or len(self._refined) >= tuning.HEAD_START
            # Walks and probes show where the dead ends begin.
            scouted |= self.bounds.overflow.passes > 0 or self._probes.stuck < np.inf
            highest = plausible if best < plausible else lowest
            if self.bounds.look_for_overflow(min(lowest, highest)):
                continue
            blocked = lowest >= min(self.bounds.overflow.fails, self._probes.stuck)
            if blocked and self._work_on_overflow(in_play):
                continue
            if self._probes_are_due(lowest):
                self._probes.climb(lowest, self._linear.daily)
            elif (middle := self._halfway(lowest)) and not bound_only:
                self._take_turn(middle)
            elif tried and not scouted and self.search.gap > tuning.SCOUTING_GAP:
                scouted = True
                self._scout_below(lowest)
            elif (tried or self._is_beaten()) and due and in_play[best : best + 1].any():
                self._take_turn(self._untried_limit(best, in_play) or best)
            else:
                self._take_turn(lowest)

    def _improve_handed_in(self) -> None:
        """Where each Q is dear to bound, a good plan comes first: it spares most of them that."""
        best = self.bounds.best_quantity
        if self._bound_only or not self._in_lots(best):
            return
        if self.bounds.overflow.passes > best and self.search.gap > tuning.SCOUTING_GAP:
            return  # a larger Q has a plan too, and perhaps a far cheaper one
        for _ in range(tuning.FIRST_BEAMS):
            if self._in_play()[best : best + 1].any() and not self.search.finished:
                self._take_turn(best)

    def _in_lots(self, quantity: int) -> bool:
        return choose_lot(self.scenario, self.graph, quantity, tuning.ROUNDS[0].knapsacks) > 1

    def _in_play(self) -> np.ndarray:
        return self._unfinished & self.bounds.is_open

    def _most_promising(self, in_play: np.ndarray, penalty: float) -> int:
        ranks = np.where(in_play, self.bounds.values, np.inf)
        gap = min(self.bounds.to_beat - ranks.min(), ranks.min())
        for quantity, turns in self._turns.items():
            ranks[quantity : quantity + 1] += penalty * gap * max(0, turns - 2)
        return int(ranks.argmin())

    def _work_on_overflow(self, in_play: np.ndarray) -> bool:
        """The lowest bound has no known way through. Try plans at the limit, then dearer proofs."""
        known, best = self._probes.known, self.bounds.best_quantity
        passing = in_play & (self.bounds.quantities <= known)
        # A proof may take long, and improves no plan.
        due = self._most_promising(passing, 0) if known > best and passing.any() else best
        lowest = self._most_promising(in_play, 0)
        turns = tuning.FIRST_BEAMS + self.bounds.overflow.looks // tuning.LOOKS_A_TURN
        if in_play[due : due + 1].any() and self._turns[due] < turns:
            self._take_turn(due)
        elif self._probes.may_reach(lowest):
            self._probes.climb(lowest, self._linear.daily)
        elif self._turns[lowest] < self._turns_before_a_look(lowest):
            self._take_turn(lowest)
        elif not self.bounds.narrow_down_overflow():
            stuck = int(min(self._probes.stuck, lowest))  # wide beams have their best chance there
            behind = self._turns[stuck] < self._turns[lowest] >= tuning.FIRST_BEAMS
            if not (behind and in_play[stuck]):
                return False
            self._take_turn(stuck)
        return True

    def _turns_before_a_look(self, quantity: int) -> float:
        """Beams may find a plan for the first Q in doubt, and a joint programme settles it."""
        if quantity == self._probes.known + 1:
            return np.inf if quantity in self._exact else tuning.FIRST_BEAMS
        # For any other, linear prices cost less than a second look.
        return tuning.FIRST_BEAMS - 1 if self.bounds.overflow.looks else 0

    def _probes_are_due(self, quantity: int) -> bool:
        """After a Q's first beams got stuck, or before them if they well may."""
        few = tuning.FEW_RETAILERS < len(self.ranges) < self.scenario.shelf_life - 1
        early = few and self.search.gap > tuning.SCOUTING_GAP
        at_the_end = early and quantity + 1 == self.bounds.dead_end
        due = at_the_end or self._turns[quantity] >= tuning.FIRST_BEAMS - early
        return due and self._probes.may_reach(quantity)

    def _head_start(self, best: int, lowest: int) -> int:
        """The best plan's Q gets no wide beams ahead of a Q whose bound is far lower."""
        own = self.bounds.values.take(best, mode="clip")
        far = self.bounds.values[lowest] < (1 - tuning.SCOUTING_GAP) * own
        return tuning.FIRST_BEAMS if far else tuning.HEAD_START

    def _untried_limit(self, best: int, in_play: np.ndarray) -> int:
        """The last Q that gets through, if its first beams may well beat the best Q's wide ones."""
        last, values = self.bounds.overflow.passes, self.bounds.values
        untried = best < last == self.bounds.overflow.fails - 1 and in_play[last]
        hopeful = untried and values[last] < values[best]
        return last if hopeful and self._turns[last] < tuning.FIRST_BEAMS else 0

    def _halfway(self, lowest: int) -> int:
        """Below a Q that has no plan, bisect for the first that has none. 0 if that is done."""
        if lowest + 1 != self.bounds.dead_end or (known := self._probes.known) >= lowest:
            return 0
        middle = (known + lowest + 1) // 2
        middle += int(self._in_play()[middle:].argmax())
        return middle if self._turns[middle] < tuning.HEAD_START or middle in self._exact else 0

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
        daily = self._linear.tune_coarsely(quantity)
        yield
        if self.bounds.look_for_overflow(quantity):
            yield
        work = self._prepare(quantity, daily) if len(self.ranges) <= tuning.FEW_RETAILERS else None
        if not (work and work.joint_is_due(0)):
            daily = self._linear.tune_finely(quantity, daily)
            yield
            enough = len(self._refined) >= tuning.MOST_QUANTITIES
            wanted = not enough or quantity == self.bounds.best_quantity
            work = self._prepare(quantity, daily) if wanted else None
        if work:
            self._make_room()
            self._refined.append(quantity)
            trails = self._refined[1:] and quantity != self.bounds.best_quantity
            if work.span_is_worth_cooling and trails and not self._in_lots(quantity):
                work.cool_span()  # its bound may be low only because its prices are linear
                self._turns[quantity] -= 1
                yield
            if work.joint_steps < np.inf:
                self._exact.add(quantity)
            for _ in work.rounds(self._bound_only):
                if self._rival_is_due(work):
                    self._give_rival_a_turn()
                yield

    def _give_rival_a_turn(self) -> None:
        before, self._rival_is_untried = self.search.cost, False
        next(self._rival, None)
        if self.search.cost < before:
            self._handed_in = self.search.cost

    def _is_beaten(self) -> bool:
        """Whether no Q refined so far has a cheaper plan than the one that was handed in.

        A larger Q than that plan's may have none at all, so a dead end there tells nothing.
        """
        best = self.bounds.best_quantity
        telling = any(q <= best or self.found[q].cost < np.inf for q in self._refined)
        return telling and self.search.cost >= self._handed_in

    def _rival_is_due(self, work: OneQuantity) -> bool:
        """If its plan is unbeaten after a fair trial. With few retailers, a wide gap will do."""
        if self.search.finished or self.search.gap <= tuning.RIVAL_GAP:
            return False
        if self._rival_is_untried and self.search.gap > tuning.USUAL_GAP:
            return True  # its bound may beat that of a thin graph
        if not self._is_beaten():
            return False
        if len(self.ranges) <= tuning.FEW_RETAILERS:
            return self.search.gap > tuning.USUAL_GAP
        best = self.bounds.best_quantity
        tried = self._turns[best] >= tuning.HEAD_START or not self._in_play()[best : best + 1].any()
        return tried or not work.planner.can_settle

    def _make_room(self) -> None:
        """Prices per quantity take memory, so give up on the Q whose bound is highest."""
        best, in_play = self.bounds.best_quantity, self._in_play()
        held = [each for each in self._refined if in_play[each] and each != best]
        orders = self.graph.surplus_from
        if len(held) >= held_quantities(orders.size * orders.max()):
            self._unfinished[max(held, key=self.bounds.values.__getitem__)] = False

    def _prepare(self, quantity: int, daily: Floats) -> OneQuantity | None:
        span = self.bounds.span_around(quantity)
        graph = self._graphs.up_to(span[-1])
        if graph is None:
            return None
        planner = Planner(self.search, self.ranges, graph, quantity, self.found[quantity])
        sketch = self._graphs.for_rounds(graph, may_overflow(self.scenario))
        return OneQuantity(self.bounds, planner, daily, span, self.pool, sketch)
