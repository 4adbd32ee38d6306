"""Writes a commented case file for a user to fill in."""

from __future__ import annotations

import json
import textwrap
from collections.abc import Iterator
from fractions import Fraction

from annexa.arithmetic.exact import Known
from annexa.base.numerals import exact_text
from annexa.base.render import printable
from annexa.evaluate.evaluation import Evaluation
from annexa.evaluate.reports import Need
from annexa.model.records import Quantity
from annexa.reading.fields import field_lines
from annexa.syntax.printer import written
from annexa.syntax.scoped import spoken

_STATUS_REMARKS = {
    "missing": "Needed.",
    "maybe": "Needed on some branches.",
    "optional": "Optional.",
    "unused": "Not needed on the branches taken.",
}
_HOW_TO = (
    "Remove the # before each input that you give, and write its value after the = sign. "
    'A bare number is in the unit shown; another unit goes in quotes, as in "200 mm".'
)


def case_template(evaluation: Evaluation, needs: list[Need], language: str = "en") -> str:
    """Values that the dossier already has are filled in."""
    model = evaluation.program.model
    lines = [*_comment(f"A case for {model.id}. {model.title.get(language)}"), *_comment(_HOW_TO)]
    homes: dict[str | None, list[Need]] = {None: []}
    homes |= {name: [] for name, index in model.indices.items() if index.is_open}
    # A series of thousands of values is not typed in.
    for need in (
        need for need in needs if not (need.quantity.weather and need.quantity.expression)
    ):
        homes[next((index for index in need.quantity.indices if index in homes), None)].append(need)
    dossier = evaluation.dossier
    lines += field_lines(dossier.fields)
    lines += [f"{index} = []" for index in homes if index and not dossier.size(index)]
    for need in homes.pop(None):
        lines += ["", *_about(need, None, language), *_assignments(evaluation, need.quantity, {})]
    tables = _Tables(evaluation, {index: own for index, own in homes.items() if index}, language)
    return "\n".join([*lines, *tables.lines()]) + "\n"


class _Tables:
    """A table for each member. A wall stands within its zone, unless that would change their order."""

    def __init__(self, evaluation: Evaluation, homes: dict[str, list[Need]], language: str) -> None:
        self._evaluation, self._homes, self._language = evaluation, homes, language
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
        about = self._indices[index].description.get(self._language)
        yield from ["", *_comment(f"{about or index}: repeat this table for each one.")]
        yield f"[[{heading}]]"
        if (member := self._dossier.members[index][position]) != str(position + 1):
            yield f"name = {_toml(member)}"
        for need in self._homes[index]:
            if not (need.quantity.is_link and index in self._parents):
                yield from ["", *_about(need, index, self._language)] if position == 0 else []
                yield from _assignments(self._evaluation, need.quantity, {index: position})
        for child, parents in self._parents.items():
            for at, parent in enumerate(parents if self._indices[child].parent == index else ()):
                yield from (
                    self._member(child, at, f"{heading}.{child}") if parent == position else ()
                )


def _comment(text: str) -> list[str]:
    return textwrap.wrap(printable(text), 98, initial_indent="# ", subsequent_indent="# ")


def _about(need: Need, home: str | None, language: str) -> list[str]:
    quantity = need.quantity
    choices = quantity.type.choices
    kinds = {
        "bool": "true or false",
        "count": "a whole number",
        "choice": " or ".join(map(_toml, choices)),
        "member": f"the name of a {quantity.type.name}, or else its number",
    }
    unit = quantity.type.unit_text
    facts = [kinds.get(quantity.type.kind, "a pure number" if unit == "1" else f"in {unit}")]
    listed = [index for index in quantity.indices if index != home]
    facts += (
        [f"a list with a value per {' and '.join(listed)}, or one value for all"] if listed else []
    )
    facts += [written(test) for test in quantity.requires]
    facts += [f"default {written(quantity.expression)}"] if quantity.expression else []
    heading = quantity.description.get(language) + (f" ({quantity.ref})" if quantity.ref else "")
    remark = _STATUS_REMARKS.get(need.status, "")
    return _comment(heading.strip()) + _comment(
        f"{remark} Give {'; '.join(facts)}.".strip().replace("Give in", "Give it in")
    )


def _assignments(
    evaluation: Evaluation, quantity: Quantity, fixed: dict[str, int]
) -> Iterator[str]:
    dossier, name = evaluation.dossier, spoken(quantity.name)
    free = [index for index in quantity.indices if index not in fixed]
    given: dict[tuple[int, ...], Known] = {}
    positions = list(dossier.positions(free))
    for position in positions:
        members = fixed | dict(zip(free, position, strict=True))
        address = quantity.name, tuple(members[index] for index in quantity.indices)
        if address in dossier.values:
            given[position] = dossier.values[address]

    def nested(start: tuple[int, ...]) -> str:
        if len(start) == len(free):
            return _toml(given[start])
        return f"[{', '.join(nested((*start, n)) for n in range(dossier.size(free[len(start)])))}]"

    if not given:
        yield f"# {name} ="
    elif len(given) == len(positions):
        yield f"{name} = {nested(())}"
    else:
        for position, value in given.items():
            path = (
                _toml(dossier.members[index][n]) for index, n in zip(free, position, strict=True)
            )
            yield f"{name}.{'.'.join(path)} = {_toml(value)}"


def _toml(value: Known) -> str:
    if isinstance(value, Fraction):
        text = exact_text(value)
        return f'"{text}"' if "/" in text else text
    return json.dumps(value, ensure_ascii=False)
