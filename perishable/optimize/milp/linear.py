"""Arrays of linear expressions, so that one line of NumPy states a whole family of constraints."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike


class Linear:
    """Each entry is ``constant + Σ weights · x[columns]``, with the terms on a last, hidden axis.

    Indexing, broadcasting and ``sum`` work as in NumPy. A comparison gives a ``Relation``.
    """

    __array_ufunc__ = None  # makes ``array * linear`` come here, not loop over the array

    def __init__(self, columns: np.ndarray, weights: np.ndarray, constant: ArrayLike = 0.0) -> None:
        shape = np.broadcast_shapes(columns.shape[:-1], weights.shape[:-1], np.shape(constant))
        self.shape = shape
        self.columns = np.broadcast_to(columns, (*shape, columns.shape[-1]))
        self.weights = np.broadcast_to(weights, self.columns.shape)
        self.constant = np.broadcast_to(np.asarray(constant, dtype=float), shape)

    def value(self, solution: np.ndarray) -> np.ndarray:
        return self.constant + (self.weights * solution[self.columns]).sum(axis=-1)

    def sum(self, axis: int) -> "Linear":
        axis %= len(self.shape)
        constant = self.constant.sum(axis)
        shape = (*constant.shape, self.shape[axis] * self.columns.shape[-1])
        columns, weights = (
            np.moveaxis(terms, axis, -2).reshape(shape) for terms in (self.columns, self.weights)
        )
        return Linear(columns, weights, constant)

    def __getitem__(self, key: Any) -> "Linear":
        terms = (*np.index_exp[key], slice(None))
        return Linear(self.columns[terms], self.weights[terms], self.constant[key])

    def __add__(self, other: "Operand") -> "Linear":
        other = as_linear(other)
        constant = self.constant + other.constant
        both = [Linear(each.columns, each.weights, constant) for each in (self, other)]
        return Linear(
            np.concatenate([each.columns for each in both], axis=-1),
            np.concatenate([each.weights for each in both], axis=-1),
            constant,
        )

    def __mul__(self, factor: ArrayLike) -> "Linear":
        factor = np.asarray(factor, dtype=float)
        return Linear(self.columns, self.weights * factor[..., None], self.constant * factor)

    __radd__ = __add__
    __rmul__ = __mul__

    def __sub__(self, other: "Operand") -> "Linear":
        return self + as_linear(other) * -1

    def __rsub__(self, other: "Operand") -> "Linear":
        return as_linear(other) - self

    def __le__(self, other: "Operand") -> "Relation":  # type: ignore[misc]
        return Relation(self - other, "<")

    def __ge__(self, other: "Operand") -> "Relation":  # type: ignore[misc]
        return Relation(self - other, ">")

    def __eq__(self, other: "Operand") -> "Relation":  # type: ignore[override]
        return Relation(self - other, "=")


Operand = Linear | np.ndarray | float


@dataclass(frozen=True, eq=False)
class Relation:
    """``difference`` is at most (<), at least (>) or equal to (=) zero."""

    difference: Linear
    sense: str


def as_linear(operand: Operand) -> Linear:
    if isinstance(operand, Linear):
        return operand
    return Linear(np.zeros(0, dtype=np.int32), np.zeros(0), operand)


def concatenate(operands: Sequence[Operand], axis: int) -> Linear:
    parts = [as_linear(operand) for operand in operands]
    axis %= len(parts[0].shape)
    terms = max(part.columns.shape[-1] for part in parts)

    def joined(arrays: list[np.ndarray]) -> np.ndarray:
        padded = []
        for array in arrays:
            padded.append(np.zeros((*array.shape[:-1], terms), dtype=array.dtype))
            padded[-1][..., : array.shape[-1]] = array
        return np.concatenate(padded, axis)

    return Linear(
        joined([part.columns for part in parts]),
        joined([part.weights for part in parts]),
        np.concatenate([part.constant for part in parts], axis),
    )
