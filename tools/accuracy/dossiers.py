"""Feeds whole dossiers to an unedited draft, and compares its results with the encoding's."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import annexa
from accuracy.equations import Comparison, differences
from accuracy.pairing import encoding, holds, shipped
from accuracy.probes import Members, Run, at
from annexa.model.records import Quantity


class Dossier:
    """All values of one case in the encoding, for the members that a draft's dossier lists."""

    def __init__(self, annex: str, case: Path, unlisted: dict[str, Any]) -> None:
        self._annex, self._result, self._kept = annex, encoding(annex).evaluate(case), {}
        self._values: dict[str, Any] = {}
        content = annexa.read_case(case)
        for index in shipped(annex).model.indices.keys() & content.keys():
            left_out = unlisted.get(index)
            self._kept[index] = [
                number
                for number in range(len(content[index]))
                if not (left_out and holds(left_out, self.value, {index: number}))
            ]
        self.sizes = {index: len(kept) for index, kept in self._kept.items()}

    def value(self, name: str, members: Members) -> Any:
        if name == "annex":
            return self._annex
        if name not in self._values:
            try:
                self._values[name] = self._result.value(name)
            except annexa.AnnexaError:
                self._values[name] = self._as_far_as_given(name)
        own = {i: self._kept[i][n] if i in self._kept else n for i, n in members.items()}
        return at(self._values[name], shipped(self._annex).indices_of(name), own)

    def _as_far_as_given(self, name: str) -> Any:
        """A duct has no diameter, though the pipe beside it has."""
        return self._result._nested(name, ())


def dossier_faults(comparison: Comparison, cases: Path) -> Iterator[tuple[str, list[str]]]:
    """What the text defines in words only, such as a maximum over sectors, is given as an input."""
    for annex in comparison.names:
        for case in sorted((cases / annex).glob("*.toml")):
            if case.stem not in comparison.table.get("other_cases", ()):
                yield f"{annex}/{case.stem}", list(_faults(comparison, annex, case))


def _faults(comparison: Comparison, annex: str, case: Path) -> Iterator[str]:
    names, program = comparison.names[annex], comparison.program
    dossier = Dossier(annex, case, comparison.table.get("unlisted", {}))
    entered = names.given(dossier.value)

    def given(quantity: Quantity, members: Members) -> Any:
        return None if comparison.is_unlinked(quantity.name, annex) else entered(quantity, members)

    run = Run(program, names.sizes(dossier.sizes), given)
    for result in comparison.table["results"]:
        own = [name for name, theirs in names.defined.items() if theirs == result]
        own = own or [n for n in program.order if names.shipped_name(n) == result][-1:]
        if not own:
            yield f"the draft has no {result}"
            continue
        name = own[0]
        values = run.values(name)
        expected = [(names.members(m), dossier.value(result, names.members(m))) for m, _ in values]
        if difference := next(differences(values, expected, names), ""):
            yield f"{name}: {difference} {run.lacking(name) or ''}".strip()
