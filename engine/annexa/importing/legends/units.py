"""The unit that a legend or an equation states, in the language's spelling."""

from __future__ import annotations

import re
from functools import lru_cache

from annexa.importing.legends.lines import plain
from annexa.units.spelling import is_unit, read_unit

_RESPELT = {
    r"[−–—‑]": "-",
    r"\s+(?=[²³⁻^])|(?<=[(/^])\s+|\s+(?=[)/])": "",
    r"\^\s*[o0]\s*C\b|\boC\b": "°C",
    r"^(?:dimensionless|unitless|dimensieloos|eenheidsloos|sans (?:dimension|unité)|adimensionnel(?:le)?"
    r"|-+|/)$": "1",
    r"\b(?:per ?cent|pour ?cents?|procenten|percentage)\b": "%",
    r"^(?:vol\.? ?%|% ?(?:by |en )?vol(?:ume|\.)?)$": "%",
    r"^(?:parts per million|ppm ?(?:C1?|v|carbon(?: equivalent)?))$": "ppm",
    r"\bpar\b": "per",
    # The substance is part of the description.
    r"(?<=[gt])[ _]?(?:[eé]q\.? ?)?CO_?[2₂](?:[ -]?(?:[eé]q|e)\b)?": "",
    r"^(\w+) of [a-z ]+? per (\w+) of [a-z ]+$": r"\1/\2",
    r"^(?:particles|deeltjes|particules) per ": "1/",
    r"\b(?:perioden|périodes|periods|cycles|cycli)(?= per )": "1",
    r"\b(?:square|vierkante) (\w+)": r"\1^2",
    r"\b(?:cubic|kubieke) (\w+)": r"\1^3",
    r" (?:squared|carrés?|kwadraat)\b": "^2",
    r" (?:cubed|cubes?)\b": "^3",
    r"\b(?:Kelvin|Newton|Watt|Joule|Pascal|Volt|Hertz)s?\b": lambda word: word[0].lower(),
    r"\b(?:toeren|omwentelingen|tours|revolutions)\b": "rev",
    r"\b(?:seconde?|seconds|seconden|secondes)\b": "s",
    r"\b(?:minute|minuut|minutes|minuten)\b": "min",
    r"\b(?:hours?|uur|uren|heures?)\b": "h",
    r"\b(?:m[eè]tre|meter)s?\b": "m",
    r"\b(?:litre|liter)s?\b": "L",
    r"\bkelvins?\b": "K",
    r"^(?:degrees|graden|degrés)$": "deg",
    r"\bAh\b": "A*h",
    # A value for each month or each test is no rate.
    r"(?<=\w) ?(?:/|per )(?:maand|mnd|mois|month|test)$": "",
    r"^(?:[lL]|litres?) ?(?:/|per )\(?100 ?km\)?$": "cL/km",
    r"^[lL] ?/\(?100 ?km\)?/(\w+)$": r"cL/km/\1",
    r"^(\w+) ?(?:/|per )\(?100 ?km\)?$": r"%*\1/km",
}
_ASCII = str.maketrans({"²": "2", "³": "3", "·": "*"})
_LONGEST = 60


@lru_cache(maxsize=4096)
def spell_unit(printed: str) -> str:
    """Empty if `printed`, in words or in LaTeX, is no unit."""
    text = plain(printed)
    if not text or len(text) > _LONGEST:
        return ""
    if enclosed := re.fullmatch(r"\[(.*)\]|\(((?:[^()]|\([^()]*\))*)\)", text):
        text = (enclosed[1] or enclosed[2] or "").strip()
    for pattern, spelling in _RESPELT.items():
        text = re.sub(pattern, spelling, text)  # type: ignore[call-overload]
    if not text or not is_unit(text):
        return ""
    words = re.findall(r"[A-Za-z]+", text)
    kept = re.sub(r"[.·]", "*", text.replace("^", "")).translate(_ASCII)
    # m3/(h*m2) says more than m/h.
    is_cancelled = len(set(words)) < len(words) and re.fullmatch(r"[A-Za-z23*/()]+", kept)
    if is_cancelled and is_unit(kept) and read_unit(kept) == read_unit(text):
        return kept
    unit = read_unit(text)
    short = str(unit).translate(_ASCII).replace("°C", "degC").replace("°F", "degF") or "1"
    return short if is_unit(short) and read_unit(short) == unit else text


def likely_unit(printed: str, language: str) -> str:
    """The usual meaning of a spelling that has two, and empty for any other."""
    text = plain(printed)
    guess = re.sub(r"(?<=[/.·])j\b", "d" if language == "fr" else "a", text)
    guess = re.sub(r"(?<=\w)/km/h\b", "/(km/h)", guess)
    guess = re.sub(r"(?<=g/)ms\b", "m.s", guess)
    if "/" in guess:
        above, below = guess.split("/", 1)
        guess = f"{above}/{re.sub('[*×]', '·', below)}" if "(" not in below else guess
    return spell_unit(guess) if guess != text else ""


def are_alike(unit: str, other: str) -> bool:
    """Whether one number can be in both. A unit that is not given fits any."""
    if not unit or not other or unit == other or {unit, other} == {"K", "degC"}:
        return True
    one, two = read_unit(unit), read_unit(other)
    return (one.dimensions, one.scale) == (two.dimensions, two.scale)
