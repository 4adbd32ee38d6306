"""Reads Markdown, and text that only looks like it, such as that extracted from a PDF.

Pandoc is shown only the markup that is surely meant. So it takes no subscript for emphasis and
no indented line for code, and never meets the nested brackets on which it takes exponential time.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from annexa.importing.readers import html_tags, limits, pandoc, words
from annexa.importing.readers import lines as marks
from annexa.importing.readers.lines import Grid, Line, Part, Shelf
from annexa.importing.readers.splitting import MARKER, starts_with_symbol
from annexa.importing.readers.tex_maths import DISPLAYS, check_nesting
from annexa.importing.readers.tree import flattened, linked
from annexa.importing.source import Maths

_FORM = (
    "markdown_strict+pipe_tables+grid_tables+simple_tables+multiline_tables+table_captions"
    "+footnotes+tex_math_dollars+strikeout+space_in_atx_header-raw_html"
)
_SAME_PARAGRAPH = r"(?:[^$\n]|\n(?![ \t]*(?:\n|[|+-][ -])))"
_MATHS = re.compile(
    r"^[ ]{0,9}```[ ]?math\n(?P<fenced>[^`]+)```|\$`(?P<quoted>[^`\n]+)`\$"
    r"|\\{1,2}\[ (?P<open>(?:(?!\\\[).)+?) \\{1,2}\]|\\\\\((?P<escaped>(?:(?!\\\().)+?)\\\\\)"
    r"|\\[\\$]"
    r"|\$\$(?P<display>(?:[^$\n]|\$(?!\$)|\n(?![ \t]*\n|[|+]-))++)\$\$(?: ?\{#[^{}]*\})?"
    r"|^[ ]{0,9}\\\[(?P<bracketed>(?:(?!\\\[|\n\n)[\s\S])+?)\\\](?=[ \t]*(?:\([^()\n]*\))?$)"
    r"|\\\((?P<round>(?:(?!\\\().)+?)\\\)"
    r"|\$(?P<inline>(?!\s)" + _SAME_PARAGRAPH + r"+?(?:(?<!\s)|(?<=\\ )))\$(?!\d+[ ,.])"
    r"|\$(?P<spaced>[^$\n]+)\$",
    re.MULTILINE,
)
_ENVIRONMENT = re.compile(
    rf"^\\begin\{{({DISPLAYS})\}}(?:(?!\n\n|\\begin\{{\1)[\s\S])+?\\end\{{\1\}}",
    re.MULTILINE,
)
_ATTRIBUTES = r"(?:\{[^{}]{0,300}\})?"
_IMAGE = re.compile(r"!\[([^\[\]]{0,500})\]\(([^()\s]*)[^()\n]{0,200}\)" + _ATTRIBUTES)
_LINK = re.compile(r"\[([^\[\]\n]{1,500})\]\((?:https?:|mailto:|#)[^()\s]{0,500}\)")
_OPENS, _CLOSES = r"(?<![\w*^\\)}])", r"(?![\w*({])"
_SPANS = (
    (re.compile(_OPENS + r"(\*\*|__)(?=\S)(.{1,1000}?)(?<=[^\s^])\1(?!\*)"), marks.STRONG, ""),
    (re.compile(_OPENS + r"(\*)(?=\S)([^*\n]{1,1000})(?<=[^\s^])\*" + _CLOSES), marks.EMPHASIS, ""),
    (re.compile(_OPENS + r"(_)(?=\w)([^_\n]{1,1000})(?<=\S)_" + _CLOSES), marks.EMPHASIS, ""),
    (re.compile(r"(?<=[^\s~])(~)((?:[^\s~]|\\ ){1,60})~(?!~)"), marks.SUB, marks.END),
    (re.compile(r"(?<=[^\s\[])(\^)([-−]?[\w.,]{1,20})\^"), marks.SUPER, marks.END),
)
_ESCAPE = re.compile(r"\\([!-/:-@\[-`{-~])")
_KEPT = re.compile(r"(\[\^\w{1,20}\]|~~(?=\S)[^~\n]{1,500}~~)")
_RULE = re.compile(r"[ |+:]*[-=]{3}[-=:|+ ]*|\|[-:| ]*-[-:| ]*")
_BLOCK = re.compile(rf"#{{1,6}} |\[\^\w+\]: |(?:{words.TABLE})?: ")
_NUMBERED = re.compile(r"(?:[A-Z]\.)?\d+(?:\.\d+)*\.? +[A-ZÉ]")


def read_markdown(text: str, shelf: Shelf) -> list[Part]:
    text = re.sub("(?<![«§])\xa0(?![:;?!»])", " ", text)
    parts, text = _without_head(text)
    text = html_tags.as_markdown(text.replace("\f", "\n\n"), shelf)
    for line in text.split("\n"):
        limits.check_length(line)
    text = _MATHS.sub(lambda found: _shelved(found, shelf), text)
    text = _ENVIRONMENT.sub(lambda found: shelf.put(Maths(" ".join(found[0].split()), True)), text)
    text = _IMAGE.sub(lambda found: _padded(_image(found, shelf), found), text)
    text = re.sub(r"^(?:(?:```|~~~|:::).*|(?:\* ?){3,})$", "", text, flags=re.MULTILINE)
    text = _with_uncalled_footnotes(text)
    grids: dict[str, Part] = {}

    def set_aside(table: re.Match[str]) -> str:
        if not (grid := html_tags.grid_of(table[3], _masked)):
            return table[0]
        grids[key := f"{marks.GRID}{len(grids)}"] = grid
        return f"\n\n{key}\n\n"

    text = html_tags.TABLE.sub(set_aside, text)
    chunks = (chunk.strip("\n").split("\n") for chunk in re.split(r"\n[ \t>]*\n", text))
    shown = "\n\n".join(block for chunk in chunks for block in _blocks(chunk, shelf))
    parts += _with_grids(flattened(pandoc.parsed(shown.encode(), _FORM), shelf))
    return [grids.get(part.text, part) if isinstance(part, Line) else part for part in parts]


def _without_head(text: str) -> tuple[list[Part], str]:
    """The title from a head in YAML, and the text with what else of that head is printed."""
    head = re.match(
        r"\s*---\n([\w-]+:.*\n(?:(?:[\w-]+:.*|[ #].*|- .*)?\n)*?)(?:---|\.\.\.)\n", text
    )
    if not head:
        return [], text
    found = re.findall(r"^(\w+):[ |>-]*(.*(?:\n+[ -].*)*)", head[1], re.MULTILINE)
    values = {key: " ".join(value.split()).strip("\"'") for key, value in found}
    printed = [values.get(key, "") for key in ("subtitle", "author", "date", "abstract")]
    title: list[Part] = [Line(values["title"], is_title=True)] if values.get("title") else []
    return title, "\n\n".join([*printed, text[head.end() :]])


def _with_uncalled_footnotes(text: str) -> str:
    """Pandoc drops a footnote that nothing calls, so it becomes a paragraph."""
    note = re.compile(r"^ *\[\^(\w+)\]: ", re.MULTILINE)
    called = set(re.findall(r"\[\^(\w{1,20})\]", note.sub("", text)))
    return note.sub(lambda found: found[0] if found[1] in called else f"\n[{found[1]}] ", text)


def _shelved(found: re.Match[str], shelf: Shelf) -> str:
    kind = found.lastgroup
    if kind is None:
        return found[0]
    tex = found[kind]
    if kind in ("spaced", "round", "bracketed", "open") and not re.search(
        r"[\\_^=]|^\s*\w\s*$", tex
    ):
        return found[0]
    if kind == "round" and len(tex) == 1:
        return found[0]
    check_nesting(tex)
    tex = re.sub(r"(?<!\\)\\$", "", " ".join(tex.replace("\n>", " ").split()))
    return _padded(shelf.put(Maths(tex, kind in ("fenced", "display", "bracketed", "open"))), found)


def _image(found: re.Match[str], shelf: Shelf) -> str:
    is_caption = re.match(rf"{words.FIGURE}|\w+ \w+ ", found[1])
    return linked(found[2], shelf) + (marks.BREAK + found[1] if is_caption else "")


def _padded(text: str, found: re.Match[str]) -> str:
    """Some kinds of table know their columns by the width of what is in them."""
    return text.ljust(min(len(found[0]), 300), marks.FILLER)


def _blocks(chunk: list[str], shelf: Shelf) -> Iterator[str]:
    if any(_RULE.fullmatch(line) for line in chunk):
        start = next((n for n, line in enumerate(chunk) if line.startswith(("|", "+-"))), 0)
        end = max(n for n, line in enumerate(chunk, 1) if line.startswith(chunk[start][:1]))
        if chunk[start].startswith("|") and (start or end < len(chunk)):
            for piece in filter(None, (chunk[:start], chunk[start:end], chunk[end:])):
                yield from _blocks(piece, shelf)
        else:
            rows = [_masked(re.sub(r"^[> ]{9,}|^>[> ]*", "", line)) for line in chunk]
            yield "\n".join(_widened(rows))
        return
    indents: list[int] = []
    for line in _unwrapped([re.sub(r"^ {0,3}(?:> ?)+(?![\d= ])", "", x) for x in chunk], shelf):
        limits.check_length(line)
        text = line.strip(" ")
        if _BLOCK.match(text) and not re.match(r"Table\b", text):
            yield _masked(re.sub(r" \{[#.-][^{}]*\}$", "", text))
            continue
        if MARKER.match(text):
            indent = len(line) - len(line.lstrip(" "))
            indents = [*(other for other in indents if other < indent), indent]
            yield marks.INDENT * len(indents) + marks.GUARD + _masked(text)
        elif text:
            yield marks.GUARD + _masked(text)


def _widened(rows: list[str]) -> list[str]:
    """Pandoc drops the cells of a row that is longer than the header."""
    if len(rows) < 3 or not all(row.startswith("|") for row in rows) or "-" not in rows[1]:
        return rows
    rows = [row.rstrip().removesuffix("|") + "|" for row in rows]
    width = max(row.count("|") for row in rows)
    return [
        row + ("-|" if place == 1 else " |") * (width - row.count("|"))
        for place, row in enumerate(rows)
    ]


def _unwrapped(lines: list[str], shelf: Shelf) -> Iterator[str]:
    held: list[str] = []
    for line in lines:
        if held and _is_new(line, held, shelf):
            yield " ".join(held).removesuffix("\\")
            held = []
        held.append(line.strip(" ") if held and not line.endswith("  ") else line)
    yield " ".join(held).removesuffix("\\")


def _is_new(line: str, held: list[str], shelf: Shelf) -> bool:
    """Whether a line opens a paragraph, rather than goes on with the lines before it."""
    text, last = line.strip().replace(marks.FILLER, ""), held[-1].replace(marks.FILLER, "")
    if "\t" in line + last or last.endswith(("  ", "\\")) or last.startswith("#"):
        return True
    last = last.strip()
    if not last or last.endswith((":", ";")) or _BLOCK.match(text) or text.startswith(("- ", "* ")):
        return True
    if any(_is_displayed(character, shelf) for character in (text[:1], last[:1])):
        return True
    if re.fullmatch(words.LEGEND, last, re.IGNORECASE):
        return True
    if last.rsplit(" ", 1)[-1] in words.LINKING:
        return False
    if starts_with_symbol(text):
        return last.endswith(".") or starts_with_symbol(held[0].strip())
    if MARKER.match(text) or _NUMBERED.match(text):
        return True
    is_closed = last.endswith(".") and not 50 < len(held[-1]) < 100
    return text[:1].isupper() and (is_closed or bool(_NUMBERED.match(last) and len(last) < 60))


def _is_displayed(character: str, shelf: Shelf) -> bool:
    thing = shelf.get(character)
    return isinstance(thing, Maths) and thing.is_displayed


def _masked(line: str) -> str:
    line = _LINK.sub(lambda found: _padded(found[1], found), line)
    line = html_tags.TAG.sub(lambda found: _padded(html_tags.mark_of(found), found), line)
    line = _ESCAPE.sub(_escaped, line)
    for pattern, before, after in _SPANS:
        pieces = pattern.split(line)
        line = pieces[0] + "".join(
            before + inner + (after or before) + marks.FILLER * (2 * len(sign) - 2) + rest
            for sign, inner, rest in zip(pieces[1::3], pieces[2::3], pieces[3::3], strict=True)
        )
    pieces = _KEPT.split(line.replace("\t", marks.TAB))
    return "".join(p if n % 2 and p[0] == "[" else _mask(p, n) for n, p in enumerate(pieces))


def _mask(piece: str, place: int) -> str:
    if place % 2:
        return f"~~{piece[2:-2].translate(marks.MASK)}~~"
    return piece.translate(marks.MASK)


def _escaped(found: re.Match[str]) -> str:
    return marks.FILLER + found[1].translate(marks.MASK).replace("|", "&#124;")


def _with_grids(parts: list[Part]) -> list[Part]:
    """Lines in a row that each have three columns or more are a table."""
    result: list[Part] = []
    rows: list[Line] = []
    for part in [*parts, Line("")]:
        if isinstance(part, Line) and part.text.count("\t") >= 2 and not part.level:
            rows.append(part)
            continue
        width = max((row.text.count("\t") + 1 for row in rows), default=0)
        if width > limits.TABLE_COLUMNS:
            raise limits.too_wide()
        if len(rows) > 1:
            cells = [(row.text.split("\t") + [""] * width)[:width] for row in rows]
            grid = [[[Line(cell)] if cell.strip() else [] for cell in row] for row in cells]
            result.append(Grid(grid, int(not starts_with_symbol(rows[0].text))))
        else:
            result += rows
        rows = []
        result.append(part)
    return result[:-1]
