"""Writes out the numbers and units of the siunitx package."""

from __future__ import annotations

import re

_GROUP = r"\s*\{((?:[^{}]|\{[^{}]{0,40}\}){0,200})\}"
_OPTIONS = r"(?:\[[^\[\]]{0,200}\])?"
_COMMAND = re.compile(
    rf"\\(?:(?:SI|qty){_OPTIONS}{_GROUP}|si|unit){_OPTIONS}{_GROUP}|\\(num|ang){_OPTIONS}{_GROUP}"
)
_PREFIXES = {"micro": "µ", "milli": "m", "centi": "c", "deci": "d", "hecto": "h", "kilo": "k"}
_PREFIXES |= {"mega": "M", "giga": "G"}
_UNITS = {"metre": "m", "meter": "m", "second": "s", "minute": "min", "hour": "h", "day": "d"}
_UNITS |= {"gram": "g", "kilogram": "kg", "tonne": "t", "litre": "l", "liter": "l", "mole": "mol"}
_UNITS |= {"kelvin": "K", "celsius": "°C", "degreeCelsius": "°C", "degree": "°", "radian": "rad"}
_UNITS |= {"watt": "W", "joule": "J", "pascal": "Pa", "newton": "N", "hertz": "Hz", "lux": "lx"}
_UNITS |= {"volt": "V", "ampere": "A", "ohm": "Ω", "lumen": "lm", "percent": "%", "%": "%"}
_POWERS = {"square": "2", "squared": "2", "cubic": "3", "cubed": "3"}
_RAISED = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")


def written_out(tex: str, is_maths: bool) -> str:
    def written(found: re.Match[str]) -> str:
        amount = found[1] or found[4] or ""
        unit = _unit(found[2] or ("°" if found[3] == "ang" else "")).replace("%", r"\%")
        if not is_maths:
            return f"{amount} {unit}".strip()
        amount = re.sub(r"^(.+)[eE]\+?(-?\d+)$", r"(\1 \\times 10^{\2})", amount)
        return amount + (rf"\,\text{{{unit}}}" if unit else "")

    return _COMMAND.sub(written, tex)


def _unit(tex: str) -> str:
    tex = re.sub(r"\^\{?(-?\d)\}?", lambda found: found[1].translate(_RAISED), tex)
    if not re.search(r"\\[a-zA-Z]", tex):
        return re.sub(r"[.~]|\\,", "·", tex).replace(r"\%", "%")
    above: list[str] = []
    below: list[str] = []
    last, side, prefix, power = above, above, "", ""
    for name, exponent in re.findall(r"\\?([a-zA-Z%]+|[^\s\\.~{}]+)(?:\{(-?\d)\})?", tex):
        if name in ("per", "/"):
            side = below
        elif name in _PREFIXES:
            prefix = _PREFIXES[name]
        elif name in ("square", "cubic", "raiseto"):
            power = _POWERS.get(name, exponent)
        elif last and (name in ("squared", "cubed", "tothe") or name[0] in "⁻¹²³⁴"):
            last[-1] += _POWERS.get(name, exponent or name).translate(_RAISED)
        else:
            side.append(prefix + _UNITS.get(name, name) + power.translate(_RAISED))
            last, side, prefix, power = side, above, "", ""
    under = f"({'·'.join(below)})" if len(below) > 1 else "".join(below)
    return ("·".join(above) or "1") + (f"/{under}" if under else "")
