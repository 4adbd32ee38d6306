"""What an annex declares and nothing uses."""

from __future__ import annotations

import re
from collections.abc import Iterator

from annexa.audit.mentions import calls_in, names_in
from annexa.base.diagnostics import Diagnostic, Label, Span
from annexa.graph.program import Program
from annexa.model.records import Model
from annexa.syntax.lines import without_comments

_STRING = re.compile(r'"(?:[^"\\\n]|\\.)*"|[“„][^“”\n]*[“”]')


def unused(program: Program) -> Iterator[Diagnostic]:
    model, used = program.model, _used_names(program)
    for quantity in model.declared():
        if quantity.name not in used and not quantity.is_condition:
            remedy = "call it" if quantity.parameters else "use it, list it under `output`,"
            yield quantity.own(_note(quantity.name, quantity.span, remedy))
    types = {quantity.type.name for quantity in model.named.values()}
    for name, choices in model.choices.items():
        if name not in types:
            yield _note(name, choices.span, "give it to a quantity as its type,")
    for name, unit in model.units.items():
        if _mentions(model, name) < 2:
            yield _note(name, unit.span, "use it")


def _note(name: str, span: Span, remedy: str) -> Diagnostic:
    message, hint = f"nothing uses `{name}`", f"{remedy} or remove it"
    return Diagnostic("unused", message, (Label(span),), hint, "note", name)


def _used_names(program: Program) -> set[str]:
    model = program.model
    used = {*model.outputs, *(name for name, users in program.graph.out_degree() if users)}
    for quantity in model.declared():
        erratum = quantity.erratum
        forms = [erratum.reading, erratum.printed] if erratum else []
        forms += [quantity.expression] if quantity.parameters else []
        used |= names_in(*quantity.requires, *quantity.expects, *forms) - {quantity.name}
        used.update(call.function.text for call in (calls_in(quantity) if model.functions else ()))
    return used


def _mentions(model: Model, unit: str) -> int:
    """A unit can stand in a type, a formula, another unit or a CSV file, so the text is searched."""
    word = re.compile(rf"{re.escape(unit)}(?![A-Za-z_])")
    texts = (
        _STRING.sub("", without_comments(source.text))
        if source.path.endswith(".annex")
        else source.text
        for source in model.sources
    )
    return sum(len(word.findall(text)) for text in texts)
