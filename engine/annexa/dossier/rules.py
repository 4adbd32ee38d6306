"""Says a range or a condition in words, in the current language."""

from __future__ import annotations

import re

from annexa.base.language import current_language, decimal, joined, tr, tr_as, translatable
from annexa.dossier.wording import value_said, written_unit_said
from annexa.model.labels import choice_label
from annexa.model.records import Model, Quantity
from annexa.model.sentences import sentence
from annexa.syntax import tree
from annexa.syntax.printer import written
from annexa.syntax.tree import Node

_BOUNDS = {
    "<": translatable("less than {bound}"),
    "<=": translatable("at most {bound}"),
    ">": translatable("greater than {bound}"),
    ">=": translatable("at least {bound}"),
    "=": translatable("equal to {bound}"),
    "!=": translatable("other than {bound}"),
}
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "=": "=", "!=": "!="}
_SIGNS = {"<=": "≤", ">=": "≥", "!=": "≠", "*": "×"}
_TOKEN = re.compile(r'(?<= )\[([^\]]*)\]|"[^"]*"|[^\W\d]\w*|\d+\.\d+|[<>!]=|\*|, ')


def range_said(model: Model, name: str, test: Node) -> str:
    """Such as `greater than 0 and at most 5 m`, to follow "the value must be".

    It is empty unless the test only puts bounds on this quantity.
    """
    bounds = _bounds(name, test) if model.quantities[name].type.is_numeric else None
    return joined([tr(_BOUNDS[sign], bound=formula_said(model, at)) for sign, at in bounds or ()])


def rule_said(model: Model, name: str, test: Node) -> str:
    """A `require` line of this quantity, as a main clause."""
    if bounds := range_said(model, name, test):
        return tr("the value must be {bounds}", bounds=bounds)
    return tr("this must hold: {condition}", condition=condition_said(model, test))


def expectation_said(model: Model, name: str, test: Node) -> str:
    """An `expect` line of this quantity, to follow a colon."""
    if bounds := range_said(model, name, test):
        return tr("a value that is {bounds}", bounds=bounds)
    return condition_said(model, test)


def default_said(model: Model, quantity: Quantity) -> str | None:
    """English has it as the annex writes it."""
    default = quantity.expression
    if not default or current_language() == "en":
        return written(default) if default else None
    if isinstance(default, tree.Boolean | tree.Choice):
        value = default.value if isinstance(default, tree.Boolean) else default.name
        return value_said(model, quantity.name, value)
    return formula_said(model, default)


def condition_said(model: Model, test: Node) -> str:
    pieces = sentence(model, test)
    return "".join(p if isinstance(p, str) else formula_said(model, p) for p in pieces)


def formula_said(model: Model, node: Node) -> str:
    """With a reader's signs, units and decimal mark, and with the names as they are typed."""
    choices = {part.name for part in tree.walk(node) if isinstance(part, tree.Choice)}
    words = _words()

    def said(token: re.Match[str]) -> str:
        text = token[0]
        if token[1] is not None:
            return "" if token[1] == "1" else written_unit_said(model, token[1])
        if text == ", ":
            return text if current_language() == "en" else "; "
        if text.strip('"') in choices:
            return choice_label(model, text.strip('"'))
        if text in model.named or text in model.indices:
            return text
        return decimal(text) if text[0].isdigit() else _SIGNS.get(text) or words.get(text, text)

    return " ".join(_TOKEN.sub(said, written(node)).split())


def function_said(name: str) -> str:
    return _words().get(name, name)


def _words() -> dict[str, str]:
    return {
        "and": tr("and"),
        "or": tr("or"),
        "not": tr_as("formula", "not"),
        "true": tr_as("formula", "true"),
        "false": tr_as("formula", "false"),
        "if": tr_as("formula", "if"),
        "otherwise": tr_as("formula", "otherwise"),
        "in": tr_as("formula", "in"),
        "over": tr_as("formula", "over"),
        "where": tr_as("formula", "where"),
        "sum": tr_as("formula", "sum"),
        "product": tr_as("formula", "product"),
        "mean": tr_as("formula", "mean"),
        "count": tr_as("formula", "count"),
        "all": tr_as("formula", "all"),
        "any": tr_as("formula", "any"),
        "given": tr_as("formula", "given"),
    }


def _bare(node: Node) -> Node:
    return _bare(node.inner) if isinstance(node, tree.Group | tree.Convert) else node


def _bounds(name: str, test: Node) -> list[tuple[str, Node]] | None:
    """Each as a sign, and what stands to its right if the quantity stands to its left."""
    test = _bare(test)
    if isinstance(test, tree.Logic) and test.operators[0] == "and":
        parts = [_bounds(name, part) for part in test.operands]
        return [bound for part in parts for bound in part or ()] if all(parts) else None
    if not isinstance(test, tree.Compare):
        return None
    sides, own, bounds = list(map(_bare, test.operands)), tree.Name(test.span, name), []
    for left, sign, right in zip(sides, test.operators, sides[1:], strict=False):
        if own not in (left, right):
            return None
        bounds.append((sign, right) if left == own else (_MIRRORED[sign], left))
    return bounds
