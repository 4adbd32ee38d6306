"""A formula on one line, for those who hear the page and for a search."""

from __future__ import annotations

from annexa.publish.maths import boxes
from annexa.publish.maths.boxes import Box


def alt_text(box: Box) -> str:
    return " ".join(_line(box).split())


def _grouped(box: Box) -> str:
    return (
        f"({_line(box)})" if isinstance(box, boxes.Row | boxes.Over | boxes.Lines) else _line(box)
    )


def _line(box: Box) -> str:
    match box:
        case boxes.Atom():
            return {"space": " ", "operator": f" {box.text} "}.get(box.kind, box.text)
        case boxes.Row():
            return "".join(map(_line, box.items))
        case boxes.Over():
            return f"({_grouped(box.above)} / {_grouped(box.below)})"
        case boxes.Script():
            lower = f" {_line(box.lower)}" if box.lower else ""
            return _line(box.base) + lower + (f"^{_grouped(box.upper)}" if box.upper else "")
        case boxes.Radical():
            return f"√({_line(box.inner)})"
        case boxes.Fence():
            return box.opening + _line(box.inner) + box.closing
        case boxes.Under():
            return f"{box.sign.text}[{_line(box.range)}] "
        case boxes.Dotted():
            return f"{_line(box.base)}\u0307"
        case boxes.Brace():
            return (
                "{" + "; ".join(f"{_line(value)} {_line(test)}" for value, test in box.rows) + "}"
            )
        case boxes.Lines():
            return " ".join(map(_line, box.rows))
        case boxes.Linked():
            return _line(box.inner)
        case boxes.Marked():
            sign = "-" if box.change == "removed" else "+"
            return f"[{sign}{_line(box.inner)}{sign}]"
