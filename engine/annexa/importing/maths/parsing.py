"""Pieces to a formula, through the grammar."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import cache, reduce
from importlib.resources import files
from typing import Any

from lark import Lark, Token, Tree, UnexpectedInput
from lark.lexer import Lexer

from annexa.base import limits
from annexa.base.language import tr
from annexa.importing.formula import (
    Aggregate,
    Call,
    Comparison,
    Doubt,
    Formula,
    Number,
    Operation,
    parts_of,
)
from annexa.importing.maths import products
from annexa.importing.maths.found import RefusedError
from annexa.importing.maths.known import Known
from annexa.importing.maths.pieces import Row
from annexa.importing.maths.products import Arguments, Factor, Open, Product, operation
from annexa.importing.maths.tokens import Tokens

_FENCES = {"⟦": "abs", "⌊": "floor", "⌈": "ceil"}


class _NoLexer(Lexer):
    def __init__(self, *_: object) -> None:
        pass

    def lex(self, *_: Any) -> Iterator[Token]:
        return iter(())


@cache
def _lark() -> Lark:
    grammar = files("annexa.importing.maths").joinpath("grammar.lark").read_text(encoding="utf-8")
    return Lark(grammar, parser="lalr", lexer=_NoLexer)


def parsed(row: Row, known: Known, doubts: list[Doubt]) -> Formula:
    tokens = Tokens(row, known, doubts).found
    parser = _lark().parse_interactive("")
    try:
        for kind, value in tokens:
            token = Token(kind, "")
            token.value = value
            parser.feed_token(token)
        tree = parser.feed_token(Token("$END", ""))
    except UnexpectedInput:
        raise products.unreadable() from None
    formula = _Builder(doubts).formula(tree)
    level, depth = [formula], 0
    while level:
        level, depth = [part for whole in level for part in parts_of(whole)], depth + 1
    _limit(depth)
    return formula


def _limit(operations: int) -> None:
    if operations > limits.NESTING:
        raise RefusedError(
            tr("The formula has more than {limit} operations in a row.", limit=limits.NESTING)
        )


def _value(formula: Formula) -> Formula:
    inner = formula
    while isinstance(inner, Operation) and inner.sign == "()":
        inner = inner.operands[0]
    if isinstance(inner, Comparison) or getattr(inner, "sign", "") in ("and", "or"):
        raise RefusedError(tr("A comparison stands where a value should."))
    return formula


def _is_share(term: Formula) -> bool:
    return isinstance(term, Number) and term.unit in ("%", "‰") and term.digits != "100"


class _Builder:
    def __init__(self, doubts: list[Doubt]) -> None:
        self._doubts = doubts

    def formula(self, tree: Tree[Any]) -> Formula:
        children: list[Any] = tree.children
        _limit(len(children) // 2)
        if tree.data == "sum":
            return self._sum(children)
        if tree.data == "chain":
            operands = tuple(_value(self.formula(child)) for child in children[::2])
            return Comparison(tuple(sign.value for sign in children[1::2]), operands)
        parts = [self.formula(child) for child in children]
        if tree.data in ("either", "both"):
            sign = "or" if tree.data == "either" else "and"
            return reduce(lambda left, right: operation(sign, left, right), parts)
        parts = [_value(part) for part in parts]
        if tree.data == "fraction":
            return operation("/", *parts)
        if tree.data == "root" and parts[1] != Number("2"):
            return operation("^", parts[0], operation("/", Number("1"), parts[1]))
        return Call("sqrt", (parts[0],)) if tree.data == "root" else parts[0]

    def _sum(self, children: list[Any]) -> Formula:
        result, last_open = self._term(children[0])
        before = result
        for sign, child in zip(children[1::2], children[2::2], strict=True):
            term, next_open = self._term(child)
            result = operation(sign.value, _value(result), _value(term))
            if sign.value == "-" and getattr(child.children[0], "value", "") == "-":
                reason = tr("Two minus signs follow each other. One may repeat the other.")
                self._doubts.append(Doubt(reason, result, tr("one minus sign")))
            if _is_share(term) and not isinstance(result.operands[0], Number):
                whole = operation("*", result.operands[0], operation(sign.value, Number("1"), term))
                reason = tr("The percentage may be a term, or a share of what stands before it.")
                self._doubts.append(Doubt(reason, result, whole))
            if last_open and (last_open.is_wide or products.may_vary(term, last_open.empty.index)):
                other = None
                if isinstance(before, Aggregate) and result.operands[0] is before:
                    other = replace(before, body=operation(sign.value, before.body, term))
                self._doubts.append(products.reach_doubt(result, other))
                last_open = None
            before, last_open = term, next_open or last_open
        return result

    def _term(self, tree: Tree[Any]) -> tuple[Formula, Open | None]:
        factors: list[Factor] = []
        sign, is_negative = "", False
        for child in tree.children:
            if isinstance(child, Token) and child.type == "TIMES":
                sign = child.value
            elif isinstance(child, Token) and child.type == "SIGN":
                is_negative = child.value == "-"
            else:
                factors.append(Factor(sign, self._factor(child), is_negative))
                sign, is_negative = "", False
        _limit(len(factors))
        for factor in factors * (len(factors) > 1):
            for value in factor.value.values if isinstance(factor.value, Arguments) else ():
                _value(value)
        product = Product(factors, self._doubts)
        return product.formula, product.last_open

    def _factor(self, node: Any) -> Any:
        if isinstance(node, Token):
            return node.value
        first, *rest = node.children
        if node.data == "logarithm":
            return products.Logarithm(self.formula(first))
        if node.data == "aggregate":
            large, bounds = first.value, iter(map(self.formula, rest))
            start = next(bounds) if large.has_first else None
            empty = Aggregate(large.function, Number("0"), large.index, start, next(bounds, None))
            return Open(empty, large.is_wide)
        power = self.formula(rest[0]) if rest else None
        if isinstance(first, Token):
            base = first.value
        elif first.data != "fence":
            base = self.formula(first)
        else:
            bracket, *inner = first.children
            values = tuple(map(self.formula, inner))
            if bracket.value not in _FENCES or len(values) > 1:
                return Arguments(values, power)
            base = Call(_FENCES[bracket.value], values)
        return operation("^", base, power) if power else base
