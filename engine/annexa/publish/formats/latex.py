"""A document as one LaTeX file, for pdfLaTeX, XeLaTeX or LuaLaTeX."""

from __future__ import annotations

from collections.abc import Sequence

from annexa.publish import document as doc
from annexa.publish.document import Block, Document, Inline, Phrase, anchor_text
from annexa.publish.formats.svg import FILLS, LINE
from annexa.publish.graph_layout import NODE_HEIGHT, Drawing, curves
from annexa.publish.maths.tex import tex, tex_text

_PREAMBLE = r"""\documentclass[10pt,a4paper,fleqn]{article}
\usepackage{iftex}
\ifPDFTeX\usepackage[T1]{fontenc}\usepackage{lmodern}\else\usepackage{fontspec}\fi
\usepackage[margin=2.1cm]{geometry}
\usepackage{amsmath,amssymb,array,booktabs,cancel,longtable,tikz}
\usepackage[hidelinks]{hyperref}
\setlength{\parindent}{0pt}\setlength{\parskip}{0.5em}\setlength{\mathindent}{1.2em}
\setlength{\LTleft}{0pt}\setlength{\LTpre}{0.2em}\setlength{\LTpost}{0.2em}
\setcounter{secnumdepth}{0}\raggedright
"""
_STYLES = {
    "strong": "textbf",
    "emphasis": "emph",
    "code": "texttt",
    "quiet": "textrm",
    "removed": "textit",
    "added": "underline",
}
_SIZES = {
    "normal": r"\small",
    "small": r"\footnotesize\setlength{\tabcolsep}{3pt}",
    "dense": r"\fontsize{6.5}{8}\selectfont\setlength{\tabcolsep}{2pt}",
}
_SECTIONS = ("section", "subsection", "subsubsection")


def _label(anchor: str) -> str:
    return anchor_text(anchor).replace("_", ":")


def latex(document: Document) -> str:
    colours = "".join(
        f"\\definecolor{{{role}}}{{HTML}}{{{code.upper()}}}"
        for role, code in [*FILLS.items(), ("edge", LINE)]
    )
    parts = [
        _PREAMBLE + colours,
        r"\begin{document}",
        f"{{\\LARGE\\bfseries {tex_text(document.title)}\\par}}",
    ]
    if document.contents:
        parts.append(
            f"\\renewcommand{{\\contentsname}}{{{tex_text(document.contents)}}}{{\\parskip=0pt\\tableofcontents}}"
        )
    return "\n\n".join([*parts, _Writer(document).blocks(document.blocks), "\\end{document}\n"])


class _Writer:
    def __init__(self, document: Document) -> None:
        self._anchors = document.anchors()

    def blocks(self, blocks: Sequence[Block]) -> str:
        # A blank line before a display would leave a gap above it.
        texts = (
            ("\n" if isinstance(block, doc.Equation) else "\n\n") + self._block(block)
            for block in blocks
        )
        return "".join(texts).strip()

    def _block(self, block: Block) -> str:
        match block:
            case doc.Heading():
                return f"\\{_SECTIONS[min(block.level, 3) - 1]}{{{tex_text(block.text)}}}"
            case doc.Paragraph():
                target = (
                    f"\\medskip\\hypertarget{{{_label(block.anchor)}}}{{}}" if block.anchor else ""
                )
                return target + self._phrase(block.content) + r"\nopagebreak" * block.leads
            case doc.Equation():
                tag = f" \\tag{{{tex_text(block.tag)}}}" if block.tag else ""
                target = f"\\hypertarget{{{_label(block.anchor)}}}{{}}" * bool(block.anchor)
                return (
                    f"{target}\\begin{{equation*}}\n{tex(block.maths.box)}{tag}\n\\end{{equation*}}"
                )
            case doc.Table():
                return self._table(block)
            case doc.Aside():
                return f"\\textbf{{{tex_text(block.title)}.}} {self.blocks(block.blocks)}"
            case doc.Items():
                items = (
                    f"\\item[{marker}] {self.blocks(item)}"
                    for marker, item in block.marked(r"\textbullet")
                )
                return "\n".join([r"\begin{itemize}", *items, r"\end{itemize}"])
            case doc.Signature():
                return "\n\n".join(
                    f"\\bigskip {tex_text(label)} \\dotfill" for label in block.labels
                )
            case doc.Picture():
                return f"\\hypertarget{{{_label(block.anchor)}}}{{}}{tex_text(block.caption)}"
            case doc.Graph():
                return f"\\begin{{center}}\n{_picture(block.drawing)}\n\n{tex_text(block.caption)}\n\\end{{center}}"
        return ""

    def _table(self, table: doc.Table) -> str:
        layout = "".join(
            f">{{\\ragged{'left' if at in table.numeric else 'right'}\\arraybackslash}}"
            f"p{{\\dimexpr{share:.3f}\\linewidth-2\\tabcolsep}}"
            for at, share in enumerate(table.shares)
        )
        head, *rows = (
            " & ".join(map(self._phrase, cells)) + r" \tabularnewline"
            for cells in [table.heading, *table.rows]
        )
        if table.banner:
            count = len(table.shares)
            banner = f"\\multicolumn{{{count - table.keys}}}{{c}}{{{self._phrase(table.banner)}}}"
            rule = f"\\cmidrule{{{table.keys + 1}-{count}}}"
            head = f"{'& ' * table.keys}{banner} \\tabularnewline{rule}\n{head}"
        lines = (
            [r"\toprule", head, r"\midrule\endhead", *rows, r"\bottomrule"]
            if table.heading
            else rows
        )
        return "\n".join(
            [f"{{{_SIZES[table.size]}\\begin{{longtable}}{{{layout}}}", *lines, r"\end{longtable}}"]
        )

    def _phrase(self, phrase: Phrase) -> str:
        return "".join(map(self._inline, phrase))

    def _inline(self, inline: Inline) -> str:
        match inline:
            case doc.Maths():
                return "$" + r"\displaystyle " * inline.is_large + f"{tex(inline.box)}$"
            case doc.Styled():
                text = tex_text(inline.text).replace(
                    r"\_", r"\_\allowbreak{}" if inline.style == "code" else r"\_"
                )
                return f"\\{_STYLES[inline.style]}{{{text}}}"
            case doc.Link() if inline.anchor in self._anchors:
                return f"\\hyperlink{{{_label(inline.anchor)}}}{{{self._inline(inline.content)}}}"
            case doc.Link():
                return self._inline(inline.content)
        return tex_text(inline)


def _picture(drawing: Drawing) -> str:
    lines = [
        f"\\scalebox{{{drawing.scale_on_a_page:.3f}}}{{\\begin{{tikzpicture}}[x=1pt,y=-1pt,draw=edge]"
    ]
    for edge in drawing.edges:
        steps = "".join(f" .. controls {a} and {b} .. {end}" for a, b, end in curves(edge))
        lines.append(f"\\draw[-stealth] {edge[0]}{steps};")
    for node in drawing.nodes:
        shape = f"minimum width={node.width}pt,minimum height={NODE_HEIGHT}pt,inner sep=0,rounded corners=4pt"
        lines.append(
            f"\\node[draw,fill={node.role},{shape}] at ({node.x},{node.y}) {{${tex(node.symbol.box())}$}};"
        )
    return "\n".join([*lines, r"\end{tikzpicture}}"])
