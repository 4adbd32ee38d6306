"""The form of a header, and the usual words for a dossier's id and date."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from annexa.base.letters import folded
from annexa.base.numerals import plain
from annexa.model.records import DATE_KEY

ID = "id"
TESTS = "#tests"  # in a test suite, what each case tests
NAME_HEADERS = ("name", "naam", "nom")
VAGUE = 3  # the rank of a word that may number or name other things than dossiers
_HEADER = re.compile(r"(?P<name>.*?)\s*(?:\[(?P<square>[^\[\]]*)\]|\((?P<round>.*)\))?", re.S)
_NUMBER = "(?:id|nr|no|n|num|nummer|number|numero|code|ref|referentie|reference|identifiant)"
_DOSSIER = "(?:(?:epb|peb)?dossier|epb|peb|file|case)"
_REQUEST = (
    "(?:dossier|(?:vergunnings?|bouw)?aanvraag|indiening|demande(?:depermis)?|depot"
    "|(?:permit)?application)"
)
_OF = "(?:van|vande|vanhet|de|du|dela|of|ofthe)?"
# On the folded letters of a header alone, with the role and the rank of each.
_KEY_WORDS = (
    (ID, ID, 0),
    (f"{_DOSSIER}{_NUMBER}|{_NUMBER}{_OF}{_DOSSIER}", ID, 1),
    ("dossier|identifier|identifiant|identificatie(?:nummer)?|id(?:nr|nummer)", ID, 2),
    (f"(?!n$){_NUMBER}|kenmerk|volg(?:nr|nummer)|(?:project|referentie){_NUMBER}", ID, VAGUE),
    (DATE_KEY, DATE_KEY, 0),
    ("datum", DATE_KEY, 1),
    (f"{_REQUEST}s?(?:datum|date)|(?:datum|date){_OF}{_REQUEST}", DATE_KEY, 2),
)


@dataclass(frozen=True, slots=True)
class Header:
    """Such as `theta_e.jan [degC]`."""

    name: str
    members: tuple[str, ...]
    unit: str

    @classmethod
    def of(cls, text: str) -> Header:
        match = _HEADER.fullmatch(plain(text).strip())
        assert match is not None
        name, *members = (part.strip() for part in match["name"].split("."))
        return cls(name, tuple(members), (match["square"] or match["round"] or "").strip())


def header_text(name: str, members: Sequence[str], unit: str) -> str:
    return ".".join([name, *members]) + f" [{unit}]" * bool(unit)


def count_header(index: str) -> str:
    """Of the column that says how many members each dossier has."""
    return f"#{index}"


def key_word(text: str) -> tuple[str, int]:
    """`id` or `date` if the header is a usual word for that, and a rank that is 0 for the plainest."""
    words = re.sub(r"[\[(].*", "", folded(text))
    letters = re.sub(r"[\W_]", "", re.sub("[°º]", "o", words))
    found = ((role, rank) for form, role, rank in _KEY_WORDS if re.fullmatch(form, letters))
    return next(found, ("", 0))


def named(word: str, names: Collection[str]) -> str | None:
    """The name itself, or the one that differs from it in letter case alone."""
    alike = [name for name in names if name.casefold() == word.casefold()]
    return word if word in names else alike[0] if len(alike) == 1 else None


def column_named(wanted: str, headers: Sequence[str]) -> int | None:
    texts = [plain(header).strip() for header in headers]
    without_unit = [re.sub(r" \[[^\[\]]*\]$", "", text) for text in texts]
    by_name = [header_text(header.name, header.members, "") for header in map(Header.of, texts)]
    for forms in (texts, without_unit, by_name):
        found = named(wanted.strip(), forms)
        if found is not None:
            return forms.index(found)
    return None
