"""Start-up time, and how loading and checking grow with the size of an annex."""

import random
import sys
import tempfile
from functools import partial
from pathlib import Path

import annexa
from mutants import ANNEXES
from timing import ANNEXA, ONE_EVAL, best_times, process, report

BASELINE = [sys.executable, "-c", "import lark, sympy, pint, networkx; pint.UnitRegistry()"]


def generated(size: int, as_chain: bool) -> str:
    """Equations that each use the one before, or two earlier ones; every tenth has cases."""
    chance = random.Random(size)
    lines = [
        "annex generated",
        "input x0 : m",
        "  require x0 > 0",
        "input t : s",
        "  require t > 0",
    ]
    for n in range(1, size + 1):
        a, b = (n - 1, n - 1) if as_chain else (chance.randrange(n), chance.randrange(n))
        formula = f"(x{a} + x{b}) / 2 + 0.5 [m/s] * t"
        if n % 10 == 0:
            formula = f"| {formula} if x{a} < 3 [m] | x{b} / 2 if x{a} >= 3 [m]"
        lines += [f"eq x{n} : m = {formula}", f'  ref "Eq. {n}"']
    return "\n".join(lines)


def audit(path: Path) -> None:
    assert not any(finding.severity == "error" for finding in annexa.check(path))


def main() -> None:
    jobs = {"baseline": BASELINE, "eval": ONE_EVAL, "help": [*ANNEXA, "--help"]}
    jobs["check"] = [*ANNEXA, "check", *ANNEXES]
    times = best_times({name: process(command) for name, command in jobs.items()}, 3)
    report("eval / importing the libraries", times["eval"], times["baseline"], "<= 1.3")
    report("--help / importing the libraries", times["help"], times["baseline"], "<= 0.33")
    report("check of the Belgian annexes / eval", times["check"], times["eval"], "about 10")
    with tempfile.TemporaryDirectory() as folder:
        for shape in ("web", "chain"):
            paths = {size: Path(folder, f"{shape}{size}.annex") for size in (500, 5000)}
            for size, path in paths.items():
                path.write_text(generated(size, shape == "chain"), encoding="utf-8")
            for what, job, rounds in (("load", annexa.load, 3), ("audit", audit, 1)):
                times = best_times({str(n): partial(job, p) for n, p in paths.items()}, rounds)
                report(
                    f"{what}, 5,000 / 500 equations as a {shape}",
                    times["5000"],
                    times["500"],
                    "<= 12",
                )


if __name__ == "__main__":
    main()
