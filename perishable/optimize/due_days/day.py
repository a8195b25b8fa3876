"""One day of the programme: the retailers that are due choose how long their orders last."""

from typing import NamedTuple

import numpy as np

from perishable.compiled import Floats, Units, inner_kernel, kernel
from perishable.optimize.hashing import find_or_add, new_table

# The columns of a choice: the ends of tomorrow's stock, the nights until the retailer is due again,
# whether it may get a surplus, and the sales that it loses for want of an order.
LOW, HIGH, NIGHTS, FULL, MISSED = range(5)
STEPS_A_CHOICE = 3  # a step is the work on one total


class States(NamedTuple):
    """A range of morning stock for each retailer. One whose range starts at 0 is due."""

    ranges: Units  # [state, 2 × retailer + end]
    cost: Floats  # [state, total stock less the sum of the low ends]
    parent: np.ndarray  # the same: yesterday's cell, counted through all states
    score: Floats  # [state]: its lowest cost so far plus cost ahead

    def only(self, rows: Units) -> "States":
        return States._make(column[rows] for column in self)


class Day(NamedTuple):
    demand: Units  # [retailer]
    levels: Units  # [retailer]
    change: int  # of the total: Q less the demand
    choices: Units  # [retailer, choice, column]: no order, then ever higher ranges
    choice_costs: Floats  # [retailer, choice]: infinite past the last
    holding: float
    lost: Floats  # [nights]
    surplus: float
    ahead: Floats  # [total]
    hope: Floats  # [total]: the least cost ahead from there up, plus that many cheap stand-ins


class Source(NamedTuple):
    """One of today's states. Its cells are named by the evening total that they lead to."""

    row: int
    start: int  # of the first cell
    lowest: int  # that has a cost
    highest: int
    floor: float  # the least cost, less a cheap stand-in for each unit


class Waiting(NamedTuple):
    """Stock is pooled in the total, but those who are due can share out only their own and Q."""

    deciding: int  # how many are due
    least_high: int  # the sum of the high ends that it takes to have room for Q
    most_low: int  # the sum of the low ends that they can reach with no loss


class Branch(NamedTuple):
    """The choices so far, by how many of the due retailers have made one."""

    due: Units
    picked: Units
    sums: Units  # [depth, column]: of NIGHTS the most
    paid: Floats
    ranges: Units  # tomorrow's


@kernel
def extend(
    day: Day, today: States, first: int, tomorrow: States, count: int, limit: float, steps: float
) -> tuple[int, int, float]:
    """Add what follows today's states from the ``first`` on, until room or ``steps`` run out.

    Returns the first state that is not done, the number of tomorrow's, and the steps left.
    """
    size, table = len(day.demand) + 1, new_table(len(tomorrow.score))
    for row in range(count):
        find_or_add(table, tomorrow.ranges, row, tomorrow.ranges.shape[1])
    due, picked, ranges = np.empty((3, 2 * size), np.int64)
    branch = Branch(due, picked, np.empty((size, MISSED + 1), np.int64), np.zeros(size), ranges)
    for row in range(first, len(today.score)):
        source, waiting = _source(day, today, row), _wait(day, today.ranges[row], branch)
        deciding = waiting.deciding
        depth, picked[0] = 0 if deciding else -1, -1  # someone must take Q
        while depth >= 0:
            steps -= STEPS_A_CHOICE
            if count == len(tomorrow.score) or steps <= 0:
                return row, count, steps
            if depth < deciding:
                if _choose_next(day, source, branch, depth) < limit:
                    picked[depth + 1], depth = -1, depth + 1
                elif picked[depth]:  # later choices are no better
                    depth -= 1
                continue
            sums, depth = branch.sums[depth], depth - 1
            if sums[FULL] or sums[HIGH] - sums[MISSED] >= max(source.lowest, waiting.least_high):
                _lose_shortfall(day, branch, deciding, waiting)
                steps -= sums[HIGH] - sums[LOW] + source.highest - source.lowest
                first_cell = _arrive(day, today, source, branch, deciding, tomorrow, count)
                if _settle(day, branch, deciding, tomorrow, count, first_cell, limit):
                    count += _merge(table, tomorrow, count)
    return len(today.score), count, steps


@inner_kernel
def _source(day: Day, today: States, row: int) -> Source:
    start = day.change
    for retailer in range(len(day.demand)):
        start += today.ranges[row, 2 * retailer]
    lowest, highest, floor = start + today.cost.shape[1], start, np.inf
    for cell, cost in enumerate(today.cost[row]):
        if cost < np.inf:
            lowest, highest = min(lowest, start + cell), start + cell
            floor = min(floor, cost - day.lost[-1] * highest)
    return Source(row, start, lowest, highest, floor)


