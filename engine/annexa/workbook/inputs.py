"""The cells to fill in, and the checks between them and the formulas that read them."""

from __future__ import annotations

from dataclasses import replace

from annexa.core import nodes as core
from annexa.model.records import Quantity
from annexa.workbook.definitions import Definitions
from annexa.workbook.grid import Block, Entry, Label, combinations
from annexa.workbook.plan import Plan, Scope, content_of
from annexa.workbook.terms import MISSING, Term, call, infix, when
from annexa.workbook.translate import Translator


class Inputs:
    """A value goes from its entry to `plan.unchecked`, and past its `require` lines to its home."""

    def __init__(self, translator: Translator, definitions: Definitions) -> None:
        self._translator, self._definitions, self._plan = translator, definitions, translator.plan
        self._words = self._plan.words
        self.faults: dict[str, Block] = {}
        self._computed = _computed_defaults(self._plan)
        self._feeding = self._plan.program.upstream(sorted(self._computed))

    def lay_out(self, quantity: Quantity) -> None:
        plan, words, name = self._plan, self._words, quantity.name
        label = plan.label(quantity, plan.wording.limits(quantity))
        plan.typed[name] = typed = plan.block(plan.inputs, quantity.indices, label)
        for blocks, word in ((plan.unchecked, "given"), (self.faults, "invalid")):
            blocks[name] = plan.block(plan.steps, quantity.indices, Label(name, detail=words[word]))
        # All entries come before any formula, since `given` may ask about a later one.
        places = []
        for members in combinations(plan.sizes, quantity.indices):
            given = plan.evaluation.dossier.values.get((name, tuple(members.values())))
            typed.put(
                members, None if given is None else plan.lists.of(name).shown(content_of(given))
            )
            places.append(typed.place(members))
        if places:
            entry = Entry(quantity, plan.lists.drop_down(name))
            plan.inputs.rules.append((places[0], places[-1], entry))

    def formula(self, scope: Scope) -> Term:
        """Fills the cells of one value, and gives the formula for its home."""
        plan, quantity, members = self._plan, scope.owner, scope.members
        name, formula = quantity.name, plan.program.formulas[quantity.name]
        entry = plan.typed[name].cell(members)
        node = formula.expression
        default = self._definitions.formula(node, scope) if node else MISSING
        is_blank = call("ISBLANK", entry)
        taken = when(is_blank, default, self._read(quantity, entry))
        given = plan.unchecked[name].put(members, taken)
        is_unreadable = call("AND", call("NOT", is_blank), call("ISNA", given))
        breaches, own = [], []
        for test in formula.requires:
            holds = self._translator.repeatable(test, replace(scope, unchecked=True))
            # A test that lacks an operand is not judged, and one that is undefined is broken.
            breach = when(call("ISNA", holds), False, call("NOT", call("IFERROR", holds, False)))
            breaches.append(breach)
            if name not in self._feeding or not self._reads_a_computed_default(test, name):
                own.append(breach)
        has_value = call("NOT", call("ISERROR", given))
        is_broken = [call("AND", has_value, call("OR", *breaches))] if breaches else []
        fault = self.faults[name].put(members, when(call("OR", is_unreadable, *is_broken), 1, 0))
        if not own:
            return given
        # A test left out here would be a circular reference. It still blocks the results.
        is_refused = infix(fault, "=", 1) if len(own) == len(breaches) else call("OR", *own)
        return when(is_refused, MISSING, given)

    def _reads_a_computed_default(self, test: core.Node, own: str) -> bool:
        return any(name in self._computed - {own} for name in core.names_in(test))

    def _read(self, quantity: Quantity, entry: Term) -> Term:
        """The entry if it is of the right kind: pasting gets past a cell's validation."""
        if not quantity.type.is_numeric:
            return self._plan.lists.read(quantity.name, entry)
        value = entry
        if quantity.type.kind == "count":
            value = when(infix(entry, "=", abs(call("INT", entry))), entry, MISSING)
        is_number = call("AND", call("ISNUMBER", entry), call("NOT", call("ISLOGICAL", entry)))
        return when(is_number, value, MISSING)


def _computed_defaults(plan: Plan) -> set[str]:
    """The inputs whose default depends on another input."""
    inputs = {quantity.name for quantity in plan.quantities if quantity.is_input}
    return {name for name in inputs if inputs.intersection(plan.program.needs(name))}
