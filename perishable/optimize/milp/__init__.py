"""The model as a mixed-integer linear program, and the solvers that take it."""

from perishable.optimize.milp.formulation import Formulation, formulate
from perishable.optimize.milp.job import Answer, Job
from perishable.optimize.milp.method import run
from perishable.optimize.milp.size import estimate_size
from perishable.optimize.milp.solvers import choose_solver, solve_program

__all__ = [
    "Answer",
    "Formulation",
    "Job",
    "choose_solver",
    "estimate_size",
    "formulate",
    "run",
    "solve_program",
]
