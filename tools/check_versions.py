"""Checks the dependencies that pyproject.toml declares. Needs `uv` on the PATH, and the network.

`wheels`: on Windows and both kinds of Mac, all that pip would choose for each extra has a wheel.
`lowest`: Annexa works with the lowest declared versions. Run it with the oldest supported Python.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
from itertools import product
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PLATFORMS = ("x86_64-pc-windows-msvc", "aarch64-apple-darwin", "x86_64-apple-darwin")
PYTHONS = ("3.11", "3.12", "3.13", "3.14")
MACOS = "15.0"

_EXAMPLE = "earth_air.dwelling --example turbulent"
CORE_COMMANDS = (f"eval {_EXAMPLE}", "check heat_recovery", f"explain {_EXAMPLE}")
EXTRA_COMMANDS = (
    "test",
    f"report {_EXAMPLE} -o report.pdf",
    f"report {_EXAMPLE} -o report.docx",
    f"export {_EXAMPLE} -o workbook.xlsx",
    "batch double.annex register.csv -o results.parquet",
)
FILES = {
    "double.annex": "annex double\ninput x : 1\neq y : 1 = 2 * x\n",
    "register.csv": "id,x\nA,1\n",
}
# Between them these call every library of the extras.
TESTS = (
    "tests/docs",
    "tests/batch/test_tables.py",
    "tests/lsp/test_session.py",
    "tests/web/test_json_api.py",
)
# The newest pyarrow refuses NumPy 1 without declaring it.
TEST_TOOLS = ("dask[dataframe]", "httpx", "openpyxl", "pyarrow<22", "pytest")


def run(*command: object, folder: Path = ROOT, given: str = "") -> str:
    """What the command prints; raises CalledProcessError if it fails."""
    inherited = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    return subprocess.run(
        [str(word) for word in command],
        cwd=folder,
        env=inherited | {"MACOSX_DEPLOYMENT_TARGET": MACOS, "UV_PYTHON_DOWNLOADS": "never"},
        input=given,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        check=True,
    ).stdout


def resolved(source: str, *options: str, given: str = "") -> str:
    plain = ("--quiet", "--no-header", "--no-annotate", "--python", sys.executable)
    return run("uv", "pip", "compile", source, *plain, *options, given=given)


def failure(what: str, error: subprocess.CalledProcessError) -> str:
    return f"{what}:\n{(error.stdout + error.stderr)[-6000:]}"


def missing_wheels(platform: str, python: str) -> str:
    """Why pip could not install each extra from wheels alone, or nothing if it can."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    target = ("--python-platform", platform, "--python-version", python)
    choices = [("--extra", extra) for extra in project["optional-dependencies"]]
    have_wheels: set[str] = set()
    for choice in [*choices, ()]:
        try:
            # Pip takes the newest release even if it must compile it, so choose first, as it does.
            pins = resolved("pyproject.toml", *target, *choice)
            if unseen := set(pins.splitlines()) - have_wheels:
                resolved(
                    "-", *target, "--no-deps", "--only-binary", ":all:", given="\n".join(unseen)
                )
                have_wheels |= unseen
        except subprocess.CalledProcessError as error:
            return failure(" ".join([*target, *choice]), error)
    print(f"{platform}, Python {python}: all are wheels", flush=True)
    return ""


def check_wheels() -> list[str]:
    outcomes = (missing_wheels(*target) for target in product(PLATFORMS, PYTHONS))
    return [outcome for outcome in outcomes if outcome]


def check_lowest() -> list[str]:
    failures = []
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        python = folder / "env" / ("Scripts" if sys.platform == "win32" else "bin") / "python"
        run("uv", "venv", "--python", sys.executable, folder / "env")
        for name, text in FILES.items():
            (folder / name).write_text(text, "utf-8")
        install = ("uv", "pip", "install", "--python", python)
        lowest = ("--resolution", "lowest-direct")

        def attempt(*words: str, place: Path = folder) -> None:
            try:
                run(python, "-m", *words, folder=place)
            except subprocess.CalledProcessError as error:
                failures.append(failure(" ".join(words), error))

        for extras, commands in ((), CORE_COMMANDS), (("--extra", "all"), EXTRA_COMMANDS):
            pins = resolved("pyproject.toml", *lowest, *extras, "--only-binary", ":all:")
            run(*install, "--editable", ROOT, "--requirement", "-", given=pins)
            for command in commands:
                attempt("annexa", *command.split())
        # Only here, so that they cannot hide a dependency that is not declared.
        run(*install, "--constraint", "-", *TEST_TOOLS, given=pins)
        attempt(
            "pytest", "-q", "--tb=short", "--disable-warnings", "-m", "not slow", *TESTS, place=ROOT
        )
    return failures


def main() -> int:
    checks = {"wheels": check_wheels, "lowest": check_lowest}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("only", nargs="?", choices=checks, help="both by default")
    only = parser.parse_args().only
    if not shutil.which("uv"):
        parser.error("uv is not on the PATH: install it with `pip install uv`")
    status = 0
    for name in [only] if only else checks:
        try:
            failures = checks[name]()
        except subprocess.CalledProcessError as error:
            failures = [failure(" ".join(error.cmd), error)]
        print(*failures, f"{name}: {len(failures)} failed", sep="\n", flush=True)
        status |= bool(failures)
    return status


if __name__ == "__main__":
    sys.exit(main())
