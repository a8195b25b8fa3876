"""The knapsack in 32 bits against a sum over every split."""

import itertools
import math

import numpy as np
import pytest
from scipy.special import logsumexp

from perishable.optimize.decomposition.soft_splits import (
    add_retailer,
    costs_of_others,
    empty_tables,
)
from perishable.optimize.decomposition.softmin import LANES

DEAR_SURPLUS = 30.0  # so that most splits have none


@pytest.mark.parametrize("seed", range(30))
def test_the_others_cost_is_the_soft_minimum_over_their_splits(seed):
    draw = np.random.default_rng(seed)
    quantity, shared = draw.integers(1, 40), draw.integers(1, 36, size=4)
    costs = [draw.uniform(0, 20, last + 1).astype(np.float32) for last in shared[:3]]
    before, after = empty_tables(3, quantity), empty_tables(2, quantity)
    add_retailer(before[0], costs[0], DEAR_SURPLUS, before[1])
    add_retailer(before[1], costs[1], DEAR_SURPLUS, before[2])
    add_retailer(after[0], costs[2], DEAR_SURPLUS, after[1])
    found = np.empty(shared[3] + 1 + LANES, np.float32)
    costs_of_others(before[2], after[1], DEAR_SURPLUS, shared[3], found)

    splits = np.array(list(itertools.product(range(quantity + 1), repeat=3)))
    own = quantity - splits.sum(axis=1)
    total = DEAR_SURPLUS * ((splits - shared[:3]).clip(0).sum(axis=1) + (own - shared[3]).clip(0))
    total += sum(each.take(splits[:, at], mode="clip") for at, each in enumerate(costs))
    for order in range(min(shared[3], quantity) + 1):
        among = total[np.minimum(own, shared[3]) == order]
        if among.min() < DEAR_SURPLUS:
            assert found[order] == pytest.approx(-logsumexp(-among), abs=0.1)
        assert -logsumexp(-among) - 0.1 <= found[order] <= among.min() + 1e-3
    assert np.isinf(found[quantity + 1 : shared[3] + 1]).all()


@pytest.mark.parametrize("seed", range(10))
def test_every_retailer_sees_the_same_odds_of_a_surplus(seed):
    """Or else prices go round in circles. Here all splits cost alike, so ties abound."""
    draw, quantity, rate = np.random.default_rng(seed), 40, 0.5
    costs = [np.float32(rate * np.arange(1 + shared)) for shared in draw.integers(2, 9, 3)]
    ways = math.comb(quantity + 2, 2)
    for own in range(3):
        tables, others = empty_tables(4, quantity), np.empty(9 + LANES, np.float32)
        add_retailer(tables[0], costs[own - 1], rate, tables[1])
        add_retailer(tables[2], costs[own - 2], rate, tables[3])
        costs_of_others(tables[1], tables[3], rate, len(costs[own]) - 1, others)
        together = -logsumexp(-(others[: len(costs[own])] + costs[own]))
        assert together == pytest.approx(rate * quantity - np.log(ways), abs=0.2)
