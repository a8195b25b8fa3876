"""Climb to good prices for one choice of reorder levels, and turn those prices into plans."""

import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from perishable.compiled import Units
from perishable.model.plan import Plan
from perishable.model.replay import replay
from perishable.optimize.greedy import order_nothing
from perishable.optimize.lagrangian import tuning
from perishable.optimize.lagrangian.agreement import average_marginals, settle_days
from perishable.optimize.lagrangian.beam import beam_search, widest_beam
from perishable.optimize.lagrangian.cost_to_go import Guide
from perishable.optimize.lagrangian.flexible_prices import FlexiblePrices
from perishable.optimize.lagrangian.guides import open_guide, settled_guide
from perishable.optimize.lagrangian.level_prices import LevelPrices
from perishable.optimize.lagrangian.paths import cheapest_paths, steps_per_pass
from perishable.optimize.lagrangian.patterns import OrderPatterns
from perishable.optimize.lagrangian.rents import move_rents
from perishable.optimize.lagrangian.shelves import build_shelves
from perishable.optimize.lagrangian.tuning import Effort
from perishable.optimize.polish import polished_plan
from perishable.optimize.search import Search


class LagrangianDual:
    """With a level of None, its bound holds for every value of that level, but it cannot plan."""

    def __init__(self, search: Search, levels: Sequence[int | None]) -> None:
        self.search, self.levels, scenario = search, levels, search.scenario
        self.shelves = build_shelves(scenario, levels)
        self.prices: FlexiblePrices | LevelPrices | None = None
        self.highest, self.cost = -math.inf, math.inf
        self.quantity: int | None = None  # the best Q so far
        # The level prices charge the warehouse's order every day, which Q = 0 may be spared.
        self.spared = math.inf
        free_to_stop = scenario.ordering == "level" and scenario.review == "optional"
        if free_to_stop and not scenario.warehouse.order_quantity:
            self.spared = replay(scenario, order_nothing(scenario)).total_cost

    @property
    def bound(self) -> float:
        return min(self.highest, self.spared)

    def climb(self, effort: Effort, on_bound: Callable[[float], None]) -> None:
        """Raise the bound, and keep the values at good prices as the beam's guide."""
        search, shelves = self.search, self.shelves
        prices = self.prices = self._prices_for(effort)
        affordable = effort.steps // steps_per_pass(shelves, len(prices.quote()[0].follows))
        passes = int(max(1, min(effort.passes, affordable)))
        for count, (step, last) in enumerate(self._steps(effort, passes)):
            tariff, constant = prices.quote()
            paths = cheapest_paths(search, shelves, tariff)
            bound = constant + paths.costs.sum()
            # Under flexible the guide must have this round's patterns, even at a lower bound.
            if bound > self.highest or isinstance(prices, FlexiblePrices):
                self.highest = max(self.highest, bound)
                self.guide = Guide(shelves, tariff, paths.values)
            if count % tuning.PASSES_PER_REPORT == 0 or last:
                on_bound(self.bound)
                if search.finished:
                    return
            prices.move(paths, step)
            if paths.overused.any():
                shelves = self.shelves = move_rents(shelves, paths.overused, step)
            if isinstance(prices, FlexiblePrices) and len(prices.agreement) > 1:
                prices.agreement += average_marginals(search, shelves, tariff, paths.values)

    def _steps(self, effort: Effort, passes: int) -> Iterator[tuple[float, bool]]:
        """Each step, and whether it is the last. They shrink in haste while the bound stalls."""
        steps = np.geomspace(effort.first_step, effort.last_step, passes)
        at, stalled, mark = 0, 0, self.highest
        while at < passes - 1:
            yield steps[at], False
            stalled += 1
            if self.highest - mark > tuning.NOTABLE_RISE * (self.search.cost - self.highest):
                stalled, mark = 0, self.highest
            hasty = stalled > tuning.PATIENCE and self.search.gap > tuning.HASTY_GAP
            at += effort.haste if hasty else 1
        yield steps[-1], True

    def plan(self, effort: Effort) -> None:
        """Offer the plans that a beam finds, under ``level`` for several values of Q."""
        scenario, shelves = self.search.scenario, self.shelves
        held = scenario.warehouse.order_quantity
        affordable = int(
            effort.beam_steps / (len(shelves.points) * shelves.life * (shelves.life + 30))
        )
        tries = 1
        if scenario.ordering == "level" and held is None:
            tries = min(effort.quantities, max(tuning.FEWEST_TRIES, affordable // tuning.NARROW))
        useful = (effort.crowd / len(scenario.retailers)) ** 2
        width = max(1, int(min(effort.width, affordable // tries, widest_beam(shelves), useful)))
        effort = effort._replace(width=width, quantities=tries)
        if isinstance(self.prices, FlexiblePrices):
            self._search_order_days(self.prices, effort)
        elif self.prices and held is None:
            self._search_quantities(max(0, round(self.prices.quantity)), effort)
        else:
            self._offer(plan := self._level_beam(held, effort))
            self._polish(plan)

    def _search_order_days(self, prices: FlexiblePrices, effort: Effort) -> None:
        """Plan with the warehouse's days open, then on that plan's days and the relaxation's."""
        search, patterns = self.search, prices.patterns
        guide = open_guide(self.guide, patterns)
        self._offer(plan := beam_search(search, guide, self._whole_levels, None, effort))
        if plan and not search.finished:
            passed = patterns.along(replay(search.scenario, plan).ordered[-1])
            self._plan_on(passed, prices, effort, plan)
        if not search.finished:
            self._plan_on(settle_days(search, *self.guide), prices, effort)

    def _plan_on(
        self, passed: Units, prices: FlexiblePrices, effort: Effort, known: Plan | None = None
    ) -> None:
        """Plan on each day's given pattern. Then improve that plan, or a cheaper ``known`` one."""
        search, shelves = self.search, self.shelves
        days = prices.patterns.settled(passed)
        settled = FlexiblePrices(search.scenario, shelves, self.levels[-1], days)
        settled.settle(prices, passed)
        guide = settled_guide(search, shelves, settled, effort.steps)
        beam = partial(beam_search, search, guide, self._whole_levels, None, settled=days)
        plan = beam(effort._replace(width=max(1, effort.width // 2)))
        cost, to_beat = self._offer(plan), self._offer(known)
        if to_beat < cost * (1 - 1e-9):
            plan, cost = known, to_beat
        if plan and len(plan.shipments) > tuning.REPLANNED and effort.width >= tuning.REPLAN_WIDTH:
            self._replan(plan, cost, beam, effort)

    def _replan(
        self, best: Plan, least: float, beam: Callable[..., Plan | None], effort: Effort
    ) -> None:
        """Plan a few retailers at a time anew, for as long as that closes enough of the gap."""
        search, count = self.search, len(best.shipments)
        tries = max(effort.width // tuning.REPLAN_WIDTH, count * tuning.TRIES_A_RETAILER)
        groups = _few_at_a_time(count, seed=effort.width)
        while tries >= 1 and not search.finished:
            held, gap = best.shipments.sum(axis=2), search.gap
            held[next(groups)] = -1
            plan = beam(effort._replace(width=tuning.REPLAN_WIDTH), held=held)
            if plan and (cost := self._offer(plan)) <= least:
                best, least = plan, cost
            tries += (1 - search.gap / gap) * count * tuning.EARNED_TRIES - 1

    def _search_quantities(self, suggested: int, effort: Effort) -> None:
        """Bracket the best Q and halve the bracket, from the best so far and the prices' own."""
        totals = self.search.scenario.demand.sum(axis=0)
        stride = max(1, round(tuning.STRIDE * totals.std() / math.sqrt(len(totals))))
        starts = {suggested, suggested if self.quantity is None else self.quantity}
        costs: dict[int, float] = {}
        plans: dict[int, Plan | None] = {}
        beam = partial(self._level_beam, effort=effort)
        with ThreadPoolExecutor(min(2, self.search.options.threads)) as pool:
            # Dead ends do not use up the tries: Q = 0 has none.
            while (left := effort.quantities - np.isfinite([*costs.values()]).sum()) > 0:
                pair = _next_pair(costs, sorted(starts), stride)[:left]
                for quantity, plan in zip(pair, pool.map(beam, pair), strict=True):
                    plans[quantity], costs[quantity] = plan, self._offer(plan)
                if not pair or self.search.finished:
                    break
        self.quantity = min(costs, key=costs.__getitem__)
        self._polish(plans[self.quantity])

    def _polish(self, plan: Plan | None) -> None:
        """With cheap orders this can save several per cent, and find a better Q."""
        least, polished = self.cost, plan and polished_plan(self.search, plan)
        if polished and self._offer(polished) < least:
            self.quantity = int(polished.warehouse_orders[0])

    @property
    def _whole_levels(self) -> list[int]:
        return [level or 0 for level in self.levels]

    def _level_beam(self, quantity: int | None, effort: Effort) -> Plan | None:
        return beam_search(self.search, self.guide, self._whole_levels, quantity, effort)

    def _offer(self, plan: Plan | None) -> float:
        cost = self.search.offer(plan)
        self.cost = min(self.cost, cost)
        return cost

    def _prices_for(self, effort: Effort) -> FlexiblePrices | LevelPrices:
        scenario = self.search.scenario
        if scenario.ordering == "level":
            return self.prices or LevelPrices(scenario, self.shelves)
        patterns = self._patterns_for(effort)
        shorter = self.prices if isinstance(self.prices, FlexiblePrices) else None
        if shorter and not patterns.knows_more(shorter.patterns):
            return shorter
        prices = FlexiblePrices(scenario, self.shelves, self.levels[-1], patterns)
        if shorter:
            prices.start_from(shorter)
        return prices

    def _patterns_for(self, effort: Effort) -> OrderPatterns:
        """The most that the round can afford: the latest order, tomorrow's, then earlier ones."""
        scenario = self.search.scenario
        ages = scenario.shipping_ages
        sizes = [(1, min(2**power, ages), False) for power in range(1, ages.bit_length() + 1)]
        ahead = scenario.review != "optional"
        # Beyond a cycle of the warehouse and two days more, a longer memory gains next to nothing.
        longest = min(effort.memory, ages + 2)
        sizes += [(memory, max(memory, ages), ahead) for memory in range(1, longest + 1)]
        chosen = OrderPatterns(scenario, self.levels[-1], *sizes[0])
        for size in sizes[1:]:
            patterns = OrderPatterns(scenario, self.levels[-1], *size)
            count = len(patterns.follows)
            steps = steps_per_pass(self.shelves, count) * effort.passes * tuning.LEAST_PASSES
            values = count * max(self.shelves.rows, scenario.periods * ages * 8)
            if steps > effort.steps or values > tuning.MOST_VALUES or count > tuning.MOST_PATTERNS:
                break
            chosen = patterns
        return chosen


def _few_at_a_time(count: int, seed: int) -> Iterator[Units]:
    """All retailers in a random order, again and again."""
    draw, groups = np.random.default_rng(seed), max(1, count // tuning.REPLANNED)
    while True:
        yield from np.resize(draw.permutation(count), (groups, tuning.REPLANNED))


def _next_pair(costs: dict[int, float], starts: list[int], stride: int) -> list[int]:
    """Two values to try side by side. The second is what would follow if the first did badly."""
    pair = [] if costs else starts
    while len(pair) < 2:
        supposed = costs | dict.fromkeys(pair, math.inf)
        if (quantity := _next_quantity(supposed, stride)) is None:
            break
        pair = [*pair, quantity]
    return pair


def _next_quantity(costs: dict[int, float], stride: int) -> int | None:
    """Step outward from the best Q if it is at an end, or else halve a gap beside it."""
    tried = sorted(costs)
    best = min(tried, key=costs.__getitem__)
    below = max((q for q in tried if q < best), default=None)
    above = min((q for q in tried if q > best), default=None)
    if below is None and best > 0:
        return max(0, best - (stride if above is None else max(stride, 2 * (above - best))))
    if above is None:
        return best + (stride if below is None else max(stride, 2 * (best - below)))
    further = above if below is None or above - best >= best - below else below
    return (best + further) // 2 if abs(further - best) > 1 else None
