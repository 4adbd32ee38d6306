"""The words of the sheet of tables, and of the steps of a lookup. The translations are model-written."""

from __future__ import annotations

from annexa.publish.words import Words
from annexa.syntax.statements import LANGUAGES

TABLES_REMARK = "Each table stands here once. A change to a yellow cell changes the results."
_PHRASES = {
    TABLES_REMARK: (
        "Elke tabel staat hier één keer. Wie een gele cel wijzigt, wijzigt de resultaten.",
        "Chaque tableau figure ici une fois. Modifier une cellule jaune modifie les résultats.",
    ),
    "place": ("plaats", "position"),
    "listed": ("vermeld", "indiquée"),
    "fitting": ("passend", "applicables"),
    "lowest": ("laagste", "minimum"),
    "highest": ("hoogste", "maximum"),
    "previous": ("vorige", "précédent"),
    "share": ("aandeel", "fraction"),
    "point": ("punt", "point"),
}


class SheetWords(Words):
    def __getitem__(self, english: str) -> str:
        if english in _PHRASES:
            return (english, *_PHRASES[english])[LANGUAGES.index(self.language)]
        return super().__getitem__(english)
