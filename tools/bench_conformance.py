"""`annexa cases` against one `annexa eval`, as whole processes and in processor time.

Further annexes can be given as paths.
"""

import csv
import os
import sys
import tempfile
from pathlib import Path

from timing import ANNEXA, best_times, process, report

HOUSE = str(Path(__file__).parent.parent / "examples/dpe/house.annex")


def time_of_children() -> float:
    times = os.times()
    return times.children_user + times.children_system


def suite_of(annex: str, target: str, folder: Path) -> None:
    """The `eval` is of the suite's last case, since an annex may have no examples."""
    register, examples = folder / "suite.csv", folder / "examples"
    process([*ANNEXA, "cases", annex, "-o", str(examples)])()
    jobs = {
        "cases": process([*ANNEXA, "cases", annex, "-o", str(register)]),
        "eval": process([*ANNEXA, "eval", annex, str(max(examples.glob("*.toml")))]),
    }
    times = best_times(jobs, rounds=2, clock=time_of_children)
    report(f"cases of {annex} / its eval", times["cases"], times["eval"], target)
    with register.open(encoding="utf-8-sig", newline="") as rows:
        print(f"cases in its suite: {len(list(csv.reader(rows))) - 1}", flush=True)


if __name__ == "__main__":
    targets = {"heat_recovery": "<= 30, with <= 200 cases"}
    for annex, target in (targets | dict.fromkeys([HOUSE, *sys.argv[1:]], "<= 100")).items():
        with tempfile.TemporaryDirectory() as name:
            suite_of(annex, target, Path(name))
