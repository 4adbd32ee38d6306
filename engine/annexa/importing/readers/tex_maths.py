"""What the readers must know of a formula in LaTeX, short of parsing it."""

from __future__ import annotations

import re

from annexa.importing.readers import limits

DISPLAYS = (
    r"(?:equation|(?:fl)?align|alignat|gather|multline|(?:IEEE)?eqnarray|dmath)\*?|displaymath"
)
RELATION = re.compile(r"[=<>≤≥≠≈]|\\(?:leq?|geq?|neq?|approx|leqslant|geqslant|lt|gt)(?![a-zA-Z])")
_OPERATOR = r"[-+=<>/×·−≤≥*]|\\(?:times|cdot|div|leq?|geq?)(?![a-zA-Z])"
_SPACE = r"(?:[\s~]|\\[ ,;!]|\\q?quad|\\text\{(?:[\s~]|\\q?quad)*\})*"
_TAG = re.compile(r"\\tag\*?\s*\{[^{}]*\}")
_STACK = re.compile(
    rf"\\begin\{{(array|matrix|aligned|gathered|split|{DISPLAYS})\}}"
    r"(?:(?<=array\})\{[lcr]+\})?(.*)\\end\{\1\}\s*([.,;]?\s*(?:\\tag\*?\{[^{}]*\}|\\q?quad\s*\\text\{[^{}]*\})?)"
)


def has_relation(tex: str) -> bool:
    """One in a subscript, as under a sum, does not count."""
    return RELATION.search(re.sub(r"_\{[^{}]*\}", "", tex)) is not None


def starts_open(tex: str) -> bool:
    return re.match(f"{_SPACE}(?:{_OPERATOR})", tex) is not None


def ends_open(tex: str) -> bool:
    return re.search(rf"(?:{_OPERATOR}){_SPACE}\\?$", tex[-40:]) is not None


def check_nesting(tex: str) -> None:
    depth = 0
    for sign in re.findall(r"\\.|[{}]", tex):
        depth = max(0, depth + (sign == "{") - (sign == "}"))
        if depth > limits.NESTING:
            raise limits.too_deep()


def rows_of(tex: str) -> list[str]:
    """Parted at each line break that is in no group and no environment."""
    rows, start, depth = [], 0, 0
    for found in re.finditer(r"\\\\(?:\[-?[\d.]+\w\w\])?|\\(?:begin|end)\b|\\.|[{}]", tex):
        depth += (found[0] in ("{", r"\begin")) - (found[0] in ("}", r"\end"))
        if depth == 0 and found[0].startswith("\\\\"):
            rows.append(tex[start : found.start()])
            start = found.end()
    return [row.strip() for row in [*rows, tex[start:]] if row.strip()]


def equations_in(tex: str) -> list[str]:
    """Each row of a stack of equations, with the rows in which it goes on."""
    tex = re.sub(r"(?<!\\)\\$", "", tex.strip()).strip()
    stack, shared = _STACK.fullmatch(tex), ""
    if stack and "\\end{" not in stack[2].partition("\\begin{")[0]:
        tex, shared = stack[2], stack[3]
    elif len(rows_of(tex)) < 2:
        return [_tagged(_unaligned(tex)) if "\\tag" in tex or "&=" in tex.replace(" ", "") else tex]
    equations: list[str] = []
    for row in map(_unaligned, rows_of(tex)):
        if equations and (starts_open(row) or not has_relation(row)):
            equations[-1] = _continued(equations[-1], row)
        else:
            equations.append(row)
    return [f"{_tagged(equation)} {shared}".strip() for equation in equations] or [tex]


def _continued(first: str, row: str) -> str:
    """The first number stands for the whole, and a sign repeated at the break counts once."""
    tags = _TAG.findall(first + row)
    first, row = _TAG.sub("", first).strip(), _TAG.sub("", row).strip()
    row = re.sub(f"^{_SPACE}", "", row)
    sign = re.match(r"[+=]|\\(?:times|cdot)\b", row)
    if sign and first.endswith(sign[0]):
        row = row[sign.end() :]
    elif not (starts_open(row) or ends_open(first)):
        row = r"\quad " + row
    return " ".join([first, row, *tags[:1]])


def _unaligned(row: str) -> str:
    """Without the marks of alignment, but for those of an environment within it."""
    depth = 0

    def kept(found: re.Match[str]) -> str:
        nonlocal depth
        depth += (found[0] == r"\begin") - (found[0] == r"\end")
        if found[0][0] != "&" or depth:
            return found[0]
        is_tied = starts_open(row[found.end() :]) or ends_open(row[: found.start()])
        return " " if is_tied or not found.start() else r" \quad "

    return " ".join(re.sub(r"\\(?:begin|end)\b|\\.|&+", kept, row).split())


def _tagged(tex: str) -> str:
    """Word sets what follows a # at the margin, as the number."""
    return re.sub(r"\\#\s*(?:\\left)?\(\s*([\w.-]+)\s*(?:\\right)?\)$", r" \\tag{\1}", tex)