@inner_kernel
def _wait(day: Day, ranges: Units, branch: Branch) -> Waiting:
    """Let those who are not due sell from stock, and list the others."""
    count, sums, left_of_q, most_held = 0, branch.sums[0], day.change, 0
    for column in range(len(sums)):
        sums[column] = 0
    for retailer, sold in enumerate(day.demand):
        low, high = ranges[2 * retailer], ranges[2 * retailer + 1]
        if low:
            _set_range(day, branch, retailer, low - sold, high - sold)
            sums[LOW], sums[HIGH] = sums[LOW] + low - sold, sums[HIGH] + high - sold
            left_of_q += sold
        else:
            branch.due[count], count, most_held = retailer, count + 1, most_held + high
    return Waiting(count, sums[HIGH] + left_of_q, sums[LOW] + left_of_q + most_held)


@inner_kernel
def _lose_shortfall(day: Day, branch: Branch, depth: int, waiting: Waiting) -> None:
    sums = branch.sums[depth]
    short = max(0, sums[LOW] - sums[MISSED] - waiting.most_low)
    sums[MISSED] += short
    branch.paid[depth] += short * day.lost[sums[NIGHTS]]


@inner_kernel
def _set_range(day: Day, branch: Branch, retailer: int, low: int, high: int) -> None:
    level = day.levels[retailer]
    branch.ranges[2 * retailer] = low if low > level else 0
    branch.ranges[2 * retailer + 1] = max(high, level)


@inner_kernel
def _choose_next(day: Day, source: Source, branch: Branch, depth: int) -> float:
    """Move one retailer on to its next choice. No state that follows has a lower score."""
    branch.picked[depth] += 1
    retailer, picked = branch.due[depth], branch.picked[depth]
    choice, before, sums = day.choices[retailer, picked], branch.sums[depth], branch.sums[depth + 1]
    for column in range(len(sums)):
        sums[column] = before[column] + choice[column]
    sums[NIGHTS] = max(before[NIGHTS], choice[NIGHTS])
    branch.paid[depth + 1] = branch.paid[depth] + day.choice_costs[retailer, picked]
    _set_range(day, branch, retailer, choice[LOW], choice[HIGH])
    total = min(max(sums[LOW], source.lowest + sums[MISSED]), len(day.hope) - 1)
    return source.floor + branch.paid[depth + 1] - day.lost[-1] * sums[MISSED] + day.hope[total]


@inner_kernel
def _arrive(
    day: Day, today: States, source: Source, branch: Branch, depth: int, tomorrow: States, row: int
) -> int:
    """Fill a spare row with the costs of the branch's totals. Returns the cell of the lowest."""
    sums, cost, parent = branch.sums[depth], tomorrow.cost[row], tomorrow.parent[row]
    low, high, price, first = sums[LOW], sums[HIGH], day.lost[sums[NIGHTS]], sums[LOW]
    for column in range(tomorrow.ranges.shape[1]):
        tomorrow.ranges[row, column] = branch.ranges[column]
        first -= 0 if column % 2 else branch.ranges[column]
    for cell in range(len(cost)):
        cost[cell] = np.inf
    highest = source.highest if sums[FULL] else min(source.highest, high - sums[MISSED])
    for old in range(source.lowest - source.start, highest - source.start + 1):
        total = source.start + old + sums[MISSED]
        short, over = max(0, low - total), max(0, total - high)
        cell = first + total + short - over - low
        value = today.cost[source.row, old] + price * short + day.surplus * over
        if value < cost[cell]:
            cost[cell], parent[cell] = value, source.row * len(cost) + old
    for cell in range(first, first + high - low):
        if cost[cell] + price < cost[cell + 1]:
            cost[cell + 1], parent[cell + 1] = cost[cell] + price, parent[cell]
    for cell in range(first + high - low if sums[FULL] else first, first, -1):
        if cost[cell] + day.surplus < cost[cell - 1]:
            cost[cell - 1], parent[cell - 1] = cost[cell] + day.surplus, parent[cell]
    return first


@inner_kernel
def _settle(
    day: Day, branch: Branch, depth: int, states: States, row: int, first: int, limit: float
) -> bool:
    """Charge the orders and the holding, and drop the totals that reach the limit."""
    low, high = branch.sums[depth, LOW], branch.sums[depth, HIGH]
    cost, best = states.cost[row], limit
    for total in range(low, high + 1):
        paid = cost[first + total - low] + branch.paid[depth]
        score = paid + day.ahead[min(total, len(day.ahead) - 1)]
        cost[first + total - low] = paid + day.holding * total if score < limit else np.inf
        best = min(best, score)
    states.score[row] = best
    return best < limit


@inner_kernel
def _merge(table: Units, states: States, new: int) -> bool:
    """True if the row is a new state. Else the known one takes its cheaper totals."""
    row = find_or_add(table, states.ranges, new, states.ranges.shape[1])
    states.score[row] = min(states.score[row], states.score[new])
    cost, parent = states.cost[row], states.parent[row]
    for cell, value in enumerate(states.cost[new]):
        if value < cost[cell]:
            cost[cell], parent[cell] = value, states.parent[new, cell]
    return row == new
