"""The soft minimum, −τ·log(exp(−a/τ) + exp(−b/τ)) at temperature τ. At τ = 0 it is the minimum."""

import numpy as np

from perishable.compiled import Floats, lean_kernel

LANES = 16  # numbers of 32 bits in the widest vector
# In 32 bits, so that the arguments alone set the precision.
NIL, ONE, LOG_2, REACH = np.array([0, 1, np.log(2), 10.85], np.float32)


@lean_kernel
def softmin(a: float, b: float, temperature: float) -> float:
    """log(1 + exp(−d)) is taken as log 2·(1 − d/10.85)⁸, which is within 0.01 and far faster."""
    near = ONE - abs(a - b) * (ONE / (REACH * temperature))
    near = near * near if near > 0 else NIL  # also where it is NaN: τ = 0, or both infinite
    near *= near
    return (a if a < b else b) - (LOG_2 * temperature) * (near * near)


@lean_kernel
def relax(target: Floats, source: Floats, extra: float, temperature: float) -> None:
    """Lower each entry of ``target`` to its soft minimum with that of ``source + extra``."""
    if extra == np.inf:
        return
    for index in range(min(len(target), len(source))):
        old, new = target[index], source[index] + extra
        target[index] = softmin(old, new, temperature) if temperature else min(old, new)


@lean_kernel
def soft_least(values: np.ndarray, temperature: float) -> float:
    """The soft minimum of all values. They are folded in half until one is left, and so lost."""
    count = len(values)
    while count > 1:
        half = (count + 1) // 2
        relax(values[:half], values[half:count], NIL, temperature)
        count = half
    return values[0]


@lean_kernel
def whole_vectors(count: int) -> int:
    """A loop's ragged end takes as long as many vectors, so it pays to run on into spare room."""
    return count if count == 1 else (count + LANES - 1) // LANES * LANES


@lean_kernel
def fill(target: np.ndarray, value: float) -> None:
    """As ``target[:] = value``, which is slower to run and to compile."""
    for index in range(len(target)):
        target[index] = value


@lean_kernel
def least(values: Floats) -> float:
    best = np.inf
    for value in values:
        best = min(best, value)
    return best
