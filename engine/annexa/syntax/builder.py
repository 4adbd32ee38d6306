"""Turns what lark recognises into nodes and statement fields, one method per grammar rule."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextvars import ContextVar
from dataclasses import replace
from typing import Any

from lark import Token, Transformer, v_args

from annexa.base.dates import readings_of
from annexa.base.diagnostics import Source, Span, refusal
from annexa.base.numerals import NumeralError, split_numeral
from annexa.base.render import printable
from annexa.syntax import tree
from annexa.syntax.printer import written
from annexa.syntax.prose import prose_in
from annexa.syntax.scoped import alias
from annexa.syntax.statements import BEYOND, BRACKETS_AFTER_A_NAME, PLAIN_SIGNS, TypeText
from annexa.syntax.tree import Node, Word

# The file being parsed, and the offset in it of the text that lark was handed.
origin: ContextVar[tuple[Source, int]] = ContextVar("origin")

Fields = dict[str, Any]
Items = tuple[Any, ...]
Words = tuple[Word, ...]
Bound = tuple[str, Node]


def _span(token: Token) -> Span:
    source, offset = origin.get()
    start = offset + (token.start_pos or 0)
    return Span(source, start, start + len(token))


def _word(token: Token) -> Word:
    return Word(str(token).strip(), _span(token))


_FROM_WORD = str.maketrans({"\v": " ", "\f": " ", "\r": "", "\x1e": "-", "\x1f": ""})


def _string(token: Token | None) -> str:
    # Only \" and \\ are escapes, so that a Windows path or a TeX command stays as typed.
    return re.sub(r'\\(["\\])', r"\1", token[1:-1]) if token else ""


def _wording(*parts: str) -> str:
    """Without control characters, which spoil a file or reorder a line. Word's own are translated."""
    return printable(" ".join(parts).translate(_FROM_WORD))


def _chain(kind: type[tree.Chain], items: Items) -> Node:
    operators = tuple(PLAIN_SIGNS.get(token, str(token)) for token in items[1::2])
    return kind(items[0].span.to(items[-1].span), tuple(items[::2]), operators)


def _logic(operator: str, operands: Sequence[Node]) -> Node:
    if len(operands) == 1:
        return operands[0]
    span = operands[0].span.to(operands[-1].span)
    return tree.Logic(span, tuple(operands), (operator,) * (len(operands) - 1))


def _refuse_decimal_commas(node: Node) -> None:
    """Where commas also separate things, `0,5` could be one number or two."""
    if isinstance(node, tree.Number) and "," in node.span.text:
        typed = node.span.text
        raise refusal(
            "ambiguous-number",
            f"`{typed}` is ambiguous here: the comma may mark decimals or separate two values",
            node.span,
            f"write {node.text} for one number, or {typed.replace(',', ', ')} for two",
        )
    pending = [node]
    while pending:
        for child in tree.children(pending.pop()):
            if isinstance(child, tree.Number):
                _refuse_decimal_commas(child)
            elif not isinstance(child, tree.Group | tree.Call):
                pending.append(child)


def cell_of(alternatives: Sequence[Sequence[Bound]]) -> tree.Cell:
    """A key that fits if all bounds of one of the alternatives hold."""

    def test(sign: str, limit: Node) -> Node:
        return tree.Compare(limit.span, (tree.Name(limit.span, ""), limit), (sign,), True)

    joined = _logic("or", [_logic("and", [test(*b) for b in bounds]) for bounds in alternatives])
    text = " or ".join(
        " and ".join(f"{sign} {written(limit)}".removeprefix("= ") for sign, limit in bounds)
        for bounds in alternatives
    )
    return tree.Cell(joined.span, joined, text)


def _parameters(items: Items) -> tuple[tuple[Word, TypeText], ...]:
    found: list[tuple[Word, TypeText]] = []
    for item in items:
        if not isinstance(item, Word):
            found.append(item)
        elif found and found[-1][1].choices:
            name, type = found.pop()
            found.append((name, TypeText(None, (*type.choices, item))))
        else:
            hint = f"write it like `{item.text} : m`, or `{item.text} : 1` for a pure number"
            raise refusal("syntax", f"the argument `{item.text}` needs a type", item.span, hint)
    return tuple(found)


