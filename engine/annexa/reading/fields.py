"""The fields of a report, such as its dossier and its author: text that no formula reads."""

from __future__ import annotations

import datetime
import json
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from annexa.base.diagnostics import refusal
from annexa.base.language import tr
from annexa.base.letters import composed
from annexa.model.records import Model
from annexa.reading.case_file import CaseFile

# No name in an annex has a hyphen, so this key of a case is never an input.
FIELDS_KEY = "report-fields"
KNOWN_FIELDS = ("dossier", "address", "author", "date")
_ALSO_CALLED = {
    **dict.fromkeys(("adres", "adresse"), "address"),
    **dict.fromkeys(("auteur", "opsteller"), "author"),
    "datum": "date",
}
_LONGEST_NAME, _LONGEST_TEXT = 60, 1000
_HEADING = re.compile(rf"""^[ \t]*\[[ \t]*["']?{FIELDS_KEY}["']?[ \t]*\]""", re.MULTILINE)


def is_field(key: object) -> bool:
    return str(key).partition(".")[0] == FIELDS_KEY


def with_fields(earlier: Mapping[str, str], later: Mapping[str, Any] | None) -> dict[str, str]:
    """A later field takes the place of an earlier one, and an empty one removes it."""
    own: dict[str, str] = {}
    for name, text in (_field(*given) for given in (later or {}).items()):
        if own.setdefault(name, text) != text:
            message = tr("the field `{name}` is given twice", name=name)
            raise refusal("bad-case", message, hint=tr("remove one"))
    return {name: text for name, text in {**earlier, **own}.items() if text}


def fields_in(cases: Iterable[Mapping[str, Any]], model: Model) -> dict[str, str]:
    fields: dict[str, str] = {}
    for case in cases:
        given = dict(_given(case))
        if given and isinstance(case, CaseFile) and _HEADING.search(case.source.text):
            _refuse_inputs(case, given, model)
        fields = with_fields(fields, given)
    return fields


def field_lines(fields: Mapping[str, str]) -> list[str]:
    """For a case file. Unlike a heading, these lines do not take in the inputs below them."""
    return [
        f"{FIELDS_KEY}.{name if name in KNOWN_FIELDS else _quoted(name)} = {_quoted(text)}"
        for name, text in fields.items()
    ]


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _given(case: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    for key in filter(is_field, case):
        if key != FIELDS_KEY:
            yield key.partition(".")[2], case[key]
        elif isinstance(case[key], Mapping):
            yield from case[key].items()
        elif case[key] is not None:
            message = tr("`{key}` takes fields, each with a name and a text", key=FIELDS_KEY)
            raise refusal("bad-case", message, hint=_how_to_write("dossier"))


def _how_to_write(name: str) -> str:
    return tr("write it like {line}", line=field_lines({name: "2024-117"})[0])


def _name(typed: object) -> str:
    """A known field has one name, in whichever language or letter case it is typed."""
    name = " ".join(composed(str(typed)).split())
    known = _ALSO_CALLED.get(name.lower(), name.lower())
    return known if known in KNOWN_FIELDS else name


def _field(typed: object, raw: Any) -> tuple[str, str]:
    name = _name(typed)
    if not 0 < len(name) <= _LONGEST_NAME:
        message = tr("a field needs a name of at most {most} characters", most=_LONGEST_NAME)
        raise refusal("bad-case", message, hint=_how_to_write("dossier"))
    if raw is not None and (
        isinstance(raw, bool) or not isinstance(raw, str | int | datetime.date)
    ):
        message = tr("the field `{name}` is not a text", name=name)
        raise refusal("bad-case", message, hint=_how_to_write(name))
    text = "" if raw is None else composed(str(raw)).strip()
    if len(text) > _LONGEST_TEXT:
        message = tr("the field `{name}` has over {most} characters", name=name, most=_LONGEST_TEXT)
        raise refusal("limit", message, hint=tr("shorten it"))
    # A terminal in another encoding can pass bytes that no file can hold.
    return name.encode(errors="replace").decode(), text.encode(errors="replace").decode()


def _refuse_inputs(case: CaseFile, given: Mapping[str, Any], model: Model) -> None:
    """An input under the heading would silently get its default."""
    for name in given:
        if name not in KNOWN_FIELDS and (name in model.quantities or name in model.indices):
            message = tr("`{name}` is an input, and stands among the report's fields", name=name)
            hint = tr("move it above the line [{key}]", key=FIELDS_KEY)
            raise refusal("bad-case", message, case.span_of(name), hint)
