"""What the benchmarks share: a fresh process for each figure, its memory, and Markdown tables."""

import multiprocessing
import sys
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from typing import TypeVar

Figure = TypeVar("Figure")


def in_fresh_process(function: Callable[..., Figure], *arguments: object) -> Figure:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def compile_kernels() -> None:
    """Small solves that reach every kernel, so that no timing includes the compiler."""
    import numpy as np

    import perishable
    from perishable.optimize.decomposition.overflow import Overflow

    for ordering, method in [
        ("level", "decomposition"),
        ("level", "lagrangian"),
        ("flexible", "lagrangian"),
        ("fixed", "search"),
    ]:
        scenario = perishable.base_case(periods=12, ordering=ordering, demand={"retailers": 2})
        perishable.solve(scenario, method=method, gap=0, progress=False)
    # Two retailers are solved jointly, so it takes more to reach the sweeps of prices.
    free = {"reorder_level": "free"}
    for changes in ({}, {"retailers": free, "warehouse": free}):
        perishable.solve(perishable.base_case(periods=40, **changes), gap=0.01, progress=False)
    # Windows are replanned only where the joint programme is out of reach.
    crowd = perishable.base_case(
        periods=20, demand={"retailers": 13}, retailers={"order_cost": 190}
    )
    perishable.solve(crowd, gap=0, time_limit=2, progress=False)
    # Due days are for a few busy retailers.
    busy = perishable.base_case(periods=12, demand={"retailers": 3, "mean": 60})
    perishable.solve(busy, gap=0.001, time_limit=30, progress=False)
    # Few solves need rooms, and fewer their corners, so they are called by hand.
    few = perishable.base_case(periods=5, shelf_life=6, demand={"retailers": 2})
    if passage := Overflow(few, lambda: False).passage(1):
        passage.orders(0, np.zeros((2, few.shelf_life), np.int64), np.ones(2, bool), 1)


def peak_megabytes() -> float:
    if sys.platform == "win32":
        import psutil

        return psutil.Process().memory_info().peak_wset / 1e6
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak * (1 if sys.platform == "darwin" else 1024) / 1e6


def print_table(title: str, header: list[str], rows: Iterable[list[str]]) -> None:
    print(f"{title}\n\n| {' | '.join(header)} |\n|---|{'---:|' * (len(header) - 1)}")
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)
    print()
