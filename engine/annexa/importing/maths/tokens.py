"""Pieces to the tokens of the grammar: this is where the known symbols guide the reading."""

from __future__ import annotations

from dataclasses import replace

from annexa.base.language import tr
from annexa.importing.formula import Doubt, Number, Symbol
from annexa.importing.maths import names, numbers
from annexa.importing.maths.choices import (
    doubt_apart,
    doubt_mixed_number,
    is_applied,
    is_labelled,
    is_symbol_e,
    is_times,
)
from annexa.importing.maths.found import RefusedError
from annexa.importing.maths.known import Known
from annexa.importing.maths.operators import Function, Large
from annexa.importing.maths.pieces import WIDE, Piece, Row, shown, within
from annexa.importing.maths.ranges import range_of
from annexa.importing.maths.refusals import refuse_derivative, stray
from annexa.importing.maths.symbols import extended, symbol_of
from annexa.importing.maths.units import unit_after, unit_of_compound
from annexa.importing.maths.vocabulary import (
    COMPARISONS,
    FUNCTIONS,
    INVERSES,
    TIMES,
    WORDS,
)

_JOINS = {"∧": "_AND", "∨": "_OR", ",": "_COMMA", ";": "_COMMA"}


_WITH_SEVERAL_ARGUMENTS = (Function("min"), Function("max"), Function("round"))


