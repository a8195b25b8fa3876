"""A local search over free reorder levels: which set of them to plan for next."""

import random
from collections.abc import Iterator
from itertools import product

import numpy as np

from perishable.compiled import Floats
from perishable.optimize.decomposition.graph import LevelRange, Ranges

Levels = tuple[LevelRange, ...]  # one for each retailer


class LevelSearch:
    def __init__(self, ranges: Ranges, seed: int) -> None:
        self.free = [retailer for retailer, own in enumerate(ranges) if len(own) > 1]
        # No plan can be made for a range that lumps levels together.
        self._choices = [[each for each in own if each.low == each.high] for own in ranges]
        self._costs: dict[Levels, float] = {}
        self._random = random.Random(seed)

    def record(self, levels: Levels, cost: float) -> None:
        self._costs[levels] = min(cost, self._costs.get(levels, np.inf))

    @property
    def best(self) -> Levels:
        return min(self._costs, key=self._costs.__getitem__)

    def suggest(self, shares: Floats) -> Levels:
        """The median levels by their ``shares`` if new, else the best with one or two moved."""
        levels = tuple(
            choices[min(int(np.searchsorted(own.cumsum(), 0.5)), len(choices) - 1)]
            for choices, own in zip(self._choices, shares, strict=True)
        )
        for _ in range(20):
            if levels not in self._costs:
                break
            levels = self.best
            for retailer in self._random.choices(self.free, k=2):
                levels = self._moved(levels, retailer, self._random.choice((-2, -1, 1, 2)))
        return levels

    def neighbours(self) -> Iterator[Levels]:
        """The best levels with one moved, until none is new. A move that pays is repeated."""
        seen, known = {self.best}, 0
        while known < len(seen):
            known = len(seen)
            for size, retailer, sign in product((1, 2), self.free, (-1, 1)):
                while (levels := self._moved(self.best, retailer, sign * size)) not in seen:
                    seen.add(levels)
                    yield levels

    def _moved(self, levels: Levels, retailer: int, step: int) -> Levels:
        choices = self._choices[retailer]
        place = min(max(choices.index(levels[retailer]) + step, 0), len(choices) - 1)
        return (*levels[:retailer], choices[place], *levels[retailer + 1 :])
