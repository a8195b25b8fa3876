"""The answers in the solution notebooks, as they are or with a student's mistake put in."""

import ast
import json
import re
from functools import cache
from pathlib import Path

COURSE = Path(__file__).resolve().parents[1] / "notebooks" / "course"
LABS = dict(enumerate(sorted((COURSE / "solutions").glob("lab_*.ipynb")), start=1))


def cells(path, kind="code"):
    notebook = json.loads(path.read_text(encoding="utf-8"))
    return ["".join(cell["source"]) for cell in notebook["cells"] if cell["cell_type"] == kind]


@cache
def open_lab(number, seed=1):
    """The imports, functions and ``lab`` of a solution, without its experiments and plots."""
    namespace = {"seed": seed}
    for source in cells(LABS[number]):
        kept = [
            statement
            for statement in ast.parse(source).body
            if isinstance(statement, ast.Import | ast.ImportFrom | ast.FunctionDef)
            or ast.unparse(statement).startswith(("lab = ", "data = "))
        ]
        exec(compile(ast.Module(kept, []), "solution", "exec"), namespace)
    return namespace


def check(number, exercise, *edits, seed=1):
    """Check the solution to an exercise, with each (old, new) of ``edits`` replaced in it."""
    namespace = dict(open_lab(number, seed))
    call = re.compile(rf"^lab\.check\({exercise}, \w+\)", re.M)
    (source,) = filter(call.search, cells(LABS[number]))
    for old, new in edits:
        assert old in source, f"the solution no longer has {old!r}"
        source = source.replace(old, new)
    exec(compile(source, "answer", "exec"), namespace)
    return namespace["lab"].outcomes[exercise]
