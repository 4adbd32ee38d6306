"""Lists what differs between two revisions, and what that reaches."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from annexa.audit import goals
from annexa.graph.program import Program
from annexa.model.consolidated import formula_lines
from annexa.model.records import Quantity, ValueType
from annexa.revise.merging import Merger, primed, rebuilt
from annexa.revise.renames import paired
from annexa.revise.verdict import Verdict, meaning_of, verdict
from annexa.syntax import tree
from annexa.syntax.tree import Node
from annexa.units.check import Formula

# From the least to the most. A quantity gets the last kind that applies to any of its aspects.
KINDS = ("reworded", "renamed", "rearranged", "undecided", "changed", "added", "removed")
_TRUTH = ValueType("bool")


@dataclass(frozen=True, slots=True)
class Change:
    """`aspects` says what differs, such as `formula`, `unit`, `default`, `range` or `text`."""

    name: str
    kind: str
    aspects: tuple[str, ...] = ()
    old: Quantity | None = None
    new: Quantity | None = None
    example: dict[str, Any] = field(default_factory=dict)

    @property
    def alters_meaning(self) -> bool:
        return self.kind in ("changed", "undecided")

    @property
    def ref(self) -> str:
        """Those of the cases that differ, or else the quantity's own."""
        old, new = (getattr(q and q.expression, "cases", ()) for q in (self.old, self.new))
        refs = [
            case.ref for case in (*new, *old) if case.ref and (case not in old or case not in new)
        ]
        quantity = self.new or self.old
        return ", ".join(dict.fromkeys(refs)) or (quantity.ref if quantity else "")

    def to_json(self) -> dict[str, Any]:
        old, new = (
            "\n".join(formula_lines(quantity)) if quantity else None
            for quantity in (self.old, self.new)
        )
        names = {
            "name": self.name,
            "kind": self.kind,
            "old_name": self.old and self.old.name,
            "ref": self.ref,
        }
        return {
            **names,
            "aspects": list(self.aspects),
            "old": old,
            "new": new,
            "example": self.example or None,
        }


