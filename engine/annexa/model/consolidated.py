"""Writes a model back as one file, with its shared text and its amendments worked in."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from annexa.base import limits
from annexa.base.diagnostics import Source
from annexa.base.language import LANGUAGES
from annexa.model.records import (
    Choices,
    Doubt,
    Figure,
    Index,
    Model,
    OwnUnit,
    Passage,
    Quantity,
    Section,
)
from annexa.model.written_wording import (
    auxiliary_lines,
    clause_lines,
    doubt_lines,
    figure_files,
    figure_lines,
    label_lines,
    passage_lines,
    section_lines,
    text_lines,
)
from annexa.syntax import tree
from annexa.syntax.layout import formatted
from annexa.syntax.printer import choice_text, quoted, written
from annexa.syntax.scoped import owned, spoken
from annexa.syntax.tree import Node


def consolidated(model: Model) -> str:
    lines, files = [f"# The consolidated text of {model.revision}."], figure_files(model)
    for name, was in {name: figure.file for figure, name in files.items()}.items():
        lines.append(f"# It needs {name} beside it" + f", a copy of {was}" * (was != name) + ".")
    lines += [f"annex {model.id}", *heading_lines(model)]
    indices = (index for index in model.indices.values() if index.span)
    first: list[Index | Choices | OwnUnit] = [*model.units.values(), *model.choices.values()]
    for declared in (*first, *indices):
        lines += ["", *index_lines(declared)]
    lines += [line for part in _parts(model, files) for line in ("", *part)]
    lines += ["", f"output {', '.join(model.outputs)}"] if model.outputs else []
    return formatted(Source(model.id, "\n".join(lines)))


def _parts(model: Model, files: dict[Figure, str]) -> Iterator[list[str]]:
    count = 0
    for earlier, part in pairwise([None, *model.body]):
        if isinstance(part, Section):
            count = 0
            yield section_lines(part)
        elif isinstance(part, Passage):
            count += 1
            # Without its number, it would read as a translation of the passage above.
            first = next(language for language in LANGUAGES if language in part.spans)
            runs_on = isinstance(earlier, Passage) and first not in earlier.spans
            yield passage_lines(part, count * runs_on)
        elif isinstance(part, Figure):
            yield figure_lines(part, files.get(part, ""))
        elif isinstance(part, Doubt):
            yield doubt_lines(part)
        elif part:
            yield list(declaration(model.named[part], model))


def heading_lines(model: Model) -> list[str]:
    """The clauses under the line `annex`."""
    revision = model.revision
    lines = [
        *text_lines("title", model.title),
        *text_lines("source", model.citation),
        *text_lines("", model.description),
    ]
    lines += [line for note in model.notes for line in text_lines("note", note)]
    dates = [
        f"{word} {day}"
        for word, day in (("from", revision.valid_from), ("until", revision.valid_until))
        if day
    ]
    return lines + [f"  valid {' '.join(dates)}"] * bool(dates) + ["  draft"] * revision.is_draft


def index_lines(index: Index | Choices | OwnUnit) -> list[str]:
    symbol = clause_lines("symbol", own) if (own := getattr(index, "symbol", "")) else ()
    return [
        index.declaration,
        *symbol,
        *text_lines("", index.description),
        *label_lines(index.labels),
    ]


def _body(node: Node, indent: str = "  ") -> str:
    if isinstance(node, tree.Table):
        rows = [(_row(node, first, values), first.ref) for first, values in node.lines()]
        if not rows[0][0].startswith("|"):
            return f" {rows[0][0]}"
    elif isinstance(node, tree.Cases):
        rows = [(written(case), case.ref) for case in node.cases]
    else:
        return f" {written(node)}"
    return "".join(f"\n{indent}{row}" + f"  ref {quoted(ref)}" * bool(ref) for row, ref in rows)


def _row(table: tree.Table, first: tree.Entry, values: list[Node | None]) -> str:
    keys = [table.labels[at] for at in first.tests[: len(table.keys) - bool(table.columns)]]
    text = ", ".join(written(value) if value else "-" for value in values)
    return f"| {', '.join(keys) or 'otherwise'}: {text}" if keys or not first.tests else text


def _writable(table: tree.Table) -> tree.Table:
    """A grid without `by` is typed as one row. A file or an amendment can give it more."""
    if not table.columns or table.keys[1:] or table.entries[0].row == table.entries[-1].row:
        return table
    entries = tuple(replace(entry, row=at) for at, entry in enumerate(table.entries))
    return replace(table, columns=(), entries=entries)


def _usual_columns(key: str, owner: Quantity, model: Model) -> list[str]:
    """Those that a grid has without `at`."""
    quantity = model.named.get(owned(key, owner.name)) if owner.parameters else None
    if quantity := quantity or model.quantities.get(key):
        return list(map(choice_text, quantity.type.choices))
    index = model.indices[key]
    if index.range and isinstance(index.last, int):
        return list(map(str, range(index.first, index.last + 1)[: limits.TABLE_VALUES + 1]))
    return list(map(choice_text, index.members or ()))


def _keys(table: tree.Table, owner: Quantity, model: Model | None) -> str:
    names, across = [key.text for key in table.keys], ""
    if columns := [table.labels[at] for at in table.columns]:
        is_usual = model and columns == _usual_columns(names[-1], owner, model)
        across = f" across {names.pop()}" + f" at {', '.join(columns)}" * (not is_usual)
    return f" by {', '.join(names)}" * bool(names) + across


def formula_lines(
    quantity: Quantity, model: Model | None = None, with_rows: bool = True
) -> list[str]:
    """The declaration and those of its clauses that are computed with.

    Given its `model`, a grid does not list the usual columns. Without its rows, a table has no keys.
    """
    node = quantity.expression
    table = _writable(node) if isinstance(node, tree.Table) else None
    # The printed form of a table is a formula.
    kind = "eq" if quantity.kind == "table" and not table else quantity.kind
    head = f"{kind} {quantity.name}" + f"[{', '.join(quantity.indices)}]" * bool(quantity.indices)
    parameters = ", ".join(f"{spoken(p.name)} : {p.type}" for p in quantity.parameters)
    head += f"({parameters})" * bool(parameters)
    head += "" if quantity.is_condition else f" : {quantity.type}"
    if table and with_rows:
        head += f"{_keys(table, quantity, model)} ={_body(table)}"
        head += "".join(
            f"\n  interpolate {table.keys[at].text} {end}".rstrip() for at, end in table.axes
        )
    elif node and not table:
        head += f" from {written(node)}" if isinstance(node, tree.Root) else f" ={_body(node)}"
    tests = [*(("require", test) for test in quantity.requires), ("when", quantity.when)]
    tests += [("expect", test) for test in quantity.expects]
    clauses = ["  numeric"] * quantity.in_numbers
    clauses += [f"  {keyword} {written(test)}" for keyword, test in tests if test]
    clauses += [f"  weather {quantity.weather}"] * bool(quantity.weather)
    return [*head.split("\n"), *clauses]


def declaration(quantity: Quantity, model: Model) -> Iterator[str]:
    erratum = quantity.erratum
    read = replace(quantity, expression=erratum.reading) if erratum else quantity
    yield from formula_lines(read, model)
    yield from wording_lines(quantity)


def wording_lines(quantity: Quantity) -> Iterator[str]:
    """The clauses that `formula_lines` leaves out."""
    erratum = quantity.erratum
    if erratum and erratum.has_printed_form:
        unit = f" : {erratum.printed_unit.text}" if erratum.printed_unit else ""
        yield f"  printed{unit}" + (
            f" ={_body(erratum.printed, '    ')}" if erratum.printed else ""
        )
    yield from text_lines("erratum", erratum.reason) if erratum else ()
    own_ref = "" if quantity.section and quantity.ref == quantity.section.ref else quantity.ref
    for keyword, text in (("ref", own_ref), ("symbol", quantity.symbol)):
        yield from clause_lines(keyword, text) if text else ()
    yield from text_lines("", quantity.description)
    yield from (*label_lines(quantity.labels), *auxiliary_lines(quantity))
    yield from ["  circumstances"] * quantity.lists_circumstances
    for note in quantity.notes:
        yield from text_lines("note", note)
    for known in quantity.acknowledged:
        yield from clause_lines(f"acknowledge {known.code.text}", known.reason)
