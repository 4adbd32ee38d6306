"""Boxes as Word's own equations."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import dropwhile

from annexa.publish.formats.word.markup import escaped, run, setting
from annexa.publish.maths import boxes
from annexa.publish.maths.boxes import Box
from annexa.publish.maths.breaking import broken

_EM = 220  # in twentieths of a point: LibreOffice sets formulas larger than the text
_LEAST_ROOM = 16  # in em, so that no symbol or number is broken
_BLANK = boxes.Atom("text", "\u00a0")
_STRUCK = "".join(
    f'<m:{name} m:val="1"/>' for name in ("hideTop", "hideBot", "hideLeft", "hideRight", "strikeH")
)


def _element(name: str, *content: str) -> str:
    return f"<m:{name}>{''.join(content)}</m:{name}>"


def _properties(name: str, **values: object) -> str:
    return _element(f"{name}Pr", *(f'<m:{key} m:val="{value}"/>' for key, value in values.items()))


def _lines(box: Box, width: int) -> list[Box]:
    """A template's page may be narrower than ours, and a cell hides what it cannot hold."""
    rows = box.rows if isinstance(box, boxes.Lines) else [box]
    return [line for own in rows for line in broken(own, max(width / _EM, _LEAST_ROOM))]


def _unindented(line: Box) -> Box:
    items = line.items if isinstance(line, boxes.Row) else [line]
    return boxes.row(*dropwhile(lambda item: item == boxes.WIDE, items))


def _standing_alone(line: Box) -> Box:
    """An operator at either end gets a blank to act on, which some word processors insist on."""
    items = [item for item in getattr(line, "items", [line]) if item != boxes.WIDE]
    first, last = (any(map(boxes.is_operator, end)) for end in (items[:1], items[-1:]))
    return boxes.row(*[_BLANK] * first, line, *[_BLANK] * last)


@dataclass(frozen=True)
class Equations:
    """`marks` has the style of a term that is removed or added."""

    marks: Mapping[str, str]
    style_id: str = ""

    def inline(self, box: Box, width: int) -> str:
        """In pieces that each fit, with a space between them at which a line can end."""
        pieces = [box] if isinstance(box, boxes.Lines) else map(_unindented, _lines(box, width))
        return run(" ").join(self._slot("oMath", piece) for piece in pieces)

    def displayed(self, box: Box, width: int) -> list[str]:
        """Each line is an equation of its own, so that a page can end between them."""
        left = _properties("oMathPara", jc="left")
        return [
            _element("oMathPara", left, self._slot("oMath", line)) for line in _lines(box, width)
        ]

    def _slot(self, name: str, box: Box) -> str:
        return _element(name, self._show(_standing_alone(box)))

    def _show(self, box: Box) -> str:
        match box:
            case boxes.Atom():
                return self._atom(box)
            case boxes.Row():
                return self._row(box.items)
            case boxes.Over():
                above, below = map(_with_room_for_a_longer_bar, (box.above, box.below))
                return _element("f", self._slot("num", above), self._slot("den", below))
            case boxes.Script(base=boxes.Linked(inner=base)):
                return self._show(replace(box, base=base))
            case boxes.Script(base=boxes.Script(upper=None) as base, lower=None):
                return self._show(replace(base, upper=box.upper))
            case boxes.Script(upper=boxes.Atom(text=primes) as upper) if set(primes) == {"′"}:
                # A prime stands high already: raised once more, it all but vanishes.
                return self._show(boxes.Script(boxes.row(box.base, upper), box.lower))
            case boxes.Script():
                scripts = {n: b for n, b in (("sub", box.lower), ("sup", box.upper)) if b}
                slots = [
                    self._slot(name, part) for name, part in {"e": box.base, **scripts}.items()
                ]
                kind = "s" + "".join(map(str.title, scripts))
                return _element(kind, *slots) if scripts else self._show(box.base)
            case boxes.Radical():
                hidden = _properties("rad", degHide=1)
                return _element("rad", hidden, "<m:deg/>", self._slot("e", box.inner))
            case boxes.Fence():
                signs = _properties("d", begChr=box.opening, endChr=box.closing)
                return _element("d", signs, self._slot("e", box.inner))
            case boxes.Under():
                sign = boxes.Atom("word", box.sign.text)
                return _element("limLow", self._slot("e", sign), self._slot("lim", box.range))
            case boxes.Dotted():
                return _element("acc", _properties("acc", chr="\u0307"), self._slot("e", box.base))
            case boxes.Brace():
                signs = _properties("d", begChr="{", endChr="")
                return _element("d", signs, _element("e", self._matrix(box.rows)))
            case boxes.Lines():
                return self._matrix([(line,) for line in box.rows])
            case boxes.Linked():
                return self._show(box.inner)
            case boxes.Marked():
                inner = replace(self, style_id=self.marks[box.change])._slot("e", box.inner)
                if box.change == "removed":
                    return _element("borderBox", _element("borderBoxPr", _STRUCK), inner)
                return _element("bar", _properties("bar", pos="bot"), inner)

    def _row(self, items: Sequence[Box]) -> str:
        """In Word a sum holds its operand."""
        shown: list[str] = []
        term = 0  # how many of the last in `shown` are one term
        for item in reversed(items):
            if isinstance(item, boxes.Under) and item.sign.text in ("∑", "∏") and term:
                sign = _properties("nary", chr=item.sign.text, limLoc="undOvr", supHide=1)
                limits = self._slot("sub", item.range) + "<m:sup/>"
                operand = _element("e", *reversed(shown[-term:]))
                shown[-term:], term = [_element("nary", sign, limits, operand)], 1
            else:
                shown.append(self._show(item))
                term = 0 if boxes.is_operator(item) else term + 1
        return "".join(reversed(shown)) or self._atom(_BLANK)

    def _matrix(self, rows: Sequence[Sequence[Box]]) -> str:
        left = _element("mcs", _element("mc", _properties("mc", count=len(rows[0]), mcJc="left")))
        lines = (_element("mr", *(self._slot("e", cell) for cell in cells)) for cells in rows)
        return _element("m", _element("mPr", left), *lines)

    def _atom(self, atom: boxes.Atom) -> str:
        """Names go as plain text: LibreOffice would take `in` or a lone bracket for a command."""
        text = atom.text.replace("∗", "*")
        is_maths = atom.kind == "letter" or (atom.kind == "number" and text.isdigit())
        if atom.kind == "space":
            text = "\u2009" if atom == boxes.THIN else "\u2003"
        elif atom.kind == "operator":
            is_maths = not text.isalpha() and text not in ("^", ",", ";")
            text = f" {text} " if text.isalpha() else f"{text} " if text in (",", ";") else text
        style = f"<w:rPr>{setting('rStyle', self.style_id)}</w:rPr>" * bool(self.style_id)
        plain = "" if is_maths else "<m:rPr><m:nor/></m:rPr>"
        return f'<m:r>{plain}{style}<m:t xml:space="preserve">{escaped(text)}</m:t></m:r>'


def _with_room_for_a_longer_bar(part: Box) -> Box:
    """With bars of one length, (a/b)/c looks like a/(b/c)."""
    is_fraction = isinstance(boxes.unmarked(part), boxes.Over)
    return boxes.row(boxes.WIDE, part, boxes.WIDE) if is_fraction else part
