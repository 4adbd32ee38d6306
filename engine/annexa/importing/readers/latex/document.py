"""Sets the formulas of a LaTeX file aside as they are written, and has pandoc read the rest."""

from __future__ import annotations

import re
from itertools import islice

from annexa.base.language import tr
from annexa.importing.readers import lines as marks
from annexa.importing.readers import pandoc
from annexa.importing.readers.latex import branches, macros
from annexa.importing.readers.latex.nesting import check_closed
from annexa.importing.readers.latex.numbers import Numbers
from annexa.importing.readers.latex.siunitx import written_out
from annexa.importing.readers.lines import Part, Shelf
from annexa.importing.readers.tex_maths import DISPLAYS, check_nesting
from annexa.importing.readers.tree import flattened
from annexa.importing.source import Maths

_NEXT = r"(?!\n[ \t]*\n|\\begin\{equation|\\[\[(])(?>\\\\|[\s\S])"
_UNBROKEN = f"(?:{_NEXT})+?"
_EVENT = re.compile(
    rf"\\begin\{{(?P<name>{DISPLAYS})\}}"
    rf"(?:\{{(?:\d|[rclRCL]+)\}})?"
    rf"(?P<body>(?:(?!\\begin\{{(?P=name)\}}){_NEXT})+?)\\end\{{(?P=name)\}}"
    rf"|\\\[(?P<bracketed>{_UNBROKEN})\\\]|\$\$(?P<display>{_UNBROKEN})\$\$"
    rf"|\\\((?P<round>{_UNBROKEN})\\\)"
    r"|\$(?P<inline>(?>\\(?:text|mbox)\{[^{}]*\}|\\.|[^$\\\n]|\n(?![ \t]*\n))+)\$"
    r"|\\(?P<section>chapter|(?:sub){0,2}section)\s*(?:\[[^\[\]]*\])?\s*\{"
    r"|\\(?P<caption>caption)\s*(?:\[[^\[\]]*\])?\s*\{"
    r"|\\label\s*\{(?P<label>[^{}]*)\}"
    r"|\\setcounter\{(?P<counter>\w+)\}\{(?P<count>\d{1,6})\}"
    r"|\\(?P<edge>begin|end)\s*\{(?P<environment>[^{}]*)\}(?:\[[htbpH!]+\])?"
    r"(?:(?<!tabularx\})(?<!tabular\*\})\{[\d.]*\\(?:text|line|column)width\})?"
    r"|(?P<column>&)"
    r"|\\(?P<command>[a-zA-Z]+|.)"
)
_KNOWN_ENVIRONMENT = re.compile(
    "(?:document|abstract|itemize|enumerate|tabular|tabularx|longtable"
    "|quote|quotation|center|equation|align|gather|multline)[*]?"
)
_LAYOUT = re.compile(
    r"\\(?:(?:[vh]space|(?:this)?pagestyle|bibliographystyle|usepackage|numberwithin|setlength)\*?"
    r"(?:\[[^\[\]]*\])?(?:\{[^{}]*\}){1,2}|(?:maketitle|tableofcontents|listof[a-z]+|noindent"
    r"|centering|(?:new|clear)page|(?:small|med|big)skip|[vh]fill|small|footnotesize|scriptsize"
    r"|normalsize|[lL]arge|ragged[a-z]+|arraybackslash|leavevmode|allowbreak"
    r"|nopagebreak|[mf]box)(?![a-zA-Z])"
    r"|(?:(?:resize|scale|rotate|adjust)box)\*?(?:\{[^{}]*\}){1,2}(?=\s*\{))"
)
_MATHS_COLUMN = re.compile(
    r"(\\begin\{(tabular|longtable)\}\{(?:@\{\}|\|)?)>\{\$\}(\w)<\{\$\}(.{0,200}\})"
    r"((?:(?!\\begin\{tabular)[\s\S]){0,20000}?\\end\{\2\})"
)
_DRAWING = re.compile(
    r"\\begin\{(tikzpicture|circuitikz|p?s?picture)\}(?:(?!\\begin\{\1)[\s\S])*?\\end\{\1\}"
)
_NUMBERED_CASES = re.compile(
    rf"\\begin\{{((?:sub)?numcases)\}}\{{((?:[^{{}}]|\{{[^{{}}]*\}})*)\}}({_UNBROKEN})\\end\{{\1\}}"
)
_CAPTION = re.compile(
    r"\\caption\s*(?:\[[^\[\]]*\])?\s*\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\}){0,3000}\}(?!.*\\\\)"
)
_BETWEEN_ROWS = re.compile(r"\\(?:short)?intertext\s*\{((?:[^{}]|\{[^{}]*\})*)\}")
_ITEM = re.compile(r"\\item\s*\[([^\[\]]{1,200})\]\s*")
_NOMENCLATURE = re.compile(r"\\nomenclature(?:\[[^\[\]]*\])?\s*\{([^{}]*)\}\s*\{")
_REFERENCE = re.compile(r"\\(eqref|[cC]ref|autoref|ref)\*?\s*\{([^{}]*)\}")
_CITATION = re.compile(r"\\(?:cite[pt]?|bibitem)(?:\[[^\[\]]*\])?\{([^{}]*)\}")


