"""Boxes as TeX mathematics, and text as TeX text."""

from __future__ import annotations

from annexa.publish.maths import boxes
from annexa.publish.maths.boxes import Box
from annexa.publish.maths.symbols import GREEK

_MATHS = {letter: f"\\{name} " for name, letter in GREEK.items()} | {
    "φ": r"\varphi ",
    "ε": r"\varepsilon ",
    "−": "-",
    "·": r"\cdot ",
    "×": r"\times ",
    "≤": r"\le ",
    "≥": r"\ge ",
    "≠": r"\ne ",
    "≈": r"\approx ",
    "∗": "*",
    "′": r"\prime ",
    "∑": r"\sum ",
    "∏": r"\prod ",
    "∈": r"\in ",
    "⇔": r"\Leftrightarrow ",
    "→": r"\to ",
    "∂": r"\partial ",
    "∞": r"\infty ",
    "√": r"\surd ",
    "∫": r"\int ",
    "⌊": r"\lfloor ",
    "⌋": r"\rfloor ",
    "⌈": r"\lceil ",
    "⌉": r"\rceil ",
}
_MARKS = {"removed": "cancel", "added": "underline"}
_BRACKETS = {"{": r"\{", "}": r"\}", "^": r"\hat{\;}"}
_SPECIAL = {character: f"\\{character}" for character in "%$_#&{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
}
_IN_A_DOCUMENT = (
    {
        letter: f"\\ensuremath{{{command}}}"
        for letter, command in _MATHS.items()
        if letter not in "·×"
    }
    | {
        raised: f"\\textsuperscript{{{plain}}}"
        for raised, plain in zip("⁰⁴⁵⁶⁷⁸⁹⁻", "0456789-", strict=True)
    }
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", '"': r"\textquotedbl{}"}
    | {
        "[": "{[}",
        "]": "{]}",
        "-": "-{}",
        "`": r"\textasciigrave{}",
        "\u00a0": "~",
        "\u202f": r"\,",
    }
)


def tex_text(text: str, for_latex: bool = True) -> str:
    """Without `for_latex`, Unicode stays: the readers of Markdown and Word take it as it is."""
    table = _SPECIAL | _IN_A_DOCUMENT if for_latex else _SPECIAL
    return "".join(table.get(character, character) for character in text)


def tex(box: Box, for_latex: bool = True) -> str:
    def show(part: Box) -> str:
        match part:
            case boxes.Atom():
                return _atom(part, for_latex)
            case boxes.Row():
                return " ".join(map(show, part.items))
            case boxes.Over():
                return f"\\frac{{{show(part.above)}}}{{{show(part.below)}}}"
            case boxes.Script():
                lower = f"_{{{show(part.lower)}}}" if part.lower else ""
                return f"{{{show(part.base)}}}{lower}" + (
                    f"^{{{show(part.upper)}}}" if part.upper else ""
                )
            case boxes.Radical():
                return f"\\sqrt{{{show(part.inner)}}}"
            case boxes.Fence():
                opening, closing = (_MATHS.get(sign, sign) for sign in (part.opening, part.closing))
                return f"\\left{opening} {show(part.inner)} \\right{closing}"
            case boxes.Under(sign=boxes.Atom(text="∑" | "∏")):
                return f"{_MATHS[part.sign.text].strip()}_{{{show(part.range)}}}"
            case boxes.Under():
                return f"\\underset{{{show(part.range)}}}{{{show(part.sign)}}}"
            case boxes.Dotted():
                return f"\\dot{{{show(part.base)}}}"
            case boxes.Brace():
                style = "\\displaystyle " * for_latex
                rows = (
                    f"{style}{show(value)} & {show(condition)}" for value, condition in part.rows
                )
                return "\\begin{cases} " + " \\\\ ".join(rows) + " \\end{cases}"
            case boxes.Lines():
                lines = (f"& {show(line)}" for line in part.rows)
                return "\\begin{aligned} " + " \\\\ ".join(lines) + " \\end{aligned}"
            case boxes.Marked():
                return f"\\{_MARKS[part.change]}{{{show(part.inner)}}}"
            case boxes.Linked():
                return show(part.inner)

    return show(box)


def _atom(atom: boxes.Atom, for_latex: bool) -> str:
    text = atom.text
    match atom.kind:
        case "space":
            return r"\," if atom == boxes.THIN else r"\quad"
        case "number":
            return text.replace(",", "{,}").replace("−", "-")
        case "operator" if text.isalpha():
            return f"\\;\\text{{{text}}}\\;"
        case "operator":
            return _MATHS.get(text) or _BRACKETS.get(text, text)
        case "bracket" | "word" if not for_latex and (atom.kind == "bracket" or "∗" in text):
            # Some word processors reject a bracket without its partner, and a lone operator.
            return f"\\text{{{tex_text(text.replace('∗', '*'), False)}}}"
        case "bracket":
            return "\\Big" + (_MATHS.get(text) or _BRACKETS.get(text, text))
        case "function" if text.isascii() and text.isalnum():
            return f"\\operatorname{{{text}}}"
        case "letter" | "word" if text in _MATHS:
            return f"{{{_MATHS[text]}}}" if text == "×" else _MATHS[text]
        case "letter" if text.isascii():
            return text
        case "word" if text.isascii() and text.replace(",", "").isalnum():
            return f"\\mathrm{{{text}}}"
    return f"\\text{{{tex_text(text, for_latex)}}}"
