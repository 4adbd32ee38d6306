"""Writes a model back as one file, with its shared text and its amendments worked in."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from textwrap import wrap

from annexa.base.diagnostics import Source
from annexa.model.records import Index, Model, Quantity, Section, Text
from annexa.syntax import tree
from annexa.syntax.layout import formatted
from annexa.syntax.printer import written
from annexa.syntax.statements import LANGUAGES
from annexa.syntax.tree import Node


def consolidated(model: Model) -> str:
    lines = [f"# The consolidated text of {model.revision}.", f"annex {model.id}"]
    lines += heading_lines(model)
    for index in (index for index in model.indices.values() if index.span):
        lines += ["", *index_lines(index)]
    section = None
    for quantity in model.quantities.values():
        if quantity.section and quantity.section != section:
            section = quantity.section
            lines += ["", *section_lines(section)]
        lines += ["", *declaration(quantity)]
    lines += ["", f"output {', '.join(model.outputs)}"] if model.outputs else []
    return formatted(Source(model.id, "\n".join(lines)))


def heading_lines(model: Model) -> list[str]:
    """The clauses under the line `annex`."""
    revision = model.revision
    lines = [
        *_texts("title", model.title),
        *_texts("source", model.citation),
        *_texts("", model.description),
    ]
    lines += [line for note in model.notes for line in _texts("note", note)]
    dates = [
        f"{word} {day}"
        for word, day in (("from", revision.valid_from), ("until", revision.valid_until))
        if day
    ]
    return lines + [f"  valid {' '.join(dates)}"] * bool(dates) + ["  draft"] * revision.is_draft


def index_lines(index: Index) -> list[str]:
    return [index.declaration, *_texts("", index.description)]


def section_lines(section: Section) -> list[str]:
    return [f"section {_quoted(section.ref)}", *_texts("", section.title)]


def _quoted(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def _clause(head: str, text: str) -> Iterator[str]:
    parts = wrap(text, 94 - len(head), break_long_words=False, break_on_hyphens=False)
    parts = parts if " ".join(parts) == text else [text]
    yield from (f"  {head if not at else ' '} {_quoted(part)}" for at, part in enumerate(parts))


def _texts(keyword: str, text: Text) -> Iterator[str]:
    for language in (language for language in LANGUAGES if getattr(text, language)):
        head = f"{keyword} {language}".strip() if language != "en" or not keyword else keyword
        yield from _clause(head, getattr(text, language))


def _body(node: Node, indent: str = "  ") -> str:
    if not isinstance(node, tree.Cases):
        return f" {written(node)}"
    rows = []
    for case in node.cases:
        row = (
            f"| {', '.join(case.cells) or 'otherwise'}: {written(case.value)}"
            if node.keys
            else written(case)
        )
        rows.append(f"\n{indent}{row}" + f"  ref {_quoted(case.ref)}" * bool(case.ref))
    return "".join(rows)


def formula_lines(quantity: Quantity) -> list[str]:
    """The declaration and those of its clauses that are computed with."""
    node = quantity.expression
    # The printed form of a table is a formula.
    kind = "eq" if quantity.kind == "table" and not getattr(node, "keys", ()) else quantity.kind
    head = f"{kind} {quantity.name}" + f"[{', '.join(quantity.indices)}]" * bool(quantity.indices)
    head += "" if quantity.is_condition else f" : {quantity.type}"
    if isinstance(node, tree.Cases) and node.keys:
        head += f" by {', '.join(key.text for key in node.keys)}"
    if node:
        head += f" from {written(node)}" if isinstance(node, tree.Root) else f" ={_body(node)}"
    tests = [*(("require", test) for test in quantity.requires), ("when", quantity.when)]
    tests += [("expect", test) for test in quantity.expects]
    clauses = ["  numeric"] * quantity.in_numbers
    clauses += [f"  {keyword} {written(test)}" for keyword, test in tests if test]
    clauses += [f"  weather {quantity.weather}"] * bool(quantity.weather)
    return [*head.split("\n"), *clauses]


def declaration(quantity: Quantity) -> Iterator[str]:
    erratum = quantity.erratum
    yield from formula_lines(replace(quantity, expression=erratum.reading) if erratum else quantity)
    yield from wording_lines(quantity)


def wording_lines(quantity: Quantity) -> Iterator[str]:
    """The clauses that `formula_lines` leaves out."""
    erratum = quantity.erratum
    if erratum and erratum.has_printed_form:
        unit = f" : {erratum.printed_unit.text}" if erratum.printed_unit else ""
        yield f"  printed{unit}" + (
            f" ={_body(erratum.printed, '    ')}" if erratum.printed else ""
        )
    yield from _texts("erratum", erratum.reason) if erratum else ()
    own_ref = "" if quantity.section and quantity.ref == quantity.section.ref else quantity.ref
    for keyword, text in (("ref", own_ref), ("symbol", quantity.symbol)):
        yield from _clause(keyword, text) if text else ()
    yield from _texts("", quantity.description)
    for note in quantity.notes:
        yield from _texts("note", note)
    for known in quantity.acknowledged:
        yield from _clause(f"acknowledge {known.code.text}", known.reason)
