"""Turns what lark recognises into nodes and statement fields, one method per grammar rule."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextvars import ContextVar
from dataclasses import replace
from typing import Any

from lark import Token, Transformer

from annexa.base.dates import readings_of
from annexa.base.diagnostics import Source, Span, refusal
from annexa.base.numerals import NumeralError, split_numeral
from annexa.syntax import tree
from annexa.syntax.statements import BRACKETS_AFTER_A_NAME, TypeText
from annexa.syntax.tree import Node, Word

# The file being parsed, and the offset in it of the text that lark was handed.
origin: ContextVar[tuple[Source, int]] = ContextVar("origin")

Fields = dict[str, Any]
Items = list[Any]
Bound = tuple[str, Node]

_OPERATORS = {"≤": "<=", "≥": ">=", "≠": "!=", "×": "*", "·": "*"}


def _span(token: Token) -> Span:
    source, offset = origin.get()
    start = offset + (token.start_pos or 0)
    return Span(source, start, start + len(token))


def _word(token: Token) -> Word:
    return Word(str(token).strip(), _span(token))


def _string(token: Token | None) -> str:
    # Only \" and \\ are escapes, so that a Windows path or a TeX command stays as typed.
    return re.sub(r'\\(["\\])', r"\1", token[1:-1]) if token else ""


def _chain(kind: type[tree.Chain], items: Items) -> Node:
    operators = tuple(_OPERATORS.get(token, str(token)) for token in items[1::2])
    return kind(items[0].span.to(items[-1].span), tuple(items[::2]), operators)


def _logic(operator: str, operands: Sequence[Node]) -> Node:
    if len(operands) == 1:
        return operands[0]
    span = operands[0].span.to(operands[-1].span)
    return tree.Logic(span, tuple(operands), (operator,) * (len(operands) - 1))


def _refuse_decimal_commas(node: Node) -> None:
    """Where commas also separate things, `0,5` could be one number or two."""
    if isinstance(node, tree.Number) and "," in node.span.text:
        written = node.span.text
        raise refusal(
            "ambiguous-number",
            f"`{written}` is ambiguous here: the comma may mark decimals or separate two values",
            node.span,
            f"write {node.text} for one number, or {written.replace(',', ', ')} for two",
        )
    pending = [node]
    while pending:
        for child in tree.children(pending.pop()):
            if isinstance(child, tree.Number):
                _refuse_decimal_commas(child)
            elif not isinstance(child, tree.Group | tree.Call):
                pending.append(child)


def _row_as_case(keys: Sequence[Word], row: Items) -> tree.Case:
    bar, *cells, value, ref = row
    span = _span(bar).to(value.span)
    for cell in cells:
        for bounds in cell:
            for _, limit in bounds:
                _refuse_decimal_commas(limit)
    if len(cells) != len(keys):
        message = f"this row has {len(cells)} key(s), and the table has {len(keys)}"
        hint = f"give one for each of: {', '.join(key.text for key in keys)}"
        raise refusal("syntax", message, span, hint)

    def test(key: Word, bound: Bound) -> Node:
        operator, limit = bound
        return tree.Compare(limit.span, (tree.Name(key.span, key.text), limit), (operator,), True)

    tests = [
        _logic("or", [_logic("and", [test(key, bound) for bound in bounds]) for bounds in cell])
        for key, cell in zip(keys, cells, strict=True)
    ]
    labels = tuple(
        " or ".join(
            " and ".join(f"{sign} {limit.span.text}".removeprefix("= ") for sign, limit in bounds)
            for bounds in cell
        )
        for cell in cells
    )
    return tree.Case(span, value, _logic("and", tests), _string(ref), labels)


def _selected(node: Node) -> tuple[Word, Node]:
    """The index and the position in `hour - 1` or `node = 4`."""
    if isinstance(node, tree.Compare) and node.operators == ("=",):
        index, position = node.operands
        if isinstance(index, tree.Name):
            return Word(index.name, index.span), position
    if step := tree.step_in(node):
        return Word(step[0], next(tree.children(node), node).span), node
    raise refusal("syntax", "this picks no member of an index", node.span, BRACKETS_AFTER_A_NAME)


def _cases(cases: Sequence[tree.Case], keys: tuple[Word, ...] = ()) -> tree.Cases:
    for case in cases[:-1]:
        if case.condition is None:
            hint = "move it to the end, or give it a condition with `if`"
            raise refusal("syntax", "only the last case may be `otherwise`", case.span, hint)
    return tree.Cases(cases[0].span.to(cases[-1].span), tuple(cases), keys)


class StatementBuilder(Transformer[Token, Any]):
    """Called by the parser as it goes, so that no depth of brackets can exhaust the stack."""

    def heading(self, items: Items) -> Fields:
        return {"name": _word(items[0])}

    def use(self, items: Items) -> Fields:
        return {"name": _word(items[0]), "bindings": tuple(items[1:])}

    def text(self, items: Items) -> Fields:
        language, *strings = items
        return {"name": language and _word(language), "text": " ".join(map(_string, strings))}

    acknowledge = text

    def index(self, items: Items) -> Fields:
        return {"name": _word(items[0]), "words": items[1] or ()}

    repeat = index

    def numbered_index(self, items: Items) -> Fields:
        name, first, last = items
        return {
            "name": _word(name),
            "expression": tree.Range(first.span.to(last.span), first, last),
        }

    def definition(self, items: Items) -> Fields:
        return {**items[0], "expression": items[1]}

    input = definition

    def table(self, items: Items) -> Fields:
        head, keys, *rows = items
        cases = [row if isinstance(row, tree.Case) else _row_as_case(keys, row) for row in rows]
        return {**head, "expression": _cases(cases, keys)}

    def solve(self, items: Items) -> Fields:
        head, left, right, low, high = items
        return {**head, "expression": tree.Root(left.span.to(right.span), left, right, low, high)}

    def condition(self, items: Items) -> Fields:
        name, indices, body = items
        truth = TypeText(Word("bool", _span(name)))
        return {**self.head([name, indices, truth]), "expression": body}

    def printed(self, items: Items) -> Fields:
        return {"type": items[0], "expression": items[1]}

    def valid(self, items: Items) -> Fields:
        days = [(word, day) for word, day in zip(("from", "until"), items, strict=True) if day]
        return {
            "bindings": tuple(
                (Word(w, _span(day)), str(readings_of(day, _span(day))[0])) for w, day in days
            )
        }

    def name_list(self, items: Items) -> Fields:
        return {"words": items[0]}

    def test(self, items: Items) -> Fields:
        return {"expression": items[0]}

    printed_formula = test

    def nothing(self, items: Items) -> Fields:
        return {}

    def binding(self, items: Items) -> tuple[Word, str]:
        name, value = items
        return _word(name), _string(value) if value.type == "STRING" else str(value)

    def names(self, items: Items) -> tuple[Word, ...]:
        return tuple(map(_word, items))

    def head(self, items: Items) -> Fields:
        return {"name": _word(items[0]), "words": items[1] or (), "type": items[2]}

    def indices(self, items: Items) -> Any:
        return items[0]

    equals = indices

    def unit_type(self, items: Items) -> TypeText:
        return TypeText(_word(items[0]))

    def choice_type(self, items: Items) -> TypeText:
        return TypeText(None, items[0])

    def cases(self, items: Items) -> Node:
        return _cases(items)

    def case(self, items: Items) -> Node:
        bar, value, condition, ref = items
        return tree.Case(_span(bar).to(condition.span), value, condition, _string(ref))

    def last_case(self, items: Items) -> Node:
        bar, value, ref = items
        return tree.Case(_span(bar).to(value.span), value, None, _string(ref))

    def row(self, items: Items) -> Items:
        return items

    cell = bounds = row

    def bound(self, items: Items) -> Bound:
        return _OPERATORS.get(items[0], str(items[0] or "=")), items[1]

    def expression(self, items: Items) -> Node:
        return _logic("or", items)

    def conjunction(self, items: Items) -> Node:
        return _logic("and", items)

    def negated(self, items: Items) -> Node:
        return tree.Not(_span(items[0]).to(items[1].span), items[1])

    def comparison(self, items: Items) -> Node:
        return _chain(tree.Compare, items)

    def sum(self, items: Items) -> Node:
        return _chain(tree.Sum, items)

    def product(self, items: Items) -> Node:
        return _chain(tree.Product, items)

    def minus(self, items: Items) -> Node:
        sign, inner = items
        span = _span(sign).to(inner.span)
        if isinstance(inner, tree.WithUnit):
            # -5 [degC] is the temperature -5, not the negative of a temperature.
            return tree.WithUnit(span, tree.Negate(span, inner.inner), inner.unit)
        return tree.Negate(span, inner)

    def power(self, items: Items) -> Node:
        return tree.Power(items[0].span.to(items[1].span), items[0], items[1])

    def with_unit(self, items: Items) -> Node:
        inner, unit = items
        return tree.WithUnit(
            inner.span.to(_span(unit)), inner, Word(unit[1:-1].strip(), _span(unit))
        )

    def name(self, items: Items) -> Node:
        token = items[0]
        if token in ("true", "false"):
            return tree.Boolean(_span(token), token == "true")
        return (
            tree.Pi(_span(token)) if token in ("pi", "π") else tree.Name(_span(token), str(token))
        )

    def at(self, items: Items) -> Node:
        name, *selectors = items
        indices, positions = zip(*map(_selected, selectors), strict=True)
        start = _span(name)
        end = start.source.text.index("]", selectors[-1].span.end) + 1
        return tree.At(
            Span(start.source, start.start, end), tree.Name(start, str(name)), indices, positions
        )

    def in_unit(self, items: Items) -> Node:
        return tree.InUnit(items[0].span.to(_span(items[1])), items[0], _word(items[1]))

    def bare(self, items: Items) -> Any:
        return replace(items[1], span=_span(items[0]).to(_span(items[2])))

    def call(self, items: Items) -> Node:
        function, _, *arguments, close = items
        if function in ("min", "max", "round"):
            for argument in arguments:
                _refuse_decimal_commas(argument)
        return tree.Call(_span(function).to(_span(close)), _word(function), tuple(arguments))

    def aggregate(self, items: Items) -> Node:
        function, _, body, indices, where, close = items
        span = _span(function).to(_span(close))
        return tree.Aggregate(span, _word(function), body, indices, where)

    def group(self, items: Items) -> Node:
        return tree.Group(_span(items[0]).to(_span(items[2])), items[1])

    def number(self, items: Items) -> Node:
        token = items[0]
        try:
            value, _ = split_numeral(token)
        except NumeralError as error:
            raise refusal(error.code, error.message, _span(token), error.hint) from None
        return tree.Number(_span(token), value, token.replace(",", "."))
