"""Gaps and overlaps in a table. The solver is only asked whether a dossier gets to one."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice

from annexa.arithmetic.exact import Known
from annexa.audit import goals
from annexa.audit.as_written import written_table
from annexa.audit.cases import undecided
from annexa.audit.regions import Region, Regions, disagreeing
from annexa.audit.subject import Flaw, Reach, Subject, guessed, reached
from annexa.base.diagnostics import Diagnostic, Label, Span
from annexa.core import nodes as core
from annexa.core.lower import lowered
from annexa.core.nodes import Node
from annexa.dossier.values import value_text

# A row or a column that is lacking, a cell that is left empty, and the ends of an interpolation.
_LACKING, _EMPTY, _OUTSIDE = "lacking", "empty", "outside"
_GAPS_AT_ONCE = 40
_MOST_SEARCHES = 3
_MOST_OVERLAPS = 10
_MOST_PROOFS = 300


class TableAudit:
    def __init__(self, subject: Subject, table: core.Lookup) -> None:
        self._subject, self._table, self._written = subject, table, written_table(table)
        self._name, self._program = subject.name, subject.search.program
        self._limits = list(filter(None, [self._program.formulas[self._name].when]))
        self._headings = [lowered(self._written.tests[at]) for at in self._written.columns]
        self._regions = Regions(table, table.stretches, self._program, self._limits, self._headings)

    def findings(self) -> Iterator[Diagnostic]:
        kinds: dict[str, list[Region]] = {_LACKING: [], _EMPTY: [], _OUTSIDE: []}
        for gap in () if self._table.otherwise else self._regions.gaps():
            for kind, part in self._by_kind(gap):
                kinds[kind] += [part] if kind == _OUTSIDE else self._one_by_one(part)
        for kind, gaps in kinds.items():
            yield from self._gap(kind, gaps) if gaps else ()
        overlaps = list(islice(self._overlaps(), _MOST_OVERLAPS + 1))
        if overlaps[_MOST_OVERLAPS:]:
            last = overlaps[_MOST_OVERLAPS - 1]
            overlaps[_MOST_OVERLAPS - 1 :] = [replace(last, message=f"{last.message}, and more do")]
        yield from overlaps

    def _by_kind(self, gap: Region) -> Iterator[tuple[str, Region]]:
        *before, (at, slots) = gap.slots
        if at in dict(self._table.rows.axes):
            yield _OUTSIDE, gap
        elif not self._headings or at != len(self._table.keys) - 1:
            yield _LACKING, gap
        else:
            parts = self._regions.keys[at].split(slots, self._headings)
            for kind, own in zip((_EMPTY, _LACKING), parts, strict=True):
                yield from [(kind, replace(gap, slots=(*before, (at, own))))] if own else ()

    def _one_by_one(self, gap: Region) -> list[Region]:
        *before, (at, slots) = gap.slots
        parts = [[stretch] for stretch in slots] if self._regions.keys[at].is_numeric else [slots]
        return [replace(gap, slots=(*before, (at, own))) for own in parts]

    def _flaw(self, regions: Regions, own: Sequence[Region], *pair: int) -> Flaw[core.Lookup]:
        """That the keys lie in one of these regions, where a `pair` of stretches disagrees."""

        def test(call: core.Lookup) -> Node:
            inside = goals.some(regions.test(region, call.keys) for region in own)
            values = list(map(call.value_in, pair))
            return (
                goals.every([inside, goals.compared(values[0], "!=", values[1])])
                if pair
                else inside
            )

        def guess(call: core.Lookup) -> dict[Node, Known]:
            return {call.keys[at]: value for at, value in regions.example(own[0]).items()}

        return Flaw(test, guess)

    def _first_reached(self, gaps: list[Region], by_calls: bool) -> tuple[Region, Reach]:
        uses = self._subject.calls if by_calls else [self._subject.itself]
        open_gaps: list[Region] = []
        for start in range(0, len(gaps), _GAPS_AT_ONCE):
            some = gaps[start : start + _GAPS_AT_ONCE]
            reach = reached(uses, self._flaw(self._regions, some))
            if reach.found:
                use, sample = reach.found
                shown = (g for g in some if use.shows(sample, self._flaw(self._regions, [g])))
                return next(shown), reach
            open_gaps += [] if reach.is_ruled_out else some[:1]
            if len(open_gaps) == _MOST_SEARCHES:
                break
        return (open_gaps or gaps)[0], Reach(None, not open_gaps)

    def _gap(self, kind: str, gaps: list[Region]) -> Iterator[Diagnostic]:
        """One finding for all gaps of a kind."""
        subject = self._subject
        gap, reach = self._first_reached(gaps, by_calls=bool(subject.calls))
        if kind == _OUTSIDE:
            yield from self._outside(gap, reach) if subject.calls or not subject.is_function else ()
            return
        if subject.calls and not reach.found:
            if kind == _EMPTY and reach.is_ruled_out:
                return
            own_gap, own = self._first_reached(gaps, by_calls=False)
            if own.is_ruled_out:
                return
            gap = own_gap if reach.is_ruled_out else gap
        elif reach.is_ruled_out:
            return
        finding = subject.weighed(self._no_row(kind, gap, len(gaps)), reach)
        if reach.found or subject.calls:
            is_meant = kind == _EMPTY
            yield (
                replace(finding, severity="warning" if reach.found else "note")
                if is_meant
                else finding
            )
        elif kind == _EMPTY:
            yield replace(finding, severity="note")
        else:
            message = f"undecided: {finding.message}; it is not known whether a dossier gets there"
            yield replace(finding, code="undecided", severity="warning", message=message)

    def _no_row(self, kind: str, gap: Region, count: int) -> Diagnostic:
        message = f"no case of `{self._name}` applies when {self._described(self._regions, gap)}"
        hint = "add a row, or rule these values out with `require`"
        if kind == _EMPTY:
            message += ": its cell is empty"
            hint = 'fill it in or rule it out; if the text has it so, add: acknowledge case-gap "…"'
        message += f" (one of {count} such gaps)" * (count > 1)
        return Diagnostic("case-gap", message, self._beside(gap), hint, details={"gaps": count})

    def _outside(self, gap: Region, reach: Reach) -> Iterator[Diagnostic]:
        """It is the caller that is undefined. The table itself is as its text has it."""
        if reach.is_ruled_out:
            return
        name = reach.found[0].name if reach.found else self._name
        where = f"`{self._name}` lists no values for {self._described(self._regions, gap)}"
        message = f"`{name}` is undefined for some admissible inputs: {where}"
        details: dict[str, object] = {"cause": "no-case"}
        details |= {"function": self._name} if self._subject.is_function else {}
        if not reach.found:
            message = f"{where}; examined alone: it is not known whether a dossier gets there"
            details["alone"] = True
        hint = "rule these values out with `require`, or make the table `clamped` or `extended`"
        severity = "warning" if reach.found else "note"
        finding = Diagnostic(
            "undefined-possible", message, self._beside(gap), hint, details=details
        )
        yield reach.backing(replace(finding, name=name, severity=severity))  # type: ignore[arg-type]

    def _beside(self, gap: Region) -> tuple[Label, ...]:
        rows = (self._table.rows_in(stretch)[0] for stretch in self._regions.beside(gap))
        spans = sorted(dict.fromkeys(map(self._span, rows)), key=lambda span: span.start)
        return tuple(Label(span, "next to it") for span in spans) or (Label(self._written.span),)

    def _overlaps(self) -> Iterator[Diagnostic]:
        table = self._table
        points = (
            Regions(table, table.rows, self._program, self._limits)
            if table.rows.axes
            else self._regions
        )
        found = self._in_rows(points, disagreeing(points, table.values.__getitem__))
        first = next(found, None)
        if first:
            yield first
            yield from found
        elif table.rows.axes:
            yield from self._in_formulas(disagreeing(self._regions, table.value_in))

    def _in_rows(
        self, regions: Regions, found: Iterable[tuple[Region, int, int]]
    ) -> Iterator[Diagnostic]:
        """Two numbers that differ need no proof."""
        table, reported, formulas, doubtful = self._table, set(), [], 0
        for region, *pair in found:
            if not all(isinstance(table.values[row], core.Constant) for row in pair):
                formulas += [] if table.rows.axes else [(region, pair[0], pair[1])]
            elif pair[1] not in reported:
                flaw = self._flaw(regions, [region])
                reach = guessed(self._subject.calls or [self._subject.itself], flaw)
                is_repeated = table.rows.cells[pair[0]] == table.rows.cells[pair[1]]
                if not reach.found and doubtful < _MOST_PROOFS:
                    doubtful += 1
                    own = reached([self._subject.itself], flaw)
                    if own.is_ruled_out and not is_repeated:
                        continue
                    reach = reached(self._subject.calls, flaw) if self._subject.calls else own
                reported.add(pair[1])
                finding = self._overlap(self._described(regions, region), pair, table.values)
                yield reach.backing(replace(finding, details={"rows": [row + 1 for row in pair]}))
            if len(formulas) > _MOST_PROOFS:
                break
        yield from self._in_formulas(formulas)

    def _in_formulas(self, found: Iterable[tuple[Region, int, int]]) -> Iterator[Diagnostic]:
        table, subject, reported = self._table, self._subject, set()
        for count, (region, *pair) in enumerate(found):
            if count == _MOST_PROOFS:
                claim = f"all of the many rows of `{self._name}` agree where they overlap"
                yield undecided(claim, table.span)
                return
            flaw, rows = (
                self._flaw(self._regions, [region], *pair),
                [table.rows_in(s)[0] for s in pair],
            )
            if tuple(rows) in reported or (reach := reached([subject.itself], flaw)).is_ruled_out:
                continue
            reported.add(tuple(rows))
            if not reach.found:
                claim = f"these two cases of `{self._name}` agree where both apply"
                yield undecided(claim, *map(self._span, rows))
                continue
            _, sample = reach.found
            values = {
                row: goals.constant(value)
                for row, stretch in zip(rows, pair, strict=True)
                if isinstance(value := sample.value(self._name, table.value_in(stretch)), Known)
            }
            finding = self._overlap(self._described(self._regions, region), rows, values)
            yield reached(subject.calls, flaw).backing(reach.backing(finding))

    def _overlap(
        self, where: str, rows: Sequence[int], values: Sequence[Node] | dict[int, Node]
    ) -> Diagnostic:
        unit, labels = self._program.unit_label(self._name), []
        for row in rows:
            value = values[row]
            assert isinstance(value, core.Constant)
            labels.append(Label(self._span(row), f"gives {value_text(value.value, unit)}"))
        return Diagnostic(
            "case-overlap",
            f"two cases of `{self._name}` apply and disagree when {where}",
            tuple(labels),
            "rows have no order: remove one, or make their keys exclusive",
            ref=", ".join(dict.fromkeys(filter(None, (self._table.refs[row] for row in rows)))),
        )

    def _span(self, row: int) -> Span:
        return self._written.entries[row].span

    def _described(self, regions: Regions, region: Region) -> str:
        return ", ".join(
            regions.keys[at].described(self._written.keys[at].text, slots)
            for at, slots in sorted(region.slots, key=lambda own: own[0])
        )
