"""One day of the beam search: the warehouse's review, then each retailer's order in turn."""

from typing import NamedTuple

import numpy as np
from numba.extending import register_jitable

from perishable.compiled import Floats, Units, inner_kernel, kernel
from perishable.model.stock import must_order
from perishable.optimize.cost_table import ORDER, OUTDATE
from perishable.optimize.hashing import EMPTY, find_or_add
from perishable.optimize.lagrangian import cost_to_go, moves
from perishable.optimize.lagrangian.cost_to_go import Guide
from perishable.optimize.lagrangian.moves import Rules


class Mornings(NamedTuple):
    """Plans up to a morning, one to a row."""

    cost: Floats
    pattern: Units
    depot: Units
    stock: Units  # [plan, retailer, age − 1]


class Roots(NamedTuple):
    """The same plans after the warehouse's review, in row 2 × plan + Y."""

    pattern: Units
    position: Units  # [root, retailer]
    until: Units  # [root, retailer]: up to which morning its best order lasts at the day's price
    key: Units  # [root, retailer]: a hash of the shelf
    last_to_order: Units  # the last retailer that may. Under level it takes the rest of Q
    rest_cost: Floats  # [root, i, offset]: the cost-to-go of retailers i and on, at that price
    rest_units: Units  # and what they would order


class Branches(NamedTuple):
    """Plans in which the first few retailers have ordered."""

    root: Units
    parent: Units  # the row before the latest retailer's order
    units: Units  # that order
    locked: Units  # how many of those retailers may not order tomorrow
    state: Units  # the depot, then a hash of the pattern and of all the shelves
    cost: Floats  # [row, tomorrow's Y]: so far, with the cost-to-go of those retailers
    score: Floats  # with the cost-to-go of the others too


class Workspace(NamedTuple):
    """The arrays that a day fills."""

    roots: Roots
    kept: Branches
    found: Branches
    trail: Units  # [retailer, row, 2]: the parent and the units of each branch that was kept
    table: Units  # a hash table of the states kept
    crowd: Units  # how many branches there are in each group
    depot: Units  # a depot, a shelf and a list of orders to try things on
    shelf: Units
    orders: Units
    outcomes: Floats  # [order, 2]: its cost, and up to which morning it lasts


@kernel
def plan_day(
    guide: Guide, rules: Rules, work: Workspace, day: int, today: Mornings, tomorrow: Mornings
) -> Units:
    """Extend today's plans into ``tomorrow``. Returns, for each, its orders and then its root."""
    retailers = today.stock.shape[1]
    count = _review_warehouse(guide, rules, work, day, today)
    for i in range(retailers):
        found = _branch(guide, rules, work, day, i, today.stock, count)
        ranking = np.argsort(work.found.score[:found], kind="mergesort")
        if i < retailers - 1:
            ranking = _spread(rules, work, ranking)
        count = _keep_best(work, i, ranking)
    decisions = np.empty((count, retailers + 1), dtype=np.int64)
    for row in range(count):
        branch, decisions[row, retailers] = row, work.kept.root[row]
        for i in range(retailers - 1, -1, -1):
            branch, decisions[row, i] = work.trail[i, branch, 0], work.trail[i, branch, 1]
        tomorrow.pattern[row] = work.roots.pattern[work.kept.root[row]]
    _play(guide, rules, day, decisions, today, tomorrow)
    return decisions


@inner_kernel
def _review_warehouse(
    guide: Guide, rules: Rules, work: Workspace, day: int, today: Mornings
) -> int:
    """Let the warehouse order or not in each plan, and return the number of branches."""
    roots, kept, count = work.roots, work.kept, 0
    for root in range(2 * len(today.cost)):
        plan, buys = root // 2, root % 2
        depot = kept.state[count, :-1]
        _copy(today.depot[plan], depot)
        if moves.review(rules, day, depot, buys) < 0:
            continue
        pattern = roots.pattern[root] = guide.tariff.follows[today.pattern[plan], buys]
        kept.root[count], kept.state[count, -1], roots.last_to_order[root] = root, pattern, -1
        kept.locked[count] = 0
        cost = today.cost[plan] + buys * guide.shelves.costs[-1, ORDER] + rules.straying[day, buys]
        for tomorrow in range(2):
            kept.cost[count, tomorrow] = cost + rules.straying[day + 1, tomorrow]
        for i in range(today.stock.shape[1] - 1, -1, -1):
            stock = today.stock[plan, i]
            level = rules.reorder_levels[i]
            value, position, _, key = cost_to_go.of_shelf(guide, i, day, stock, level, pattern)
            roots.position[root, i], roots.key[root, i] = position, key
            kept.state[count, -1] ^= key
            if must_order(stock, level) and rules.held[i, day]:
                roots.last_to_order[root] = max(roots.last_to_order[root], i)
            if rules.quantity < 0:
                value += roots.rest_cost[root, i + 1, 0]
                roots.rest_cost[root, i, 0] = value - guide.tariff.pattern[i, day, pattern]
            else:
                _add_to_rest(guide, rules, work, day, i, stock, count)
        count += rules.quantity <= 0 or roots.last_to_order[root] >= 0
    return count


