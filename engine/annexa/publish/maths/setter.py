"""Sets an expression as mathematics, in the author's own order and with the brackets it needs."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from annexa.arithmetic.functions import FUNCTIONS, GIVEN, NUMBER
from annexa.base.language import speaking
from annexa.model.records import Model
from annexa.model.sentences import is_worded, sentence
from annexa.publish.maths.boxes import (
    THIN,
    WIDE,
    Atom,
    Box,
    Brace,
    Fence,
    Over,
    Radical,
    Script,
    Under,
    is_compound,
    operator,
    row,
    separated,
)
from annexa.publish.maths.brackets import as_base, bare, closed, starts_with_minus, visible
from annexa.publish.maths.names import Names
from annexa.publish.maths.numbers import number
from annexa.publish.maths.worded import worded
from annexa.publish.words import Words
from annexa.syntax import tree
from annexa.syntax.tree import Node

_SIGNS = {"-": "−", "*": "·", "<=": "≤", ">=": "≥", "!=": "≠"}
_LARGE_SIGNS = {"sum": "∑", "product": "∏", "min": "min", "max": "max"}
_DERIVATIVE = re.compile(r"d\((.+)\)/d\((.+)\)")


class Setter:
    def __init__(self, model: Model, words: Words) -> None:
        self._model, self._words, self.names = model, words, Names(model, words)

    def symbol(self, name: str) -> Box:
        derivative = _DERIVATIVE.fullmatch(name)
        if derivative:
            above, below = (
                row(Atom("word", "d"), self.symbol(part)) for part in derivative.groups()
            )
            return Over(above, below)
        return self.names.symbol(name)

    def box(self, node: Node) -> Box:
        match node := visible(node):
            case tree.Logic() | tree.Not() | tree.Compare() if is_worded(self._model, node):
                return self._sentence(node)
            case tree.Number():
                return number(node.text, self._words)
            case tree.Boolean():
                return Atom("text", self._words["yes" if node.value else "no"])
            case tree.Pi():
                return Atom("letter", "π")
            case tree.Name():
                return self.symbol(node.name)
            case tree.Choice():
                return Atom("text", self.names.quoted_choice(node.name))
            case tree.At():
                return self._at(node)
            case tree.Member() | tree.Count():
                return self.names.index_box(node.index)
            case tree.Group():
                inner = self.box(bare(node))
                return inner if isinstance(inner, Over) else Fence(inner)
            case tree.WithUnit():
                unit = self.names.unit(node.unit.text)
                return (
                    self.box(node.inner)
                    if unit == "1"
                    else row(self.box(node.inner), THIN, Atom("text", unit))
                )
            case tree.InUnit():
                return Over(
                    self.box(bare(node.inner)), Atom("text", self.names.unit(node.unit.text))
                )
            case tree.Negate():
                inner = self._fenced_if(starts_with_minus(node.inner), node.inner)
                return row(Atom("word", "−"), inner)
            case tree.Not():
                is_test = isinstance(node.inner, tree.Logic | tree.Compare)
                return row(
                    Atom("text", self._words["not"]), THIN, self._fenced_if(is_test, node.inner)
                )
            case tree.Product():
                return self._product(node)
            case tree.Chain():
                return self._chain(node)
            case tree.Power():
                return Script(
                    as_base(node.base, self.box(bare(node.base))),
                    None,
                    self._exponent(node.exponent),
                )
            case tree.Call():
                return self._call(node)
            case tree.Aggregate():
                return self._aggregate(node)
            case tree.Cases():
                return Brace(
                    tuple((self.box(case.value), self.condition(case)) for case in node.cases)
                )
            case tree.Table():
                return row(self.box(node.cases), *self._axes(node))
            case tree.Root():
                return row(self.box(node.left), operator("="), self.box(node.right))
        raise TypeError(node)

    def condition(self, case: tree.Case) -> Box:
        if not case.condition:
            return Atom("text", self._words["otherwise"])
        return row(Atom("text", self._words["if"]), THIN, THIN, self.box(case.condition))

    def _sentence(self, test: Node) -> Box:
        with speaking(self._words.language):
            return worded(sentence(self._model, test), self._in_sentence)

    def _in_sentence(self, node: Node) -> Box:
        return self._chain(node) if isinstance(node, tree.Compare) else self.box(node)

    def _axes(self, table: tree.Table) -> Iterator[Box]:
        for at, beyond in table.axes:
            said = f"{self._words['interpolate']} {self.names.index(table.keys[at].text)}"
            yield from (WIDE, Atom("text", f"{said}, {self._words[beyond]}" if beyond else said))

    def _ends_in_compound_unit(self, node: Node) -> bool:
        node = visible(node)
        if isinstance(node, tree.Negate):
            return self._ends_in_compound_unit(node.inner)
        return isinstance(node, tree.WithUnit) and is_compound(self.names.unit(node.unit.text))

    def _fenced_if(self, is_needed: bool, node: Node) -> Box:
        return Fence(self.box(node)) if is_needed else self.box(node)

    def _chain(self, node: tree.Chain) -> Box:
        is_logic, items = isinstance(node, tree.Logic), list[Box]()
        for sign, part in zip(("", *node.operators), node.operands, strict=True):
            if sign:
                items[-1] = closed(items[-1], sign)
                items.append(operator(self._words[sign] if is_logic else _SIGNS.get(sign, sign)))
            is_nested = is_logic and isinstance(part, tree.Logic)
            has_two_signs = sign in ("+", "-") and starts_with_minus(part)
            items.append(self._fenced_if(is_nested or has_two_signs, part))
        return row(*items)

    def _product(self, node: tree.Product) -> Box:
        """Each `/` puts the factors since the last fraction over its divisor."""
        done: list[Box] = []
        pending = [node.operands[0]]
        for sign, factor in zip(node.operators, node.operands[1:], strict=True):
            if sign == "*":
                pending.append(factor)
                continue
            if pending[1:] and tree.bare_number(pending[-1]) == 1:  # a · 1/b
                done += self._factors(pending[:-1], is_first=not done)
                pending = pending[-1:]
            above = self._numerator(pending) if pending else done.pop()
            done.append(Over(above, self.box(bare(factor))))
            pending = []
        done += self._factors(pending, is_first=not done)
        return separated("·", done)

    def _numerator(self, factors: list[Node]) -> Box:
        if len(factors) == 1:
            return self.box(bare(factors[0]))
        return separated("·", self._factors(factors, is_first=True))

    def _factors(self, factors: Sequence[Node], is_first: bool) -> list[Box]:
        boxes = []
        for position, factor in enumerate(map(visible, factors)):
            is_signed = starts_with_minus(factor) and (position > 0 or not is_first)
            # A dot after a compound unit would read as part of it.
            box = self._fenced_if(is_signed or self._ends_in_compound_unit(factor), factor)
            boxes.append(closed(box, "*") if position < len(factors) - 1 else box)
        return boxes

    def _exponent(self, node: Node) -> Box:
        node = bare(node)
        is_ratio = isinstance(node, tree.Product) and node.operators == ("/",)
        if is_ratio and all(
            isinstance(part, tree.Number) and part.text.isdigit() for part in tree.children(node)
        ):
            above, below = map(self.box, tree.children(node))
            return row(above, operator("/"), below)
        return self.box(node)

    def _at(self, node: tree.At) -> Box:
        parts: list[Box] = []
        for word, position in zip(node.indices, node.positions, strict=True):
            index = self.names.index_box(word.text)
            named = [index, operator("=")] * (node.shift(word.text) is None)
            parts.append(row(*named, self.box(position)))
        return row(self.box(node.inner), Fence(separated(self._words.separator, parts), "[", "]"))

    def _call(self, node: tree.Call) -> Box:
        inner = separated(self._words.separator, map(self.box, map(bare, node.arguments)))
        name = node.function.text
        if isinstance(node, tree.Use):
            return row(self.symbol(name), Fence(inner))
        function = FUNCTIONS.get(name)
        printed = function.printed if function else ""
        if printed == "√":
            return Radical(inner)
        if printed:
            return Fence(inner, *printed)
        word = self._words[name] if name in (GIVEN, NUMBER, "round") else name
        return row(Atom("function", word), Fence(inner))

    def _aggregate(self, node: tree.Aggregate) -> Box:
        name = node.function.text
        sign = Atom("function", _LARGE_SIGNS.get(name) or self._words[name])
        over = self.names.range(node)
        if node.where:
            over = row(over, Atom("text", ":"), THIN, self.box(node.where))
        body = bare(node.body)
        if isinstance(node, tree.Interpolation):
            return row(Under(sign, over), Fence(self._points(node)))
        if name == "count" and isinstance(body, tree.Boolean) and body.value:
            return row(sign, Fence(over))
        term = self.box(body)
        is_plain = isinstance(body, tree.Name | tree.Number | tree.Power) or isinstance(term, Over)
        # max (a + b)² would read as the square of the largest.
        is_like_a_call = name != "sum" and isinstance(term, Script) and isinstance(term.base, Fence)
        return row(Under(sign, over), term if is_plain and not is_like_a_call else Fence(term))

    def _points(self, node: tree.Interpolation) -> Box:
        words = self._words
        body, by, at = (self.box(bare(part)) for part in (node.body, node.by, node.at))
        line = row(body, operator(words["against"]), by, operator(words["at"]), at)
        beyond = [Atom("text", words[node.beyond])] if node.beyond else []
        return separated(words.separator, [line, *beyond])
