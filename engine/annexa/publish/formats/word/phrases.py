"""Running text for Word, with its links and the bookmarks that they lead to."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from annexa.publish import document as doc
from annexa.publish.document import Inline, Phrase
from annexa.publish.formats.alt_text import alt_text
from annexa.publish.formats.word.markup import escaped, run
from annexa.publish.formats.word.omml import Equations
from annexa.publish.maths.boxes import Atom, Box, Row

_FIRST_BOOKMARK = 1000  # past those in the headers of a template


def as_words(box: Box) -> str:
    """A number with its unit needs no equation, and so keeps the type of the text around it."""
    items = box.items if isinstance(box, Row) else (box,)
    atoms = [a for a in items if isinstance(a, Atom) and a.kind in ("number", "space", "text")]
    texts = ("\u00a0" if atom.kind == "space" else atom.text for atom in atoms)
    return "".join(texts) * (len(atoms) == len(items))


class Phrases:
    def __init__(self, anchors: Iterable[str], ids: Mapping[str, str]) -> None:
        # Word's bookmarks are short, and blind to letter case.
        self._numbers = {anchor: n for n, anchor in enumerate(sorted(anchors), _FIRST_BOOKMARK)}
        self._unplaced, self._ids = set(self._numbers), ids
        self.equations = Equations({"removed": ids["Removed Term"], "added": ids["Added Term"]})

    def bookmark(self, anchor: str) -> str:
        return f"_Ref{self._numbers[anchor]}"

    def target(self, anchor: str, content: str = "") -> str:
        if anchor not in self._unplaced:
            return content
        self._unplaced.remove(anchor)
        number = f'w:id="{self._numbers[anchor]}"'
        start = f'<w:bookmarkStart {number} w:name="{self.bookmark(anchor)}"/>'
        return f"{start}{content}<w:bookmarkEnd {number}/>"

    def linked(self, anchor: str, content: str, name: str = "") -> str:
        if anchor not in self._numbers:
            return content
        tip = f' w:tooltip="{escaped(name[:250])}"' * bool(name)
        return f'<w:hyperlink w:anchor="{self.bookmark(anchor)}"{tip}>{content}</w:hyperlink>'

    def runs(self, phrase: Phrase, width: int) -> str:
        content = "".join(self._inline(inline, width) for inline in phrase)
        # Word displays a formula that is alone in its paragraph, and ignores the alignment.
        return content + run(" ") * ("<m:oMath>" in content and "<w:r>" not in content)

    def _inline(self, inline: Inline, width: int) -> str:
        match inline:
            case doc.Maths():
                words = inline.words or as_words(inline.box)
                return run(words) or self.equations.inline(inline.box, width)
            case doc.Styled():
                return run(inline.text, self._ids[inline.style.title()])
            case doc.Link(content=doc.Maths(box=box)):
                return self.linked(
                    inline.anchor, self._inline(inline.content, width), alt_text(box)
                )
            case doc.Link():
                return self.linked(inline.anchor, self._inline(inline.content, width))
        return run(inline)