@inner_kernel
def _add_to_rest(
    guide: Guide, rules: Rules, work: Workspace, day: int, i: int, stock: Units, row: int
) -> None:
    """Under level, add retailer i's best order at each price to those of the later retailers."""
    roots, root, depot = work.roots, work.kept.root[row], work.kept.state[row, :-1]
    costs, taken = roots.rest_cost[root], roots.rest_units[root]
    level, pattern = rules.reorder_levels[i], roots.pattern[root]
    work.orders[0], choices = 0, 1
    if must_order(stock, level):
        shelf = roots.position[root, i], stock.sum(), level
        choices = moves.list_orders(guide.shelves, i, day, depot, shelf, work.orders)
    price = guide.tariff.unit[day, 0, 0] - rules.spent[day, 0]
    outcomes, best = work.outcomes, 0
    for choice in range(choices):
        _copy(depot, work.depot)
        _copy(stock, work.shelf)
        units = work.orders[choice]
        cost = moves.trade(guide.shelves, rules, i, day, work.depot, work.shelf, units)
        later = cost_to_go.of_shelf(guide, i, day + 1, work.shelf, level, pattern)
        outcomes[choice, 0], outcomes[choice, 1] = cost + later[0] + price * units, later[2]
        best = choice if outcomes[choice, 0] < outcomes[best, 0] else best
    roots.until[root, i] = outcomes[best, 1]
    for choice in range(choices):
        cost = outcomes[choice, 0] + rules.upset * (outcomes[choice, 1] != outcomes[best, 1])
        for at in range(len(rules.offsets)):
            total = costs[i + 1, at] + cost + rules.offsets[at] * work.orders[choice]
            if choice == 0 or total < costs[i, at]:
                costs[i, at], taken[i, at] = total, taken[i + 1, at] + work.orders[choice]


