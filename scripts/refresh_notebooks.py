"""Execute committed notebooks in place, with their default parameters and no volatile metadata."""

import argparse
import shutil
import sys
import tempfile
from pathlib import Path

from perishable.study.execute import NotebookError, execute

NOTEBOOKS = Path(__file__).resolve().parents[1] / "notebooks"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help="default: the study's notebooks")
    parser.add_argument("--record", action="store_true", help="store the key numbers anew")
    options = parser.parse_args()
    paths = [NOTEBOOKS / f"{name.removesuffix('.ipynb')}.ipynb" for name in options.names]
    if missing := [path.stem for path in paths if not path.is_file()]:
        parser.error(f"not in notebooks/: {', '.join(missing)}")
    failed = False
    for path in paths or sorted(NOTEBOOKS.glob("*.ipynb")):
        with tempfile.TemporaryDirectory() as folder:
            executed = Path(folder, "notebooks", path.name)
            mode = "record" if options.record else "require"
            try:
                execute(
                    path, executed, {}, {"PERISHABLE_OUT": folder, "PERISHABLE_KEY_NUMBERS": mode}
                )
            except NotebookError as error:
                failed = True
                print(f"{path.stem} is left as it was: {error}", file=sys.stderr)
            else:
                shutil.copyfile(executed, path)
                print(f"{path.stem} refreshed")
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
