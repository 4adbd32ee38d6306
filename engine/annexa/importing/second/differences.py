"""Lists where the formulas of a second text differ from those of the annex."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from annexa.base.language import tr
from annexa.graph.program import Program
from annexa.importing.outcome import Outcome
from annexa.importing.second.findings import Difference, Kind
from annexa.importing.second.meaning import Meanings, versions
from annexa.importing.second.pairing import (
    Pairing,
    bare_tex,
    is_selector,
    letters_of,
    printed_formula,
)
from annexa.model.records import Quantity
from annexa.revise.renaming import renamed_node
from annexa.syntax import tree
from annexa.syntax.printer import written
from annexa.syntax.tree import Node


class Comparer:
    """`unread` has the LaTeX that the annex itself has skipped."""

    def __init__(
        self,
        old: Program,
        new: Program,
        pairing: Pairing,
        outcomes: Sequence[Outcome],
        unread: frozenset[str],
    ) -> None:
        self._old, self._new, self._pairing, self._unread = old, new, pairing, unread
        self._versions = versions(old.model, new.model, pairing)
        self._skipped = [outcome for outcome in outcomes if outcome.status == "skipped"]
        self._originals: dict[str, dict[str, None]] = {}
        for outcome in outcomes:
            self._originals.setdefault(outcome.part or outcome.name, {})[outcome.original] = None
        self._shared_names = pairing.indices | pairing.names
        self._by_symbol: tuple[dict[str, list[Node | None]], ...] = ({}, {})
        for version, formulas in zip(self._versions, self._by_symbol, strict=True):
            for q in version.model.declared():
                formulas.setdefault(version.name(q.name), []).append(printed_formula(q))

    def differences(self) -> Iterator[Difference]:
        names, old = self._pairing.names, self._old.model
        for new in self._new.model.declared():
            if new.name in names:
                yield from self._of_pair(old.named[names[new.name]], new)
            elif new.expression and not self._is_repeat(new, 1):
                reason = tr("Only the new text defines this quantity.")
                yield self._found("only-text", None, new, reason, "", _definition(new))
        paired = set(names.values())
        for own in old.declared():
            is_law = not (own.is_auxiliary or own.is_input or own.is_condition)
            if is_law and own.name not in paired and not self._is_repeat(own, 0):
                reason = tr(
                    "The annex defines this quantity, but the new text has no formula for it."
                )
                yield Difference("only-annex", own.ref, own.name, reason, _definition(own))
        for outcome in self._skipped:
            if not outcome.original or bare_tex(outcome.original) not in self._unread:
                reason = tr(
                    "This equation of the new text could not be read, and was not compared."
                )
                yield Difference("unread", outcome.ref, "", reason, original=outcome.original)

    def _is_repeat(self, quantity: Quantity, side: int) -> bool:
        """The other version has this equation too, once for several sections."""
        own, formula = self._versions[side], printed_formula(quantity)
        if is_selector(quantity, own.model):
            return True
        others = self._by_symbol[1 - side].get(own.name(quantity.name), ())
        pairs = ((other, formula) if side else (formula, other) for other in others)
        return any(a and b and self._compare(a, b) == "rearranged" for a, b in pairs)

    def _found(
        self, kind: Kind, old: Quantity | None, new: Quantity, reason: str, annex: str, text: str
    ) -> Difference:
        originals = list(self._originals.get(new.name, ()))
        original = originals[0] if len(originals) == 1 else ""
        ref = new.ref or (old.ref if old else "")
        return Difference(kind, ref, old.name if old else "", reason, annex, text, original)

    def _of_pair(self, old: Quantity, new: Quantity) -> Iterator[Difference]:
        a, b = old.symbol or old.name, new.symbol or new.name
        is_alike = letters_of(new, self._new.model) == letters_of(old, self._old.model)
        if new.type.is_numeric and new.name != old.name and not is_alike:
            reason = tr(
                "The two versions have another symbol here. They are taken to be one quantity."
            )
            yield self._found("symbol", old, new, reason, a, b)
        if self._has_other_unit(old, new):
            reason = tr("The two versions give this quantity another unit.")
            yield self._found("unit", old, new, reason, old.type.unit_text, new.type.unit_text)
        first, second = printed_formula(old), new.expression
        if first and second:
            yield from self._of_formulas(old, new, first, second)
        elif second:
            reason = tr("Only the new text gives this quantity a formula or a value.")
            yield self._found("only-text", old, new, reason, "", written(second))
        elif first:
            reason = tr("The annex defines this quantity, but the new text has no formula for it.")
            yield self._found("only-annex", old, new, reason, written(first), "")

    def _has_other_unit(self, old: Quantity, new: Quantity) -> bool:
        printed = old.erratum and old.erratum.printed_unit
        if printed and printed.text == new.type.unit_text:
            return False
        a, b = self._old.units.get(old.name), self._new.units.get(new.name)
        if not (a and b):
            return False
        is_alike = (a.dimensions, a.is_temperature) == (b.dimensions, b.is_temperature)
        return not is_alike or list(a.conversion_to(b)) != [1, 0]

    def _compare(self, first: Node, second: Node) -> str:
        return Meanings(*self._versions).compare(first, second)

    def _of_formulas(
        self, old: Quantity, new: Quantity, first: Node, second: Node
    ) -> Iterator[Difference]:
        verdict = self._compare(first, second)
        if verdict == "rearranged":
            return
        kind: Kind = "formula"
        reason = tr("The two versions have another formula for this quantity.")
        if self._has_same_values(first, second):
            kind = "condition"
            reason = tr("The two versions have other conditions for this quantity.")
        if verdict == "undecided":
            reason = tr(
                "The two versions write this formula differently, and may not mean the same."
            )
        text = written(renamed_node(second, self._shared_names))
        yield self._found(kind, old, new, reason, written(first), text)

    def _has_same_values(self, first: Node, second: Node) -> bool:
        if not (isinstance(first, tree.Cases) and isinstance(second, tree.Cases)):
            return False
        orders = (second.cases, second.cases[::-1]) if len(first.cases) == len(second.cases) else ()
        return any(
            all(
                self._compare(a.value, b.value) == "rearranged"
                for a, b in zip(first.cases, order, strict=True)
            )
            for order in orders
        )


def _definition(quantity: Quantity) -> str:
    formula = printed_formula(quantity)
    if isinstance(formula, tree.Root):
        return written(formula)
    return f"{quantity.name} = {written(formula)}" if formula else quantity.name
