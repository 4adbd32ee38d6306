"""An implicit equation as rows: the engine's samples, and a bisection of each change among them."""

from __future__ import annotations

from dataclasses import dataclass, replace

from annexa.arithmetic.floats import FLOAT_TOLERANCE
from annexa.core import nodes as core
from annexa.exact.roots import SAMPLE_FRACTIONS
from annexa.workbook.grid import Label
from annexa.workbook.plan import Scope
from annexa.workbook.terms import MISSING, UNDEFINED, Operand, Term, call, infix, term, when
from annexa.workbook.translate import Translator

# Enough for one root and an edge of the equation's domain on either side, or two poles.
_CANDIDATES = 3
_HALVINGS = 60
_NO_SIGN = 2
HEADINGS = ("Trial value", "Left − right", "Sign", "From", "To", "Candidates", "Root")
_X, _RESIDUAL, _SIGN, _NEAR, _FAR, _SEEN, _ROOT = range(len(HEADINGS))


@dataclass(frozen=True)
class _Point:
    row: int
    x: Term
    residual: Term
    sign: Term


class Iteration:
    def __init__(self, translator: Translator, node: core.Root, scope: Scope) -> None:
        self._translator, self._node, self._scope = translator, node, replace(scope, free=())
        self._plan, self._sheet = translator.plan, translator.plan.iteration
        self._words = self._plan.words

    def root(self) -> Term:
        """An error unless exactly one candidate turns out to be a root."""
        owner, member = self._scope.owner, self._plan.member_text(self._scope.members)
        label = self._plan.label(owner, self._plan.wording.step(self._node), "strong")
        row = self._sheet.add_row(replace(label, member=member))
        self._low = self._put(row, _NEAR, self._translator.formula(self._node.low, self._scope))
        self._high = self._put(row, _FAR, self._translator.formula(self._node.high, self._scope))
        self._top = self._sheet.height
        seen = self._sample()
        self._bottom = self._sheet.height - 1
        roots = [self._candidate(number + 1, seen) for number in range(_CANDIDATES)]
        found = call("SUM", *(when(infix(x, "=", ""), 0, 1) for x in roots))
        are_few, has_range = infix(seen, "<=", _CANDIDATES), infix(self._low, "<", self._high)
        is_clear = call("AND", are_few, has_range, infix(found, "=", 1))
        return self._put(row, _ROOT, when(is_clear, call("SUM", *roots), UNDEFINED))

    def _put(self, row: int, column: int, content: Operand) -> Term:
        return self._sheet.put((row, self._sheet.first + column), term(content))

    def _point(self, about: str, x: Term, idle: Term | None = None) -> _Point:
        """A row that tries a value. It stays empty while `idle` holds."""
        row = self._sheet.add_row(Label(detail=about))

        def put(column: int, content: Term) -> Term:
            return self._put(row, column, when(idle, "", content) if idle else content)

        trial = put(_X, x)
        # Helper cells are computed while it is idle too. They get an error, and not an empty text.
        scope = replace(self._scope, trial=trial * 1 if idle else trial)
        left = self._translator.formula(self._node.left, scope)
        residual = put(_RESIDUAL, left - self._translator.formula(self._node.right, scope))
        known = call("IFERROR", call("SIGN", residual), _NO_SIGN)
        sign = when(call("ISNA", residual), MISSING, known)
        return _Point(row, trial, residual, put(_SIGN, sign))

    def _sample(self) -> Term:
        """Counts the zeros, and the steps over which the sign changes or the domain ends."""
        seen, last = term(0), None
        for number, fraction in enumerate(SAMPLE_FRACTIONS, 1):
            share = term(fraction.as_integer_ratio()[0]) / fraction.as_integer_ratio()[1]
            x = self._low + (self._high - self._low) * share
            point = self._point(f"{self._words['sample']} {number}", x)
            last = last or point
            is_zero = infix(point.sign, "=", 0)
            changes = call("AND", infix(point.sign, "<>", last.sign), infix(last.sign, "<>", 0))
            # Narrowing starts from an end at which the equation is defined.
            turns = infix(last.sign, "=", _NO_SIGN)
            for end, is_here in ((_NEAR, turns), (_FAR, call("NOT", turns))):
                self._put(point.row, end, when(call("OR", is_zero, is_here), point.x, last.x))
            seen = self._put(point.row, _SEEN, seen + when(call("OR", is_zero, changes), 1, 0))
            last = point
        return seen

    def _samples(self, column: int) -> Term:
        column += self._sheet.first
        return self._sheet.area((self._top, column), (self._bottom, column))

    def _candidate(self, number: int, seen: Term) -> Term:
        """The root that this candidate leads to, or empty text."""
        words, idle = self._words, infix(seen, "<", number)
        head = self._sheet.add_row(Label(about=f"{words['Candidate']} {number}", style="strong"))
        position = call("MATCH", number, self._samples(_SEEN), 0)
        near, far = (
            self._put(head, end, when(idle, "", call("INDEX", self._samples(end), position)))
            for end in (_NEAR, _FAR)
        )
        start, end = self._point(words["From"], near, idle), self._point(words["To"], far, idle)
        for step in range(_HALVINGS):
            point = self._point(f"{words['halving']} {step + 1}", (near + far) / 2, idle)
            is_near = infix(point.sign, "=", start.sign)
            near = self._put(point.row, _NEAR, when(is_near, point.x, near))
            far = self._put(point.row, _FAR, when(is_near, far, point.x))
        found = self._point(words["Root"], far, idle)
        decimal = self._point(words["rounded"], call("ROUND", far, 12), idle)
        aside = when(infix(decimal.x, "=", 0), 1e-12, abs(far) * 1e-6)
        around = [self._point(words["nearby"], infix(far, sign, aside), idle) for sign in "-+"]

        def size(point: _Point, otherwise: Operand = 0) -> Term:
            return call("IFERROR", abs(point.residual), otherwise)

        is_close = infix(abs(decimal.x - far), "<=", FLOAT_TOLERANCE * call("MAX", abs(far), 1))
        is_decimal = call("AND", infix(decimal.sign, "=", 0), is_close)
        # At a pole or a step the sign changes too, but the residual does not shrink.
        ends = 1e-6 * call("MIN", size(start), size(end, size(start)))
        small = call("MAX", 0.01 * call("MAX", *map(size, around)), ends)
        is_root = call("IFERROR", infix(abs(found.residual), "<=", small), False)
        is_flat = call("OR", *map(self._is_a_zero_in_range, around))
        root = when(is_flat, UNDEFINED, when(is_decimal, decimal.x, far))
        outcome = when(call("OR", is_decimal, is_root), root, "")
        return self._put(head, _ROOT, when(idle, "", outcome))

    def _is_a_zero_in_range(self, point: _Point) -> Term:
        inside = infix(self._low, "<=", point.x), infix(point.x, "<=", self._high)
        return call("AND", infix(point.sign, "=", 0), *inside)
