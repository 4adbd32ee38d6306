"""Reads typeset MathML back into the language, by what a reader sees and by custom alone.

∑ takes in the factors after it. A word such as max takes the bracket after it, or else all that
follows. Invisible grouping counts for nothing.
"""

import re
from xml.etree import ElementTree

from readback import SIGNS

_WORDS = SIGNS | {"^": "^", "∑": "sum", "≤": "<=", "≥": ">=", "≠": "!="}
_UNITS = ("%", "deg", "°", "K", "°C", "°F", "m", "m/s")
_CHOICE = r"(?:“\w+”|jul)"
_IN_WORDS = re.compile(rf"(\w+) is (not |neither )?({_CHOICE}(?:(?:,| n?or) {_CHOICE})*)")
_DENIAL = re.compile(r"it is not true that “([^“”]*)”")
_FOR = re.compile(r"for (each|at least one) (\w+)")
_ONLY = re.compile(r" *\(counting only where:")
_ENDS_A_TERM = ("+", "-", "=", "!=", "<", "<=", ">", ">=", "and", "or", ",")


def language_of_mathml(text):
    formula = _read(ElementTree.fromstring(f"<math>{text}</math>"))
    formula = _IN_WORDS.sub(_as_comparisons, formula.replace("the month", "month"))
    return _as_aggregates(_DENIAL.sub(r"(not (\1))", formula))


def _as_aggregates(text):
    """`for each part: …` takes in all that follows, up to a closing bracket or the next case."""
    for found in reversed([*_FOR.finditer(text)]):
        start, where = found.end(), ""
        if only := _ONLY.match(text, start):
            start = _end_of_clause(text, only.end()) + 1
            where = f" where {text[only.end() : start - 1]}"
        end = _end_of_clause(text, start)
        function, body = "all" if found[1] == "each" else "any", text[start:end].lstrip(" :")
        text = f"{text[: found.start()]}{function}({body} over {found[2]}{where}) {text[end:]}"
    return text


def _end_of_clause(text, start):
    depth = 0
    for at, sign in enumerate(text[start:], start):
        depth += (sign == "(") - (sign == ")")
        if depth < 0 or (depth == 0 and sign == "|"):
            return at
    return len(text)


def _as_comparisons(found):
    """`kind is “a” or “b”`, and the like."""
    name, is_denied, choices = found[1], found[2], re.findall(r"\w+", found[3])
    sign, joint = ("!=", " and ") if is_denied else ("=", " or ")
    tests = (f"{name} {sign} {choice}" for choice in choices if choice not in ("or", "nor"))
    return f"({joint.join(tests)})"


def _read(element):
    tokens = [*_tokens(element)]
    for start in reversed(range(len(tokens))):
        if isinstance(tokens[start], tuple):
            function, over = tokens[start]
            end = _reach(tokens, start + 1, function)
            tokens[start:end] = [f"{function}({' '.join(tokens[start + 1 : end])} over {over})"]
    return re.sub(r"/ \[(\S+)\]", r"in \1", " ".join(tokens))


def _reach(tokens, start, function):
    depth = 0
    for at, token in enumerate(tokens[start:], start):
        depth += token.endswith("(") - (token == ")")
        ends = _ENDS_A_TERM if function == "sum" else (",",)
        if depth < 0 or (depth == 0 and token in ends):
            return at
        if depth == 0 and tokens[start] == "(" and function != "sum":
            return at + 1
    return len(tokens)


def _tokens(element):
    parts, text = list(element), element.text
    match element.tag:
        case "mtext" if text in _UNITS:
            yield f"[{text}]"
        case "mtext" | "mi" | "mo" | "mn":
            yield _WORDS.get(text, text.replace("−", "-"))
        case "msub":
            yield "_".join(map(_read, parts))
        case "msup":
            yield from (*_tokens(parts[0]), f"^({_read(parts[1])})")
        case "msqrt":
            yield f"sqrt({_read(parts[0])})"
        case "mfrac" if parts[1].text in _UNITS:
            yield f"({_read(parts[0])} in {parts[1].text})"
        case "mfrac":
            yield f"(({_read(parts[0])}) / ({_read(parts[1])}))"
        case "munder":
            yield _read(parts[0]), _read(parts[1]).replace(":", "where", 1)
        case "mrow" if parts[0].text == "|":
            yield f"abs({_read(parts[1])})"
        case "mrow" if parts[0].text == "{":
            yield from (f"| {_read(value)} {_read(test)}" for value, test in parts[1])
        case _:
            yield from (token for part in parts for token in _tokens(part))
