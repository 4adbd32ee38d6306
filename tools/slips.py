"""Plants slips in annexes, one at a time. Counts those that the suite exposes and `conform` names.

python tools/slips.py [--seed 1] [--size 10] [ANNEX]...
"""

import argparse
import random
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import annexa
from annexa.conform.comparison import compare
from annexa.conform.records import First, Trial
from annexa.conform.tolerances import Tolerances
from annexa.dossier.values import Gap
from annexa.graph.program import Program
from annexa.reading.examples import examples_beside
from annexa.suites.search import build_suite
from mutants import ANNEXES
from slip_kinds import KINDS, Slip, slips_in
from slip_witnesses import CHANGES, EQUIVALENT, Rerun, Witnesses, altered, as_reported, outputs_of


@dataclass(frozen=True)
class Outcome:
    """`named` is with intermediate values. With outputs alone, it may be among the `suspected`."""

    slip: Slip
    status: str
    by_examples: bool
    by_suite: bool = False
    named: bool = False
    suspected: bool = False
    first: str = ""


class Subject:
    def __init__(self, name: str, seed: int) -> None:
        annex = annexa.load(name)
        self._program, self._path = annex._program, annex._path
        examples = list(examples_beside(self._path).values())
        self.cases = build_suite(self._program, examples).cases
        self._witnesses = Witnesses(self._program, examples, seed)
        self._slips = slips_in(self._program, random.Random(f"{seed} {annex.id}"))

    def outcomes(self, size: int) -> Iterator[Outcome]:
        """Of each kind, so many slips with which the annex still loads."""
        for slips in self._slips.values():
            planted = ((slip, slip.planted(self._path)) for slip in slips)
            for slip, slipped in islice((pair for pair in planted if pair[1]), size):
                yield self._outcome(slip, slipped)

    def _outcome(self, slip: Slip, slipped: Program) -> Outcome:
        names = altered(self._program, slipped)
        stale = self._program.downstream(names) | slipped.downstream(names)
        by_examples = any(Rerun(e, slipped, stale).differs() for e in self._witnesses.examples)
        runs = [Rerun(case.evaluation, slipped, stale) for case in self.cases]
        failing = list(filter(Rerun.differs, runs))
        if not failing:
            status = CHANGES if by_examples else self._witnesses.decide(slipped, stale)
            return Outcome(slip, status, by_examples)
        planted = {*names, slip.name}
        # A case that agrees throughout names nothing, and comparing it takes most of the time.
        reached = [run for run in runs if run in failing or run.differs_in(names)]
        first, alone = self._first(reached, True), self._first(failing, False)
        named = bool(first) and first[0].name in planted
        suspected = any(planted & {entry.name, *entry.candidates} for entry in alone)
        said = "; ".join(" or ".join([entry.name, *entry.candidates]) for entry in first)
        return Outcome(slip, CHANGES, by_examples, True, named, suspected, said)

    def _first(self, runs: list[Rerun], with_intermediates: bool) -> list[First]:
        trials = [_trial(str(at), run, with_intermediates) for at, run in enumerate(runs)]
        return list(compare(self._program, trials, Tolerances()).first)


def _trial(name: str, run: Rerun, with_intermediates: bool) -> Trial:
    """What a program with the slip reports, in floats. It leaves out the values along a run."""
    reported, program = outputs_of(run.ours), run.ours.program
    if with_intermediates:
        reported += [
            at
            for at in run.upstream(reported)
            if not (program.model.quantities[at[0]].is_input or at[0] in program.stages)
            and not isinstance(run.ours.value(at), Gap)
        ]
    return Trial(name, run.ours, {at: as_reported(run.value(at)) for at in reported})


def table_row(title: str, outcomes: list[Outcome]) -> str:
    """Only a slip that is proved equivalent does not count. An undecided one counts as missed."""
    counted = [outcome for outcome in outcomes if outcome.status != EQUIVALENT]
    shares = (
        f"{sum(getattr(outcome, column) for outcome in counted) / max(len(counted), 1):.1%}"
        for column in ("by_examples", "by_suite", "named", "suspected")
    )
    undecided = sum(outcome.status != CHANGES for outcome in counted)
    cells = [title[0].upper() + title[1:], len(outcomes) - len(counted), len(counted), undecided]
    return f"| {' | '.join(map(str, [*cells, *shares]))} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("annexes", nargs="*", default=ANNEXES)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--size", type=int, default=10, help="slips of each kind in each annex")
    arguments, outcomes = parser.parse_args(), []
    for name in arguments.annexes:
        subject = Subject(name, arguments.seed)
        print(f"{name}: {len(subject.cases)} cases", flush=True)
        for outcome in subject.outcomes(arguments.size):
            outcomes.append(outcome)
            if not outcome.by_suite:
                print(f"  not exposed, {outcome.status}: {outcome.slip}", flush=True)
            elif not outcome.named:
                print(f"  named as {outcome.first}: {outcome.slip}", flush=True)
    print("| Slip | Equivalent | Counted | Undecided | Examples | Suite | Named | Suspected |")
    for kind in KINDS:
        print(table_row(kind, [outcome for outcome in outcomes if outcome.slip.kind == kind]))
    print(table_row("all", outcomes))


if __name__ == "__main__":
    main()
