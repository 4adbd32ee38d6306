"""A whole Word file: its opening pages, its text and its settings."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from annexa.publish.document import Document
from annexa.publish.formats.outline import CONTENTS_DEPTH, contents_of, has_contents_page, outlined
from annexa.publish.formats.word import markup
from annexa.publish.formats.word.blocks import Blocks, Place
from annexa.publish.formats.word.house_style import HouseStyle
from annexa.publish.formats.word.markup import escaped, run, setting
from annexa.publish.formats.word.package import PACKAGE, Part, zipped
from annexa.publish.formats.word.phrases import Phrases
from annexa.publish.formats.word.template import Template, read_template

_NEW_PAGE = '<w:r><w:br w:type="page"/></w:r>'
# LibreOffice fills in a page number by itself, but not within a field of contents.
_CONTENTS_START = markup.for_word_only(
    markup.field_start(f'TOC \\o "1-{CONTENTS_DEPTH}" \\h \\z \\u')
)
_CONTENTS_END = markup.for_word_only(markup.FIELD_END)
_RECENT_WORD = (
    '<w:compat><w:compatSetting w:name="compatibilityMode"'
    ' w:uri="http://schemas.microsoft.com/office/word" w:val="15"/></w:compat>'
)
_MATHS = (
    '<m:mathPr><m:mathFont m:val="Cambria Math"/><m:dispDef/><m:defJc m:val="left"/></m:mathPr>'
)


def word(document: Document, template_file: Path | None = None) -> bytes:
    template = read_template(template_file) if template_file else Template()
    document, house, main = outlined(document), HouseStyle(template), Part("officeDocument")
    phrases = Phrases(document.anchors(), house.ids)
    blocks = Blocks(house, phrases, main)
    body = [
        *_title(document, blocks, phrases, house.width),
        *_contents(document, blocks, phrases, house.width),
        _text(document, blocks, house.width),
        house.section(document, main),
    ]
    main.data = markup.part("document", f"<w:body>{''.join(body)}</w:body>")
    # Only a word processor knows on which page a heading falls.
    settings = [f"<w:{name}/>" for name in template.switches]
    settings += [setting("updateFields", "true")] * bool(contents_of(document))
    main.relate(
        Part("settings", markup.part("settings", "".join(settings) + _RECENT_WORD + _MATHS))
    )
    for part in house.parts(document.language):
        main.relate(part)
    root = Part("")
    for own in (main, _properties(document), template.parts.get("custom-properties")):
        if own:
            root.relate(own)
    return zipped(root)


def _title(document: Document, blocks: Blocks, phrases: Phrases, width: int) -> Iterator[str]:
    if document.title_page:
        yield blocks.paragraph("Title Page Space")
    if document.title or not document.blocks:
        yield blocks.paragraph("Title", run(document.title))
    for line in document.title_page:
        yield blocks.paragraph("Subtitle", phrases.runs(line, width))
    if document.title_page:
        yield blocks.paragraph("Normal", _NEW_PAGE)


def _contents(document: Document, blocks: Blocks, phrases: Phrases, width: int) -> Iterator[str]:
    if not (headings := contents_of(document)):
        return
    gallery = setting("docPartGallery", "Table of Contents") + "<w:docPartUnique/>"
    yield f"<w:sdt><w:sdtPr><w:docPartObj>{gallery}</w:docPartObj></w:sdtPr><w:sdtContent>"
    yield blocks.heading("TOC Heading", run(document.contents))
    # Word sets this tab itself in each entry, as a template's style need not have it.
    tab = f'<w:tabs><w:tab w:val="right" w:leader="dot" w:pos="{width}"/></w:tabs>'
    for heading in headings:
        page = markup.field(f"PAGEREF {phrases.bookmark(heading.anchor)} \\h")
        entry = phrases.linked(heading.anchor, f"{run(heading.text)}<w:r><w:tab/></w:r>{page}")
        if heading is headings[0]:
            entry = _CONTENTS_START + entry
        yield blocks.paragraph(f"toc {heading.level}", entry, tab)
    yield blocks.paragraph("Normal", _CONTENTS_END) + "</w:sdtContent></w:sdt>"
    if has_contents_page(document):
        yield blocks.paragraph("Normal", _NEW_PAGE)


def _text(document: Document, blocks: Blocks, width: int) -> str:
    """The paragraph that Word wants after a last table must not get a page of its own."""
    whole = blocks.all(document.blocks, Place(width))
    text = whole.removesuffix(blocks.paragraph("Table Gap"))
    return text + blocks.paragraph("Last Line") * (text != whole)


def _properties(document: Document) -> Part:
    facts = {"title": document.title, "creator": document.author, "language": document.language}
    content = "".join(
        f"<dc:{key}>{escaped(text)}</dc:{key}>" for key, text in facts.items() if text
    )
    spaces = (
        f'xmlns:cp="{PACKAGE}/metadata/core-properties" xmlns:dc="http://purl.org/dc/elements/1.1/"'
    )
    xml = f"{markup.DECLARATION}<cp:coreProperties {spaces}>{content}</cp:coreProperties>"
    return Part("core-properties", xml.encode())
