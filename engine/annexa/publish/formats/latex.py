"""A document for pdfLaTeX, XeLaTeX or LuaLaTeX. Pictures go in files beside it."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from annexa.publish import document as doc
from annexa.publish.document import Block, Document, Inline, Phrase, anchor_text
from annexa.publish.formats.outline import outlined
from annexa.publish.formats.pdf.pictures import alone
from annexa.publish.formats.svg import FILLS, LINE
from annexa.publish.graph_layout import NODE_HEIGHT, Drawing, curves
from annexa.publish.maths.tex import tex, tex_text
from annexa.publish.widths import ColumnNeeds

_PREAMBLE = r"""\documentclass[10pt,a4paper,fleqn]{article}
\usepackage{iftex}
\tracinglostchars=3 % a character that the font lacks is an error, not a gap
\ifPDFTeX\usepackage[T1]{fontenc}\usepackage{lmodern}\else\usepackage{fontspec}\fi
\usepackage[margin=2.1cm]{geometry}
\usepackage{amsmath,amssymb,array,booktabs,fancyhdr,longtable,tikz}
\usepackage[hidelinks]{hyperref}
\setlength{\parindent}{0pt}\setlength{\parskip}{0.5em}\setlength{\mathindent}{1.2em}
\setlength{\LTleft}{0pt}\setlength{\LTpre}{0.2em}\setlength{\LTpost}{0.2em}
\setcounter{secnumdepth}{0}\raggedright
\pagestyle{fancy}\fancyhf{}\fancyfoot[C]{\thepage}\setlength{\headheight}{22pt}
\newenvironment{encoder}{\par\color{black!70}\small\dotfill\par\nopagebreak}{\par\nopagebreak\dotfill\par}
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
    "normal": r"\small\setlength{\tabcolsep}{4pt}",
    "small": r"\footnotesize\setlength{\tabcolsep}{3pt}",
    "dense": r"\fontsize{6.5}{8}\selectfont\setlength{\tabcolsep}{2pt}",
}
_POINTS = {"normal": 9, "small": 8, "dense": 6.5}
_WIDER_FACE = 1.1
_SECTIONS = ("section", "subsection", "subsubsection")


def _label(anchor: str) -> str:
    return anchor_text(anchor).replace("_", ":")


def _target(anchor: str) -> str:
    return f"\\leavevmode\\hypertarget{{{_label(anchor)}}}{{}}" * bool(anchor)


class Latex:
    """`pictures` has the files that `text` refers to; without a `stem` for them, there are none."""

    def __init__(self, document: Document, stem: str = "") -> None:
        document = outlined(document)
        self._anchors, self._stem = document.anchors(), re.sub(r"[^A-Za-z0-9-]", "-", stem)
        self.pictures: dict[str, bytes] = {}
        colours = "".join(
            f"\\definecolor{{{role}}}{{HTML}}{{{code.upper()}}}"
            for role, code in [*FILLS.items(), ("edge", LINE)]
        )
        body = "\n\n".join([*self._opening(document), self.blocks(document.blocks)])
        # Only a redline needs it, and a small installation lacks it.
        striking = "\\usepackage{cancel}\n" * ("\\cancel{" in body)
        self.text = f"{_PREAMBLE}{striking}{colours}\n\n{body}\n\n\\end{{document}}\n"

    def _opening(self, document: Document) -> Iterator[str]:
        title, author = tex_text(document.title), tex_text(document.author)
        yield f"\\hypersetup{{pdftitle={{{title}}},pdfauthor={{{author}}},pdflang={document.language}}}"
        yield f"\\fancyhead[L]{{\\footnotesize {tex_text(document.short_head)}}}"
        yield r"\begin{document}\thispagestyle{" + (
            "empty}\\vspace*{5cm}" if document.title_page else "plain}"
        )
        yield f"{{\\LARGE\\bfseries {title}\\par}}"
        yield from map(self._phrase, document.title_page)
        new_page = r"\clearpage" * bool(document.title_page)
        name = f"\\renewcommand{{\\contentsname}}{{{tex_text(document.contents)}}}"
        yield new_page + f"{name}{{\\parskip=0pt\\tableofcontents}}{new_page}" * bool(
            document.contents
        )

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
                target = _target(block.anchor).removeprefix(r"\leavevmode")
                title = tex_text(block.text)
                if block.typeset:
                    title = f"\\texorpdfstring{{{self._phrase(block.typeset)}}}{{{title}}}"
                return f"\\{_SECTIONS[min(block.level, 3) - 1]}{{{title}}}{target}"
            case doc.Paragraph():
                target = r"\medskip" * bool(block.anchor) + _target(block.anchor)
                return target + self._phrase(block.content) + r"\nopagebreak" * block.leads
            case doc.Equation():
                tag = f" \\tag*{{{tex_text(block.number)}}}" if block.tag else ""
                formula = f"\\begin{{equation*}}\n{tex(block.maths.box)}{tag}\n\\end{{equation*}}"
                return _target(block.anchor) + formula
            case doc.Table():
                return self._table(block)
            case doc.Aside(is_ours=True):
                title = f"\\emph{{{tex_text(block.title)}}}\\nopagebreak"
                return f"\\begin{{encoder}}{title}\n\n{self.blocks(block.blocks)}\n\\end{{encoder}}"
            case doc.Aside():
                return f"\\textbf{{{tex_text(block.title)}.}} {self.blocks(block.blocks)}"
            case doc.Items():
                marked = block.marked(r"\textbullet")
                items = (f"\\item[{marker}] {self.blocks(item)}" for marker, item in marked)
                return "\n".join([r"\begin{itemize}", *items, r"\end{itemize}"])
            case doc.Signature():
                lines = (f"\\vspace{{1cm}}{tex_text(label)} \\dotfill" for label in block.labels)
                return "\n\n".join(lines)
        target = _target(block.anchor) if isinstance(block, doc.Picture) else ""
        shown = _picture(block.drawing) if isinstance(block, doc.Graph) else self._included(block)
        caption = self._phrase(doc.caption_of(block))
        return f"\\begin{{center}}{target}\n{shown}\\par\\nopagebreak\n{caption}\n\\end{{center}}"

    def _included(self, picture: doc.Picture | doc.Chart) -> str:
        """LaTeX takes no SVG, so a drawing goes beside it as a PDF."""
        if not self._stem:
            return ""
        name = f"{self._stem}-{len(self.pictures) + 1}"
        if isinstance(picture, doc.Picture) and picture.kind != "svg":
            self.pictures[name := f"{name}.{picture.kind}"] = picture.data
            return f"\\includegraphics[width={picture.size_on_a_page[0]:.1f}pt]{{{name}}}"
        self.pictures[f"{name}.pdf"] = alone(picture, "pdf")
        return f"\\includegraphics{{{name}.pdf}}"

    def _table(self, table: doc.Table) -> str:
        needs = ColumnNeeds(table, doc.TEXT_POINTS / _POINTS[table.size])
        layout = "".join(
            f">{{\\ragged{'left' if at in table.numeric else 'right'}\\arraybackslash}}"
            f"p{{\\dimexpr{share:.3f}\\linewidth-2\\tabcolsep}}"
            for at, share in enumerate(needs.shares(_WIDER_FACE))
        )
        head, *rows = (
            _target(anchor) + " & ".join(map(self._phrase, cells)) + r" \tabularnewline"
            for anchor, cells in [("", table.heading), *table.anchored_rows()]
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
