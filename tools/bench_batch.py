"""A million dossiers: against NumPy, OpenFisca and numba, and from CSV to Parquet.

It needs openfisca-core, which Annexa itself does not, and the extra `all`.
"""

import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np

import annexa
import rivals
from registers import dwellings, heat_recovery_units
from timing import ANNEXA, best_times, report

ROWS = 1_000_000
TARGETS = {"NumPy": ">= 1.5", "OpenFisca": "> 1", "numba": "none"}
RESULTS = ["r_precool", "W_precool"]


def in_memory() -> None:
    data, annex = dwellings(ROWS), annexa.load("earth_air.dwelling")

    def ours(**options):
        table = annex.batch(data, get=RESULTS, **options).table
        return [table[name].data for name in RESULTS]

    jobs = {
        "NumPy": partial(rivals.with_numpy, **data),
        "OpenFisca": partial(rivals.with_openfisca, data),
        "numba": partial(rivals.with_numba, **data),
    }
    first = best_times({"first call, with compiling": ours}, 1)
    expected = ours()
    assert all(
        np.allclose(a, b, 1e-10, 0, equal_nan=True)
        for a, b in zip(ours(compiled=False), expected, strict=True)
    )
    for name, job in jobs.items():
        # OpenFisca holds its values in 32 bits.
        tolerance = 1e-4 if name == "OpenFisca" else 1e-9
        same = [
            np.isclose(a, b, tolerance, 0, equal_nan=True)
            for a, b in zip(job(), expected, strict=True)
        ]
        differs = ~(same[0] & same[1])
        gap = data["theta_e"] - data["theta_soil"]
        is_on_threshold = (np.abs(gap) < 1e-9) | (np.abs(gap - 2) < 1e-9)
        anywhere, elsewhere = (
            mask.any(axis=1).sum() for mask in (differs, differs & ~is_on_threshold)
        )
        print(f"{name} differs in {anywhere} dossiers; away from a threshold, in {elsewhere}")
    modes = {"as it comes": ours, "compiled=False": partial(ours, compiled=False)}
    times = first | best_times(modes | jobs, 7)
    for mode in [*modes, *first]:
        for name in jobs:
            target = TARGETS[name] if mode == "as it comes" else "none"
            report(f"{name} / Annexa ({mode})", times[name], times[mode], target)


def streamed(table: Path) -> tuple[float, float]:
    """The seconds and the peak megabytes of one process."""
    start = time.perf_counter()
    command = [
        *ANNEXA,
        "batch",
        "heat_recovery",
        str(table),
        "-o",
        str(table.with_suffix(".parquet")),
    ]
    _, status, usage = os.wait4(subprocess.Popen(command, stderr=subprocess.DEVNULL).pid, 0)
    assert os.waitstatus_to_exitcode(status) in (0, 1)
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def from_csv() -> None:
    with tempfile.TemporaryDirectory() as folder:
        tables = {rows: Path(folder, f"{rows}.csv") for rows in (ROWS // 10, ROWS)}
        for rows, path in tables.items():
            # In a process of its own: a child starts with its parent's peak memory.
            subprocess.run([sys.executable, __file__, str(rows), str(path)], check=True)
        (small, _), (large, peak) = map(streamed, tables.values())
    report("1,000,000 / 100,000 rows, CSV to Parquet", large, small, "<= 11")
    print(f"peak memory: {peak:.0f} MB (target < 1000)")


if __name__ == "__main__":
    if sys.argv[1:]:
        heat_recovery_units(int(sys.argv[1])).write_csv(sys.argv[2])
    else:
        from_csv()
        in_memory()
