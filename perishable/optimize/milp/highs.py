"""Solve a program with HiGHS."""

import math
from typing import Any

import highspy
import numpy as np

from perishable.optimize.milp.program import Answer, Controls, Program, integrality_tolerance

STATUSES = {
    highspy.HighsModelStatus.kOptimal: "optimal",
    highspy.HighsModelStatus.kInfeasible: "infeasible",
    highspy.HighsModelStatus.kUnboundedOrInfeasible: "infeasible",
    highspy.HighsModelStatus.kUnbounded: "unbounded",
}
PROOF_FIRST = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pscost_minreliable": 0,
    "mip_allow_cut_separation_at_nodes": False,
}


def solve(program: Program, controls: Controls) -> Answer:
    highs = _load(program, controls)
    is_mip = bool(program.integer.any())
    _subscribe(highs, controls)
    highs.run()
    info, solution = highs.getInfo(), highs.getSolution()
    status = STATUSES.get(highs.getModelStatus(), "stopped")
    bound = info.mip_dual_bound if is_mip and info.valid else -math.inf
    if info.primal_solution_status != highspy.kSolutionStatusFeasible:
        return Answer(status, bound=bound if status == "stopped" else -math.inf)
    values, objective = np.array(solution.col_value), info.objective_function_value
    if is_mip or status != "optimal":
        return Answer(status, values, objective, bound)
    return Answer(status, values, objective, objective)


def _load(program: Program, controls: Controls) -> highspy.Highs:
    matrix = program.matrix()
    highs = highspy.Highs()
    options: dict[str, Any] = {
        "output_flag": False,
        "threads": 1,
        "mip_rel_gap": float(controls.gap),
        "mip_abs_gap": 0.0,
        "mip_feasibility_tolerance": integrality_tolerance(np.abs(matrix.data).max(initial=0)),
        "time_limit": float(controls.seconds),
    }
    options |= PROOF_FIRST if controls.proof_first else {}
    if controls.nodes is not None:
        options["mip_max_nodes"] = controls.nodes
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
    if controls.start is not None:
        columns, values = controls.start
        highs.setSolution(len(columns), columns.astype(np.int32), values)
    return highs


def _subscribe(highs: highspy.Highs, controls: Controls) -> None:
    best_bound = -math.inf

    def on_solution(event: Any) -> None:
        if controls.on_solution:
            controls.on_solution(np.array(event.data_out.mip_solution))

    def on_poll(event: Any) -> None:
        if controls.should_stop and controls.should_stop():
            event.interrupt()

    def on_node(event: Any) -> None:
        nonlocal best_bound
        if controls.on_bound and best_bound < event.data_out.mip_dual_bound < math.inf:
            best_bound = event.data_out.mip_dual_bound
            controls.on_bound(best_bound)
        on_poll(event)

    if controls.on_solution:
        highs.cbMipImprovingSolution.subscribe(on_solution)
    if controls.on_bound or controls.should_stop:
        highs.cbMipInterrupt.subscribe(on_node)
    if controls.should_stop:
        highs.cbSimplexInterrupt.subscribe(on_poll)
        highs.cbIpmInterrupt.subscribe(on_poll)
