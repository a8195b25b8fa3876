"""The search for plans when the retailers' reorder levels are free."""

import numpy as np
import pytest

from perishable import base_case, solve
from perishable.optimize.decomposition.graph import ANY_LEVEL, LevelRange
from perishable.optimize.decomposition.level_search import LevelSearch

FREE = [*(LevelRange(level, level) for level in range(9)), LevelRange(9, ANY_LEVEL)]


@pytest.mark.parametrize("seed", range(20))
def test_neighbours_lead_to_levels_that_no_small_move_improves(seed):
    draw = np.random.default_rng(seed)
    costs, search = draw.random((9, 9, 9)), LevelSearch([FREE, FREE[3:4], FREE], seed)

    def record(levels):
        search.record(levels, costs[tuple(each.high for each in levels)])
        return levels

    start = record((FREE[draw.integers(9)], FREE[3], FREE[draw.integers(9)]))
    tried = [start, *map(record, search.neighbours())]
    first, given, last = (each.high for each in search.best)
    assert len(set(tried)) == len(tried)
    assert given == 3
    assert costs[first, 3, last] == costs[max(0, first - 2) : first + 3, 3, last].min()
    assert costs[first, 3, last] == costs[first, 3, max(0, last - 2) : last + 3].min()


def small_case(seed, levels="free"):
    given = {"warehouse": {"order_quantity": 32}, "retailers": {"reorder_level": levels}}
    return base_case(seed, periods=24, demand={"mean": 8, "retailers": 4}, **given)


@pytest.mark.parametrize("seed", range(3))
def test_no_plan_is_cheaper_with_one_level_moved_by_one(seed):
    result = solve(small_case(seed), method="decomposition", gap=0, progress=False)
    for move in (*np.eye(4, dtype=int), *-np.eye(4, dtype=int)):
        levels = (result.ledger.plan.reorder_levels[:4] + move).clip(0)
        given = small_case(seed, levels.tolist())
        rival = solve(given, method="decomposition", gap=0, progress=False)
        assert result.total_cost <= rival.total_cost


def test_the_plan_does_not_depend_on_the_number_of_threads():
    one, two = (
        solve(small_case(3), method="decomposition", gap=0, threads=threads, progress=False)
        for threads in (1, 2)
    )
    assert one.plan.equals(two.plan)
    assert one.lower_bound == two.lower_bound
