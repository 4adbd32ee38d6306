"""Boxes as Typst mathematics. All text goes in as string literals, so none of it is markup."""

from __future__ import annotations

from annexa.publish.maths import boxes
from annexa.publish.maths.boxes import Box

_SIGNS = {
    "[": "bracket.l",
    "]": "bracket.r",
    "·": "dot.op",
    "/": "slash",
    ",": "comma",
    ";": "semi",
    "^": "hat",
    "(": "paren.l",
    ")": "paren.r",
    "{": "brace.l",
    "}": "brace.r",
    "|": "bar.v",
    "⌊": "floor.l",
    "⌋": "floor.r",
    "⌈": "ceil.l",
    "⌉": "ceil.r",
    "∑": "sum",
    "∏": "product",
    "×": 'class("normal", times)',
    "−": "minus",
    "∗": "ast",
    "Δ": "Delta",
    "′": "prime",
}
_MARKS = {
    "removed": 'class("normal", text(fill: #rgb("#8f1d12"), cancel(stroke: #0.6pt, {})))',
    "added": 'class("normal", text(fill: #rgb("#12602a"), underline({})))',
}
_MINUS, _TIMES = boxes.Atom("word", "−"), boxes.Atom("word", "×")


def string(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n") + '"'


def typst(box: Box) -> str:
    match box:
        case boxes.Atom():
            return _atom(box)
        case boxes.Row():
            return "".join(map(_after, (None, *box.items), box.items))
        case boxes.Over():
            return f"frac({_of_a_fraction(box.above)}, {_of_a_fraction(box.below)})"
        case boxes.Script():
            scripts = (
                f", {place}: {typst(part)}"
                for place, part in (("br", box.lower), ("tr", box.upper))
                if part
            )
            return f"attach({typst(box.base)}{''.join(scripts)})"
        case boxes.Radical():
            return f"sqrt({typst(box.inner)})"
        case boxes.Fence():
            return f"lr({_SIGNS[box.opening]} {typst(box.inner)} {_SIGNS[box.closing]})"
        case boxes.Under():
            return f"attach(limits({typst(box.sign)}), b: {typst(box.range)})"
        case boxes.Dotted():
            return f"dot({typst(box.base)})"
        case boxes.Brace():
            rows = (
                f"display({typst(value)}) & quad {typst(condition)}"
                for value, condition in box.rows
            )
            return f"cases(gap: #0.7em, {', '.join(rows)})"
        case boxes.Lines():
            return " \\ ".join(f"& {typst(line)}" for line in box.rows)
        case boxes.Marked():
            # Within a mark, an operator at either end loses its space.
            items = getattr(box.inner, "items", [box.inner])
            first, last = ("med" * boxes.is_operator(items[at]) for at in (0, -1))
            return f"{first} {_MARKS[box.change].format(typst(box.inner))} {last}"
        case boxes.Linked():
            return typst(box.inner)


def _of_a_fraction(part: Box) -> str:
    """A fraction among its terms keeps its size. One that is all of it shrinks, to show the main bar."""
    is_nested = not isinstance(part, boxes.Over) and _has_a_fraction(part)
    return f"display({typst(part)})" if is_nested else typst(part)


def _has_a_fraction(box: Box) -> bool:
    if isinstance(box, boxes.Row):
        return any(map(_has_a_fraction, box.items))
    return (
        _has_a_fraction(box.inner)
        if isinstance(box, boxes.Fence | boxes.Radical)
        else isinstance(box, boxes.Over)
    )


def _after(earlier: Box | None, box: Box) -> str:
    """Typst shows the space beside a text, which a sign and the times of a power of ten must not get."""
    is_tight = earlier in (None, _TIMES) or box == _TIMES
    if earlier == _MINUS and isinstance(box, boxes.Atom) and box.kind == "number":
        return f"#h(0pt){typst(box)}"
    return " " * (not is_tight) + typst(box)


def _atom(atom: boxes.Atom) -> str:
    text = atom.text
    if atom.kind == "space":
        return "thin" if atom == boxes.THIN else "quad"
    if atom.kind == "bracket":
        return f"stretch({_SIGNS[text]}, size: #2em)"
    if text in _SIGNS and atom.kind != "text":
        return _SIGNS[text]
    if atom.kind == "operator":
        return f'class("relation", upright({string(text)}))' if text.isalpha() else text
    if atom.kind == "function":
        return f"op({string(text)})"
    return text if atom.kind == "letter" else f'class("normal", upright({string(text)}))'
