"""Writes a commented case file for a user to fill in."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator

from annexa.base.diagnostics import cited
from annexa.base.language import current_language, joined, tr, translatable, with_semicolons
from annexa.base.render import printable
from annexa.dossier.rules import default_said, rule_said
from annexa.dossier.typed import kind_text, type_said
from annexa.dossier.wording import index_said, value_said
from annexa.evaluate.evaluation import Evaluation
from annexa.evaluate.reports import Need
from annexa.model.records import Model, Quantity
from annexa.reading.fields import KNOWN_FIELDS, field_lines
from annexa.record.case_text import assignments, toml_value

_STATUS_REMARKS = {
    "missing": translatable("Needed."),
    "maybe": translatable("Needed on some branches."),
    "optional": translatable("Optional."),
    "unused": translatable("Not needed on the branches taken."),
}
_HOW_TO = translatable(
    "Remove the # before each input that you give, and write its value after the = sign. "
    'A bare number is in the unit shown; another unit goes in quotes, as in "200 mm".'
)


def case_template(evaluation: Evaluation, needs: list[Need]) -> str:
    """Values that the dossier already has are filled in."""
    model = evaluation.program.model
    heading = tr(
        "A case for {annex}. {title}", annex=model.id, title=model.title.get(current_language())
    )
    lines = [*_comment(heading), *_comment(tr(_HOW_TO))]
    homes: dict[str | None, list[Need]] = {None: []}
    homes |= {name: [] for name, index in model.indices.items() if index.is_open}
    # A series of thousands of values is not typed in.
    for need in (
        need for need in needs if not (need.quantity.weather and need.quantity.expression)
    ):
        homes[next((index for index in need.quantity.indices if index in homes), None)].append(need)
    dossier = evaluation.dossier
    blank = {name: "" for name in KNOWN_FIELDS if name not in dossier.fields}
    lines += ["", *_comment(tr("For the report; no formula reads these."))]
    lines += [*field_lines(dossier.fields), *(f"# {line}" for line in field_lines(blank))]
    lines += [f"{index} = []" for index in homes if index and not dossier.size(index)]
    for need in homes.pop(None):
        lines += ["", *_about(model, need, None), *assignments(evaluation, need.quantity, {})]
    tables = _Tables(evaluation, {index: own for index, own in homes.items() if index})
    return "\n".join([*lines, *tables.lines()]) + "\n"


class _Tables:
    """A table for each member. A wall stands within its zone, unless that would change their order."""

    def __init__(self, evaluation: Evaluation, homes: dict[str, list[Need]]) -> None:
        self._evaluation, self._homes, self._model = evaluation, homes, evaluation.program.model
        self._indices, self._dossier = evaluation.program.model.indices, evaluation.dossier
        self._parents = {name: found for name in homes if (found := self._parents_in_order(name))}

    def _parents_in_order(self, name: str) -> list[int]:
        index, dossier = self._indices[name], self._dossier
        if index.parent not in self._homes:
            return []
        only = dossier.members[index.parent][0] if dossier.size(index.parent) == 1 else ""
        names = (dossier.values.get((index.link, at), only) for at in dossier.positions([name]))
        places = [dossier.place(index.parent, parent) for parent in names]
        known = [place for place in places if place is not None]
        return known if places == sorted(known) else []

    def lines(self) -> Iterator[str]:
        for index in (index for index in self._homes if index not in self._parents):
            for position in range(self._dossier.size(index)):
                yield from self._member(index, position, index)

    def _member(self, index: str, position: int, heading: str) -> Iterator[str]:
        about = self._indices[index].description.get(current_language())
        yield from [
            "",
            *_comment(
                tr(
                    "{index}: repeat this table for each one.",
                    index=about or index_said(self._model, index),
                )
            ),
        ]
        yield f"[[{heading}]]"
        if (member := self._dossier.members[index][position]) != str(position + 1):
            yield f"name = {toml_value(member)}"
        for need in self._homes[index]:
            if not (need.quantity.is_link and index in self._parents):
                yield from ["", *_about(self._model, need, index)] if position == 0 else []
                yield from assignments(self._evaluation, need.quantity, {index: position})
        for child, parents in self._parents.items():
            for at, parent in enumerate(parents if self._indices[child].parent == index else ()):
                yield from (
                    self._member(child, at, f"{heading}.{child}") if parent == position else ()
                )


def _comment(text: str) -> list[str]:
    return textwrap.wrap(printable(text), 98, initial_indent="# ", subsequent_indent="# ")


def _about(model: Model, need: Need, home: str | None) -> list[str]:
    quantity = need.quantity
    facts = [_how_to_give(model, quantity)]
    if listed := [index_said(model, index) for index in quantity.indices if index != home]:
        facts.append(
            tr("a list with a value per {indices}, or one value for all", indices=joined(listed))
        )
    facts += [rule_said(model, quantity.name, test) for test in quantity.requires]
    if default := default_said(model, quantity):
        facts.append(tr("default {value}", value=default))
    heading = quantity.description.get(current_language())
    heading += f" ({cited(quantity.ref)})" * bool(quantity.ref)
    remark = tr(_STATUS_REMARKS[need.status]) if need.status in _STATUS_REMARKS else ""
    return _comment(heading.strip()) + _comment(f"{remark} {with_semicolons(facts)}.".strip())


def _how_to_give(model: Model, quantity: Quantity) -> str:
    type = quantity.type
    if type.kind == "number" and type.unit_text != "1":
        return tr("Give it in {unit}", unit=type_said(model, type))
    what = kind_text(model, quantity)
    if type.kind == "choice":
        words = (value_said(model, quantity.name, word) for word in type.choices)
        what = f" {tr('or')} ".join(map(toml_value, words))
    elif type.kind == "bool" and current_language() != "en":
        what = f" {tr('or')} ".join(map(toml_value, (tr("yes"), tr("no"))))
    elif type.kind == "member":
        what = tr("{name}, or else its number", name=what)
    return tr("Give {what}", what=what)
