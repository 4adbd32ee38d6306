"""Mathematics on one line, as a cell can show it: with lowered and raised parts, and nothing else."""

from __future__ import annotations

import re

from annexa.publish.maths import boxes
from annexa.publish.maths.boxes import Atom, Box

# Unicode keeps these three out of all texts. Each starts a part that is level, lowered or raised.
LEVEL, LOWER, UPPER = _MARKS = "\ufdd0", "\ufdd1", "\ufdd2"
_MARK = re.compile(f"([{''.join(_MARKS)}])")
_BEFORE_A_SPACE = ",", ";"
# In em. Lowered, a whole sentence under a sum is too small to read.
_WIDEST_LOWERED = 12


def runs(text: str) -> list[tuple[str, str]]:
    """Each part of the text, after its mark."""
    pieces = _MARK.split(LEVEL + text)[1:]
    return [(mark, part) for mark, part in zip(pieces[::2], pieces[1::2], strict=True) if part]


def unmarked(text: str) -> str:
    return _MARK.sub("", text)


def on_one_line(box: Box, level: str = LEVEL) -> str:
    def line(part: Box) -> str:
        return on_one_line(part, level)

    def script(part: Box | None, mark: str) -> str:
        if part is None:
            return ""
        if level == LEVEL:
            return mark + on_one_line(part, mark) + LEVEL
        return f"^{piece(part)}" if mark == UPPER else f"_{line(part)}"

    def piece(part: Box) -> str:
        return f"({line(part)})" if _is_compound(part) else line(part)

    match box:
        case Atom(kind="operator"):
            space = " " * (level == LEVEL or box.text.isalpha())
            return space * (box.text not in _BEFORE_A_SPACE) + box.text + space
        case Atom():
            return " " if box.kind == "space" else box.text
        case boxes.Row():
            return re.sub(" +", " ", "".join(map(line, box.items)))
        case boxes.Over():
            return f"{piece(box.above)}/{piece(box.below)}"
        case boxes.Script():
            return line(box.base) + script(box.lower, LOWER) + script(box.upper, UPPER)
        case boxes.Radical():
            return f"√({line(box.inner)})"
        case boxes.Fence():
            return box.opening + line(box.inner) + box.closing
        case boxes.Under() if boxes.width(box.range) > _WIDEST_LOWERED:
            return f"{box.sign.text}[{line(box.range)}] "
        case boxes.Under():
            return f"{box.sign.text}{script(box.range, LOWER)} "
        case boxes.Dotted():
            return line(box.base) + "\u0307"
        case boxes.Brace():
            return "{" + "; ".join(f"{line(value)} {line(test)}" for value, test in box.rows) + "}"
        case boxes.Lines():
            return " ".join(map(line, box.rows))
    return line(box.inner)


def _is_compound(box: Box) -> bool:
    """Whether it needs brackets beside a slash."""
    if isinstance(box, boxes.Row):
        return box.items[1:] != () and not (
            len(box.items) == 2 and isinstance(box.items[1], boxes.Fence)
        )
    return isinstance(box, boxes.Over) or (isinstance(box, Atom) and boxes.is_compound(box.text))
