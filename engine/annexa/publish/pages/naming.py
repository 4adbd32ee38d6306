"""What a calculation calls its members, its quantities and their values."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import TypeVar

from annexa.base.language import joined, tr
from annexa.dossier.values import Address, Value
from annexa.evaluate.evaluation import Evaluation
from annexa.graph.program import Program
from annexa.model.labels import index_label, member_label, short_name
from annexa.model.records import MONTHS, Model, Text
from annexa.model.sentences import in_mid_sentence
from annexa.publish.document import Aside, Block, Inline, Paragraph, Phrase
from annexa.publish.edition import restates_the_law
from annexa.publish.formats.terminal import phrase_text
from annexa.publish.maths.tex import tex
from annexa.publish.pages.pen import Pen
from annexa.publish.words import Words

Part = TypeVar("Part")
Kind = TypeVar("Kind", bound=Hashable)
Members = Mapping[str, str]  # the name of a member, for each index
_NUMBER = re.compile(r"-?[0-9]{1,9}")
_SCIENTIFIC = re.compile(r"(.*\d)e([-+]?\d+)")
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_STATED_NAME = re.compile(r"(?<![\w`])\w+(?=\[| = )")


def grouped(parts: Iterable[Part], kind: Callable[[Part], Kind]) -> dict[Kind, list[Part]]:
    groups: dict[Kind, list[Part]] = {}
    for part in parts:
        groups.setdefault(kind(part), []).append(part)
    return groups


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def full_stop(phrase: Phrase) -> str:
    """None after one, as that of `févr.`."""
    return "" if phrase_text(phrase).endswith(".") else "."


def are_numbers(names: Iterable[str]) -> bool:
    return all(map(_NUMBER.fullmatch, names))


def other_members(
    evaluation: Evaluation, address: Address, index: str
) -> tuple[tuple[str, str], ...]:
    """Each of its indices but this one, with its member."""
    return tuple(pair for pair in evaluation.members(address).items() if pair[0] != index)


def members_text(pen: Pen, members: Sequence[Members], among: Sequence[Members] = ()) -> str:
    """Such as `segment 1 and 4`. An index that tells none of them from those `among` is left out."""
    indices = list(members[0]) if members else []
    own = {tuple(member.values()) for member in members}
    for index in reversed(indices) if among else ():
        rest = [other for other in indices if other != index]
        kept = {tuple(member[i] for i in rest) for member in members}
        if own == {tuple(m.values()) for m in among if tuple(m[i] for i in rest) in kept}:
            indices = rest
    names = dict.fromkeys(tuple(member[index] for index in indices) for member in members)
    return _combinations(pen.program.model, indices, list(names)) if indices else ""


def _combinations(model: Model, indices: Sequence[str], names: Sequence[tuple[str, ...]]) -> str:
    if len(indices) == 1:
        return _along(model, indices[0], [own[0] for own in names])
    rests = {
        first: _combinations(model, indices[1:], [own[1:] for own in alike])
        for first, alike in grouped(names, lambda own: own[0]).items()
    }
    sign = ", " if len(names) == 1 else " / "
    parts = grouped(rests, rests.__getitem__).items()
    return "; ".join(_along(model, indices[0], firsts) + sign + rest for rest, firsts in parts)


def _along(model: Model, index: str, names: Sequence[str]) -> str:
    """Only numbers and months make a range: a reader cannot tell what lies between two names."""
    is_numbered = are_numbers(names) and not model.index(index).members
    is_monthly = model.index(index).members == MONTHS
    runs: list[list[str]] = []
    before = None
    for name in names:
        at = int(name) if is_numbered else MONTHS.index(name) if is_monthly else None
        runs += [] if at is not None and at - 1 == before else [[]]
        runs[-1].append(name if is_numbered else member_label(model, index, name))
        before = at
    parts = [
        part
        for run in runs
        for part in ([tr("{first} to {last}", first=run[0], last=run[-1])] if run[2:] else run)
    ]
    return f"{index_label(model, index)} " * is_numbered + joined(parts, "and")


def title_of(program: Program, words: Words) -> str:
    return program.model.title_in(words.language)


def title_of_quantity(pen: Pen, name: str) -> str:
    if pen.named[name].is_link:
        return capitalised(pen.called(name))
    return pen.about(pen.named[name]) or capitalised(short_name(pen.program.model, name))


def title_phrase(pen: Pen, name: str) -> list[Inline]:
    """With the names in it set as symbols."""
    return pen.phrase(pen.named[name].description) or [title_of_quantity(pen, name)]


def quantity_label(pen: Pen, name: str) -> list[Inline]:
    """Its symbol and its unit, or else its name in words."""
    if pen.is_worded(name):
        has_words = title_of_quantity(pen, name)
        words = short_name(pen.program.model, name) or pen.called(name)
        return [capitalised(words) if has_words else words]
    unit = pen.unit_label(name)
    return [pen.link(name), f" [{unit}]" * bool(unit)]


def ref_text(pen: Pen, name: str, ref: str) -> str:
    quantity = pen.named[name]
    is_ours = quantity.is_auxiliary and not restates_the_law(quantity) and not ref
    return tr("not in the source") if is_ours else pen.words.ref(ref)


def prints_alike(pen: Pen, name: str, other: str) -> bool:
    """A law may use one symbol for what an annex computes in several ways."""
    return tex(pen.symbol(name).box) == tex(pen.symbol(other).box)


def value_text(pen: Pen, name: str, value: Value, digits: int = 6) -> str:
    kind = pen.named[name].type
    if isinstance(value, str) and kind.kind == "member":
        return pen.member(kind.name, value)
    text = pen.value(value, digits, pen.unit(name), name)
    if kind.is_numeric and pen.words.language != "en" and (parts := _SCIENTIFIC.fullmatch(text)):
        return f"{parts[1]}×10{str(int(parts[2])).translate(_RAISED)}"  # as in a typeset formula
    return text


def revision_text(pen: Pen) -> str:
    """Other languages than English know the annex by its title."""
    model, text = pen.program.model, pen.revision()
    if pen.words.language == "en" or not text.startswith((f"{model.id} (", f"{model.id}@")):
        return text
    rest = text.removeprefix(model.id)
    return rest[1:] if rest[0] == "@" else capitalised(rest[2:-1])


def basis(pen: Pen) -> Iterator[Block]:
    """The annex and its revision, under a `page_title`. In English, that names the annex."""
    words = pen.words
    if words.language != "en":
        yield Paragraph([f"{words.label('Annex')} {title_of(pen.program, words)}"])
    yield Paragraph([words.label("Revision"), " ", revision_text(pen)])


def message_phrase(pen: Pen, message: str) -> list[Inline]:
    """A message as a sentence, with the names in it set as symbols."""
    text = _STATED_NAME.sub(lambda m: f"`{m[0]}`" if m[0] in pen.named else m[0], message)
    text = text.removesuffix(".") + "."
    first, *rest = pen.phrase(Text(text, text, text))
    is_a_name = isinstance(first, str) and re.split(r"\W", first)[0] in pen.named
    return [capitalised(first) if isinstance(first, str) and not is_a_name else first, *rest]


def message_aside(pen: Pen, title: str, message: str, is_warning: bool = True) -> Block:
    return Aside(title, [Paragraph(message_phrase(pen, message))], is_warning)


def page_title(pen: Pen, english: str, kind: str, name: str = "") -> str:
    """`english` has the names that were typed. Other languages have the `kind` of page and words."""
    model = pen.program.model
    about = (name and title_of_quantity(pen, name)) or model.title.get(pen.words.language)
    if pen.words.language == "en":
        return f"{english} ({model.id})"
    return f"{kind}{pen.words.colon} {in_mid_sentence(about) if name else about or model.id}"
