"""What differs in the declarations that have no value: indices, shared choices and own units."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from annexa.graph.calls import called_by
from annexa.graph.program import Program
from annexa.model.consolidated import index_lines
from annexa.model.records import Choices, Index, OwnUnit, Quantity, Text
from annexa.revise.change import KINDS, Change, Declaration
from annexa.revise.renames import Pairing
from annexa.revise.renaming import renamed_index
from annexa.revise.unit_change import is_resized
from annexa.revise.wording import languages_that_differ, left_behind, paired_words, units_in
from annexa.units.spelling import read_unit


def declaration_changes(old: Program, new: Program, pairing: Pairing) -> Iterator[Change]:
    first, second = old.model, new.model
    units = {name: name for name in second.units if name in first.units}
    groups: list[tuple[str, Mapping[str, Declaration], Mapping[str, Declaration], dict[str, str]]]
    groups = [
        ("index", first.indices, second.indices, pairing.indices),
        ("choices", first.choices, second.choices, pairing.choices),
        ("unit", first.units, second.units, units),
    ]
    for aspect, before, after, pairs in groups:
        for name in (name for name in before if name not in pairs.values()):
            lines = index_lines(before[name]), list[str]()
            yield Change(
                name,
                "removed",
                (aspect,),
                old_index=name,
                lines=lines,
                declarations=(before[name], None),
            )
        for name, own in after.items():
            if name not in pairs:
                yield Change(
                    name, "added", (aspect,), lines=([], index_lines(own)), declarations=(None, own)
                )
                continue
            was = before[pairs[name]]
            doubt = pairing.doubts.get(name, "") if aspect == "index" else ""
            found = {
                aspect: _kind(was, own, old, new, pairing),
                "name": (was.name != name) * ("undecided" if doubt else "renamed"),
                "text": (_wording(was) != _wording(own)) * "reworded",
                "label": (was.labels != own.labels) * "reworded",
            }
            if found := {key: kind for key, kind in found.items() if kind}:
                yield Change(
                    name,
                    max(found.values(), key=KINDS.index),
                    tuple(found),
                    doubt=doubt,
                    old_index=was.name,
                    lines=(index_lines(was), index_lines(own)),
                    declarations=(was, own),
                    languages=languages_that_differ(_words(was), _words(own), {}),
                    untranslated=left_behind(paired_words(was, own), {}),
                )


def _words(declaration: Declaration) -> list[Text]:
    return [declaration.description, *(text for _, text in declaration.labels)]


def _wording(declaration: Declaration) -> object:
    return declaration.description, getattr(declaration, "symbol", "")


def _kind(was: Declaration, own: Declaration, old: Program, new: Program, pairing: Pairing) -> str:
    if isinstance(was, Index) and isinstance(own, Index):
        same = renamed_index(own, pairing.names)
        if (was.members, was.range, was.parent) != (same.members, same.range, same.parent):
            return "changed"
        end = new.model.quantities.get(str(own.last)) if own.range else None
        return "undecided" * bool(end and end.is_input and end.name in pairing.doubts)
    if isinstance(was, OwnUnit) and isinstance(own, OwnUnit):
        is_other = is_resized(dict(old.own_units)[was.name], dict(new.own_units)[own.name])
        return "changed" if is_other else "rearranged" * (was.size != own.size)
    assert isinstance(was, Choices)
    assert isinstance(own, Choices)
    return "changed" * (was.words != own.words)


def rests_on(quantity: Quantity, program: Program, types: set[str], units: set[str]) -> bool:
    """Whether it, or a function that it calls, has one of these named types or own units."""
    model = program.model
    owners = [quantity, *(model.functions[name] for name in called_by(quantity, model))]
    typed = [q.type for owner in owners for q in (owner, *owner.parameters)]
    if any(type.name in types for type in typed):
        return True
    texts = {text for owner in owners for text in units_in(owner)} if units else set()
    found = (read_unit(text, program.own_units) for text in texts)
    return any(symbol in units for unit in found for symbol, _ in unit.symbols)
