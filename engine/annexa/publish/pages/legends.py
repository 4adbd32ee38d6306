"""The lists that explain the symbols of equations, and give the inputs."""

from __future__ import annotations

from collections.abc import Collection, Iterable

from annexa.model.records import Quantity
from annexa.model.references import named_by
from annexa.publish import document as doc
from annexa.publish.document import Inline, Phrase, Styled
from annexa.publish.writing_out import with_unit
from annexa.publish.pages.pen import Pen
from annexa.publish.pages.wording import capitalised, merged, stopped
from annexa.syntax import tree
from annexa.syntax.scoped import spoken

_LONGEST_LABEL = 40  # characters, in the column of symbols


def is_listed(quantity: Quantity) -> bool:
    """Whether a row of a legend says all of it: an input, or a constant that is only a number."""
    node = quantity.expression
    is_number = quantity.kind == "const" and node and tree.bare_number(node) is not None
    is_cited = any(kind == "equation" for kind, _ in named_by(quantity.ref))
    return quantity.is_input or not node or bool(is_number and not (quantity.erratum or is_cited))


def legend(pen: Pen, names: Iterable[str], homes: Collection[str], marks_ours: bool) -> doc.Table:
    """The rows of `homes` have their defaults, and are where links to those quantities lead."""
    quantities = [pen.named[name] for name in names]
    rows = [
        [
            _term(pen, q, q.name in homes),
            _meaning(pen, q, q.name in homes, marks_ours),
            [pen.unit(q.name)],
        ]
        for q in quantities
    ]
    anchors = [(pen.prefix + q.name) * (q.name in homes) for q in quantities]
    return doc.Table((), rows, (0.18, 0.69, 0.13), anchors=anchors)


def _term(pen: Pen, quantity: Quantity, is_home: bool) -> Phrase:
    name = quantity.name
    term: Inline = pen.head(name)
    if quantity.type.kind == "bool" and quantity.description:
        return [Styled("quiet", pen.words["yes or no"])]
    if pen.is_worded(name):
        term = pen.short_name(name) or pen.called(name) * (not quantity.description)
        term = term if len(term) <= _LONGEST_LABEL else ""
    return [term if is_home or not term else doc.Link(pen.prefix + name, term)]


def _meaning(pen: Pen, quantity: Quantity, is_home: bool, marks_ours: bool) -> list[Inline]:
    name, node, words = quantity.name, quantity.expression, pen.words
    about = pen.phrase(quantity.description)
    if name != spoken(name):
        about = [Styled("quiet", words["Argument"])]
    if is_home and quantity.ref and not (quantity.section and quantity.ref == quantity.section.ref):
        about.append(f"{' ' * bool(about)}({words.ref(quantity.ref)})")
    if quantity.indices:
        about.append(Styled("quiet", f"{' ' * bool(about)}({pen.per(quantity)})"))
    more = [pen.admits(quantity)] if quantity.is_input else []
    if quantity.type.kind == "bool" and not quantity.description:
        about.append(f"{' ' * bool(about)}({words['yes or no']})")
    if quantity.is_input and node and is_home:
        more.append(
            [f"{words.label('Default')} ", *pen.value_of(with_unit(node, quantity), name), "."]
        )
    elif quantity.kind == "const" and name in pen.program.constants:
        is_plain = node and tree.bare_number(node) is not None
        value = pen.value(pen.program.constants[name], 12, pen.unit(name))
        about += [f"{words.colon} " * bool(about), pen.inline(node) if node and is_plain else value]
    if marks_ours and quantity.is_auxiliary and not quantity.is_input:
        about.append(Styled("quiet", f" ({words['auxiliary']})"))
    sentences = [inline for own in more if own for inline in (" ", *own)]
    if sentences and about:
        return merged([*stopped(about), *sentences])
    return merged(about or capitalised(sentences[1:]))
