"""A million dossiers: from CSV to CSV, and in memory against NumPy, OpenFisca and numba.

It needs the extra `all`. The part in memory also needs openfisca-core and numba, which Annexa
itself does not; `--files` leaves that part out.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

import annexa
from registers import dwellings, heat_recovery_units
from timing import ANNEXA, best_times, process, report

ROWS = 1_000_000
TARGETS = {"NumPy": ">= 1.5", "OpenFisca": "> 1", "numba": "about 1"}
RESULTS = ["r_precool", "W_precool"]


def in_memory() -> None:
    import rivals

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


def from_csv() -> None:
    """Whole processes, as a user meets them."""
    peaks = []
    with tempfile.TemporaryDirectory() as folder:
        table, results = str(Path(folder, "million.csv")), str(Path(folder, "out.csv"))
        # In a process of its own: a child starts with its parent's peak memory.
        process([sys.executable, __file__, "--write", table])()

        def ours() -> None:
            command = [*ANNEXA, "batch", "heat_recovery", table, "-o", results]
            _, status, usage = os.wait4(subprocess.Popen(command, stderr=subprocess.DEVNULL).pid, 0)
            assert os.waitstatus_to_exitcode(status) == 0
            peaks.append(usage.ru_maxrss / 1024)

        reading = process([sys.executable, "-c", f"import polars; polars.read_csv({table!r})"])
        times = best_times({"ours": ours, "reading": reading})
    report("CSV to CSV / polars.read_csv alone", times["ours"], times["reading"], "<= 5")
    print(f"peak memory: {max(peaks):.0f} MB (target < 1000)")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--files", action="store_true", help="only from CSV to CSV")
    parser.add_argument("--write", metavar="PATH", help="only write the register of that part")
    arguments = parser.parse_args()
    if arguments.write:
        heat_recovery_units(ROWS).write_csv(arguments.write)
    else:
        from_csv()
        if not arguments.files:
            in_memory()
