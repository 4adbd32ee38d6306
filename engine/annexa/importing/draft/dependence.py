"""What follows from which quantity uses which: circles, first steps, and indices."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence

import networkx as nx

from annexa.base.language import speaking, tr
from annexa.importing.draft.forms import Case, Declaration, Namer, Read, Sum, Test
from annexa.importing.draft.ranges import MONTH, Indices
from annexa.importing.outcome import Reading

_GENTLE_ROUNDS = 3


def in_circles(cases: Sequence[Case]) -> set[Case]:
    """The cases to leave out so that nothing rests on itself: the last of each circle first."""
    dropped: set[Case] = set()
    for attempt in range(_GENTLE_ROUNDS + 1):
        kept = [case for case in cases if case not in dropped]
        uses = {case: _used_now(case) for case in kept}
        graph = nx.DiGraph((case.name, name) for case in kept for name in uses[case])
        circles = enumerate(nx.strongly_connected_components(graph))
        circle_of = {name: number for number, names in circles for name in names}
        closing = [c for c in kept if any(circle_of[n] == circle_of[c.name] for n in uses[c])]
        if not closing:
            break
        last = {circle_of[case.name]: case for case in closing}
        dropped.update(last.values() if attempt < _GENTLE_ROUNDS else closing)
    return dropped


def _used_now(case: Case) -> list[str]:
    own = [read for read in case.reads if not (case.left and read.name == case.name)]
    tested = [read for test in case.tests for read in test.reads]
    return [read.name for read in (*own, *tested) if not read.is_shifted]


def in_order_of_use(declarations: Mapping[str, Declaration]) -> list[Declaration]:
    """Each after those that it uses, as far as recurrences allow."""
    graph: nx.DiGraph[str] = nx.DiGraph()
    graph.add_nodes_from(declarations)
    graph.add_edges_from((d.name, read.name) for d in declarations.values() for read in d.reads())
    return [declarations[name] for name in nx.dfs_postorder_nodes(graph) if name in declarations]


def first_step(
    own: Declaration, indices: Indices, namer: Namer, language: str
) -> Iterator[Declaration]:
    """Gives a quantity that rests on its own past an input to start from."""
    index = next((name for name in own.indices if name in indices.numbered), None)
    if not index or len(own.cases) != 1 or own.cases[0].condition or own.cases[0].left:
        return
    case = own.cases[0]
    if not any(read.name == own.name for read in case.reads):
        return
    name = namer.fresh(f"{own.name}_first")
    with speaking(language):
        description = tr("The first value of `{name}`", name=own.name)
    rest = tuple(other for other in own.indices if other != index)
    yield Declaration(name, own.place, own.unit, rest, description=description, whole=own.name)
    test = Test(f"{index} = {indices.numbered[index].first}")
    own.cases.insert(0, Case(own.name, name, tests=(test,), reads=(Read(name),)))
    case.is_otherwise = True
    reason = tr(
        "`{name}` rests on its previous value, so it needs one to start from.", name=own.name
    )
    case.doubts.append(Reading(reason, name, tr("a first value that the text gives")))


class Widening:
    """Gives each quantity the indices that are free on its right, as R has j if H_j gives it."""

    def __init__(self, declarations: Mapping[str, Declaration], indices: Indices) -> None:
        self._declarations, self._indices = declarations, indices
        self._printed = {name: own.indices for name, own in declarations.items()}

    def widen(self, order: Sequence[Declaration]) -> None:
        for own in order:
            free = [index for case in own.cases for index in self._free(case)]
            own.indices = self._indices.innermost([*own.indices, *free])
        for own in order:
            for case in own.cases:
                case.doubts += self._doubts(own, case) if case.found else ()

    def _of(self, read: Read) -> tuple[str, ...]:
        own = self._declarations.get(read.name)
        return own.indices if own else (read.name,)

    def _free(self, case: Case) -> Iterator[str]:
        for read in case.all_reads():
            bound = self._indices.with_ancestors(read.bound)
            yield from (index for index in self._of(read) if index not in bound)
        for total in case.sums:
            outer = self._indices.with_ancestors(total.indices) - {*total.indices, *total.bound}
            # "Over the sectors of zone z" gives a sum for each zone, and so does a term by zone.
            varying = {index for read in total.reads for index in self._of(read)}
            yield from sorted(outer & (varying | self._named_with(case)))

    def _named_with(self, case: Case) -> set[str]:
        """The indices that the sentence about the sum names, and does not sum over."""
        summing = case.found.summing if case.found else None
        if not summing or not case.found:
            return set()
        letters = set(re.findall(r"(?<![\w'’])\w(?![\w'’])", summing.words)) - set(summing.indices)
        near = self._indices.with_ancestors(
            [*self._printed[case.name], *(i for total in case.sums for i in total.indices)]
        )
        return {
            n for n in near if n in self._indices.all and self._indices.all[n].letter in letters
        }

    def _doubts(self, own: Declaration, case: Case) -> Iterator[Reading]:
        printed = self._indices.with_ancestors(self._printed[own.name])
        for read in case.reads if printed - {MONTH} else ():
            bound = {*printed, *self._indices.with_ancestors(read.bound), MONTH}
            for index in (i for i in self._printed.get(read.name, ()) if i not in bound):
                reason = tr(
                    "`{name}` has a value for each `{index}`, and the left side does not.",
                    name=read.name,
                    index=index,
                )
                taken = f"{own.name}[{', '.join(own.indices)}]"
                yield Reading(reason, taken, tr("one member, or a sum over all"))
        for total in case.sums:
            yield from self._about_sum(case, total)

    def _about_sum(self, case: Case, total: Sum) -> Iterator[Reading]:
        varying = self._indices.with_ancestors(i for read in total.reads for i in self._of(read))
        for index in (index for index in total.indices if index not in varying):
            reason = tr("Nothing under the sum over `{index}` differs by member.", index=index)
            yield Reading(reason, tr("the same term for each member"), tr("a term for each member"))
        stated = self._indices.with_ancestors(self._printed[case.name]) | self._named_with(case)
        outer = self._indices.with_ancestors(total.indices) - {*total.indices, *total.bound}
        for index in sorted(outer.intersection(self._declarations[case.name].indices) - stated):
            reason = tr("The sum may be one for each `{index}`, or a total over all.", index=index)
            yield Reading(reason, tr("one for each"), tr("all members"))
        tied = varying | self._indices.with_ancestors(total.indices)
        for index in sorted(self._named_with(case) - tied - {MONTH}):
            reason = tr(
                "The text ties the sum to one `{index}`, and the draft does not.", index=index
            )
            yield Reading(reason, tr("all members"), tr("only some members"))
