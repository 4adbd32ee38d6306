"""Works out one formula: that of a quantity for one member, or that of a function for one call."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, cast

from annexa.core.lower import lowered
from annexa.dossier.values import Gap, Missing, Undefined, Value
from annexa.exact.computation import Trace
from annexa.explain.facts import Fact, facts_of
from annexa.explain.filling import Met, Selection, agrees, filled, has_calls
from annexa.explain.literals import DIGITS, literal
from annexa.explain.places import Place
from annexa.explain.rows import Lookup, looked_up, plain
from annexa.model.records import Quantity
from annexa.syntax import tree
from annexa.syntax.printer import written
from annexa.syntax.scoped import spoken
from annexa.syntax.tree import Node


@dataclass(frozen=True, slots=True)
class Test:
    """The condition of a case, as written and with the numbers filled in."""

    condition: Node
    filled: Node
    holds: bool
    facts: tuple[Fact, ...]


@dataclass(frozen=True, slots=True)
class Working:
    """`case` counts from 1. `why` has its condition, or those of all others if it is `otherwise`.

    `with_calls` is the formula with its numbers, before the calls in it become their values.
    `facts` are those behind the value of a truth.
    """

    quantity: Quantity
    value: Value
    ref: str
    formula: Node | None = None
    filled: Node | None = None
    with_calls: Node | None = None
    case: int | None = None
    why: tuple[Test, ...] = ()
    table: Lookup | None = None
    selections: tuple[Selection, ...] = ()
    calls: tuple[Call, ...] = ()
    facts: tuple[Fact, ...] = ()

    def all_calls(self) -> list[Call]:
        """Also those within others, each once."""
        found, pending = dict[Call, None](), list(reversed(self.calls))
        while pending:
            if (call := pending.pop()) not in found:
                found[call] = None
                pending += reversed(call.working.calls)
        return list(found)

    def to_json(self) -> dict[str, Any]:
        selections = [
            {"formula": written(s.node), "how": s.how, "members": list(map(dict, s.members))}
            for s in self.selections
        ]
        return {
            "formula": self.formula and written(self.formula),
            "filled": self.filled and written(self.filled),
            "with_calls": self.with_calls and written(self.with_calls),
            "case": self.case,
            "why": [
                {"condition": written(t.condition), "filled": written(t.filled), "holds": t.holds}
                for t in self.why
            ],
            "table": self.table and self.table.to_json(),
            "selections": selections,
            "value": plain(self.value),
            "unit": self.quantity.type.unit_text,
        }


@dataclass(frozen=True, slots=True, eq=False)
class Call:
    """`shown` has the values of the `arguments` that it uses, and the others by their names."""

    shown: tree.Use
    arguments: dict[str, Value]
    working: Working

    def to_json(self, language: str) -> dict[str, Any]:
        function = self.working.quantity
        return {
            "name": function.name,
            "call": written(self.shown),
            "arguments": {spoken(name): plain(value) for name, value in self.arguments.items()},
            "description": function.description.get(language),
            "ref": self.working.ref,
            **self.working.to_json(),
        }


def deciding(cases: tree.Cases, taken: int | None) -> list[Node]:
    own = None if taken is None else cases.cases[taken].condition
    return [own] if own else [case.condition for case in cases.cases if case.condition]


def worked(place: Place, trace: Trace) -> Working:
    """`trace` is that of the whole formula."""
    met, checked, formula = Met(), place.definition, place.owner.expression
    working = Working(place.owner, trace.value, place.owner.ref)
    if isinstance(checked, tree.Root):
        # Both sides with the solution filled in, so that a reader can check it.
        equation = tree.Compare(checked.span, (checked.left, checked.right), ("=",))
        with_calls = _balance(place, equation, Met(), True) if has_calls(equation) else None
        numbers = _balance(place, equation, met, False)
        working = replace(working, formula=formula, filled=numbers, with_calls=with_calls)
    elif isinstance(checked, tree.Table):
        working = _by_table(working, place, checked, trace, met)
    elif isinstance(checked, tree.Cases):
        working = _by_cases(working, place, checked, trace, met)
    else:
        working = _with_formula(working, place, checked, formula, met)
    return _with_met(working, met)


def _balance(place: Place, equation: Node, met: Met, keeps_calls: bool) -> Node:
    return tree.map_children(equation, lambda side: filled(place, side, met, keeps_calls))


def _with_met(working: Working, met: Met) -> Working:
    calls = dict.fromkeys(_call(*found) for found in met.calls.values())
    return replace(working, selections=tuple(met.selections), calls=tuple(calls))


def _with_formula(
    working: Working, place: Place, checked: Node, formula: Node | None, met: Met
) -> Working:
    with_calls = filled(place, checked, keeps_calls=True) if has_calls(checked) else None
    numbers = filled(place, checked, met)
    if formula and working.quantity.type.kind == "bool" and not isinstance(formula, tree.Boolean):
        working = replace(working, facts=tuple(facts_of(place, checked, formula, numbers)))
    return replace(working, formula=formula, filled=numbers, with_calls=with_calls)


def _test(place: Place, test: Node, as_written: Node, met: Met) -> Test:
    numbers = filled(place, test, met)
    facts = tuple(facts_of(place, test, as_written, numbers))
    return Test(as_written, numbers, place.value(test) is True, facts)


def _by_cases(
    working: Working, place: Place, checked: tree.Cases, trace: Trace, met: Met
) -> Working:
    formula, value = cast("tree.Cases", place.owner.expression), trace.value
    is_own = isinstance(value, Undefined) and value.node is place.reader.core_of(checked)
    taken = None if is_own and cast("Undefined", value).cause == "cases-disagree" else trace.case
    pairs = zip(deciding(checked, taken), deciding(formula, taken), strict=True)
    working = replace(working, why=tuple(_test(place, *pair, met) for pair in pairs))
    if taken is None:
        return working
    case = formula.cases[taken]
    working = replace(working, ref=case.ref or working.ref, case=taken + 1)
    return _with_formula(working, place, checked.cases[taken].value, case.value, met)


def _by_table(working: Working, place: Place, table: tree.Table, trace: Trace, met: Met) -> Working:
    found, formula = looked_up(place, table, trace, met), cast("tree.Table", place.owner.expression)
    ref = next((row.ref for row in found.rows if row.ref), working.ref)
    working = replace(working, table=found, ref=ref, filled=found.filled)
    if len(found.rows) != 1:
        return working
    number = found.rows[0].number
    case, as_written = (whole.case(table.entries[number]) for whole in (table, formula))
    if case.condition and as_written.condition and not table.axes:
        working = replace(working, why=(_test(place, case.condition, as_written.condition, met),))
    working = replace(working, case=number + 1)
    return _with_formula(working, place, case.value, as_written.value, met)


def _call(node: tree.Use, caller: Place) -> Call:
    place = caller.calling(node)
    unmet = place.unmet()
    trace = Trace(caller.value(node)) if unmet else place.trace(place.definition)
    arguments = {name: place.used[name] for name in place.arguments if name in place.used}
    key = place.owner.name, *arguments.items()
    if key not in place.reader.worked:
        shown = _shown(node, place, arguments, trace)
        working = _refused(place, unmet, trace.value) if unmet else worked(place, trace)
        place.reader.worked[key] = Call(shown, arguments, working)
    return cast("Call", place.reader.worked[key])


def _refused(place: Place, unmet: Node, value: Value) -> Working:
    function, met = place.owner, Met()
    number = place.reader.program.functions[function.name].requires.index(unmet)
    why = (_test(place, unmet, function.requires[number], met),)
    return _with_met(Working(function, value, function.ref, why=why), met)


def _shown(node: tree.Use, place: Place, arguments: dict[str, Value], trace: Trace) -> tree.Use:
    """With enough digits to take the same case, and to come to the same value."""

    def parts(digits: int) -> Iterator[Node]:
        for parameter in place.owner.parameters:
            value, unit = arguments.get(parameter.name, Missing()), parameter.type.unit_text
            name = tree.Name(node.span, parameter.name)
            yield name if isinstance(value, Gap) else literal(node.span, value, unit, digits)

    def read_back(part: Node) -> Value:
        return Missing() if isinstance(part, tree.Name) else place.run(lowered(part)).value

    for digits in DIGITS:
        shown = tuple(parts(digits))
        again = place.with_arguments(node, [partial(read_back, part) for part in shown])
        if any(isinstance(value, Gap) for value in arguments.values()):
            break
        found = Trace() if again.unmet() else again.trace(again.definition)
        if found.case == trace.case and agrees(found.value, trace.value):
            break
    return tree.Use(node.span, node.function, shown)
