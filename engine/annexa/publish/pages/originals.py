"""An equation of a source text, set from its LaTeX. What cannot be set is shown as it is typed."""

from __future__ import annotations

from annexa.publish.document import FULL_WIDTH, Block, Equation, Maths, Paragraph, Styled
from annexa.publish.maths.breaking import fitted
from annexa.publish.maths.from_tex import typeset


def original_block(tex: str) -> Block:
    box = typeset(tex)
    if not box:
        return Paragraph([Styled("code", tex)])
    return Equation(Maths(fitted(box, FULL_WIDTH), tex, is_large=True))
