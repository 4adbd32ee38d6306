"""A definition by cases or by a table, and whether a dossier gets to a flaw in it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

from annexa.arithmetic.exact import Known
from annexa.audit import goals
from annexa.audit.demand import start_of
from annexa.audit.evidence import command_for, details_of
from annexa.audit.sample import Sample
from annexa.audit.search import Search
from annexa.base.diagnostics import Diagnostic
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.dossier.values import Undefined

Definition = TypeVar("Definition", core.Cases, core.Lookup)


@dataclass(frozen=True)
class Flaw(Generic[Definition]):
    """`test` words it for the definition, or for a call with its arguments in place.

    `guess` has values of its keys that would show it.
    """

    test: Callable[[Definition], Node]
    guess: Callable[[Definition], Mapping[Node, Known]] = lambda _: {}


@dataclass(frozen=True, slots=True)
class Use:
    """A place in the formula of `name` where the definition is evaluated.

    Without `is_searchable`, it lies past a run or a numerical solution, and only a proof counts.
    """

    search: Search
    name: str
    site: goals.Site
    is_searchable: bool = True

    def shows(self, sample: Sample, flaw: Flaw[Definition]) -> bool:
        return sample.value(self.name, self.test(flaw)) is True

    def test(self, flaw: Flaw[Definition]) -> Node:
        return self.site.reached_with(flaw.test(self.site.node))  # type: ignore[arg-type]

    def is_undefined(self, sample: Sample) -> bool:
        return isinstance(sample.without(self.name).value(self.name), Undefined)


@dataclass(frozen=True, slots=True)
class Reach:
    """A dossier that gets to a flaw, or else whether it is proved that none does."""

    found: tuple[Use, Sample] | None = None
    is_ruled_out: bool = False

    def backing(self, finding: Diagnostic) -> Diagnostic:
        """The finding, with the dossier that shows it."""
        if not self.found:
            return finding
        use, sample = self.found
        details = {**finding.details, **details_of(sample, use.name)}
        if use.name in sample.program.model.functions:
            return replace(finding, details=details)
        details |= {"caller": use.name} if getattr(use.site.node, "called", "") else {}
        hint = f"{finding.hint}. See it: {command_for(sample, use.name)}"
        return replace(finding, hint=hint, details=details)


@dataclass(frozen=True)
class Subject:
    """A quantity, or a function with its parameters free. Of a function, `calls` has the uses."""

    search: Search
    name: str
    calls: Sequence[Use] = ()

    @property
    def is_function(self) -> bool:
        return self.name in self.search.program.model.functions

    @property
    def itself(self) -> Use:
        site = start_of(self.search.program, self.name)
        assert site
        return Use(self.search, self.name, site)

    def weighed(self, gap: Diagnostic, reach: Reach) -> Diagnostic:
        """A function's gap weighs less where its callers keep out of it."""
        if reach.found or not self.calls:
            return reach.backing(gap)
        if reach.is_ruled_out:
            return replace(gap, severity="note", message=f"{gap.message}, but no call gets there")
        message = f"{gap.message}; it is not known whether a call gets there"
        return replace(gap, severity="warning", message=message)


def guessed(uses: Sequence[Use], flaw: Flaw[Definition]) -> Reach:
    """With no solver, where the keys are inputs or members."""
    for use in (use for use in uses if use.is_searchable):
        guess = flaw.guess(use.site.node)  # type: ignore[arg-type]
        sample = guess and use.search.guess(use.name, use.test(flaw), guess, use.is_undefined)
        if isinstance(sample, Sample):
            return Reach((use, sample.without(use.name)))
    return Reach()


def reached(uses: Sequence[Use], flaw: Flaw[Definition]) -> Reach:
    # A quick proof costs less than trying a guess in every example.
    uses = [u for u in uses if not u.search.prover.is_impossible(u.name, u.test(flaw), False)]
    if (reach := guessed(uses, flaw)).found:
        return reach
    is_ruled_out = True
    for use in uses:
        test = use.test(flaw)
        if not use.search.prover.is_impossible(use.name, test):
            is_ruled_out = False
            if use.is_searchable and (sample := use.search.find(use.name, test, use.is_undefined)):
                return Reach((use, sample.without(use.name)))
    return Reach(None, is_ruled_out)


def calls_from(search: Search, name: str, is_searchable: bool) -> Iterator[tuple[str, Use]]:
    """Each call of a function with cases or rows, also through other functions."""
    formula = search.program.formulas[name]
    tests = map(goals.Site, filter(None, [formula.when, *formula.requires, *formula.expects]))
    own = start_of(search.program, name)
    for start in filter(None, [own, *tests]):
        for site in goals.sites(start):
            node = site.node
            if isinstance(node, core.Lookup) or (isinstance(node, core.Cases) and not node.unmet):
                yield node.called, Use(search, name, site, is_searchable and start is own)
