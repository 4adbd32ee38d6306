"""LaTeX, or a typed formula, to pieces. Braces and fonts leave no trace but what the eye sees."""

from __future__ import annotations

import re

from annexa.base.language import tr
from annexa.importing.maths import vocabulary as words
from annexa.importing.maths.found import RefusedError
from annexa.importing.maths.groups import ungrouped
from annexa.importing.maths.pieces import (
    BLANK,
    COLUMN,
    LENGTH,
    NESTING,
    SPACE,
    TIGHT,
    WIDE,
    Piece,
    Row,
    shown,
    too_deep,
)
from annexa.importing.maths.typed import as_latex

_LETTER = r"[A-Za-zÀ-ÖØ-öø-ÿœ]"
_TOKEN = re.compile(
    r"(?P<command>\\(?:[A-Za-z]+|.|$))"
    r"|(?P<number>[0-9]+(?:(?:[.,]|\{,\})[0-9]+)*(?:[eE][-+]?[0-9]{1,3}(?![0-9.,]))?)"
    rf"|(?P<word>{_LETTER}+(?:[0-9]+(?![.,]?[0-9]){_LETTER}*)*(?:\\_ ?(?:{_LETTER}|[0-9])+)*)"
    r"|<=|>=|<>|!=|:=|\.\.\.|.",
    re.DOTALL,
)
_UNBRACED = {
    "^": re.compile(
        r"[-−]?[0-9]+(?:\.[0-9]+)?(?:(?<=[-−^]0),[0-9]+)?|[-−][A-Za-z]|\((?:[^(){}]|\([^(){}]*\))*\)"
    ),
    "_": re.compile(r"[0-9]+"),
}
# After `e^-a` or `a^1`, the writer may have meant more to be raised.
_RUNS_ON = re.compile(
    r"(?:[-−][A-Za-z](?:[\w/*·(]|\\[a-z])|[-−]?[0-9],[0-9]|[-−]?1/|[2-9]/3(?![0-9.,]))"
)
_WITH_COLUMNS = ("array", "alignat", "alignat*", "alignedat")


def scanned(tex: str) -> Row:
    if len(tex) > LENGTH:
        raise RefusedError(tr("The formula is longer than {limit} characters.", limit=LENGTH))
    return _Scanner(as_latex(tex)).row("", "maths")


