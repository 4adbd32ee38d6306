"""Writes the first draft of a map. What is only a guess stays a comment."""

from __future__ import annotations

import json
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from difflib import SequenceMatcher

from annexa.base.diagnostics import closest
from annexa.base.language import LANGUAGES, current_language, tr, translatable
from annexa.base.letters import folded
from annexa.batch.cell_words import is_ditto, says_not_given
from annexa.batch.chunks import Table, as_text
from annexa.batch.column_map import MAIN
from annexa.batch.columns import Columns
from annexa.batch.headers import Header
from annexa.batch.lexicon import Lexicon
from annexa.batch.qualifiers import is_known_unit
from annexa.dossier.wording import index_said, value_said
from annexa.model.labels import choices_by_label
from annexa.model.records import Model, Quantity
from annexa.reading.given import GivenError, given_value

_INTRODUCTION = (
    translatable(
        "Ties the headers and words of a register to the inputs of {annex}. Use it with --map."
    ),
    translatable("A line that starts with # does nothing: check it, fill it in, and remove the #."),
    translatable(
        'The right side is id, date, "" to leave a column out, or an input, as in "name.member [unit]".'
    ),
)
LIKELY = 0.6
_MOST_WORDS = 50


class AnyHeader(Lexicon):
    """Takes any word for a header, to open a table that has none which the annex knows."""

    def role_of(self, text: str) -> str:
        return super().role_of(text) or ("input" if text.strip()[:1].isalpha() else "")


def draft_map(lexicon: Lexicon, main: Table, children: Mapping[str, Table], language: str) -> str:
    lines = [f"# {tr(line, annex=lexicon.model.id)}" for line in _INTRODUCTION]
    words: dict[str, dict[str, None]] = {}
    first = Columns(lexicon, main)
    others = [Columns(lexicon, table, home=index, main=first) for index, table in children.items()]
    for columns in (first, *others):
        lines += ["", f"[tables.{_key(columns.home)}]" if columns.home else "[columns]"]
        found = dict(zip(columns.table.headers, _targets(columns), strict=True))
        for header, (target, is_sure) in found.items():
            key = header if is_sure else _map_key(header, found, lexicon)
            line = f"{'' if is_sure else '# '}{toml_text(key)} = {toml_text(target)}"
            lines += [line] * bool(header.strip())
        for name, word in _words_in(columns, [found[h][0] for h in columns.table.headers]):
            words.setdefault(name, {})[word] = None
    for name, own in words.items():
        lines += _choice_lines(lexicon.model, name, list(own))
    lines += ["", "# " + tr("The inputs:")]
    for quantity in lexicon.model.inputs():
        indices = f"[{', '.join(quantity.indices)}]" * bool(quantity.indices)
        about = " ".join(quantity.description.get(language).split())
        lines.append(
            f"#   {quantity.name}{indices} : {kind_said(lexicon.model, quantity)}  {about}".rstrip()
        )
    return "\n".join(lines) + "\n"


def _map_key(header: str, headers: Collection[str], lexicon: Lexicon) -> str:
    """Without its unit, which may stand in another row than the name that the map must find."""
    name, bracket, unit = header.rpartition(" [")
    is_alone = sum(other == name or other.startswith(name + bracket) for other in headers) == 1
    is_unit = is_known_unit(unit.removesuffix("]"), lexicon.own_units)
    return name if name and is_alone and is_unit else header


def toml_text(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _key(name: str) -> str:
    return name if name.isascii() else toml_text(name)


def _targets(columns: Columns) -> Iterator[tuple[str, bool]]:
    """What each header stands for, and whether that is certain."""
    given = {meaning.name for meaning in columns.meanings if not meaning.doubt}
    free = [
        quantity
        for quantity in columns.lexicon.model.inputs()
        if (quantity.name not in given or quantity.indices)
        and (columns.home == MAIN or columns.home in quantity.indices)
    ]
    for header, meaning in zip(columns.table.headers, columns.meanings, strict=True):
        if meaning.role in ("id", "date", "input", "name"):
            yield meaning.target, not meaning.doubt
            continue
        best = max(free, key=lambda quantity: likeness(header, quantity), default=None)
        if meaning.role or not best or likeness(header, best) < LIKELY:
            yield "", False
        else:
            members = [w for w in re.findall(r"\w+", header) if columns.lexicon.is_member(w)]
            yield ".".join([best.name, *members[: len(best.indices)]]), False


def likeness(header: str, quantity: Quantity) -> float:
    own = folded(Header.of(header).name)
    words = set(re.findall(r"[^\W\d_]{4,}", own))
    scores = [0.0]
    for language in LANGUAGES:
        for text in map(folded, (quantity.name, quantity.description.get(language))):
            ratio = SequenceMatcher(None, own, text).ratio()
            shared = sum(word in text for word in words) / max(len(words), 1)
            scores.append(max(ratio, 0.7 * shared + 0.3 * ratio))
    return max(scores)


def _words_in(columns: Columns, targets: Sequence[str]) -> Iterator[tuple[str, str]]:
    """Each word in a column of choices or truths, with its input."""
    inputs = {q.name for q in columns.lexicon.model.inputs() if q.type.kind in ("bool", "choice")}
    worded = {at: name for at, t in enumerate(targets) if (name := Header.of(t).name) in inputs}
    for chunk in columns.table.chunks() if worded else ():
        for at, name in worded.items():
            found = as_text(chunk.columns[at]).drop_nulls().unique(maintain_order=True)
            yield from ((name, word) for word in found.head(_MOST_WORDS))


def _shown_choices(model: Model, name: str) -> list[str]:
    """On one line each, since they stand in a comment."""
    values: Sequence[str | bool] = model.quantities[name].type.choices or (True, False)
    return [" ".join(value_said(model, name, value).split()) for value in values]


def kind_said(model: Model, quantity: Quantity) -> str:
    if current_language() == "en":
        return str(quantity.type)
    if quantity.type.kind == "member":
        return index_said(model, quantity.type.name)
    return quantity.type.unit_text or " | ".join(_shown_choices(model, quantity.name))


def _choice_lines(model: Model, name: str, words: Sequence[str]) -> list[str]:
    choices, labels = _shown_choices(model, name), choices_by_label(model, name)
    unknown = {folded(w): w for w in words if not _is_read(w, model.quantities[name], labels)}
    known = list(dict.fromkeys([*choices, *model.quantities[name].type.choices]))
    lines = [
        f"# {toml_text(word)} = {toml_text(next(iter(closest(word, known)), '?'))}"
        for word in list(unknown.values())[:_MOST_WORDS]
    ]
    return ["", f"[choices.{_key(name)}]  # {', '.join(choices)}", *lines] * bool(lines)


def _is_read(word: str, quantity: Quantity, labels: Mapping[str, str]) -> bool:
    try:
        given_value(word, quantity.type, None, (), labels=labels)
    except GivenError:
        is_digit = quantity.type.kind == "bool" and word in ("0", "1")
        return is_digit or says_not_given(word) or is_ditto(word)
    return True
