"""Branch and bound on the whole horizon, from no starting plan."""

import numpy as np

from perishable.errors import RuleError
from perishable.optimize.milp.formulation import formulate
from perishable.optimize.milp.job import Job
from perishable.optimize.milp.solvers import choose_solver, solve_program
from perishable.optimize.search import Search


def run(search: Search) -> None:
    options = search.options
    model = formulate(search.scenario, options.formulation)
    search.solver, reason = choose_solver(options.solver, model.program)
    if reason:
        search.notes.append(reason)

    def offer(solution: np.ndarray) -> None:
        try:
            search.offer(model.plan(solution))
        except RuleError:
            pass

    job = Job(
        gap=options.gap,
        seconds=search.seconds_left,
        threads=options.threads,
        on_solution=offer,
        on_bound=search.prove,
        should_stop=lambda: search.finished,
    )
    answer = solve_program(model.program, search.solver, job)
    if answer.values is not None:
        offer(answer.values)
    search.prove(answer.bound)
