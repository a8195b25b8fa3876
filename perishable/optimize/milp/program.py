"""A mixed-integer linear program in matrix form, and what either solver does with one."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from perishable.optimize.milp.linear import Linear, Relation

POLL_SECONDS = 0.05


@dataclass(frozen=True)
class Family:
    """Variables or constraints that share a name. ``first`` labels index 0 of each axis."""

    name: str
    present: np.ndarray
    first: ArrayLike
    start: int

    @property
    def positions(self) -> np.ndarray:
        """The column or row of each member, and −1 where there is none."""
        order = np.cumsum(self.present).reshape(self.present.shape)
        return np.where(self.present, self.start + order - 1, -1)

    def names(self) -> list[str]:
        if self.present.ndim == 0:
            return [self.name] if self.present else []
        labels = (np.argwhere(self.present) + np.asarray(self.first)).tolist()
        return [f"{self.name}[{','.join(map(str, label))}]" for label in labels]


class Program:
    """Minimise ``cost · x + offset`` between ``lower`` and ``upper``, subject to the rows."""

    def __init__(self) -> None:
        self.cost = np.zeros(0)
        self.offset = 0.0
        self.lower = np.zeros(0)
        self.upper = np.zeros(0)
        self.integer = np.zeros(0, dtype=bool)
        self.senses = np.zeros(0, dtype=str)  # <, > or =, between ``matrix() @ x`` and ``rhs``
        self.rhs = np.zeros(0)
        self.columns: dict[str, Family] = {}
        self.rows: dict[str, Family] = {}
        self._entries: list[tuple[np.ndarray, np.ndarray, np.ndarray]] = []

    def variables(
        self,
        name: str,
        shape: tuple[int, ...],
        upper: ArrayLike = np.inf,
        *,
        integer: bool = False,
        where: ArrayLike = True,
        first: ArrayLike = 1,
    ) -> Linear:
        """An array of variables from 0 to ``upper``. Outside ``where`` it holds a constant 0."""
        present = np.broadcast_to(where, shape)
        family = self.columns[name] = Family(name, present, first, len(self.cost))
        count = int(present.sum())
        self.cost = np.append(self.cost, np.zeros(count))
        self.lower = np.append(self.lower, np.zeros(count))
        self.upper = np.append(self.upper, np.broadcast_to(upper, shape)[present])
        self.integer = np.append(self.integer, np.full(count, integer))
        columns = np.maximum(family.positions, 0).astype(np.int32)
        return Linear(columns[..., None], present[..., None].astype(float))

    def require(
        self, name: str, relation: Relation, *, where: ArrayLike = True, first: ArrayLike = 1
    ) -> None:
        """Add a constraint for each entry of ``relation`` inside ``where``."""
        difference = relation.difference
        present = np.broadcast_to(where, difference.shape)
        start = len(self.rhs)
        self.rows[name] = Family(name, present, first, start)
        weights = difference.weights[present]
        row, term = np.nonzero(weights)
        self._entries.append(
            (weights[row, term], start + row, difference.columns[present][row, term])
        )
        self.rhs = np.append(self.rhs, 0.0 - difference.constant[present])
        self.senses = np.append(self.senses, np.full(len(weights), relation.sense))

    def minimise(self, *terms: Linear) -> None:
        """Add every entry of each term to the objective."""
        for term in terms:
            self.cost += np.bincount(term.columns.ravel(), term.weights.ravel(), len(self.cost))
            self.offset += float(term.constant.sum())

    def matrix(self) -> sparse.csr_array:
        weights, rows, columns = map(np.concatenate, zip(*self._entries, strict=True))
        matrix = sparse.csr_array((weights, (rows, columns)), shape=(len(self.rhs), len(self.cost)))
        matrix.eliminate_zeros()
        return matrix

    def __repr__(self) -> str:
        return (
            f"<Program: {len(self.cost):,} variables ({self.integer.sum():,} integer), "
            f"{len(self.rhs):,} constraints>"
        )


@dataclass(frozen=True)
class Controls:
    """A solver's limits and callbacks. The callbacks may come from another thread."""

    gap: float = 0.0
    seconds: float = math.inf
    nodes: int | None = None
    threads: int = 1  # Gurobi's; HiGHS searches its tree on one
    start: tuple[np.ndarray, np.ndarray] | None = None  # columns, and their values
    own_process: bool = False  # HiGHS then stops at once when told to, but starts more slowly
    on_solution: Callable[[np.ndarray], None] | None = None
    on_bound: Callable[[float], None] | None = None
    should_stop: Callable[[], bool] | None = None
    proof_first: bool = False  # HiGHS then spends its time on nodes, not on heuristics and cuts


@dataclass(frozen=True, eq=False)
class Answer:
    status: str  # optimal (to the gap), infeasible, unbounded, stopped or crashed
    values: np.ndarray | None = None  # None when there is no feasible solution
    objective: float = math.inf
    bound: float = -math.inf


def integrality_tolerance(largest_coefficient: float) -> float:
    """Small enough that a binary which is almost 0 lets no whole unit through a big-M."""
    return min(1e-6, max(1e-9, 0.01 / max(largest_coefficient, 1.0)))
