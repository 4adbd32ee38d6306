"""The lists that explain the symbols of equations, and give the inputs."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator

from annexa.model.records import Quantity
from annexa.model.references import named_by
from annexa.publish import document as doc
from annexa.publish.document import Inline, Phrase, Styled
from annexa.publish.pages.pen import Pen
from annexa.publish.pages.wording import capitalised, merged, stopped
from annexa.publish.writing_out import with_unit
from annexa.syntax import tree
from annexa.syntax.scoped import spoken

_LONGEST_LABEL = 20  # characters, in the column of symbols


def is_listed(quantity: Quantity) -> bool:
    """Whether a row of a legend says all of it: an input, or a constant that is only a number."""
    node = quantity.expression
    is_number = quantity.kind == "const" and node and tree.bare_number(node) is not None
    is_cited = any(kind == "equation" for kind, _ in named_by(quantity.ref))
    return quantity.is_input or not node or bool(is_number and not (quantity.erratum or is_cited))


def legend(pen: Pen, names: Iterable[str], own: Collection[str], marks_ours: bool) -> doc.Table:
    """A listed quantity that is the section's `own` has its default here, and links lead here."""
    rows, anchors = list[list[Phrase]](), list[str]()
    for name in names:
        quantity = pen.named[name]
        is_home = name in own and is_listed(quantity)
        about = _meaning(pen, quantity, is_home)
        remarks = [pen.words["yes or no"]] * (quantity.type.kind == "bool")
        place = "" if name in own else place_of(pen, quantity)
        said_places = named_by(quantity.description.get(pen.words.language))
        is_said = bool(place) and any(key in said_places for key in named_by(quantity.ref))
        remarks += [pen.per(quantity), "" if is_said else place]
        remarks += [pen.words["auxiliary"]] * (marks_ours and quantity.is_auxiliary)
        if quiet := f"{pen.words.semicolon} ".join(filter(None, remarks)):
            about.append(Styled("quiet", f"{' ' * bool(about)}({quiet})"))
        said = [inline for part in _facts(pen, quantity, is_home) for inline in (" ", *part)]
        about = [*stopped(about), *said] if about and said else about or capitalised(said[1:])
        unit = pen.unit(name) if name in own else pen.unit_elsewhere(name)
        rows.append([_term(pen, quantity, is_home), merged(about), [unit]])
        anchors.append((pen.prefix + name) * is_home)
    return doc.Table((), rows, (0.18, 0.69, 0.13), anchors=anchors)


def place_of(pen: Pen, quantity: Quantity) -> str:
    """Where the law works it out, for a reader who has no links."""
    if is_listed(quantity) or quantity.is_auxiliary:
        return ""
    is_sections = quantity.ref == _section_ref(quantity)
    ref = pen.words.ref(quantity.ref) if is_sections else numbered(pen, quantity.ref)
    return ref.replace(" ", "\u00a0")


def numbered(pen: Pen, ref: str) -> str:
    """A bare number needs a word, and "Eq." is not that of a law which prints only "(1)"."""
    ref = pen.words.ref(ref)
    return f"{pen.words['Formula'].lower()} {ref}" if ref[:1].isdigit() else ref


def _section_ref(quantity: Quantity) -> str:
    return quantity.section.ref if quantity.section else ""


def _term(pen: Pen, quantity: Quantity, is_home: bool) -> Phrase:
    """A truth has no symbol, and a choice has its label if that fits the column."""
    name = quantity.name
    term: Inline = pen.head(name)
    if pen.is_worded(name):
        term = label = pen.short_name(name) if quantity.description else pen.called(name)
        if quantity.description and not 0 < len(label) <= _LONGEST_LABEL:
            return [Styled("quiet", "•")]
    return [term if is_home else doc.Link(pen.prefix + name, term)]


def _meaning(pen: Pen, quantity: Quantity, is_home: bool) -> list[Inline]:
    name, node, words = quantity.name, quantity.expression, pen.words
    about = pen.phrase(quantity.description)
    if name != spoken(name):
        about = [Styled("quiet", words["Argument"])]
    is_sections = quantity.ref.startswith("§") or quantity.ref == _section_ref(quantity)
    if is_home and quantity.ref and not is_sections:
        about.append(f"{' ' * bool(about)}({words.ref(quantity.ref)})")
    is_stated = quantity.kind == "const" and (is_home or not quantity.is_auxiliary)
    if is_stated and name in pen.program.constants:
        is_plain = node and tree.bare_number(node) is not None
        value = pen.value(pen.program.constants[name], 12, pen.unit(name))
        about += [f"{words.colon} " * bool(about), pen.inline(node) if node and is_plain else value]
    return about


def _facts(pen: Pen, quantity: Quantity, is_home: bool) -> Iterator[Phrase]:
    if is_listed(quantity) and (admitted := pen.admits(quantity)):
        yield admitted
    if quantity.is_input and quantity.expression and is_home:
        default = pen.value_of(with_unit(quantity.expression, quantity), quantity.name)
        yield [f"{pen.words.label('Default')} ", *default, "."]
