"""Words a parser's failure for the author: what was found, what fits, and the usual cause."""

from __future__ import annotations

import re
from collections.abc import Iterable

from annexa.base.diagnostics import Diagnostic, Span, problem
from annexa.syntax.statements import BRACKETS_AFTER_A_NAME

_OPERATOR_TERMINALS = {"PLUS", "MINUS", "TIMES", "DIVIDE", "_POWER", "COMPARATOR", "_AND", "_OR"}
_TERMINAL_WORDS = {
    "NAME": "a name",
    "ID": "an id such as `region.topic`",
    "NUMBER": "a number",
    "STRING": "a text in double quotes",
    "TYPE_UNIT": "a unit",
    "INNER_UNIT": "a unit",
    "PARAMETER_UNIT": "a unit",
    "DATE": "a date such as 2018-02-20",
    "CODE": "the code of a finding",
    "OPEN": "`(`",
    "CLOSE": "`)`",
    "BAR": "`|`",
    "_IS": "`=`",
    "_COMMA": "`,`",
    "_COLON": "`:`",
    "_OPEN_SQUARE": "`[`",
    "_CLOSE_SQUARE": "`]`",
    "_ONE_OF": "`one of`",
    "$END": "the end of the line",
    **{
        f"_{word.upper()}": f"`{word}`"
        for word in ("if", "otherwise", "in", "over", "with", "by", "from", "until", "between")
    },
    "_ACROSS": "`across`",
    "_AT": "`at`",
}
_FORMS = {
    "annex": "annex region.topic",
    "module": "module region.topic",
    "use": 'use region.topic with section = "2.1"',
    "index": "index segment",
    "input": "input length[segment] : m",
    "const": "const rho : kg/m3 = 1.2",
    "eq": "eq area : m2 = width * height",
    "table": "table h : m by size = | small: 1 | large: 2",
    "function": "function area(d : m) : m2 = pi * d^2 / 4",
    "row": "replace row h = | small: 1.5",
    "choices": "choices period = old, middle, recent",
    "unit": "unit therm = 105.5 [MJ]",
    "interpolate": "interpolate x, y clamped",
    "solve": "solve x : 1 from x^2 = 2 between 0 and 10",
    "condition": "condition wide_enough = width >= 1 [m]",
    "output": "output area, volume",
    "for": "for u in ref, ser",
    "require": "require length > 0",
    "expect": "expect 0 <= eta <= 1",
    "numeric": "numeric",
    "when": "when method = tested",
    "takes": "takes section",
    "format": "format 1",
    "printed": "printed : m2 = width * height",
    "acknowledge": 'acknowledge scale "The text converts to kWh here."',
    "end": "end",
    "amendment": "amendment region.topic.2027",
    "amends": "amends region.topic",
    "repeal": "repeal area, volume",
    "valid": "valid from 2018-02-20 until 2026-12-31",
    "draft": "draft",
    "text": 'text nl """Een alinea."""',
    "figure": 'figure "plates.svg"',
    "label": 'label ahu nl "luchtbehandelingsgroep"',
    "doubt": 'doubt area "The text may mean the net area."',
    "skipped": 'skipped "It is an integral."',
    "original": r'original "A = w \cdot h"',
    "taken": 'taken "a / b * c"',
    "other": 'other "a / (b * c)"',
    "repeal doubt": 'repeal doubt "Eq. 7"',
    "repeal skipped": 'repeal skipped "Eq. 7"',
    "auxiliary": "auxiliary",
    "circumstances": "circumstances",
    "after": "after text 2",
    "before": "before area",
    "add label": 'add label test_object ahu nl "luchtgroep"',
    "replace label": 'replace label test_object ahu nl "luchtgroep"',
    "repeal label": "repeal label test_object ahu nl",
    "repeal text": "repeal text 2",
    "repeal figure": 'repeal figure "Figuur 2"',
}
_FOUND = re.compile(r"\w+(?:\.\d+)?|\S")


def syntax_error(keyword: str, text: str, at: int, start: Span, fits: Iterable[str]) -> Diagnostic:
    """`text` is the statement after its keyword, which begins at `start`; it went wrong at `at`."""
    terminals = set(fits)
    found = _FOUND.search(text, at)
    unclosed = None if found else _unclosed_bracket(text)
    if unclosed is not None:
        span = Span(start.source, start.start + unclosed, start.start + unclosed + 1)
        return problem("syntax", "this bracket is never closed", span, "add the closing bracket")
    left, right = found.span() if found else (len(text), len(text))
    seen = f"`{found[0][:40]}`" if found else "the end of the line"
    hint = _usual_cause(text[:left].rstrip(), text[left:], terminals)
    form = _FORMS.get(keyword, f'{keyword} "Some text"')
    return problem(
        "syntax",
        f"expected {_alternatives(terminals)}, but found {seen}",
        Span(start.source, start.start + left, start.start + right),
        hint or f"`{keyword}` is written like this: {form}",
    )


def _alternatives(terminals: set[str]) -> str:
    words = []
    if "NUMBER" in terminals:
        words.append("a value")
        terminals = terminals - {"NUMBER", "NAME", "OPEN", "STRING", "_OVER"}
    elif terminals & _OPERATOR_TERMINALS:
        words.append("an operator")
        terminals = (
            terminals - {"OPEN", "_IN", "_OVER"} - ({"_IS"} if "_OR" in terminals else set())
        )
    words += [word for terminal, word in _TERMINAL_WORDS.items() if terminal in terminals]
    words = words or [_TERMINAL_WORDS["$END"]]
    return " or ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def _unclosed_bracket(text: str) -> int | None:
    opened = []
    for bracket in re.finditer(r'"[^"\n]*"|[()\[\]]', text):
        if bracket[0] in "([":
            opened.append(bracket.start())
        elif bracket[0] in ")]" and opened:
            opened.pop()
    return opened[-1] if opened else None


def _usual_cause(before: str, rest: str, terminals: set[str]) -> str:
    after_value = bool(terminals & _OPERATOR_TERMINALS) and "NUMBER" not in terminals
    if rest[:1] in ('"', "“") and "STRING" in terminals and "NUMBER" not in terminals:
        return "close the text on the same line; a long one goes on in new quotes on the next"
    if "_IF" in terminals and rest[:1] in ("", "|"):
        return "end each case with `if` and its condition; the last may end with `otherwise`"
    if before.endswith("*") and rest.startswith("*"):
        return "write a power with `^`"
    if before.endswith("=") and rest.startswith("="):
        return "compare with a single `=`"
    if before.endswith("<") and rest.startswith(">"):
        return "write `!=` for `is not equal to`"
    if not after_value or not rest:
        return ""
    if rest[0] in "⁰¹²³⁴⁵⁶⁷⁸⁹⁻":
        return "write a power with `^`, as in `x^2`"
    if rest[0] == ";":
        return "separate arguments with a comma and a space"
    if rest[0] == "[":
        return BRACKETS_AFTER_A_NAME
    if rest[0] == ")":
        return "this bracket closes nothing: remove it, or add the opening one"
    if re.match(r"in\b", rest):
        return "put brackets around it: `(x in m)`"
    if re.match(r"if\b", rest):
        return "start each case with `|`"
    if re.match(r'\w+\s+"', rest):
        return "put this clause on a line of its own"
    if re.search(r"(?<!\w)[0-9.]+$", before) and re.match(r"[^\W\d]|[°%]", rest):
        return "a unit goes in square brackets, as in `2 [m]`; a product needs `*`"
    return "a product needs `*` between its factors" if re.match(r"[\w(]", rest) else ""
