"""Lists what differs between two revisions, and what that reaches."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from annexa.audit import goals
from annexa.core import nodes as core
from annexa.core.nodes import Formula, Node
from annexa.graph.editing import edited, indices_used
from annexa.graph.program import Program
from annexa.model.consolidated import heading_lines, index_lines, section_lines
from annexa.model.records import Index, Model, Quantity, ValueType
from annexa.revise.change import KINDS, Change
from annexa.revise.merging import Merger, primed
from annexa.revise.renames import Pairing
from annexa.revise.renaming import renamed_index, renamed_quantity
from annexa.revise.unit_change import unit_change
from annexa.revise.verdict import Verdict, verdict
from annexa.revise.wording import heading_aspects, is_rewritten, reworded_aspects

_TRUTH = ValueType("bool")
_READS_DOUBTFUL = "It reads an input that may be another than before."


class Comparison:
    def __init__(self, old: Program, new: Program, examples: Iterable[Path] = ()) -> None:
        self.old, self.new, self._examples = old, new, list(examples)
        self.pairing = Pairing(old, new)
        self.pairs, self._names = self.pairing.quantities, self.pairing.names
        self.merger = Merger(old, self.pairing.aligned, self.pairs)
        before, after = old.model.quantities, new.model.quantities
        self._one_sided = self.merger.brought | (before.keys() - set(self.pairs.values()))
        found = [
            self._change(name) if name in self.pairs else Change(name, "added", new=after[name])
            for name in after
        ]
        paired = set(self.pairs.values())
        found += [
            Change(name, "removed", old=q) for name, q in before.items() if name not in paired
        ]
        self.changes = [*filter(None, found), *self._of_indices(), *self._of_the_heading()]

    @property
    def affected(self) -> list[str]:
        """All that is downstream of a change of meaning."""
        altered = [change for change in self.changes if change.alters_meaning]
        sources = [
            c.name for c in altered if c.new and {*c.aspects} - {"numeric", "expect"} != {"range"}
        ]
        indices = {change.name for change in altered if not change.new}
        quantities, formulas = self.new.model.quantities, self.new.formulas
        users = [n for n, q in quantities.items() if indices & indices_used(q, formulas[n])]
        reached = {*users, *(name for one in sources + users for name in self.new.affects(one))}
        return [name for name in self.new.model.quantities if name in reached]

    def _of_indices(self) -> Iterator[Change]:
        before, after = self.old.model.indices, self.new.model.indices
        for name in (name for name in before if name not in self.pairing.indices.values()):
            lines = index_lines(before[name]), list[str]()
            yield Change(name, "removed", ("index",), old_index=name, lines=lines)
        for name, new in after.items():
            if name not in self.pairing.indices:
                yield Change(name, "added", ("index",), lines=([], index_lines(new)))
            elif found := dict(self._index_aspects(old := before[self._names[name]], new)):
                yield Change(
                    name,
                    max(found.values(), key=KINDS.index),
                    tuple(found),
                    doubt=self.pairing.doubts.get(name, ""),
                    old_index=old.name,
                    lines=(index_lines(old), index_lines(new)),
                )

    def _index_aspects(self, old: Index, new: Index) -> Iterator[tuple[str, str]]:
        numbers = renamed_index(new, self._names).range
        if (old.members, old.range) != (new.members, numbers):
            yield "index", "changed"
        elif new.range and self._reads_doubtful(goals.last_of(new)):
            yield "index", "undecided"
        if old.name != new.name:
            yield "name", "undecided" if new.name in self.pairing.doubts else "renamed"
        if old.description != new.description:
            yield "text", "reworded"

    def _of_the_heading(self) -> Iterator[Change]:
        old, new = self.old.model, self.new.model
        outputs = {self.pairs[name] for name in new.outputs if name in self.pairs}
        other_outputs = outputs != set(old.outputs) & set(self.pairs.values())
        aspects = (*heading_aspects(old, new), *["outputs"] * other_outputs)

        def lines(model: Model) -> list[str]:
            sections = [line for section in model.sections for line in section_lines(section)]
            listed = [f"output {', '.join(model.outputs)}"] * other_outputs
            return [*heading_lines(model), *sections, *listed]

        if aspects:
            kind = "changed" if other_outputs or "dates" in aspects else "reworded"
            yield Change(new.id, kind, aspects, lines=(lines(old), lines(new)))

    def _change(self, name: str) -> Change | None:
        old, new = self.old.model.quantities[self.pairs[name]], self.new.model.quantities[name]
        found = dict(self._aspects(old, self.pairing.aligned.model.quantities[name]))
        doubt = self.pairing.doubts.get(name, "")
        formula = self.new.formulas[name]
        parts = [(_aspect_of_formula(new), formula.expression), ("scope", formula.when)]
        for aspect, node in [*parts, ("range", goals.every(formula.requires))]:
            is_settled = aspect in found and found[aspect].kind != "rearranged"
            if not is_settled and self._reads_doubtful(node, but=name):
                found[aspect], doubt = Verdict("undecided"), doubt or _READS_DOUBTFUL
        if old.in_numbers != new.in_numbers:
            found["numeric"] = Verdict("rearranged")
        if old.name != name:
            found["name"] = Verdict("renamed")
        for aspect in reworded_aspects(old, renamed_quantity(new, self._names)):
            found[aspect] = Verdict("reworded")
        if name in self.pairing.doubts:
            found["name" if old.name != name else "text"] = Verdict("undecided")
        if not found:
            return None
        worst = max(
            found.values(), key=lambda verdict: (KINDS.index(verdict.kind), bool(verdict.example))
        )
        kind = "renamed" if "name" in found and worst.kind == "rearranged" else worst.kind
        return Change(name, kind, tuple(found), old, new, worst.example, doubt)

    def _reads_doubtful(self, node: Node | None, but: str = "") -> bool:
        """A comparison takes paired inputs to be the same, so its proof rests on that."""
        doubtful = self.pairing.doubts.keys() - {but}
        read = core.names_in(node)
        return any(n in doubtful and self.new.model.quantities[n].is_input for n in read)

    def _aspects(self, old: Quantity, new: Quantity) -> Iterator[tuple[str, Verdict]]:
        roles = {(quantity.is_input, quantity.is_condition) for quantity in (old, new)}
        if new.name not in self.merger.shared or len(roles) > 1:
            yield "type", Verdict("changed")
            return
        units = self.old.units.get(old.name), self.new.units.get(new.name)
        shapes = {(q.type.kind, frozenset(q.type.choices), q.indices) for q in (old, new)}
        if len(shapes) > 1:
            yield "type", Verdict("changed")
        elif units[0] and units[1] and (kind := unit_change(units[0], units[1], new.is_input)):
            yield "unit", Verdict(kind)
        elif old.type != new.type:
            yield "unit" if old.type.is_numeric else "type", Verdict("reworded")
        if old.weather != new.weather:
            yield "weather", Verdict("changed")
        first, second = self.old.formulas[old.name], self.merger.formula(new.name)
        written = self.merger.quantity(new.name)
        forms = first.expression, second.expression
        if bool(forms[0]) != bool(forms[1]):
            yield "default", Verdict("changed")
        elif forms[0] != forms[1] or is_rewritten(old.expression, written.expression):
            yield _aspect_of_formula(old), self._verdict(old, *forms)
        if first.when != second.when or old.when != written.when:
            yield "scope", self._verdict(replace(old, type=_TRUTH), first.when, second.when)
        if first.requires != second.requires or old.requires != written.requires:
            yield "range", self._of_ranges(old, first, second)

    def _verdict(self, like: Quantity, old: Node | None, new: Node | None) -> Verdict:
        forms = old or goals.TRUE, new or goals.TRUE
        return verdict(self.merger.joined, like, forms, self._one_sided, self._examples)

    def _of_ranges(self, old: Quantity, first: Formula, second: Formula) -> Verdict:
        """Without the `require` lines that differ, or one would be taken to vouch for another."""
        names = [
            was
            for name, was in self.merger.shared.items()
            if self.old.formulas[was].requires != self.merger.formula(name).requires
        ]
        quantities, formulas = self.old.model.quantities, self.old.formulas
        unbound = [
            (replace(quantities[n], requires=()), Formula(formulas[n].expression)) for n in names
        ]
        free = edited(self.merger.joined, unbound, {})
        assert free is not None
        like = replace(old, name=primed(old.name), type=_TRUTH)
        tests = goals.every(first.requires), goals.every(second.requires)
        return verdict(free, like, tests, self._one_sided, self._examples)


def _aspect_of_formula(quantity: Quantity) -> str:
    return "default" if quantity.is_input else "formula"
