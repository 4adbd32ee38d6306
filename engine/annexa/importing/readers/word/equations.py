"""Has pandoc turn Word's equations into LaTeX, after mending what it would drop or misread."""

from __future__ import annotations

import io
import re
import zipfile
from xml.etree.ElementTree import Element, SubElement, tostring

from annexa.base.language import tr
from annexa.importing.readers import limits, pandoc
from annexa.importing.readers.lines import Shelf
from annexa.importing.readers.typed import as_tex
from annexa.importing.readers.word.package import M, R, W, local, value
from annexa.importing.readers.word.styles import Styles, characters, position
from annexa.importing.readers.word.symbol_font import UNKNOWN

_RELATIONS = '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">{}</Relationships>'
_MAIN = f'<Relationship Id="r1" Type="{R[1:-1]}/officeDocument" Target="word/document.xml"/>'
_ON = ("1", "on", "true")
_ROWS = ("oMath", "e", "num", "den", "sub", "sup", "deg", "lim", "fName")
# Pandoc drops a structure that lacks one of its parts, and one that it does not know.
_PARTS = {
    **dict.fromkeys(("acc", "bar", "box", "borderBox", "d", "eqArr", "groupChr", "phant"), "e"),
    **dict.fromkeys(("nary", "sPre", "sSubSup"), "e sub sup"),
    **dict.fromkeys(("limLow", "limUpp"), "e lim"),
    "f": "num den",
    "func": "fName e",
    "m": "mr",
    "r": "t",
    "rad": "deg e",
    "sSub": "e sub",
    "sSup": "e sup",
}
_BREAK = "⏎"
_STAND_INS = {"object": UNKNOWN, "drawing": UNKNOWN, "pict": UNKNOWN, "br": _BREAK}
_HOLDERS = ("sdt", "sdtContent", "hyperlink", "fldSimple")


def mended(element: Element, styles: Styles, depth: int = 0) -> Element:
    if depth > 2 * limits.NESTING:
        raise limits.too_deep()
    own = Element(element.tag, element.attrib)
    is_code = False
    for child in element:
        if (sign := child.find(W + "fldChar")) is not None:
            is_code = sign.get(W + "fldCharType") == "begin"
        if is_code:
            continue
        if local(child) == "r":
            _add_run(own, child, styles)
        elif local(child) in _HOLDERS:
            own.extend(mended(child, styles, depth + 1))
        elif child.tag.startswith(M) and local(child) != "ctrlPr":
            own.append(mended(child, styles, depth + 1))
    return _as_shown(own)


def _as_shown(element: Element) -> Element:
    name = local(element)
    if any(element.find(M + part) is None for part in _PARTS.get(name, "").split()):
        return _run(UNKNOWN)
    if name in _ROWS:
        element[:] = [e if _is_known(e) else _run(UNKNOWN) for e in element]
    elif name == "f" and value(element, f"{M}fPr/{M}type") == "lin":
        return _on_one_line(element)
    elif name == "rad" and value(element, f"{M}radPr/{M}degHide") in _ON:
        element.findall(M + "deg")[0].clear()
    elif name == "phant" and value(element, f"{M}phantPr/{M}show", "1") not in _ON:
        return _run(" ")
    elif name == "d" and value(element, f"{M}dPr/{M}sepChr") == ",":
        # Without a space, two arguments would read as one decimal number.
        for argument in element.findall(M + "e")[1:]:
            argument.insert(0, _run(" "))
    return element


def _is_known(element: Element) -> bool:
    return local(element) in _PARTS or local(element).endswith("Pr")


def _add_run(parent: Element, run: Element, styles: Styles) -> None:
    look = styles.of_run(run, {})
    text = "".join(_STAND_INS.get(local(child)) or characters(child, look) for child in run)
    if not text or styles.leaves_out(look):
        return
    own = _run(text.replace("\t", " "))
    if (settings := run.find(M + "rPr")) is not None:
        own.insert(0, settings)
    is_normal = run.tag == W + "r" or run.find(f"{M}rPr/{M}nor") is not None
    place = position(look, text) if text.strip() else ""
    # Word may show other runs on the line, and pasting leaves this setting where it means nothing.
    if place and not is_normal:
        own.set("place", place)
        if _may_be_script(parent, text, place):
            styles.shelf.note(
                tr(
                    "In an equation, `{text}` is formatted as raised or lowered, and is read so."
                    " Word may show it on the line.",
                    text=text,
                )
            )
        else:
            place = ""
    if place and len(parent) and not local(parent[-1]).endswith("Pr"):
        kind = "Sub" if place == "subscript" else "Sup"
        if parent[-1].get("typed") != kind:
            base = _last_operand(parent)
            script = SubElement(parent, f"{M}s{kind}", typed=kind)
            SubElement(script, M + "e").append(base)
            SubElement(script, M + kind.lower())
        parent = parent[-1][-1]
    parent.append(own)


