"""The French house of `examples/dpe` against a shipped annex, and a long table against a short one."""

import io
import subprocess
import tempfile
from contextlib import redirect_stderr, redirect_stdout
from functools import partial
from pathlib import Path

import openpyxl
from pypdf import PdfReader

from annexa.cli.main import main
from timing import ANNEXA, ONE_EVAL, best_times, process, report

HOUSE = str(Path(__file__).parent.parent / "examples/dpe/house.annex")
CASE = [HOUSE, "--example", "detached"]


def the_house(folder: Path) -> None:
    check = partial(
        subprocess.run, [*ANNEXA, "check", HOUSE, "--format", "json"], capture_output=True
    )
    jobs = {"shipped": process(ONE_EVAL), "eval": process([*ANNEXA, "eval", *CASE]), "check": check}
    times = best_times(jobs, rounds=3)
    report("eval of the house / of a shipped annex", times["eval"], times["shipped"], "<= 1.5")
    report("check of the house / its eval", times["check"], times["eval"], "<= 10")
    process([*ANNEXA, "docs", HOUSE, "-o", str(folder / "house.pdf")])()
    print(f"pages of its PDF: {len(PdfReader(folder / 'house.pdf').pages)} (target <= 50)")
    process([*ANNEXA, "export", *CASE, "-o", str(folder / "house.xlsx")])()
    rows = (row for sheet in openpyxl.load_workbook(folder / "house.xlsx") for row in sheet.rows)
    formulas = sum(cell.data_type == "f" for row in rows for cell in row)
    print(f"formulas in its workbook: {formulas} (target <= 15000)")


def long_table(folder: Path, rows: int) -> Path:
    """Half of the rows are bands, and half are points to interpolate between."""
    values = [f"{(n * 37 % 101) / 10}" for n in range(rows // 2)]
    bands = "".join(f"  | > {n} and <= {n + 1}: {value}\n" for n, value in enumerate(values))
    points = "".join(f"  | {n + 1}: {value}\n" for n, value in enumerate(values))
    path = folder / f"rows{rows}.annex"
    path.write_text(
        f"annex rows{rows}\ninput x : m\n  require 1 [m] <= x <= {rows // 2} [m]\n"
        f"table stepped : W by x =\n{bands}table smooth : W by x =\n{points}  interpolate x\n"
        "eq total : W = stepped + smooth\noutput total\n"
    )
    return path


def quietly(words: list[str]) -> None:
    with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
        assert main(words) == 0, words


def tables(folder: Path) -> None:
    """The commands run within this process, so that starting Python does not hide the growth."""
    paths = {rows: str(long_table(folder, rows)) for rows in (500, 5000)}
    commands = {
        "check": ["check"],
        "docs as HTML": ["docs", "-o", str(folder / "out.html")],
        "docs as PDF": ["docs", "-o", str(folder / "out.pdf")],
        "export": ["export", "--set", "x=7.5", "-o", str(folder / "out.xlsx")],
    }
    for name, words in commands.items():
        jobs = {str(rows): partial(quietly, [*words, path]) for rows, path in paths.items()}
        times = best_times(jobs, rounds=3)
        report(f"{name} of 5,000 rows / of 500", times["5000"], times["500"], "<= 11")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        the_house(Path(name))
        tables(Path(name))