class _Scanner:
    """`mode` is `maths`, `upright` or `text`. In text, a blank shows."""

    def __init__(self, tex: str, depth: int = 0) -> None:
        self._tex, self._at, self._depth = tex, 0, depth
        self._gap, self._spaces, self._is_glued = TIGHT, 0, False

    def row(self, end: str, mode: str) -> Row:
        self._depth += 1
        if self._depth > NESTING:
            raise too_deep()
        row: Row = []
        while found := _TOKEN.match(self._tex, self._at):
            self._at = found.end()
            if found[0] == end:
                break
            if found[0] == "$":
                mode = "maths" if mode == "text" else "text" if end else mode
            else:
                self._read(found[0], found.lastgroup or "", row, mode)
        else:
            if end:
                raise RefusedError(tr("The brackets of the formula do not pair up."))
        self._depth -= 1
        return row

    def _add(self, row: Row, piece: Piece, mode: str) -> Piece:
        piece.gap, piece.is_upright = self._gap, mode != "maths"
        piece.is_glued = self._is_glued and self._gap == TIGHT and piece.kind == "word"
        self._gap, self._spaces, self._is_glued = TIGHT, 0, False
        row.append(piece)
        return piece

    def _space(self, gap: int) -> None:
        self._spaces += gap == SPACE
        self._gap = max(self._gap, WIDE if self._spaces > 3 else TIGHT, gap)

    def _read(self, token: str, kind: str, row: Row, mode: str) -> None:
        if token == r"\&":
            self._space(COLUMN)
        elif token in words.SIGNS:
            self._sign(words.SIGNS[token], row, mode)
        elif kind == "command":
            self._command(token[1:], row, mode)
        elif kind == "number":
            self._add(row, Piece("number", token), mode)
        elif token.isspace():
            self._space(BLANK if mode != "text" else WIDE if token == "\t" else SPACE)
        elif token in ("~", "&"):
            self._space(SPACE if token == "~" else COLUMN)
        elif token == "{":
            self._group(row, self.row("}", mode))
        elif token == "}":
            raise RefusedError(tr("The brackets of the formula do not pair up."))
        elif token in ("_", "^"):
            self._script(token, row, mode)
        elif token in words.ACCENTS and not kind and row:
            row[-1].marks += (words.ACCENTS[token],)
        elif kind == "word" or token.isalpha():
            self._add(row, Piece("word", re.sub(r"\\_ ?", "_", token)), mode)
        else:
            self._sign(token, row, mode)

    def _sign(self, sign: str, row: Row, mode: str) -> None:
        if sign == "′" and row and row[-1].kind != "sign":
            row[-1].marks += ("prime",)
        else:
            self._add(row, Piece("sign", sign), mode)

    def _group(self, row: Row, group: Row) -> None:
        row.extend(ungrouped(row[-1] if row else None, group, self._tex[self._at : self._at + 20]))

    def _argument(self, mode: str, unbraced: re.Pattern[str] | None = None) -> Row:
        while self._tex[self._at : self._at + 1].isspace():
            self._at += 1
        row: Row = []
        found = _TOKEN.match(self._tex, self._at)
        if unbraced and (whole := unbraced.match(self._tex, self._at)):
            self._at = whole.end()
            if whole[0][0] == "(":
                return _Scanner(whole[0][1:-1], self._depth).row("", mode)
            return scanned(whole[0])
        if found:
            token = found[0] if found.lastgroup == "command" else found[0][0]
            self._at += len(token)
            if token == "{":
                return self.row("}", mode)
            self._depth += 1
            if self._depth > NESTING:
                raise too_deep()
            self._read(token, found.lastgroup or "", row, mode)
            self._depth -= 1
        return row

    def _apart(self, mode: str, unbraced: re.Pattern[str] | None = None) -> Row:
        """An argument whose spaces do not count for what stands around it."""
        before = self._gap, self._spaces
        self._gap, self._spaces, self._is_glued = TIGHT, 0, False
        row = self._argument(mode, unbraced)
        self._gap, self._spaces = before
        return row

    def _script(self, sign: str, row: Row, mode: str) -> None:
        start = self._at
        script = self._apart(mode, _UNBRACED[sign])
        if sign == "^" and script and script[0].is_sign("°"):
            self._add(row, script[0], mode)
            row.extend(script[1:])
            return
        if not script:
            return
        base = row[-1] if row else self._add(row, Piece("sign", sign), mode)
        self._gap = TIGHT if self._gap == BLANK else self._gap
        if sign == "_":
            base.lower += [Piece("sign", ",")] * bool(base.lower) + script
            self._is_glued = self._at == start + 1
            return
        while script and script[0].is_sign("*", "′"):
            base.marks += ("star" if script.pop(0).text == "*" else "prime",)
        if script and base.upper:
            raise RefusedError(tr("A power stands on a power, without brackets."))
        base.upper = script or base.upper
        base.hides_group |= bool(_RUNS_ON.match(self._tex, start)) and "," not in shown(script)

    def _raw(self, pattern: str) -> str:
        found = re.compile(pattern).match(self._tex, self._at)
        self._at = found.end() if found else self._at
        return found[1] if found else ""

    def _command(self, name: str, row: Row, mode: str) -> None:
        if name in words.SPACES or name in words.WIDE_SPACES:
            self._space(SPACE if name in words.SPACES else WIDE)
        elif name in words.LETTERS:
            self._add(row, Piece("word", words.LETTERS[name]), "maths")
        elif name in words.TEXTS or name in words.UPRIGHT or name in words.FONTS:
            inner = "text" if name in words.TEXTS else "upright" if name in words.UPRIGHT else mode
            self._is_glued = False
            row.extend(self._argument(inner))
        elif name in words.FUNCTIONS.keys() - {"sqrt"} or name in words.NAMED:
            self._add(row, Piece("word", name), "upright")
        elif name in words.SIZES:
            if not self._raw(r"\s*(\.)") and name in ("left", "right") and self._raw(r"\s*(\|)"):
                self._sign("⟦" if name == "left" else "⟧", row, mode)
        elif name in words.ACCENTS:
            marked = self._argument(mode)
            if [p.kind for p in marked if p.text != "Δ"] != ["word"] or shown(
                marked[-1].upper
            ).isdigit():
                raise RefusedError(tr("A bar or another accent stands over more than a symbol."))
            marked[-1].marks = (words.ACCENTS[name], *marked[-1].marks)
            row.extend(marked)
        elif name in words.IGNORED_WITH_ARGUMENT or name in ("hspace", "mspace"):
            width = self._raw(r"\*?\s*\{([^{}]*)\}")
            is_thin = re.fullmatch(r"[0-9.]+mu|[0-6]pt|[12]mm", width)
            self._space(SPACE if is_thin else WIDE if name == "hspace" else TIGHT)
        elif name not in words.IGNORED:
            self._structure(name, row, mode)

    def _structure(self, name: str, row: Row, mode: str) -> None:
        if name in words.FRACTIONS:
            self._add(row, Piece("fraction", parts=[self._apart(mode), self._apart(mode)]), mode)
        elif name == "sqrt":
            root = self._add(row, Piece("root"), mode)
            degree = self.row("]", mode) if self._raw(r"\s*(\[)") else []
            root.parts = [self._apart(mode), degree]
        elif name in ("\\", "cr", "newline"):
            self._raw(r"(\[[-0-9. ]+[a-z]{2}\])")
            self._sign("\n", row, mode)
        elif name == "forall":
            self._space(SPACE)
            for word in ("for", "all"):
                self._add(row, Piece("word", word), "text")
                self._space(SPACE)
        elif name == "_":
            self._sign("_", row, mode)
        elif name == "tag":
            self._raw(r"(\*)")
            self._space(WIDE)
            self._sign("(", row, mode)
            row.extend(piece for piece in self._apart("text") if not piece.is_sign("(", ")"))
            self._sign(")", row, mode)
        elif name in ("underbrace", "overbrace"):
            group = self._argument(mode)
            if self._raw(r"\s*([_^])"):
                self._apart(mode)
            self._group(row, group)
        elif name == "underset":
            lower, base = self._apart(mode), self._argument(mode)
            for piece in base[-1:]:
                piece.lower = lower
            row.extend(base)
        elif name in ("SI", "qty", "num"):
            row.extend(self._argument(mode))
            if name != "num":
                self._space(SPACE)
                row.extend(self._argument("upright"))
        elif name == "begin":
            rows = self._add(row, Piece("rows", self._raw(r"\s*\{([A-Za-z*]+)\}")), mode)
            if rows.text in _WITH_COLUMNS:
                self._raw(r"\s*\{((?:[^{}]|\{[^{}]*\})*)\}")
            rows.parts = [self.row(r"\end", mode)]
            self._raw(r"\s*\{([A-Za-z*]+)\}")
        elif name == "unexpanded":
            message = tr(
                "The formula uses `{command}`, which the file defines itself. Macros are not expanded.",
                command=self._raw(r"\{(\\(?:[A-Za-z]+|.))\}"),
            )
            raise RefusedError(message)
        else:
            raise RefusedError(tr("The command `{command}` is not known.", command="\\" + name))
