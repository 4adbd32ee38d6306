"""The differences for an author at a terminal, in the lines of the annex's source."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from annexa.model.amended_text import language_names
from annexa.model.changed_cells import CellChange
from annexa.model.records import Passage
from annexa.publish.formats.terminal import phrase_text
from annexa.publish.pages.pen import Pen
from annexa.publish.redline.prose import marked_words
from annexa.publish.words import Words
from annexa.revise.change import Change
from annexa.revise.changes import Comparison


def listing(comparisons: Sequence[Comparison], whole: Sequence[tuple[str, str]]) -> str:
    lines = [f"{kind}: the annex {name}" for name, kind in whole]
    for comparison in comparisons:
        lines.append(f"--- {Pen(comparison.old, Words()).revision()}")
        lines.append(f"+++ {Pen(comparison.new, Words()).revision()}")
        lines += [line for change in comparison.changes for line in ("", *_lines(change))]
        lines += ["", f"affected: {', '.join(comparison.affected)}"] if comparison.affected else []
        lines += ["No differences."] * (not comparison.changes) + [""]
    return "\n".join(lines).rstrip() + "\n"


def _lines(change: Change) -> Iterator[str]:
    was = f", was {change.old_name}" * (change.old_name not in (None, change.name))
    ref = f" ({change.ref})" * (change.ref not in ("", change.name))
    aspects = f" [{', '.join(change.aspects)}]" * bool(change.aspects)
    yield f"{change.kind}: {change.name}{was}{ref}{aspects}"
    first, second = change.parts
    if isinstance(first, Passage) and isinstance(second, Passage):
        for language in change.languages:
            texts = (" ".join(getattr(own.text, language).split()) for own in (first, second))
            yield f"  {language}: {phrase_text(marked_words([next(texts)], [next(texts)]))}"
    else:
        old, new = (a + b for a, b in zip(change.beside_cells(), change.wordings(), strict=True))
        both = {*old} & {*new}
        yield from (f"  - {line.strip()}".rstrip() for line in old if line not in both)
        yield from (f"  + {line.strip()}".rstrip() for line in new if line not in both)
    if change.untranslated:
        yield f"  untranslated: no change in {language_names(change.untranslated)}"
    if "place" in change.aspects and change.part and change.old_ref not in ("", change.ref):
        yield f"  It was in {change.old_ref}."
    yield from (f"  {_cell_text(cell)}" for cell in change.cells or ())
    yield from [f"  {change.doubt}"] * bool(change.doubt)
    yield from [f"  {_example_text(change.example)}"] if change.example else []


def _cell_text(cell: CellChange) -> str:
    values = " -> ".join(text for text in (cell.old, cell.new) if text is not None)
    kind = f" {cell.kind}" * (cell.kind != "changed")
    return f"{cell.part} {cell.place}".rstrip() + f"{kind}: {values}"


def _example_text(example: dict[str, Any]) -> str:
    def shown(value: Any, digits: int, unit: str = example["unit"]) -> str:
        if isinstance(value, bool) or value is None:
            return "undefined" if value is None else str(value).lower()
        text = Words().number(value, digits, unit) if isinstance(value, float) else str(value)
        return f"{text} {unit}".rstrip()

    old, new = example["old"], example["new"]
    digits = next((d for d in (6, 9, 12) if shown(old, d) != shown(new, d)), 15)
    given = "; ".join(
        f"{name} = {shown(value, 15, example['units'].get(name, ''))}"
        for name, value in {**example["members"], **example["inputs"]}.items()
    )
    values = f"Old {shown(old, digits)}, new {shown(new, digits)}"
    return f"{values}, with {given}" if given else values
