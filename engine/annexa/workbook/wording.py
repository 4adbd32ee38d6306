"""The formulas and the tables as written, for the reader of a sheet."""

from __future__ import annotations

from dataclasses import dataclass

from annexa.core import nodes as core
from annexa.core.lower import lowered
from annexa.model.records import Quantity
from annexa.publish.words import Words
from annexa.syntax import tree
from annexa.syntax.printer import written
from annexa.syntax.scoped import spoken


def definition_text(quantity: Quantity, words: Words) -> str:
    text, node = quantity.name, quantity.expression
    if isinstance(node, tree.Table):
        text += f" = {words['Table']}({', '.join(key.text for key in node.keys)})"
    elif node and not quantity.is_input and not isinstance(node, tree.Cases):
        text += f"{':' if isinstance(node, tree.Root) else ' ='} {written(node)}"
    text += "  [numeric]" * quantity.in_numbers
    return text + f"  [{words['Erratum']}]" * bool(quantity.erratum)


def case_texts(quantity: Quantity, words: Words) -> list[str]:
    node, texts = tree.as_cases(quantity.expression), []
    for case in node.cases if isinstance(node, tree.Cases) else ():
        test = f"{words['if']} {written(case.condition)}" if case.condition else words["otherwise"]
        texts.append(f"{written(case.value)}   {test}")
    return texts


def inner_case_texts(node: core.Cases, words: Words) -> list[str]:
    tests = [f"{words['if']} {test.text}" for test in node.tests] + [words["otherwise"]]
    name = f"{node.called}: " * bool(node.called)
    texts = (step_text(value, "", words) for value in node.values)
    return [f"{name}{text}   {test}" for text, test in zip(texts, tests, strict=False)]


def step_text(node: core.Node, role: str, words: Words) -> str:
    """Beside a helper cell. Cases and tables go by their names."""
    if isinstance(node.written, tree.Table) and isinstance(node, core.Lookup):
        keys = ", ".join(step_text(key, "", words) for key in node.keys)
        text = f"{node.called or words['Table']}({keys})"
    elif isinstance(node.written, tree.Table | tree.Cases):
        text = (isinstance(node, core.Cases) and node.called) or words["Case"]
    else:
        text = node.text
    return f"{role}: {text}" if role else text


def ending_of(node: core.Node) -> str:
    """`clamped`, `extended` or nothing, of an `interpolate`."""
    assert isinstance(node.written, tree.Interpolation)
    return node.written.beyond


def is_table(node: core.Lookup) -> bool:
    return isinstance(node.written, tree.Table)


def table_title(owner: Quantity, unit: str, words: Words) -> str:
    arguments = ", ".join(spoken(parameter.name) for parameter in owner.parameters)
    name = owner.name + f"({arguments})" * bool(arguments) + f" [{unit}]" * bool(unit)
    facts = [name, owner.description.get(words.language), words.ref(owner.ref)]
    if isinstance(table := owner.expression, tree.Table):
        clauses = (f"interpolate {table.keys[at].text} {beyond}" for at, beyond in table.axes)
        facts += [*map(str.strip, clauses), table.file]
    return "  ·  ".join(filter(None, facts))


@dataclass(frozen=True)
class PrintedTable:
    """For each entry, its row and column, its keys as they are typed, and its reference.

    `formulas` has the text of the entries that are no plain value. `otherwise` has no place.
    """

    keys: list[str]
    in_own_unit: list[bool]
    is_grid: bool
    places: list[tuple[int, int]]
    labels: dict[int, str]
    refs: list[str]
    formulas: dict[int, str]


def printed_table(node: core.Lookup) -> PrintedTable:
    """A row or a column without any value is left out."""
    table = node.written
    assert isinstance(table, tree.Table)
    entries = [entry for entry in table.entries if entry.tests]
    used = {entry.tests[-1] for entry in entries}
    columns = {test: at for at, test in enumerate(test for test in table.columns if test in used)}
    rows = {row: at for at, row in enumerate(dict.fromkeys(entry.row for entry in entries))}
    formulas = {
        at: written(table.value(entry))
        for at, entry in enumerate(table.entries)
        if isinstance(entry.value, int)
        and not isinstance(lowered(table.value(entry)), core.Constant)
    }
    tests = (tree.walk(table.tests[at]) for at in entries[0].tests)
    tested = (next(p.operands[0] for p in test if isinstance(p, tree.Compare)) for test in tests)
    return PrintedTable(
        [key.text for key in table.keys],
        [not isinstance(key, tree.Convert) for key in tested],
        bool(columns),
        [(rows[entry.row], columns.get(entry.tests[-1], 0)) for entry in entries],
        {at: ", ".join(table.labels[test] for test in table.entries[at].tests) for at in formulas},
        [entry.ref for entry in table.entries],
        formulas,
    )


def input_text(quantity: Quantity, words: Words) -> str:
    facts = [written(test) for test in quantity.requires] or [quantity.name]
    if isinstance(node := quantity.expression, tree.Boolean):
        facts.append(f"{words.label('Default')} {words['yes' if node.value else 'no']}")
    elif node:
        facts.append(f"{words.label('Default')} {written(node)}")
    return "\n".join(facts)
