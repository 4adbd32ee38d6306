"""A text that was read, as lines that a test can compare."""

from annexa.importing.source import Maths, Words, paragraphs


def shown(inlines):
    return "".join(map(_shown, inlines))


def _shown(inline):
    if isinstance(inline, Maths):
        return f"$${inline.tex}$$" if inline.is_displayed else f"${inline.tex}$"
    return inline.text if isinstance(inline, Words) else f"<{inline.kind}>"


def lines_of(source):
    return [f"{p.marker} {shown(p.inlines)}".strip() for _, p in paragraphs(source.blocks)]


def cells_of(table):
    return [[shown(cell.paragraphs[0].inlines) for cell in row] for row in table.rows]
