"""One day of the dynamic programme over the stock of all retailers together.

The values of tomorrow's joint states form an array with an axis for each retailer. Each retailer's
axis is removed in turn: by indexing when it may not order, and otherwise by a min-plus convolution
along one more axis, which counts the units given out so far.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from perishable.compiled import kernel
from perishable.demand import Units

Values = NDArray[np.int32]
IMPOSSIBLE = 2**29  # values are cut off here, which can only lower a bound
BLOCK = 4096  # values convolved at a time, to stay in the processor's cache


class Moves(NamedTuple):
    """A day's arcs in whole cost units. Nodes that share their arcs form a group.

    A member with ``credit`` n that orders x takes its group's arc n + x, and pays ``offset`` more.
    """

    first_group: Units  # [retailer]
    first_arc: Units  # [group]
    head: Units
    cost: Values
    first_member: Units  # [group]
    member: Units
    credit: Units
    offset: Units
    surplus_cost: Units  # [retailer]
    sizes: Units  # [retailer]: nodes today
    next_sizes: Units  # [retailer]: nodes tomorrow


@kernel
def fill_values(
    moves: Moves, quantity: int, most: int, tomorrow: Values, today: Values, groups: Units
) -> None:
    """Fill in ``today`` for the states whose first retailer is in one of ``groups``.

    ``most`` is Q plus the largest total credit. This walks the tree of groups, depth first.
    """
    last = len(moves.sizes) - 1
    padding = 0  # keeps a shifted row from reading its neighbour
    for group in range(len(moves.first_arc) - 1):
        padding = max(padding, min(most, moves.first_arc[group + 1] - moves.first_arc[group] - 1))
    rows = np.ones(last + 2, np.int64)
    for depth in range(last, -1, -1):
        rows[depth] = rows[depth + 1] * moves.next_sizes[depth]
    buffers = [
        np.empty(rows[depth + 1] * (padding + most + 1), np.int32) for depth in range(last + 1)
    ]
    # At each depth: the values left, their row length, and today's states that lead there, each
    # as its index so far, its units to give out, and its cost so far.
    blocks, strides = [tomorrow for _ in range(last + 2)], np.ones(last + 2, np.int64)
    states, counts = [np.zeros((1, 3), np.int64)], np.ones(last + 1, np.int64)
    states[0][0, 1] = quantity
    for depth in range(last):
        states.append(np.empty((len(states[depth]) * _largest_group(moves, depth), 3), np.int64))

    chosen, depth = np.full(last + 1, -1), 0
    while depth >= 0:
        chosen[depth] += 1
        options = moves.first_group[depth + 1] - moves.first_group[depth]
        if chosen[depth] == (options if depth else len(groups)):
            chosen[depth], depth = -1, depth - 1
            continue
        group = moves.first_group[depth] + chosen[depth] if depth else groups[chosen[0]]
        first, stop = moves.first_arc[group], moves.first_arc[group + 1]
        block, stride, start = blocks[depth], strides[depth], 0
        if stop - first == 1:
            start = moves.head[first] * rows[depth + 1] * stride
        else:
            head, cost, rate = (
                moves.head[first:stop],
                moves.cost[first:stop],
                moves.surplus_cost[depth],
            )
            if stride == 1:
                _first_order(block, head, cost, rate, rows[depth + 1], padding, buffers[depth])
            else:
                _next_order(block, head, cost, rate, rows[depth + 1], padding, buffers[depth])
            block, stride = buffers[depth], padding + most + 1

        known, count = states[depth], 0
        following = states[min(depth + 1, last)]
        for state in range(counts[depth]):
            for member in range(moves.first_member[group], moves.first_member[group + 1]):
                index = known[state, 0] * moves.sizes[depth] + moves.member[member]
                units = known[state, 1] + moves.credit[member]
                paid = known[state, 2] + moves.offset[member]
                if depth < last:
                    following[count, 0], following[count, 1], following[count, 2] = (
                        index,
                        units,
                        paid,
                    )
                    count += 1
                elif stride > 1:
                    today[index] = min(paid + block[start + padding + units], IMPOSSIBLE)
                else:
                    today[index] = IMPOSSIBLE if units else min(paid + block[start], IMPOSSIBLE)
        if depth < last:
            depth += 1
            blocks[depth], strides[depth], counts[depth] = block[start:], stride, count


@kernel
def _largest_group(moves: Moves, retailer: int) -> int:
    largest = 1
    for group in range(moves.first_group[retailer], moves.first_group[retailer + 1]):
        largest = max(largest, moves.first_member[group + 1] - moves.first_member[group])
    return largest


@kernel
def _first_order(
    values: Values, head: Units, cost: Values, rate: int, rows: int, padding: int, result: Values
) -> None:
    """Nothing has been given out yet, so this retailer takes all the units of the new axis."""
    stride, shared = len(result) // rows, len(head) - 1
    for row in range(rows):
        result[row * stride : row * stride + padding] = IMPOSSIBLE
        line = result[row * stride + padding : (row + 1) * stride]
        for units in range(min(shared + 1, len(line))):
            line[units] = values[head[units] * rows + row] + cost[units]
        surplus, value = line[shared:], values[head[shared] * rows + row] + cost[shared]
        for extra in range(len(surplus)):
            surplus[extra] = value + extra * rate


@kernel
def _next_order(
    values: Values, head: Units, cost: Values, rate: int, rows: int, padding: int, result: Values
) -> None:
    """``result[row, units]`` is the least over x of ``values[head[x], row, units − x] + cost[x]``."""
    stride, shared = len(result) // rows, len(head) - 1
    step = max(1, BLOCK // stride)
    for top in range(0, rows, step):
        bottom = min(top + step, rows)
        result[top * stride : bottom * stride] = IMPOSSIBLE
        for row in range(top, bottom):
            source = values[(head[shared] * rows + row) * stride + padding :]
            line = result[row * stride + padding + shared : (row + 1) * stride]
            running = IMPOSSIBLE
            for units in range(len(line)):
                running = min(running + rate, source[units] + cost[shared])
                line[units] = min(running, IMPOSSIBLE)
        target = result[top * stride + padding : bottom * stride]
        for x in range(min(shared, padding + 1)):
            source, price = values[(head[x] * rows + top) * stride + padding - x :], cost[x]
            for index in range(len(target)):
                target[index] = min(target[index], np.int32(source[index] + price))
        for row in range(top + 1, bottom):
            result[row * stride : row * stride + padding] = IMPOSSIBLE