def read_latex(text: str, language: str, shelf: Shelf) -> list[Part]:
    text = branches.without_unprinted(macros.without_comments(text))
    check_nesting(text)
    text, names = macros.without_definitions(text, shelf)
    numbers = Numbers(text, language)
    text, drawings = _DRAWING.subn("", _MATHS_COLUMN.sub(_with_dollars, _printed(text)))
    branches.note_undecided(text, shelf)
    if drawings:
        shelf.note(tr("Drawings made in LaTeX are left out."))
    text = _CAPTION.sub(r"\g<0>\n\n", text)
    text = _NUMBERED_CASES.sub(
        r"\\begin{equation}\2\\begin{cases}\3\\end{cases}\\end{equation}", text
    )
    text = macros.without_includes(_Walk(numbers, names, shelf).read(text), shelf)

    def number(found: re.Match[str]) -> str:
        shown = ", ".join(numbers.labels.get(label, "??") for label in found[2].split(","))
        return f"({shown})" if found[1] == "eqref" else shown

    for place, thing in enumerate(shelf.objects):
        if isinstance(thing, Maths):
            shelf.objects[place] = Maths(_REFERENCE.sub(number, thing.tex), thing.is_displayed)
    text = _CITATION.sub(r"{[}\1{]}", _REFERENCE.sub(number, _LAYOUT.sub("", text)))
    text = _ITEM.sub(lambda found: f"\\item {found[1]}{marks.TAB}", written_out(text, False))
    text = _NOMENCLATURE.sub(lambda found: f"\n\n{found[1]}{marks.TAB}{{", text)
    check_closed(text)
    tree = pandoc.parsed(text.encode(), "latex-latex_macros-auto_identifiers+raw_tex")
    return flattened(tree, shelf)


def _printed(text: str) -> str:
    """Of the preamble, only what the title page shows is kept."""
    preamble, begins, body = text.partition(r"\begin{document}")
    if not begins:
        return text
    heads = re.finditer(r"\\(title|subtitle|author|date)\s*(?:\[[^\[\]]*\])?\s*(?=\{)", preamble)
    page = "".join(
        "\\" + head[1] + preamble[head.end() : macros.group_end(preamble, head.end())]
        for head in islice(heads, 20)
    )
    return page.replace(r"\today", "") + "\n\n" + body.partition(r"\end{document}")[0]


def _with_dollars(found: re.Match[str]) -> str:
    """A legend may be a table whose first column is declared to be maths."""
    rows = re.sub(r"(^|\\\\)((?:\s|\\hline)*)([^&\n$]{1,200})&", r"\1\2$\3$&", found[5])
    return found[1] + found[3] + found[4] + rows


class _Walk:
    def __init__(self, numbers: Numbers, names: frozenset[str], shelf: Shelf) -> None:
        self.numbers, self.names, self.shelf = numbers, names, shelf
        self._float = "figure"
        self._tables = 0
        self._is_part = False

    def read(self, text: str) -> str:
        return _EVENT.sub(self._event, text)

    def _event(self, found: re.Match[str]) -> str:
        kind = found.lastgroup or ""
        if kind == "body":
            name = found["name"].replace("displaymath", "equation*")
            return "".join(
                self.read(piece) if place % 2 else self._displayed(name, piece)
                for place, piece in enumerate(_BETWEEN_ROWS.split(found[kind]))
            )
        if kind in ("bracketed", "display"):
            return self._displayed("equation*", found[kind])
        if kind in ("inline", "round"):
            return self._inline(found[kind])
        if kind == "section":
            return f"{found[0]}{self.numbers.section(found[kind])}{marks.TAB}"
        if kind == "caption":
            # Pandoc drops a caption that is not beside what it expects, so each is a paragraph.
            opening = r"\caption" if self._tables else "\n\n"
            if self._is_part:
                return opening + "{"
            return f"{opening}{{{self.numbers.caption(self._float)}: "
        if kind == "column":
            return "&" if self._tables else marks.TAB
        if kind == "environment":
            return self._environment(found[kind], found["edge"])
        if kind == "label":
            self.numbers.labels[found[kind]] = self.numbers.current
        elif kind == "count":
            self.numbers.set(found["counter"], int(found[kind]))
        elif found[0] == r"\appendix":
            self.numbers.start_appendix()
        elif found[0] in self.names:
            return found[0].translate(marks.MASK) + "{} "
        else:
            return found[0]
        return ""

    def _environment(self, name: str, edge: str) -> str:
        name = "itemize" if name == "description" else name
        if name in ("subfigure", "subtable"):
            self._is_part = edge == "begin"
        if name == "subequations":
            self.numbers.subequations(edge == "begin")
        if name.rstrip("*") in ("tabular", "tabularx", "longtable"):
            self._tables += 1 if edge == "begin" else -1
        if name.rstrip("*") in ("figure", "table", "longtable"):
            self._float = name.rstrip("*").removeprefix("long")
        return f"\\{edge}{{{name}}}" if _KNOWN_ENVIRONMENT.fullmatch(name) else "\n\n"

    def _displayed(self, environment: str, body: str) -> str:
        tex = self.numbers.equation(environment, body)
        return marks.BREAK + self.shelf.put(Maths(self._tex(tex), True)) + marks.BREAK

    def _inline(self, tex: str) -> str:
        """The power in `m$^2$` belongs to the letter before it."""
        if script := re.fullmatch(r"(?:\{\})?([_^])(?:\{([\w,-]+)\}|(\w))", tex):
            mark = marks.SUB if script[1] == "_" else marks.SUPER
            return mark + (script[2] or script[3]) + marks.END
        if re.fullmatch(r"(?:\{\})?\^\{?\\circ\}?", tex):
            return "°"
        return self.shelf.put(Maths(self._tex(tex)))

    def _tex(self, tex: str) -> str:
        return " ".join(written_out(macros.with_macros_marked(tex, self.names), True).split())
