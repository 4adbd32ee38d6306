"""The signs of the Symbol font, which Word stores by their place in that font."""

from __future__ import annotations

import re

UNKNOWN = "\ufffd"
_SIGNS = {
    **dict(enumerate(" !∀#∃%&∋()∗+,−./0123456789:;<=>?≅ABXΔEΦΓHIϑKΛMNOΠΘPΣTYςΩΞΨZ[∴]⊥_", 0x20)),
    **dict(enumerate("αβχδεφγηιϕκλμνοπθρστυϖωξψζ{|}∼", 0x61)),
    **dict(enumerate("€ϒ′≤/∞ƒ♣♦♥♠↔←↑→↓°±″≥×∝∂•÷≠≡≈…", 0xA0)),
    **dict(enumerate("ℵℑℜ℘⊗⊕∅∩∪⊃⊇⊄⊂⊆∈∉∠∇®©™∏√·¬∧∨⇔⇐⇑⇒⇓◊〈®©™∑", 0xC0)),
    0xF2: "∫",
}


def sign(code: int, font: str) -> str:
    """A sign of another font of pictures stays visible as unknown."""
    if font.lower() == "symbol":
        return _SIGNS.get(code & 0xFF, UNKNOWN) if code < 0x100 or code >> 8 == 0xF0 else chr(code)
    is_picture = code >= 0xD800 or code < 0x20 or re.search("dings|extra", font.lower())
    return UNKNOWN if is_picture else chr(code)


def in_unicode(text: str, font: str = "") -> str:
    """Signs in the private range are nearly always those of Symbol, whatever font is named."""
    if font.lower() == "symbol":
        return "".join(sign(ord(one), font) if one >= " " else one for one in text)
    own = font if "dings" in font.lower() else "symbol"
    return re.sub("[\uf020-\uf0ff]", lambda found: sign(ord(found[0]), own), text)
