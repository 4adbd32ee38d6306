"""The words by which the layout of a text is known, in Dutch, French and English."""

from __future__ import annotations

import re
from collections import Counter

FIGURE = r"Figuur|Figure|Fig\.|Afbeelding|Illustration"
TABLE = r"Tabel|Tableau|Table"
EQUATION = r"Eq\.?|Éq\.?|Equation|Équation|Vgl\.?|Vergelijking|Formule|Formula"
EQUATION_NUMBER = rf"\((?:[A-Z]\.?)?\d[\d.-]*[a-z]?\)|(?:{EQUATION})\s\d[\d.]*"
DIVISION = r"Bijlage|Annexe|Annex|Appendix|Appendice|Aanhangsel|Hoofdstuk|Chapitre|Chapter"
CONTENTS = r"Inhoud|Inhoudstafel|Inhoudsopgave|Sommaire|Table des matières|(?:Table of )?Contents"
PAGE = r"Pagina|Page|Blz\.?|Bladzijde"
LEGEND = r"met|waarin|waarbij|waar|avec|où|where|with"
CONDITION = r"als|indien|voor|si|pour|lorsque|if|for|when|en|et|and|of|ou|or|dan|alors|then"
FUNCTION = r"ln|log|exp|min|max|sin|cos|tan|cot|sinh|cosh|tanh|sqrt|abs"
FORMULA_FOLLOWS = (
    r"formule|vergelijking|als volgt|gegeven door|berekend|équation|comme suit|donnée? par"
    r"|calculée?|formula|equation|as follows|given by|calculated"
)
CAPTIONS = {"en": ("Figure", "Table"), "nl": ("Figuur", "Tabel"), "fr": ("Figure", "Tableau")}

_COMMON = {
    "nl": "het een van en voor wordt worden met bij zijn volgens als niet dat aan waarin",
    "fr": "le la les des du et pour est sont avec dans une selon par au où",
    "en": "the and for shall with are be to by as that from this where",
}
# No sentence ends in one of these.
LINKING = frozenset(
    {"de", "het", "een", "van", "en", "voor", "bij", "aan", "door", "op", "in", "dan", "met"}
    | {"le", "la", "les", "des", "du", "et", "pour", "par", "à", "au", "un", "une", "que"}
    | {"the", "of", "and", "for", "to", "by", "at", "a", "an", "than", "from", "with", "is"}
)


def language_of(text: str) -> str:
    counts = Counter(re.findall(r"\w+", text.lower()))
    return max(("en", "nl", "fr"), key=lambda key: sum(counts[w] for w in _COMMON[key].split()))