class Tokens:
    """`found` holds the type of each token, and what it stands for."""

    def __init__(self, row: Row, known: Known, doubts: list[Doubt]) -> None:
        self.found: list[tuple[str, object]] = []
        self._known, self._doubts = known, doubts
        self._has_times = any(piece.is_sign(*TIMES) for piece in within(row))
        self._row(row)

    def _add(self, kind: str, value: object = "") -> None:
        self.found.append((kind, value))

    def _group(self, row: Row) -> None:
        self._add("_BEGIN")
        self._row(row)
        self._add("_END")

    def _power(self, piece: Piece) -> None:
        if piece.upper:
            self._add("_POWER")
            self._group(piece.upper)

    def _row(self, row: Row) -> None:
        row = numbers.with_exponents_joined(
            numbers.with_groups_joined(row), self._known, self._doubts
        )
        row = numbers.with_tens_apart(row, self._known, self._doubts)
        row = names.with_names_joined(row, self._known, self._doubts)
        refuse_derivative(row, self._known)
        rest: Row = []
        at = 0
        while at < len(row):
            piece, taken = row[at], 0
            if at and piece.gap >= WIDE and piece.kind != "sign" and row[at - 1].ends_operand:
                doubt_apart(row[at - 1], piece, self._doubts)
            if piece.hides_group and not piece.is_sign("∑", "∏"):
                reason = tr(
                    "The file groups terms at `{text}`, but shows no brackets.", text=shown([piece])
                )
                self._doubts.append(Doubt(reason, tr("as it is shown"), tr("with brackets")))
            if unit := unit_of_compound(row, at, self._known):
                self._add("VALUE", Number("1", unit))
            elif piece.kind == "word":
                taken = self._word(row, at)
            elif piece.kind == "sign":
                self._sign(row, at)
            elif piece.lower or piece.marks:
                raise RefusedError(
                    tr("`{text}` has a subscript or a mark, but is no symbol.", text=shown([piece]))
                )
            elif piece.kind == "number":
                taken = self._number(row, at)
            else:
                self._compound(piece)
            rest.append(piece)
            at += 1 + taken
        names.refuse_words(rest, self._known)

    def _sign(self, row: Row, at: int) -> None:
        piece = row[at]
        sign = piece.text
        if sign in ("∑", "∏"):
            self._large("sum" if sign == "∑" else "product", piece)
        elif not piece.is_bare:
            raise stray(piece)
        elif sign in COMPARISONS:
            self._add("COMPARISON", COMPARISONS[sign])
        elif sign in ("+", "-"):
            if piece.opens_line and sign == "-":
                reason = tr("A line that starts with a minus sign may go on from the one above.")
                self._doubts.append(Doubt(reason, tr("a difference"), tr("a column of values")))
            self._add("SIGN", sign)
        elif sign in TIMES or sign == "/":
            after = row[at + 1 : at + 2]
            is_between = at and after and row[at - 1].kind == after[0].kind == "number"
            if is_between and (sign == "." or (sign == "·" and row[at - 1].text == "0")):
                text = shown(row[at - 1 : at + 2]).replace("·", ".")
                reason = tr("The point in `{text}` may be decimal.", text=text)
                self._doubts.append(Doubt(reason, text.replace(".", " * "), text))
            self._add("TIMES", "/" if sign == "/" else "*")
        elif sign == "√":
            self._add("FUNCTION", Function("sqrt"))
        elif sign in _JOINS:
            self._add(_JOINS[sign], sign)
        else:
            raise stray(piece)

    def _large(self, function: str, piece: Piece) -> None:
        index, first, last = range_of(piece, self._doubts)
        self._add("AGGREGATE", Large(function, index, bool(first), piece.hides_group))
        for kind, limit in (("_FROM", first), ("_TO", last)):
            if [part.kind for part in limit] == ["word"]:
                limit = [replace(limit[0], is_upright=True)]
            if limit:
                self._add(kind)
                self._group(limit)

    def _number(self, row: Row, at: int) -> int:
        piece, after = row[at], row[at + 1 : at + 3]
        is_call = len(after) > 1 and not after[1].is_sign("-") and self._function_name(row, at + 1)
        unit, taken = ("", 0) if is_call else unit_after(row, at, self._known, self._doubts)
        if unit and at and row[at - 1].is_sign("/") and at + taken == len(row) - 1:
            reason = tr("The unit `{text}` may be that of the divisor or of the result.", text=unit)
            self._doubts.append(Doubt(reason, tr("of the divisor"), tr("of the result")))
        if unit and piece.upper:
            self._add("VALUE", numbers.number_of(piece.text, "", self._known, self._doubts))
            self._power(piece)
            self._add("VALUE", Number("1", unit))
            return taken
        self._add("VALUE", numbers.number_of(piece.text, unit, self._known, self._doubts))
        self._power(piece)
        if after and after[0].kind == "fraction" and piece.is_bare:
            doubt_mixed_number(piece, after[0], self._doubts)
        return taken

    def _compound(self, piece: Piece) -> None:
        if piece.kind == "rows":
            raise RefusedError(tr("The formula holds a matrix, or cases within a part of it."))
        if piece.text in ("(", "[") and shown(piece.upper) == "+":
            both = [*piece.parts[0], Piece("sign", ";"), Piece("number", "0")]
            self._group([Piece("word", "max", is_upright=True), Piece("fence", "(", [both])])
            return
        if piece.kind == "fence":
            inner = piece.parts[0]
            if self.found and self.found[-1][1] in _WITH_SEVERAL_ARGUMENTS:
                inner = numbers.with_arguments_parted(inner, self._known, self._doubts)
            self._add("OPEN", piece.text)
            self._row(inner)
            self._add("_CLOSE")
        else:
            self._add("_FRACTION" if piece.kind == "fraction" else "_ROOT")
            self._group(piece.parts[0])
            self._group(piece.parts[1] or [Piece("number", "2")] * (piece.kind == "root"))
        self._power(piece)

    def _function_name(self, row: Row, at: int) -> str:
        word, after = row[at], row[at + 1 : at + 2]
        name = FUNCTIONS.get(word.text.lower(), "") if word.kind == "word" else ""
        if not after or (after[0].kind == "sign" and not after[0].is_sign("∑", "√", "-")):
            return ""
        return "" if symbol_of(word) in self._known.symbols and after[0].kind != "fence" else name

    def _function(self, name: str, word: Piece) -> None:
        power, base = shown(word.upper), shown(word.lower)
        if name in ("min", "max") and word.lower:
            self._large(name, word)
        elif name == "log" and word.lower and base not in ("10", "e") and not power:
            self._add("_LOG")
            self._group(word.lower)
        elif power == "-1" and name in INVERSES:
            self._add("FUNCTION", Function(INVERSES[name]))
        elif (not power or power.isdigit()) and (
            not base or (name == "log" and base in ("10", "e"))
        ):
            self._add("FUNCTION", Function({"10": "log10", "e": "ln"}.get(base, name), power))
        else:
            raise RefusedError(tr("The function `{name}` is not known.", name=shown([word])))

    def _word(self, row: Row, at: int) -> int:
        word, after = row[at], row[at + 1 : at + 2]
        is_known = symbol_of(word) in self._known.symbols
        join = WORDS.get(word.text.lower()) if word.is_bare and not is_known else None
        if name := self._function_name(row, at):
            self._function(name, word)
        elif word.is_upright and word.text in FUNCTIONS and not is_known:
            raise stray(word)
        elif join in ("AND", "OR"):
            self._add(f"_{join}", word.text)
        elif word.text in ("Σ", "Π") and not is_known and after and after[0].kind != "sign":
            self._large("sum" if word.text == "Σ" else "product", word)
        elif (
            word.text in ("x", "X")
            and word.is_bare
            and is_times(row, at, self._known, self._doubts, self._has_times)
        ):
            self._add("TIMES", "*")
        elif word.text == "π" and not word.lower and not word.marks:
            self._add("VALUE", Number("pi"))
            self._power(word)
        elif word.text == "e" and word.upper and not (word.lower or word.marks):
            self._exponential(word, is_known)
        elif word.text == "Δ" and word.is_bare and after and after[0].kind != "sign":
            if after[0].kind != "word":
                raise RefusedError(tr("A Δ stands before more than a symbol."))
            return 1 + self._symbols(after[0], row[at + 2 : at + 3], "Delta")
        else:
            return self._symbols(word, after, "")
        return 0

    def _exponential(self, word: Piece, is_known: bool) -> None:
        if is_symbol_e(word, is_known, self._doubts):
            self._add("VALUE", Symbol("e"))
            self._power(word)
        else:
            self._add("_BEGIN")
            self._add("FUNCTION", Function("exp"))
            self._group(word.upper)
            self._add("_END")

    def _symbols(self, word: Piece, after: Row, prefix: str) -> int:
        known = self._known
        factors = [word]
        if symbol_of(word, prefix) not in known.symbols:
            factors = names.factors_of(word, known, self._has_times, self._doubts)
        for factor in factors[:-1]:
            self._add("VALUE", symbol_of(factor, prefix))
            prefix = ""
        word = factors[-1]
        symbol = symbol_of(word, prefix)
        if word.upper and is_labelled(symbol, word.upper, known, self._doubts):
            symbol, word = extended(symbol, word.upper), replace(word, upper=[])
        is_open = bool(after) and not word.upper and after[0].kind != "sign"
        if is_open and word.is_bare and word.text in ("δ", "d") and symbol not in known.symbols:
            self._doubts.append(names.one_or_product(shown([word, *after]), [word, *after], False))
        if is_open and after[0].text == "(" and is_applied(symbol, after[0], known, self._doubts):
            self._add("VALUE", extended(symbol, after[0].parts[0]))
            self._power(after[0])
            return 1
        self._add("VALUE", symbol)
        self._power(word)
        return 0
