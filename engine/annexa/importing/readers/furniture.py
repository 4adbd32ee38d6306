"""Takes out what belongs to the printed pages: tables of contents, running heads, page numbers."""

from __future__ import annotations

import re
from collections import Counter
from difflib import SequenceMatcher

from annexa.base.language import tr
from annexa.importing.readers import words
from annexa.importing.readers.lines import Grid, Line, Part, Shelf, bare, has_object, in_cell
from annexa.importing.readers.splitting import starts_with_symbol

_NUMBER = r"(?:[A-Z]\.)?\d{1,2}(?:\.\d{1,2})*\.?"
_ENTRY = re.compile(rf"(?:{_NUMBER}\s+)?(\D.{{2,400}}?)(?:\t|\.\.|…| )[\s.…]{{0,200}}(\d{{1,3}})")
_RUN_ON = re.compile(rf"[^\d.] (\d{{1,3}})(?= {_NUMBER} [^\W\d]|$)")
_PAGE = re.compile(rf"(?:{words.PAGE}) \d+(?: ?(?:/|van|de|sur|of) ?\d+)?|- \d+ -", re.IGNORECASE)


def without_contents(parts: list[Part], shelf: Shelf) -> list[Part]:
    """A table of contents has rising page numbers, and its entries come back as headings."""
    later = Counter(_key(f"{part.text}") for part in parts if isinstance(part, Line))
    kept: list[Part] = []
    held: list[Part] = []
    entries: list[tuple[str, int]] = []
    has_begun = False
    for part in [*parts, Line("")]:
        if own := _entries(part):
            held.append(part)
            entries += own
            continue
        pages = [page for _, page in entries]
        found = sum(later[title] > 0 for title in {_key(title) for title, _ in entries})
        is_like = len(entries) > 2 and pages == sorted(pages) and 3 * found >= len(entries)
        # So may a table of values by kind of building, but that stands within a section.
        if is_like and (not has_begun or _is_announced(kept) or _has_leaders(held)):
            _drop_contents(kept, shelf)
        else:
            kept += held
        held, entries = [], []
        if isinstance(part, Line) and (part.is_contents or _is_run_on(part)):
            _drop_contents(kept, shelf)
        else:
            has_begun = has_begun or (bool(kept) and _is_body(part))
            kept.append(part)
    return kept[:-1]


def _is_body(part: Part) -> bool:
    return isinstance(part, Line) and (part.level > 0 or bare(part.text).endswith((".", ":")))


def _has_leaders(parts: list[Part]) -> bool:
    return any(re.search(r"\.{4}|…{2}", line.text) for line in in_cell(parts))


def _is_announced(kept: list[Part]) -> bool:
    text = bare(kept[-1].text) if kept and isinstance(kept[-1], Line) else ""
    return re.fullmatch(rf"(?:{words.CONTENTS}) ?:?", text, re.IGNORECASE) is not None


def _drop_contents(kept: list[Part], shelf: Shelf) -> None:
    shelf.note(tr("The table of contents is left out."))
    if _is_announced(kept):
        kept.pop()


def _key(text: str) -> str:
    return re.sub(r"[\W\d_]", "", text).casefold()


def _entries(part: Part) -> list[tuple[str, int]]:
    if isinstance(part, Line):
        texts = [] if part.is_contents or part.level or _is_run_on(part) else [part.text]
    else:
        texts = ["\t".join(line.text for cell in row for line in cell) for row in part.rows]
    entries = []
    for text in filter(None, map(bare, texts)):
        found = _ENTRY.fullmatch(text) if text[-1].isdigit() and "=" not in text else None
        if not found:
            return []
        entries.append((found[1], int(found[2])))
    return entries


def _is_run_on(line: Line) -> bool:
    """A table of contents whose lines have become one paragraph."""
    text = re.sub(r"[\s.…]{2,}|\t", " ", bare(f"{line.marker} {line.text}"))
    if not re.match(_NUMBER + " ", text) or not text[-1].isdigit() or has_object(text):
        return False
    pages = [int(page) for page in _RUN_ON.findall(text)]
    return len(pages) > 3 and pages == sorted(pages)


def without_running_heads(parts: list[Part], shelf: Shelf) -> list[Part]:
    """A running head repeats the title, perhaps with slips of the scanner."""
    parts = _with_whole_title(parts)
    first = next((part for part in parts if isinstance(part, Line)), Line(""))
    title = bare(first.text)[:400]
    heads = {id(part) for part in parts if part is not first and _repeats(part, title)}
    if len(heads) < 2:
        heads = set()
    else:
        shelf.note(tr("The running head “{text}” is left out.", text=title))
    pages = {id(p) for p in parts if isinstance(p, Line) and _PAGE.fullmatch(bare(p.text))}
    if pages:
        shelf.note(tr("Page numbers are left out."))
    kept: list[Part] = []
    is_new_page = False
    for part in parts:
        if id(part) in heads or id(part) in pages:
            is_new_page = True
            continue
        last = kept[-1] if kept else None
        if (
            is_new_page
            and isinstance(last, Line)
            and isinstance(part, Line)
            and _runs_on(last, part)
        ):
            last.text = f"{last.text.rstrip()} {part.text.lstrip()}"
        else:
            kept.append(part)
        is_new_page = False
    return kept


def _with_whole_title(parts: list[Part]) -> list[Part]:
    """The running heads show that a title was broken over several lines."""
    for count in (2, 3, 4):
        texts = [bare(part.text) for part in parts[:count] if isinstance(part, Line)]
        title = " ".join(texts)[:400]
        if len(texts) == count and sum(_repeats(part, title) for part in parts[count:]) > 1:
            return [Line(title), *parts[count:]]
    return parts


def _repeats(part: Part, title: str) -> bool:
    if isinstance(part, Grid) or len(title) < 15 or has_object(title) or title.endswith((":", ".")):
        return False
    text = bare(part.text)
    if abs(len(text) - len(title)) > 5 or has_object(text):
        return False
    if re.findall(r"\d+", text) != re.findall(r"\d+", title):
        return False
    likeness = SequenceMatcher(None, text, title, autojunk=False)
    return likeness.quick_ratio() > 0.93 and likeness.ratio() > 0.93


def _runs_on(last: Line, line: Line) -> bool:
    """Whether the end of a page broke a sentence between these."""
    before, after = bare(last.text), bare(line.text)
    if last.level or line.level or line.marker or starts_with_symbol(after):
        return False
    is_entry = re.match(r"\w\s", after) or re.match(rf"(?:{words.LEGEND})\s?:", after)
    return len(before) > 40 and before[-1].isalpha() and after[:1].islower() and not is_entry
