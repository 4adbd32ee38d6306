"""`annexa cases` against one `annexa eval`, as whole processes and in processor time.

Further annexes can be given as paths.
"""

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
    """The `eval` is of the suite's first case, since an annex may have no examples."""
    build = process([*ANNEXA, "cases", annex, "-o", str(folder)])
    times = best_times({"cases": build}, rounds=1, clock=time_of_children)
    cases = sorted(folder.glob("*.toml"))
    one = process([*ANNEXA, "eval", annex, str(cases[0])])
    times |= best_times({"eval": one}, rounds=3, clock=time_of_children)
    report(f"cases of {annex} / its eval", times["cases"], times["eval"], target)
    print(f"cases in its suite: {len(cases)}", flush=True)


if __name__ == "__main__":
    targets = {"heat_recovery": "<= 30, with <= 200 cases"}
    for annex, target in (targets | dict.fromkeys([HOUSE, *sys.argv[1:]], "<= 100")).items():
        with tempfile.TemporaryDirectory() as name:
            suite_of(annex, target, Path(name, "examples"))