def _selected(node: Node) -> tuple[Word, Node]:
    """The index and the position in `hour - 1` or `node = 4`."""
    if isinstance(node, tree.Compare) and node.operators == ("=",):
        index, position = node.operands
        if isinstance(index, tree.Name):
            return Word(index.name, index.span), position
    if step := tree.step_in(node):
        return Word(step[0], next(tree.children(node), node).span), node
    raise refusal("syntax", "this picks no member of an index", node.span, BRACKETS_AFTER_A_NAME)


def _refuse_early_otherwise(early: Sequence[Node]) -> None:
    for case in early:
        hint = "move it to the end, or give it a condition with `if`"
        raise refusal("syntax", "only the last case may be `otherwise`", case.span, hint)


@v_args(inline=True)
class StatementBuilder(Transformer[Token, Any]):
    """Called by the parser as it goes, so that no depth of brackets can exhaust the stack."""

    def heading(self, name: Token) -> Fields:
        return {"name": _word(name)}

    def use(self, name: Token, *bindings: tuple[Word, str]) -> Fields:
        return {"name": _word(name), "bindings": bindings}

    def text(self, language: Token | None, *strings: Token) -> Fields:
        return {"name": language and _word(language), "text": _wording(*map(_string, strings))}

    acknowledge = text

    def prose(self, number: Token | None, language: Token | None, *strings: Token) -> Fields:
        """`words` has the passage's number in its section, which only an amendment gives."""
        parts = (_wording(prose_in(_span(token).text) or _string(token)) for token in strings)
        return {
            "words": (_word(number),) if number else (),
            "language": language and _word(language),
            "text": " ".join(parts).strip(),
        }

    def plain_text(self, *strings: Token) -> Fields:
        return self.text(None, *strings)

    def doubt(self, names: Words | None, *strings: Token) -> Fields:
        return {**self.text(None, *strings), "words": names or ()}

    def figure(self, file: Token | None) -> Fields:
        return {"text": _string(file)}

    def label(self, *tokens: Token) -> Fields:
        """`words` has the choice and the language, as far as they are given."""
        count = max((at + 1 for at, token in enumerate(tokens) if token.type == "NAME"), default=0)
        words = tuple(map(self.choice, tokens[:count]))
        return {"words": words, "text": _wording(*map(_string, tokens[count:]))}

    def changed_label(self, owner: Token, label: Fields) -> Fields:
        return {"name": _word(owner), **label}

    def repealed_label(self, owner: Token, *words: Word) -> Fields:
        return {"name": _word(owner), "words": words}

    repealed_prose = prose

    def place(self, name: Token, which: Token | None) -> Fields:
        """A quantity, or the word `text` with a number, or `figure` or `section` with a string."""
        if which and which.type == "NUMBER":
            return {"name": _word(name), "words": (_word(which),)}
        return {"name": _word(name), "text": _string(which)}

    def head(self, name: Token, words: Words | None, type: TypeText | None = None) -> Fields:
        return {"name": _word(name), "words": words or (), "type": type}

    index = repeat = shared_choices = head

    def nested_index(self, name: Token, parent: Token) -> Fields:
        return {"name": _word(name), "parent": _word(parent)}

    def unit(self, name: Token, size: Node | None) -> Fields:
        return {"name": _word(name), "expression": size}

    def function_head(self, name: Token, _: Token, *rest: Any) -> Fields:
        *parameters, _, type = rest
        return {**self.head(name, None, type), "parameters": _parameters(tuple(parameters))}

    def unit_parameter(self, name: Token, unit: Token) -> tuple[Word, TypeText]:
        return _word(name), TypeText(_word(unit))

    def choice_parameter(self, name: Token, choice: Word) -> tuple[Word, TypeText]:
        return _word(name), TypeText(None, (choice,))

    def numbered_index(self, name: Token, first: Node, last: Node) -> Fields:
        numbers = tree.Range(first.span.to(last.span), first, last)
        return {"name": _word(name), "expression": numbers}

    def definition(self, head: Fields, body: Node | None) -> Fields:
        return {**head, "expression": body}

    input = function = definition

    def table(self, head: Fields, by: Words | None, across: Items | None, body: Any) -> Fields:
        if not by and not across:
            hint = "name its keys, as in `table h : m by size = …`, or `across month`"
            raise refusal("syntax", "a table needs `by` or `across`", head["name"].span, hint)
        key, heading = across or (None, ())
        file = Word(_string(body), _span(body)) if isinstance(body, Token) else None
        span = file.span if file else body[0].span.to(body[-1].span)
        layout = tree.Layout(span, by or (), key, heading, () if file else body, file)
        return {**head, "expression": layout}

    def changed_rows(self, name: Token, rows: tuple[tree.Row, ...]) -> Fields:
        layout = tree.Layout(rows[0].span.to(rows[-1].span), (), None, (), rows)
        return {"name": _word(name), "expression": layout}

    def across(self, key: Token, heading: tuple[tree.Cell, ...] | None) -> Items:
        return _word(key), heading or ()

    def interpolate(self, keys: Words, beyond: Token | None) -> Fields:
        if beyond and beyond not in BEYOND:
            hint = "end it with `clamped`, `extended` or nothing; a comma goes between keys"
            raise refusal("syntax", f"`{beyond}` does not fit here", _span(beyond), hint)
        return {"words": keys, "text": str(beyond or "")}

    def solve(self, head: Fields, left: Node, right: Node, low: Node, high: Node) -> Fields:
        return {**head, "expression": tree.Root(left.span.to(right.span), left, right, low, high)}

    def condition(self, name: Token, indices: Words | None, body: Node) -> Fields:
        truth = TypeText(Word("bool", _span(name)))
        return {**self.head(name, indices, truth), "expression": body}

    def printed(self, type: TypeText, body: Node | None) -> Fields:
        return {"type": type, "expression": body}

    def valid(self, first: Token | None, last: Token | None) -> Fields:
        days = [(word, day, _span(day)) for word, day in (("from", first), ("until", last)) if day]
        bindings = ((Word(word, span), str(readings_of(day, span)[0])) for word, day, span in days)
        return {"bindings": tuple(bindings)}

    def name_list(self, names: Words) -> Fields:
        return {"words": names}

    def test(self, expression: Node) -> Fields:
        return {"expression": expression}

    printed_formula = test

    def nothing(self) -> Fields:
        return {}

    def binding(self, name: Token, value: Token) -> tuple[Word, str]:
        return _word(name), _string(value) if value.type == "STRING" else str(value)

    def names(self, *names: Token) -> Words:
        return tuple(map(_word, names))

    def choice(self, token: Token) -> Word:
        return tree.Quoted(_string(token), _span(token)) if token.type == "STRING" else _word(token)

    def range(self, name: Token, index: Token | None) -> Word:
        if index is None:
            return _word(name)
        return Word(alias(name, index), _span(name).to(_span(index)))

    def unit_type(self, unit: Token) -> TypeText:
        return TypeText(_word(unit))

    def choice_type(self, choices: Words) -> TypeText:
        return TypeText(None, choices)

    def cases(self, *cases: tree.Case) -> Node:
        _refuse_early_otherwise([case for case in cases[:-1] if not case.condition])
        return tree.Cases(cases[0].span.to(cases[-1].span), cases)

    def case(self, bar: Token, value: Node, condition: Node, ref: Token | None) -> Node:
        return tree.Case(_span(bar).to(condition.span), value, condition, _wording(_string(ref)))

    def last_case(self, bar: Token, value: Node, ref: Token | None) -> Node:
        return tree.Case(_span(bar).to(value.span), value, None, _wording(_string(ref)))

    def rows(self, *rows: tree.Row) -> Items:
        _refuse_early_otherwise([row for row in rows[:-1] if row.is_otherwise])
        return rows

    def only_row(self, values: tuple[Node, ...]) -> Items:
        return (tree.Row(values[0].span.to(values[-1].span), (), values),)

    def row(self, bar: Token, cells: Items, values: Items, ref: Token | None) -> tree.Row:
        return tree.Row(_span(bar).to(values[-1].span), cells, values, _wording(_string(ref)))

    def last_row(self, bar: Token, values: Items, ref: Token | None) -> tree.Row:
        return replace(self.row(bar, (), values, ref), is_otherwise=True)

    def blank(self, token: Token) -> Node:
        return tree.Blank(_span(token))

    def cell(self, *alternatives: Sequence[Bound]) -> tree.Cell:
        for bounds in alternatives:
            for _, limit in bounds:
                _refuse_decimal_commas(limit)
        return cell_of(alternatives)

    def values(self, *items: Any) -> Items:
        return items

    cells = bounds = choices = ranges = values

    def bound(self, sign: Token | None, limit: Node) -> Bound:
        return PLAIN_SIGNS.get(sign, str(sign)) if sign else "=", limit

    def expression(self, *operands: Node) -> Node:
        return _logic("or", operands)

    def conjunction(self, *operands: Node) -> Node:
        return _logic("and", operands)

    def negated(self, word: Token, inner: Node) -> Node:
        return tree.Not(_span(word).to(inner.span), inner)

    def comparison(self, *items: Any) -> Node:
        return _chain(tree.Compare, items)

    def sum(self, *items: Any) -> Node:
        return _chain(tree.Sum, items)

    def product(self, *items: Any) -> Node:
        return _chain(tree.Product, items)

    def minus(self, sign: Token, inner: Node) -> Node:
        span = _span(sign).to(inner.span)
        if isinstance(inner, tree.WithUnit):
            # -5 [degC] is the temperature -5, not the negative of a temperature.
            return tree.WithUnit(span, tree.Negate(span, inner.inner), inner.unit)
        return tree.Negate(span, inner)

    def power(self, base: Node, exponent: Node) -> Node:
        return tree.Power(base.span.to(exponent.span), base, exponent)

    def with_unit(self, inner: Node, unit: Token) -> Node:
        word = Word(unit[1:-1].strip(), _span(unit))
        return tree.WithUnit(inner.span.to(word.span), inner, word)

    def name(self, token: Token) -> Node:
        span = _span(token)
        if token in ("true", "false"):
            return tree.Boolean(span, token == "true")
        return tree.Pi(span) if token in ("pi", "π") else tree.Name(span, str(token))

    def quoted(self, token: Token) -> Node:
        return tree.Choice(_span(token), _string(token))

    def at(self, name: Token, *selectors: Node) -> Node:
        indices, positions = zip(*map(_selected, selectors), strict=True)
        start = _span(name)
        end = start.source.text.index("]", selectors[-1].span.end) + 1
        return tree.At(replace(start, end=end), tree.Name(start, str(name)), indices, positions)

    def in_unit(self, inner: Node, unit: Token) -> Node:
        return tree.InUnit(inner.span.to(_span(unit)), inner, _word(unit))

    def bare(self, opening: Token, inner: Node, closing: Token) -> Node:
        return replace(inner, span=_span(opening).to(_span(closing)))

    def call(self, function: Token, _: Token, *rest: Any) -> Node:
        *arguments, closing = rest
        if function in ("min", "max", "round"):
            for argument in arguments:
                _refuse_decimal_commas(argument)
        return tree.Call(_span(function).to(_span(closing)), _word(function), tuple(arguments))

    def aggregate(self, function: Token, _: Token, *rest: Any) -> Node:
        body, indices, where, closing = rest
        span = _span(function).to(_span(closing))
        if body is None and function != "count":
            hint = f"write `{function}(x over {indices[0].text})`"
            raise refusal("syntax", f"`{function}` needs a value before `over`", span, hint)
        return tree.Aggregate(
            span, _word(function), body or tree.Boolean(span, True), indices, where
        )

    def interpolation(self, function: Token, _: Token, *rest: Any) -> Node:
        body, indices, where, by, at, beyond, closing = rest
        span, word = _span(function).to(_span(closing)), _word(function)
        return tree.Interpolation(span, word, body, indices, where, by, at, str(beyond or ""))

    def group(self, opening: Token, inner: Node, closing: Token) -> Node:
        return tree.Group(_span(opening).to(_span(closing)), inner)

    def number(self, token: Token) -> Node:
        try:
            value, _ = split_numeral(token)
        except NumeralError as error:
            raise refusal(error.code, error.message, _span(token), error.hint) from None
        return tree.Number(_span(token), value, token.replace(",", "."))