@inner_kernel
def _branch(
    guide: Guide, rules: Rules, work: Workspace, day: int, i: int, stocks: Units, count: int
) -> int:
    """Try retailer i's orders after each branch that was kept, and return how many follow."""
    kept, found, level, size = work.kept, work.found, rules.reorder_levels[i], 0
    for row in range(count):
        root = kept.root[row]
        stock, follows = stocks[root // 2, i], guide.tariff.follows[work.roots.pattern[root]]
        skips, buys = follows[0], follows[1]
        for choice in range(_list_choices(guide, rules, work, day, i, stock, row)):
            units, depot = work.orders[choice], found.state[size, :-1]
            _copy(kept.state[row, :-1], depot)
            _copy(stock, work.shelf)
            cost = moves.trade(guide.shelves, rules, i, day, depot, work.shelf, units)
            value, _, until, key = cost_to_go.of_shelf(guide, i, day + 1, work.shelf, level, skips)
            cost += rules.upset * (until != work.roots.until[root, i])
            found.cost[size, 0] = kept.cost[row, 0] + cost + value
            if buys != skips:
                value = cost_to_go.of_shelf(guide, i, day + 1, work.shelf, level, buys)[0]
            found.cost[size, 1] = kept.cost[row, 1] + cost + value
            found.root[size], found.parent[size], found.units[size] = root, row, units
            found.state[size, -1] = kept.state[row, -1] ^ key ^ work.roots.key[root, i]
            found.locked[size] = kept.locked[row] + (not must_order(work.shelf, level))
            found.score[size] = _score(guide, rules, work, day, i, size)
            size += found.score[size] < np.inf
    return size


@inner_kernel
def _list_choices(
    guide: Guide, rules: Rules, work: Workspace, day: int, i: int, stock: Units, row: int
) -> int:
    """Fill ``work.orders`` with what retailer i may order in a branch, and return how many."""
    roots, orders = work.roots, work.orders
    root, depot = work.kept.root[row], work.kept.state[row, :-1]
    takes_rest = rules.quantity >= 0 and i == roots.last_to_order[root]
    orders[0] = depot[0] if takes_rest else 0
    if takes_rest or not must_order(stock, rules.reorder_levels[i]):
        return 1
    if rules.held[i, day] >= 0:
        orders[0] = rules.held[i, day]
        return int(depot[-1] < len(depot) - 1 or orders[0] <= depot[:-1].sum())
    shelf = roots.position[root, i], stock.sum(), rules.reorder_levels[i]
    count = moves.list_orders(guide.shelves, i, day, depot, shelf, orders)
    for at in range(len(rules.offsets)):  # what the later retailers would leave over
        orders[count] = depot[0] - roots.rest_units[root, i + 1, at]
        count += 0 < orders[count] < depot[0] and orders[count] != orders[count - 1]
    return count


@inner_kernel
def _score(guide: Guide, rules: Rules, work: Workspace, day: int, i: int, row: int) -> float:
    """A branch's cost, with the cost-to-go of the retailers after i and of what the depot holds."""
    found, roots = work.found, work.roots
    root, depot = found.root[row], found.state[row, :-1]
    rest, ages = -np.inf, len(depot) - 1
    for at in range(len(rules.offsets)):
        rest = max(rest, roots.rest_cost[root, i + 1, at] - rules.offsets[at] * depot[0])
    last = rules.quantity < 0 and i >= roots.last_to_order[root]  # nothing more is shipped today
    for age in range(ages - last):  # what expires tonight is charged below
        price = guide.tariff.unit[day, roots.pattern[root], age]
        if depot[age] and price < np.inf:
            rest += depot[age] * (rules.spent[day, age] - price)
    if day + 1 < guide.shelves.days:
        rest += rules.misfit[found.locked[row]]
    if last:
        rest += depot[ages - 1] * (guide.shelves.costs[-1, OUTDATE] + rules.spent[day, ages - 1])
    release = 0.0
    if not moves.may_buy_tomorrow(rules, depot):
        release = np.inf if last else guide.tariff.rebate[day, roots.pattern[root]]
    return min(found.cost[row, 0], found.cost[row, 1] + release) + rest


@register_jitable
def _spread(rules: Rules, work: Workspace, ranking: Units) -> Units:
    """Put first the best few of each group, so that the beam does not fill with near copies."""
    spread, front, back = np.empty_like(ranking), 0, 0
    for row in ranking:
        group = _group(rules, work, row)
        work.crowd[group] += 1
        if work.crowd[group] <= rules.per_grain:
            spread[front], front = row, front + 1
        else:
            ranking[back], back = row, back + 1
    _copy(ranking[:back], spread[front:])
    for row in spread:
        work.crowd[_group(rules, work, row)] = 0
    return spread


@inner_kernel
def _group(rules: Rules, work: Workspace, row: int) -> int:
    """The root and tomorrow's review, or under level the amount of Q that is left."""
    if rules.quantity < 0:
        return 2 * work.found.root[row] + moves.may_buy_tomorrow(rules, work.found.state[row, :-1])
    return -(-work.found.state[row, 0] // rules.grain) % len(work.crowd)


@inner_kernel
def _keep_best(work: Workspace, i: int, ranking: Units) -> int:
    """Keep the first branches in the ranking whose states differ, as many as the beam is wide."""
    found, kept, count = work.found, work.kept, 0
    for slot in range(len(work.table)):
        work.table[slot] = EMPTY
    for row in ranking:
        if count == work.trail.shape[1]:
            break
        if find_or_add(work.table, found.state, row, found.state.shape[1]) == row:
            _copy(found.cost[row], kept.cost[count])
            kept.root[count], kept.locked[count] = found.root[row], found.locked[row]
            _copy(found.state[row], kept.state[count])
            work.trail[i, count, 0], work.trail[i, count, 1] = found.parent[row], found.units[row]
            count += 1
    return count


@inner_kernel
def _play(
    guide: Guide, rules: Rules, day: int, decisions: Units, today: Mornings, tomorrow: Mornings
) -> None:
    """Carry out each row of decisions under the real rules."""
    for row in range(len(decisions)):
        plan, buys, depot = decisions[row, -1] // 2, decisions[row, -1] % 2, tomorrow.depot[row]
        _copy(today.depot[plan], depot)
        moves.review(rules, day, depot, buys)
        cost = today.cost[plan] + buys * guide.shelves.costs[-1, ORDER]
        for i in range(today.stock.shape[1]):
            stock = tomorrow.stock[row, i]
            _copy(today.stock[plan, i], stock)
            cost += moves.trade(guide.shelves, rules, i, day, depot, stock, decisions[row, i])
        tomorrow.cost[row] = cost + moves.close_depot(guide.shelves, rules, day, depot)


@inner_kernel
def _copy(source: np.ndarray, target: np.ndarray) -> None:
    for index in range(len(source)):
        target[index] = source[index]
