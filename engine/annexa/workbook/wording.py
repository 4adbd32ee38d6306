"""The formulas as written, for the reader of a sheet."""

from __future__ import annotations

from annexa.model.records import Quantity
from annexa.publish.words import Words
from annexa.syntax import tree
from annexa.syntax.printer import written


def definition_text(quantity: Quantity, words: Words) -> str:
    text, node = quantity.name, quantity.expression
    if node and not quantity.is_input and not tree.as_cases(node):
        text += f"{':' if isinstance(node, tree.Root) else ' ='} {written(node)}"
    text += "  [numeric]" * quantity.in_numbers
    return text + f"  [{words['Erratum']}]" * bool(quantity.erratum)


def case_texts(quantity: Quantity, words: Words) -> list[str]:
    node, texts = tree.as_cases(quantity.expression), []
    for case in node.cases if isinstance(node, tree.Cases) else ():
        test = f"{words['if']} {written(case.condition)}" if case.condition else words["otherwise"]
        texts.append(f"{written(case.value)}   {test}")
    return texts


def input_text(quantity: Quantity, words: Words) -> str:
    facts = [written(test) for test in quantity.requires] or [quantity.name]
    if isinstance(node := quantity.expression, tree.Boolean):
        facts.append(f"{words.label('Default')} {words['yes' if node.value else 'no']}")
    elif node:
        facts.append(f"{words.label('Default')} {written(node)}")
    return "\n".join(facts)
