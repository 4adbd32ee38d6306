"""Lists what differs between two revisions, and what that reaches."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from annexa.audit import goals
from annexa.base.language import translatable
from annexa.core import nodes as core
from annexa.core.lower import formula_of
from annexa.core.nodes import Formula, Node
from annexa.graph.calls import called_by
from annexa.graph.editing import edited, indices_used
from annexa.graph.program import Program
from annexa.model.changed_cells import CellChange, Side, cell_changes, table_of
from annexa.model.consolidated import heading_lines
from annexa.model.records import Model, Quantity, ValueType
from annexa.revise.change import KINDS, Change
from annexa.revise.declarations import declaration_changes, rests_on
from annexa.revise.merging import Merger, primed
from annexa.revise.renames import Pairing
from annexa.revise.renaming import renamed_quantity
from annexa.revise.text_changes import TextPairing
from annexa.revise.unit_change import is_resized, unit_change
from annexa.revise.verdict import Verdict, verdict
from annexa.revise.wording import (
    are_rewritten,
    heading_aspects,
    is_rewritten,
    languages_that_differ,
    left_behind,
    paired_words,
    reworded_aspects,
    words_of,
)
from annexa.syntax.scoped import spoken

_TRUTH = ValueType("bool")
_READS_DOUBTFUL = translatable("It reads an input that may be another than before.")


class Comparison:
    def __init__(self, old: Program, new: Program, examples: Iterable[Path] = ()) -> None:
        self.old, self.new, self._examples = old, new, list(examples)
        self.pairing = Pairing(old, new)
        self.pairs, self._names = self.pairing.quantities, self.pairing.names
        parameters = {spoken(name): spoken(was) for name, was in self._names.items()}
        self.mentioned = parameters | self.pairing.choices | self._names
        aligned = self.pairing.aligned
        links = {
            n: n for n, q in aligned.model.quantities.items() if q.is_link and n in old.formulas
        }
        self.merger = Merger(old, aligned, self.pairs | links)
        paired = {*self.pairs.values(), *links}
        self._one_sided = self.merger.brought | (old.model.quantities.keys() - paired)
        self.text = TextPairing(old.model, new.model, self.mentioned)
        found = [
            self._change(q.name) if q.name in self.pairs else Change(q.name, "added", new=q)
            for q in new.model.declared()
        ]
        found += [
            Change(q.name, "removed", old=q) for q in old.model.declared() if q.name not in paired
        ]
        found += [*declaration_changes(old, new, self.pairing), *self.text.changes()]
        found += self._of_the_heading()
        self.changes = list(filter(None, found))

    @property
    def affected(self) -> list[str]:
        """All that is downstream of a change of meaning."""
        model = self.new.model
        altered = [change for change in self.changes if change.alters_meaning]
        functions = {c.name for c in altered if c.new and c.new.parameters}
        sources = [
            c.name
            for c in altered
            if c.new and not c.new.parameters and {*c.aspects} - {"numeric", "expect"} != {"range"}
        ]
        lists, units = (
            {c.name for c in altered if not c.new and aspect in c.aspects}
            for aspect in ("choices", "unit")
        )
        indices = {
            c.name for c in altered if not c.new and {"index", "name"} & {*c.aspects}
        } - lists
        users = [
            name
            for name, q in model.quantities.items()
            if (indices and indices & indices_used(q, self.new.formulas[name]))
            or (functions and functions & called_by(q, model))
            or ((indices or lists or units) and rests_on(q, self.new, indices | lists, units))
        ]
        reached = {*users, *(name for one in sources + users for name in self.new.affects(one))}
        return [name for name, q in model.quantities.items() if name in reached and not q.is_link]

    def _of_the_heading(self) -> Iterator[Change]:
        old, new = self.old.model, self.new.model
        outputs = {self.pairs[name] for name in new.outputs if name in self.pairs}
        other_outputs = outputs != set(old.outputs) & set(self.pairs.values())
        aspects = (*heading_aspects(old, new), *["outputs"] * other_outputs)

        def lines(model: Model) -> list[str]:
            listed = [f"output {', '.join(model.outputs)}"] * other_outputs
            return [*heading_lines(model), *listed]

        if aspects:
            kind = "changed" if other_outputs or "dates" in aspects else "reworded"
            yield Change(new.id, kind, aspects, lines=(lines(old), lines(new)))

    def _change(self, name: str) -> Change | None:
        old, new = self.old.model.named[self.pairs[name]], self.new.model.named[name]
        found = dict(self._aspects(old, self.pairing.aligned.model.named[name]))
        doubt = self.pairing.doubts.get(name, "")
        formula = self.new.formulas.get(name) or formula_of(self.new.functions[name])
        parts = [(_aspect_of_formula(new), formula.expression), ("scope", formula.when)]
        for aspect, node in [*parts, ("range", goals.every(formula.requires))]:
            is_settled = aspect in found and found[aspect].kind != "rearranged"
            if not is_settled and self._reads_doubtful(node, but=name):
                found[aspect], doubt = Verdict("undecided"), doubt or _READS_DOUBTFUL
        if old.in_numbers != new.in_numbers:
            found["numeric"] = Verdict("rearranged")
        if old.name != name:
            found["name"] = Verdict("renamed")
        for aspect in reworded_aspects(old, renamed_quantity(new, self._names), self.mentioned):
            found[aspect] = Verdict("reworded")
        if name in self.text.reordered:
            found["place"] = Verdict("moved")
        if name in self.pairing.doubts:
            found["name" if old.name != name else "text"] = Verdict("undecided")
        if not found:
            return None
        worst = max(
            found.values(), key=lambda verdict: (KINDS.index(verdict.kind), bool(verdict.example))
        )
        is_renamed = worst.kind == "rearranged" and any(v.kind == "renamed" for v in found.values())
        kind = "renamed" if is_renamed else worst.kind
        cells = self._cells(old, new, found.get("formula"))
        before, after = ([*words_of(q), *(text for _, text in q.labels)] for q in (old, new))
        return Change(
            name,
            kind,
            tuple(found),
            old,
            new,
            worst.example,
            doubt,
            cells=cells,
            languages=languages_that_differ(before, after, self.mentioned),
            untranslated=left_behind(paired_words(old, new), self.mentioned),
        )

    def _cells(
        self, old: Quantity, new: Quantity, found: Verdict | None
    ) -> tuple[CellChange, ...] | None:
        a, b = table_of(old), table_of(new)
        if not (a and b):
            return None
        alike = table_of(renamed_quantity(new, self._names)) or b
        keys = [[key.text for key in table.keys] for table in (a, alike)]
        if new.name not in self.merger.shared or sorted(keys[0]) != sorted(keys[1]):
            return None
        if not found:
            return ()
        forms = self.merger.old_calls.formula(old.name), self.merger.formula(new.name)
        values = [getattr(form.expression, "values", ()) for form in forms]
        units = [q.type.unit_text * (old.type != new.type) for q in (old, new)]
        return tuple(cell_changes(*map(Side, (a, b), keys, values, units)))

    def _reads_doubtful(self, node: Node | None, but: str = "") -> bool:
        """A comparison takes paired inputs to be the same, so its proof rests on that."""
        doubtful = self.pairing.doubts.keys() - {but}
        read = core.names_in(node)
        return any(n in doubtful and self.new.model.named[n].is_input for n in read)

    def _aspects(self, old: Quantity, new: Quantity) -> Iterator[tuple[str, Verdict]]:
        roles = {(quantity.is_input, quantity.is_condition) for quantity in (old, new)}
        if new.name not in self.merger.shared or len(roles) > 1:
            has_parameters = old.parameters and new.parameters and old.type == new.type
            yield "parameters" if has_parameters else "type", Verdict("changed")
            return
        yield from self._of_types(old, new, new.is_input)
        pairs = list(zip(old.parameters, new.parameters, strict=True))
        kinds = [found.kind for pair in pairs for _, found in self._of_types(*pair, False)]
        kinds += ["renamed" for a, b in pairs if spoken(a.name) != spoken(b.name)]
        if kinds:
            yield "parameters", Verdict(max(kinds, key=KINDS.index))
        if old.weather != new.weather:
            yield "weather", Verdict("changed")
        first, second = self.merger.old_calls.formula(old.name), self.merger.formula(new.name)
        written = self.merger.quantity(new.name)
        forms = first.expression, second.expression
        if bool(forms[0]) != bool(forms[1]):
            yield "default", Verdict("changed")
        elif (is_other := is_rewritten(old.expression, written.expression)) or forms[0] != forms[1]:
            found = self._verdict(old, *forms)
            if old.kind == "function" and first.requires and found.kind != "rearranged":
                found = self._within_range(old, first, second)
            # Other units or names around a formula are no news, as long as it gives the same.
            if is_other or found.kind != "rearranged":
                yield _aspect_of_formula(old), found
        if first.when != second.when or is_rewritten(old.when, written.when):
            yield "scope", self._verdict(replace(old, type=_TRUTH), first.when, second.when)
        if first.requires != second.requires or are_rewritten(old.requires, written.requires):
            yield "range", self._of_ranges(old, first, second)

    def _of_types(
        self, old: Quantity, new: Quantity, is_stored: bool
    ) -> Iterator[tuple[str, Verdict]]:
        """What differs in a named list of choices is reported for that list."""
        a, b = old.type, new.type
        units = self.old.units.get(old.name), self.new.units.get(new.name)
        is_listed = b.name in self.new.model.choices
        was = self.pairing.choices.get(b.name) if is_listed else b.name
        has_same_list = (
            bool(a.name) and was == a.name and is_listed == (was in self.old.model.choices)
        )
        words = [frozenset(() if has_same_list else type.choices) for type in (a, b)]
        if (a.kind, words[0], old.indices) != (b.kind, words[1], new.indices):
            yield "type", Verdict("changed")
        elif units[0] and units[1] and a == b and is_resized(units[0], units[1]):
            yield "unit", Verdict("changed")
        elif units[0] and units[1] and (kind := unit_change(units[0], units[1], is_stored)):
            yield "unit", Verdict(kind)
        elif a != b and not has_same_list:
            is_reordered = a.name and b.name and a.choices != b.choices
            kind = "changed" if is_reordered else "reworded"
            yield "unit" if a.is_numeric else "type", Verdict(kind)

    def _verdict(self, like: Quantity, old: Node | None, new: Node | None) -> Verdict:
        """The parameters of a function count as inputs."""
        forms, program = (old or goals.TRUE, new or goals.TRUE), self.merger.joined
        if like.parameters and forms[0] != forms[1]:
            program = edited(program, [(p, Formula(None)) for p in like.parameters], {}) or program
        return verdict(
            program, replace(like, parameters=()), forms, self._one_sided, self._examples
        )

    def _within_range(self, old: Quantity, first: Formula, second: Formula) -> Verdict:
        """The two formulas of a function, where its old `require` lines let it be called."""
        test = goals.every(first.requires)
        nodes = (formula.expression or goals.TRUE for formula in (first, second))
        return self._verdict(old, *(core.Cases(n.written, (test,), (n,)) for n in nodes))

    def _of_ranges(self, old: Quantity, first: Formula, second: Formula) -> Verdict:
        """Without the `require` lines that differ, or one would be taken to vouch for another."""
        tests = goals.every(first.requires), goals.every(second.requires)
        if old.parameters:
            return self._verdict(replace(old, type=_TRUTH), *tests)
        names = [
            was
            for name, was in self.merger.shared.items()
            if was in self.old.formulas
            and self.old.formulas[was].requires != self.merger.formula(name).requires
        ]
        quantities, formulas = self.old.model.quantities, self.old.formulas
        unbound = [
            (replace(quantities[n], requires=()), Formula(formulas[n].expression)) for n in names
        ]
        free = edited(self.merger.joined, unbound, {})
        assert free is not None
        like = replace(old, name=primed(old.name), type=_TRUTH)
        return verdict(free, like, tests, self._one_sided, self._examples)


def _aspect_of_formula(quantity: Quantity) -> str:
    return "default" if quantity.is_input else "formula"
