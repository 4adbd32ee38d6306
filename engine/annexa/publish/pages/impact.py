"""What a revision does to a register."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from annexa.model.labels import short_name
from annexa.publish import document as doc
from annexa.publish.charts import histogram
from annexa.publish.document import Block, Inline, Paragraph, Styled
from annexa.publish.pages.naming import revision_text, title_of
from annexa.publish.pages.pen import Pen, cells
from annexa.revise.change import Change

_COUNTS = {
    "changed": "Dossiers that change",
    "became_undefined": "Lose their value",
    "became_defined": "Get a value",
    "crossed_up": "Rise to the limit or above",
    "crossed_down": "Fall below the limit",
}
_SIZES = {
    "least": "Least change",
    "median": "Median change",
    "mean": "Mean change",
    "greatest": "Greatest change",
}


def impact_report(
    old: Pen, new: Pen, summary: Mapping[str, Any], changes: Mapping[str, Any]
) -> doc.Document:
    """`changes` has, for each result that is to get a histogram, the change of each dossier."""
    words = old.words
    facts = {
        "Old": revision_said(old, (old, new)),
        "New": revision_said(new, (old, new)),
        "Dossiers": summary["rows"],
        "Dossiers that change": summary["changed"],
    }
    if summary["not_compared"]:
        facts["Not compared: invalid or incomplete"] = summary["not_compared"]
    if summary["flagged"]:
        facts["Flagged under either revision"] = summary["flagged"]
    rows = [cells(Styled("strong", words[key]), str(value)) for key, value in facts.items()]
    blocks: list[Block] = [doc.Table((), rows, (0.3, 0.7))]
    if causes := summary["causes"]:
        unnamed = words["no single change"]
        rows = [
            [
                _cause(old, new, c["name"]) if c["name"] else [unnamed],
                [words.ref(c["ref"])],
                [str(c["rows"])],
            ]
            for c in causes
        ]
        heading = old.heading("Cause", "Reference", "Dossiers")
        blocks += [
            doc.Heading(1, words["Causes"]),
            doc.Table(heading, rows, (0.62, 0.23, 0.15), [2]),
        ]
    if moves := summary["statuses"]:
        rows = [cells(words[move["old"]], words[move["new"]], str(move["rows"])) for move in moves]
        table = doc.Table(old.heading("Old", "New", "Dossiers"), rows, (0.2, 0.2, 0.15), [2])
        blocks += [doc.Heading(1, words["Status"]), table]
    for name, effect in summary["results"].items():
        blocks += _result(old, name, effect, summary["limits"].get(name), changes.get(name))
    title = f"{words.label('Impact of a revision')} {title_of(new.program, words)}"
    return doc.Document(title, blocks, words.language)


def revision_said(pen: Pen, both: Sequence[Pen]) -> str:
    """An amendment goes by its title, and so does an annex that is compared with another."""
    model, text = pen.program.model, revision_text(pen)
    title = model.amendment_title.get(pen.words.language)
    if not title and len({own.program.model.id for own in both}) > 1:
        title = model.title.get(pen.words.language)
    return title + pen.revision().removeprefix(model.revision.undated_name) if title else text


def cause_said(pen: Pen, change: Change) -> str:
    """For a cell. English keeps the name, which programs read."""
    name, ref, quantity = change.name, change.ref, change.new or change.old
    if pen.words.language != "en":
        about = pen.about(quantity) if quantity else ""
        name, ref = about or short_name(pen.program.model, name) or name, pen.words.ref(ref)
    return f"{name} ({ref})" if ref else name


def _cause(old: Pen, new: Pen, name: str) -> list[Inline]:
    pen = new if name in new.named else old
    if name not in pen.named:
        return [pen.mention(name)]
    about = pen.phrase(pen.named[name].description)
    if pen.is_worded(name) and pen.words.language == "en":
        return [name, ", " * bool(about), *about]
    if pen.words.language != "en":
        return about or [pen.name(name)]
    return [pen.name(name), ", " * bool(about), *about]


def _members(pen: Pen, name: str, label: str) -> str:
    """Those in a label such as `Q.jan`."""
    indices = pen.quantities[name].indices
    members = label.split(".", len(indices))[1:]
    return ", ".join(pen.member(*pair) for pair in zip(indices, members, strict=False))


def _result(
    pen: Pen, name: str, effect: Mapping[str, Any], limit: float | None, changes: Any
) -> Iterator[Block]:
    words, unit = pen.words, effect["unit"]
    shown = pen.setter.names.local_unit(unit)
    about = pen.about(pen.quantities[name])
    yield doc.Heading(1, f"{name}: {about}" if about and words.language == "en" else about or name)
    if not any(effect[key] for key in _COUNTS):
        yield Paragraph([words["No differences."]])
        return
    facts = {
        words[title]: str(effect[key])
        for key, title in _COUNTS.items()
        if limit is not None or "crossed" not in key
    }
    if limit is not None:
        facts[words["Limit"]] = f"{words.number(limit, unit=unit)} {shown}"
    facts |= {
        words[title]: f"{words.number(effect[key], 4, unit)} {shown}"
        for key, title in _SIZES.items()
        if effect[key] is not None
    }
    rows = [cells(title, text.strip()) for title, text in facts.items()]
    yield doc.Table((), rows, (0.4, 0.25), [1])
    label = words["Change"] + f" [{shown}]" * bool(unit)
    # Apart, or one wide bar would hold small decreases and seem to show increases.
    for sign, title in ((-1, "Decreases"), (1, "Increases")) if changes is not None else ():
        if len(part := changes[sign * changes > 0]):
            yield doc.Chart(histogram(part, label, words["Dossiers"], words), words[title])
    if effect["movers"]:
        rows = []
        for mover in effect["movers"]:
            numbers = (words.number(mover[key], unit=unit) for key in ("old", "new", "change"))
            members = _members(pen, name, mover["result"])
            result = [pen.name(name), f" ({members})" * bool(members)]
            rows.append([[mover["id"] or ""], result, *cells(*numbers)])
        yield doc.Heading(2, words["Largest changes"])
        heading = pen.heading("Dossier", "Result", "Old", "New", "Change")
        yield doc.Table(heading, rows, (0.2, 0.26, 0.18, 0.18, 0.18), [2, 3, 4])
