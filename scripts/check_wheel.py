"""Install the package as a user would, outside the checkout, and run a small study with it.

The wheel is built from the sdist, so both are checked. The git install takes the last commit.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
UV = [sys.executable, "-m", "uv", "--quiet"]
GRID = "changes: {periods: 5, demand: {mean: 3, retailers: 2}}\nvary: {shelf_life: [3, 4]}\n"


def run(*command: object, cwd: Path, env: dict[str, str] | None = None) -> None:
    words = [str(word) for word in command]
    print("$", *words, flush=True)
    if subprocess.run(words, cwd=cwd, env=env, check=False).returncode:
        sys.exit("check_wheel: that command failed")


def require(*paths: Path) -> None:
    if missing := [str(path) for path in paths if not path.is_file()]:
        sys.exit(f"check_wheel: missing {', '.join(missing)}")


def install(source: str, environment: Path) -> Path:
    """Install into the environment, in place of any earlier copy, and return the command."""
    pins = ["--constraint", "requirements.txt"] if (ROOT / "requirements.txt").exists() else []
    target = ["--python", environment, "--reinstall-package", "perishable"]
    run(*UV, "pip", "install", *target, *pins, source, cwd=ROOT)
    return environment / ("Scripts" if os.name == "nt" else "bin") / "perishable"


def without_numba_cache(folder: Path, environment: Path) -> dict[str, str]:
    """Put a file wherever numba would make a cache folder: permissions do not stop root."""
    (package,) = environment.glob("**/site-packages/perishable")
    for module in package.rglob("__init__.py"):
        shutil.rmtree(module.with_name("__pycache__"), ignore_errors=True)
        module.with_name("__pycache__").touch()
    blocker = folder / "not a folder"
    blocker.touch()
    return {"NUMBA_CACHE_DIR": str(blocker / "numba"), "XDG_CACHE_HOME": str(blocker / "cache")}


def check_init(command: Path, study: Path, env: dict[str, str]) -> None:
    run(command, "init", study, cwd=study.parent, env=env)
    listing = ["git", "ls-tree", "-rz", "--name-only", "HEAD", "notebooks", "params"]
    committed = subprocess.run(listing, cwd=ROOT, capture_output=True, check=True).stdout
    require(*(study / name for name in committed.decode().split("\0") if name))


def main() -> None:
    env = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, "mes études {été}")
        folder.mkdir()
        environment = folder / "environnement"
        run(*UV, "build", "--python", sys.executable, "--out-dir", folder, cwd=ROOT)
        run(*UV, "venv", "--python", sys.executable, environment, cwd=folder)

        # From git: a notebook run from inside the installation, with no solve to compile.
        command = install(f"perishable @ git+{ROOT.as_uri()}", environment)
        check_init(command, folder / "from git", env)
        quick = ["reproduce", "--profile", "quick", "--only"]
        run(command, *quick, "6_report", cwd=folder, env=env)
        require(folder / "outputs" / "quick" / "report.md")

        # From the wheel: a grid of the user's own in a copy, with nowhere to cache.
        (wheel,) = folder.glob("*.whl")
        command = install(f"perishable @ {wheel.as_uri()}", environment)
        env |= without_numba_cache(folder, environment)
        study = folder / "from wheel"
        check_init(command, study, env)
        (study / "params" / "grids" / "mine.yaml").write_text(GRID, encoding="utf-8")
        run(command, *quick, "mine", "--jobs", 1, cwd=study, env=env)
        out = study / "outputs" / "quick"
        require(out / "report.html", out / "tables" / "mine" / "mine_runs.csv")
    print("The wheel and the git install work.")


if __name__ == "__main__":
    main()
