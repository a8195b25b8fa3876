"""Solve a program with HiGHS."""

import math
from typing import Any

import highspy
import numpy as np

from perishable.optimize.milp.job import Answer, Job, integrality_tolerance
from perishable.optimize.milp.program import Program

STATUSES = {
    highspy.HighsModelStatus.kOptimal: "optimal",
    highspy.HighsModelStatus.kInfeasible: "infeasible",
    highspy.HighsModelStatus.kUnboundedOrInfeasible: "infeasible",
    highspy.HighsModelStatus.kUnbounded: "unbounded",
}


def solve(program: Program, job: Job) -> Answer:
    highs = _load(program, job)
    is_mip = bool(program.integer.any())
    _subscribe(highs, job)
    highs.run()
    info, solution = highs.getInfo(), highs.getSolution()
    status = STATUSES.get(highs.getModelStatus(), "stopped")
    bound = info.mip_dual_bound if is_mip and info.valid else -math.inf
    if info.primal_solution_status != highspy.kSolutionStatusFeasible:
        return Answer(status, bound=bound if status == "stopped" else -math.inf)
    values, objective = np.array(solution.col_value), info.objective_function_value
    if is_mip or status != "optimal":
        return Answer(status, values, objective, bound)
    return Answer(status, values, objective, objective, np.array(solution.row_dual))


def _load(program: Program, job: Job) -> highspy.Highs:
    matrix = program.matrix()
    highs = highspy.Highs()
    options: dict[str, Any] = {
        "output_flag": False,
        "threads": 1,
        "mip_rel_gap": float(job.gap),
        "mip_abs_gap": 0.0,
        "mip_feasibility_tolerance": integrality_tolerance(np.abs(matrix.data).max(initial=0)),
        "time_limit": float(job.seconds),
    }
    if job.nodes is not None:
        options["mip_max_nodes"] = job.nodes
    for name, value in options.items():
        if highs.setOptionValue(name, value) == highspy.HighsStatus.kError:
            raise ValueError(f"HiGHS does not accept {name} = {value!r}")
    highs.passModel(
        len(program.cost),
        len(program.rhs),
        matrix.nnz,
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        program.offset,
        program.cost,
        program.lower,
        program.upper,
        np.where(program.senses == "<", -np.inf, program.rhs),
        np.where(program.senses == ">", np.inf, program.rhs),
        matrix.indptr.astype(np.int32),
        matrix.indices.astype(np.int32),
        matrix.data,
        program.integer.astype(np.int32),
    )
    if job.start is not None:
        columns, values = job.start
        highs.setSolution(len(columns), columns.astype(np.int32), values)
    return highs


def _subscribe(highs: highspy.Highs, job: Job) -> None:
    best_bound = -math.inf

    def on_solution(event: Any) -> None:
        if job.on_solution:
            job.on_solution(np.array(event.data_out.mip_solution))

    def on_poll(event: Any) -> None:
        if job.should_stop and job.should_stop():
            event.interrupt()

    def on_node(event: Any) -> None:
        nonlocal best_bound
        if job.on_bound and best_bound < event.data_out.mip_dual_bound < math.inf:
            best_bound = event.data_out.mip_dual_bound
            job.on_bound(best_bound)
        on_poll(event)

    if job.on_solution:
        highs.cbMipImprovingSolution.subscribe(on_solution)
    if job.on_bound or job.should_stop:
        highs.cbMipInterrupt.subscribe(on_node)
    if job.should_stop:
        highs.cbSimplexInterrupt.subscribe(on_poll)
        highs.cbIpmInterrupt.subscribe(on_poll)