def _may_be_script(parent: Element, text: str, place: str) -> bool:
    if not len(parent) or local(parent) in ("sub", "sup") or parent[-1].get("place") == place:
        return False
    before = "".join(parent[-1].itertext())
    is_base = local(parent[-1]) != "r" or re.search(r"(?:[^\W\d]|\)|\b10)$", before)
    return bool(before and is_base and re.fullmatch(r"[-−]?[\w,.]*", text))


def _last_operand(parent: Element) -> Element:
    """Taken out of the parent."""
    text = parent[-1].find(M + "t")
    found = re.fullmatch(r"(.*[-+=/×· ])([^-+=/×· ]+)", "" if text is None else text.text or "")
    if text is not None and found:
        text.text = found[1]
        return _run(found[2])
    last = parent[-1]
    del parent[-1]
    return last


def _run(text: str) -> Element:
    run = Element(M + "r")
    SubElement(run, M + "t").text = text
    return run


def _on_one_line(fraction: Element) -> Element:
    """The page shows a slash, so `a/bc` is as open to doubt as it is there."""
    box = Element(M + "box")
    above, below = (fraction.findall(f"{M}{name}/*") for name in ("num", "den"))
    if any(re.search("[-+−]", e.findtext(M + "t", "")) for e in above + below):
        fraction.remove(fraction.findall(M + "fPr")[0])
        return fraction
    SubElement(box, M + "e").extend([*above, _run("/"), *below])
    return box


def in_latex(equations: list[Element]) -> list[str]:
    """In their order. One that pandoc cannot read is empty."""
    if not equations:
        return []
    document = Element(W + "document")
    body = SubElement(document, W + "body")
    for place, equation in enumerate(equations):
        paragraph = SubElement(body, W + "p")
        SubElement(SubElement(paragraph, W + "r"), W + "t").text = str(place)
        paragraph.append(equation)
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("_rels/.rels", _RELATIONS.format(_MAIN))
        archive.writestr("word/_rels/document.xml.rels", _RELATIONS.format(""))
        archive.writestr("word/document.xml", _with_usual_prefixes(tostring(document, "unicode")))
    found = [""] * len(equations)
    for block in pandoc.parsed(file.getvalue(), "docx")["blocks"]:
        label, *rest = block["c"]
        tex = " ".join(node["c"][1] for node in rest if node["t"] == "Math")
        # LibreOffice writes an accent as a sign above the letter.
        tex = tex.replace(r"\overset{˙}", r"\dot").strip(_BREAK + " ")
        found[int(label["c"])] = tex.replace(_BREAK, r" \\ ")
    return [_linear(equation) or tex for equation, tex in zip(equations, found, strict=True)]


def _linear(equation: Element) -> str:
    """One that was left as it was typed, in LaTeX or as `x^2`. Empty if `x^ab` leaves a choice."""
    if any(local(child) != "r" for child in equation):
        return ""
    text = "".join(equation.itertext())
    if re.search(r"\\[a-zA-Z]{2}|[_^]\{", text):
        return text
    if not re.search("[_^√]", text) or re.search(r"\^(?![-−]?\d+\b|\w\b|\()|√(?!\([^()]*\))", text):
        return ""
    text = re.sub(r"_\(([^()]*)\)", r"_{\1}", text)
    return as_tex(re.sub(r"√\(([^()]*)\)", r"\\sqrt{\1}", text), Shelf())


def _with_usual_prefixes(xml: str) -> str:
    """Pandoc knows elements by their prefix, and these are numbered in the order of first use."""
    prefixes = {"0": "w", "1": "m"}
    return re.sub(
        r"<[^<>]*>",
        lambda tag: re.sub(r"\bns([01])(?=[:=])", lambda found: prefixes[found[1]], tag[0]),
        xml,
    )
