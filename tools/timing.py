"""What the benchmarks share. They report ratios within one run, never bare times as targets."""

import subprocess
import sys
import time
from collections.abc import Callable, Mapping

ANNEXA = [sys.executable, "-m", "annexa"]
ONE_EVAL = [*ANNEXA, "eval", "earth_air.dwelling", "--example", "turbulent"]


def process(command: list[str]) -> Callable[[], object]:
    return lambda: subprocess.run(command, check=True, capture_output=True)


def best_times(
    jobs: Mapping[str, Callable[[], object]],
    rounds: int = 5,
    clock: Callable[[], float] = time.perf_counter,
) -> dict[str, float]:
    """The fastest of several rounds. The jobs take turns, so that a busy spell hits all alike."""
    best = dict.fromkeys(jobs, float("inf"))
    for _ in range(rounds):
        for name, job in jobs.items():
            start = clock()
            job()
            best[name] = min(best[name], clock() - start)
    return best


def report(what: str, measured: float, base: float, target: str) -> None:
    print(f"{what}: {measured / base:.3g} ({measured:.4g} s / {base:.4g} s; target {target})")
