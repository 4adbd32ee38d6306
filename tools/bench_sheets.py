"""Dossiers from .xlsx to a file, against a process that only reads the workbook with polars.

It needs fastexcel, which Annexa itself does not. `--quick` leaves out the largest workbook.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import xlsxwriter

from registers import heat_recovery_units
from timing import ANNEXA, best_times, process, report

ROWS = 50_000
LAST_ROW, LAST_COLUMN = 1_048_575, 16_383


def write(path: Path, rows: int, extra: str = "") -> Path:
    frame = heat_recovery_units(rows)
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        for row, values in enumerate([frame.columns, *frame.iter_rows()]):
            sheet.write_row(row, 0, values)
        if extra == "stray":
            sheet.write(LAST_ROW, LAST_COLUMN, "x")
        if extra == "formatted":
            shaded = book.add_format({"bg_color": "#eeeeee"})
            for row in range(rows + 1, LAST_ROW):
                sheet.write_blank(row, 0, None, shaded)
    return path


def batch(path: Path):
    command = [*ANNEXA, "batch", "heat_recovery", str(path), "-o", str(path.with_suffix(".csv"))]

    def run() -> None:
        # Some of the dossiers are not ok, which gives the status 1.
        assert subprocess.run(command, capture_output=True, check=False).returncode in (0, 1)
        assert path.with_suffix(".csv").stat().st_size > ROWS

    return run


def main(folder: Path, is_quick: bool) -> None:
    plain = write(folder / "plain.xlsx", ROWS)
    reading = f"import polars; polars.read_excel({str(plain)!r})"
    jobs = {"polars": process([sys.executable, "-c", reading]), "plain": batch(plain)}
    jobs |= {
        kind: batch(write(folder / f"{kind}.xlsx", ROWS, kind)) for kind in ("stray", "formatted")
    }
    if not is_quick:
        jobs["large"] = batch(write(folder / "large.xlsx", 10 * ROWS))
    times = best_times(jobs, 3)
    report("50,000 dossiers / polars.read_excel", times["plain"], times["polars"], "<= 5")
    report("with a cell at XFD1048576 / without", times["stray"], times["plain"], "near 1")
    report("with a million formatted rows / without", times["formatted"], times["plain"], "near 1")
    if not is_quick:
        report("500,000 / 50,000 dossiers", times["large"], times["plain"], "<= 11")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch), "--quick" in sys.argv)