class Comparison:
    def __init__(self, old: Program, new: Program, examples: Iterable[Path] = ()) -> None:
        self.old, self.new, self._examples = old, new, list(examples)
        self.pairs = paired(old, new)
        self.merger = Merger(old, new, self.pairs)
        before, after = old.model.quantities, new.model.quantities
        self._one_sided = self.merger.brought | (before.keys() - set(self.pairs.values()))
        found = [
            self._change(name) if name in self.pairs else Change(name, "added", new=after[name])
            for name in after
        ]
        found += [
            Change(name, "removed", old=before[name])
            for name in before
            if name not in self.pairs.values()
        ]
        self.changes = [*filter(None, found), *self._of_the_whole()]

    @property
    def affected(self) -> list[str]:
        """All that is downstream of a change of meaning."""
        sources = [
            c.name for c in self.changes if c.alters_meaning and c.new and c.aspects != ("range",)
        ]
        indices = {c.name for c in self.changes if c.alters_meaning and c.aspects == ("index",)}
        users = [q.name for q in self.new.model.quantities.values() if indices & _indices_of(q)]
        reached = {*users, *(name for one in sources + users for name in self.new.affects(one))}
        return [name for name in self.new.model.quantities if name in reached]

    def _of_the_whole(self) -> Iterator[Change]:
        old, new = self.old.model, self.new.model
        for name in {**old.indices, **new.indices}:
            first, second = old.indices.get(name), new.indices.get(name)
            if first != second:
                kind = (
                    "added"
                    if not first
                    else "removed"
                    if not second
                    else "changed"
                    if first.declaration != second.declaration
                    else "reworded"
                )
                yield Change(name, kind, ("text",) if kind == "reworded" else ("index",))
        outputs = {self.pairs.get(name, name) for name in new.outputs if name in self.pairs}
        texts = [
            (model.title, model.citation, model.description, model.notes, model.sections)
            for model in (old, new)
        ]
        other_outputs = outputs != set(old.outputs) & set(self.pairs.values())
        aspects = ("text",) * (texts[0] != texts[1]) + ("outputs",) * other_outputs
        if aspects:
            yield Change(new.id, "changed" if other_outputs else "reworded", aspects)

    def _change(self, name: str) -> Change | None:
        old, new = self.old.model.quantities[self.pairs[name]], self.new.model.quantities[name]
        found = dict(self._aspects(old, new))
        if old.name != name:
            found["name"] = Verdict("renamed")
        if _texts(old) != _texts(new):
            found["text"] = Verdict("reworded")
        if not found:
            return None
        worst = max(
            found.values(), key=lambda verdict: (KINDS.index(verdict.kind), bool(verdict.example))
        )
        kind = "renamed" if "name" in found and worst.kind == "rearranged" else worst.kind
        return Change(name, kind, tuple(found), old, new, worst.example)

    def _aspects(self, old: Quantity, new: Quantity) -> Iterator[tuple[str, Verdict]]:
        if new.name not in self.merger.shared or (old.is_input, old.is_condition) != (
            new.is_input,
            new.is_condition,
        ):
            yield "type", Verdict("changed")
            return
        units = self.old.units.get(old.name), self.new.units.get(new.name)
        if (old.type.kind, set(old.type.choices), old.indices) != (
            new.type.kind,
            set(new.type.choices),
            new.indices,
        ):
            yield "type", Verdict("changed")
        elif units[0] and units[1] and list(units[0].conversion_to(units[1])) != [1, 0]:
            # A stored dossier gives bare numbers, which would now mean something else.
            yield "unit", Verdict("changed" if new.is_input else "rearranged")
        elif old.type != new.type:
            yield "unit", Verdict("reworded")
        if old.weather != new.weather:
            yield "weather", Verdict("changed")
        first, second = self.old.formulas[old.name], self.merger.formula(new.name)
        if bool(first.expression) != bool(second.expression):
            yield "default", Verdict("changed")
        elif first.expression and second.expression:
            yield from self._compared(
                "default" if old.is_input else "formula", old, first.expression, second.expression
            )
        always = tree.Boolean(old.span, True)
        yield from self._compared(
            "scope", replace(old, type=_TRUTH), first.when or always, second.when or always
        )
        if first.requires != second.requires:
            yield "range", self._of_ranges(old, first, second)

    def _compared(
        self, aspect: str, like: Quantity, old: Node, new: Node
    ) -> Iterator[tuple[str, Verdict]]:
        if meaning_of(old) != meaning_of(new):
            yield (
                aspect,
                verdict(self.merger.joined, like, old, new, self._one_sided, self._examples),
            )

    def _of_ranges(self, old: Quantity, first: Formula, second: Formula) -> Verdict:
        """Without the `require` lines that differ, or one would be taken to vouch for another."""
        names = [
            was
            for name, was in self.merger.shared.items()
            if self.old.formulas[was].requires != self.merger.formula(name).requires
        ]
        free = rebuilt(
            self.merger.joined,
            {name: replace(self.old.model.quantities[name], requires=()) for name in names},
            {name: Formula(self.old.formulas[name].expression) for name in names},
            {},
        )
        assert free is not None
        tests = [goals.joined("and", old.span, formula.requires) for formula in (first, second)]
        return verdict(
            free,
            replace(old, name=primed(old.name), type=_TRUTH),
            tests[0],
            tests[1],
            self._one_sided,
            self._examples,
        )


def _indices_of(quantity: Quantity) -> set[str]:
    return {*quantity.indices, *tree.indices_in(quantity.expression)}


def _texts(quantity: Quantity) -> object:
    refs = sorted(case.ref for case in getattr(quantity.expression, "cases", ()) if case.ref)
    erratum = quantity.erratum and (
        quantity.erratum.reason,
        quantity.erratum.printed,
        quantity.erratum.printed_unit,
    )
    return (
        quantity.description,
        quantity.ref,
        refs,
        quantity.symbol,
        quantity.notes,
        erratum,
        quantity.acknowledged,
    )
