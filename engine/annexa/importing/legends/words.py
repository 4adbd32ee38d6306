"""The words by which a legend is known, in Dutch, French and English."""

from __future__ import annotations

import re
import unicodedata

OPENER = (
    r"(?:(?:en|et|and) )?(?:met|waarin|waarbij|waar|hierin|hierbij|avec|où|dans (?:la|le)quel(?:le)?"
    r"|where(?:in|by)?|with|in which)(?: (?:is|zijn|geldt))?"
)
AND = r"(?:en|et|and)"
ARTICLE = r"(?:(?:de|het|een|le|la|les|un|une|the|an?)\b|l['’])"
ARTICLES = {
    "nl": r"(?:de|het|een)\b",
    "fr": r"(?:(?:le|la|les|un|une)\b|l['’])",
    "en": r"(?:the|an?)\b",
}
COPULA = (
    r"(?:is|are|zijn|est|sont|étant|being|denotes?|represents?|stands for|désignent|désigne"
    r"|représentent|représente|staat voor)\b"
)
# After a symbol these go on with a sentence, and do not explain it.
VERB = (
    r"(?:shall|should|may|must|can|will|has|have|kan|kunnen|mag|mogen|moet|moeten|dient|wordt|worden"
    r"|heeft|bedraagt|doit|doivent|peut|peuvent|vaut|sera)\b"
)
# What is called so is mostly a pure number.
RATIO = re.compile(
    r"(?:\S+ ){0,7}?\w*(?:factor|facteur|ratio|verhouding|rapport|fracti(?:on|e))\b", re.IGNORECASE
)
RESTRICTED = re.compile(
    r"\b(?:appli\w+ (?:only|uniquement|seulement)|(?:only|uniquement|seulement) appli\w+"
    r"|(?:enkel|alleen|uitsluitend) van toepassing|geldt (?:enkel|alleen|uitsluitend))\b"
)
PARTICIPLE = (
    r"(?:\w+ed|given|\w+er than|not|gelijk|niet|\w+er dan|gegeven|bepaald|égale?s?|\w+ée?s?)\b"
)
PREPOSITION = (
    r"(?:van|voor|in|op|aan|bij|uit|door|met|naar|over|tussen|rond|langs|tijdens|volgens|per|waarvoor"
    r"|waarbij|waarin|dat|die|de|du|des|à|au|aux|pour|dans|sur|par|entre|avec|selon|lors|pendant|que"
    r"|dont|of|for|at|on|to|from|by|with|between|during|through|under|which|that)"
)
UNIT_LEAD = {"nl": "in", "fr": "en", "en": "in"}
CONDITIONAL = re.compile(
    r"\b(?:indien|wanneer|tenzij|anders|geval|behalve|si|sinon|sauf|lorsque|cas|if|when|unless"
    r"|otherwise|except|case)\b|(?<!^)\bals\b(?! waarde)",
    re.IGNORECASE,
)
MONTHLY = re.compile(r"maand|mensuel|\bmois\b|month", re.IGNORECASE)
_EMPTY = re.compile(
    rf"{PREPOSITION}|{ARTICLE}|{COPULA}|{AND}|zoals|bepaald|hieronder|tel(?:le)?s?|determinee?s?"
    r"|dessous|defined|determined|below|this|paragraph|section|annexe?|bijlage|when|where|then|alle|all|tous|toutes"
)


def folded(text: str) -> str:
    """Without accents."""
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))


def is_empty(word: str) -> bool:
    return bool(_EMPTY.fullmatch(word))


def telling(description: str) -> frozenset[str]:
    """The words that carry its meaning, without their plural."""
    words = re.findall(r"[^\W\d_]{3,}", folded(description).lower())
    return frozenset(word.removesuffix("s") for word in words if not is_empty(word))
