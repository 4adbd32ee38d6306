"""A short Word file in the manner of a European regulation, with what such files hold."""

import zipfile

W = "http://schemas.openxmlformats.org/wordprocessingml/2006/main"
RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
PACKAGE = "http://schemas.openxmlformats.org/package/2006"
CHANGE = 'w:id="1" w:author="Editor" w:date="2020-01-01T00:00:00Z"'


def words(text, position=""):
    style = f'<w:rPr><w:vertAlign w:val="{position}"/></w:rPr>' if position else ""
    return f'<w:r>{style}<w:t xml:space="preserve">{text}</w:t></w:r>'


def typed(base, subscript):
    return words(base) + words(subscript, "subscript")


def paragraph(*parts):
    return f"<w:p>{''.join(parts)}</w:p>"


def maths(text):
    return f"<m:r><m:t>{text}</m:t></m:r>"


def symbol(base, subscript):
    return f"<m:sSub><m:e>{maths(base)}</m:e><m:sub>{maths(subscript)}</m:sub></m:sSub>"


def fraction(above, below):
    return f"<m:f><m:num>{above}</m:num><m:den>{below}</m:den></m:f>"


def equation(*parts):
    return paragraph(f"<m:oMathPara><m:oMath>{''.join(parts)}</m:oMath></m:oMathPara>")


def table(*rows):
    cells = ("".join(f"<w:tc>{cell}</w:tc>" for cell in row) for row in rows)
    grid = '<w:gridCol w:w="4000"/>' * len(rows[0])
    return (
        f"<w:tbl><w:tblGrid>{grid}</w:tblGrid>{''.join(f'<w:tr>{c}</w:tr>' for c in cells)}</w:tbl>"
    )


def entry(name, meaning):
    return paragraph(name, "<w:r><w:tab/></w:r>", words(meaning))


MATHTYPE = (
    '<w:r><w:object><v:shape id="s1" style="width:60pt;height:20pt"/>'
    '<o:OLEObject Type="Embed" ProgID="Equation.DSMT4" ShapeID="s1"/></w:object></w:r>'
)
BODY = [
    paragraph(words("Measurements and calculations for drying cabinets")),
    paragraph(words("1. The energy efficiency index is calculated as follows:")),
    table(
        [
            equation(maths("EEI="), fraction(symbol("AE", "C"), symbol("SAE", "C")), maths("×100")),
            paragraph(words("(1)")),
        ]
    ),
    paragraph(words("where:")),
    entry(words("EEI"), "is the energy efficiency index;"),
    entry(typed("AE", "C"), "is the annual energy consumption, in kWh;"),
    entry(typed("SAE", "C"), "is the standard annual energy consumption, in kWh."),
    paragraph(words("2. The standard consumption depends on the capacity:")),
    equation(
        symbol("SAE", "C"),
        maths("="),
        f"<w:del {CHANGE}>{maths('52')}</w:del><w:ins {CHANGE}>{maths('45')}</w:ins>",
        maths("×c+60,5"),
    ),
    paragraph(words("where:")),
    entry(words("c"), "is the rated capacity, in kg."),
    paragraph(words("3. The annual consumption is:")),
    paragraph(
        typed("AE", "C"),
        words(" = "),
        typed("E", "t"),
        words(" × "),
        f"<w:del {CHANGE}><w:r><w:delText>200</w:delText></w:r></w:del>",
        f"<w:ins {CHANGE}>{words('150')}</w:ins>",
        words(" + 0,2 × c"),
        words("2", "superscript"),
    ),
    paragraph(words("where:")),
    entry(typed("E", "t"), "is the energy used in one cycle, in kWh."),
    paragraph(words("4. The condensation efficiency is:")),
    paragraph(MATHTYPE),
]


def write_regulation(path):
    spaces = (
        f'xmlns:w="{W}" xmlns:m="http://schemas.openxmlformats.org/officeDocument/2006/math" '
        'xmlns:v="urn:schemas-microsoft-com:vml" xmlns:o="urn:schemas-microsoft-com:office:office"'
    )
    main = "application/vnd.openxmlformats-officedocument.wordprocessingml.document.main+xml"
    parts = {
        "[Content_Types].xml": f'<Types xmlns="{PACKAGE}/content-types">'
        '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        f'<Override PartName="/word/document.xml" ContentType="{main}"/></Types>',
        "_rels/.rels": f'<Relationships xmlns="{PACKAGE}/relationships"><Relationship Id="r1" '
        f'Type="{RELATIONS}/officeDocument" Target="word/document.xml"/></Relationships>',
        "word/_rels/document.xml.rels": f'<Relationships xmlns="{PACKAGE}/relationships"/>',
        "word/document.xml": f"<w:document {spaces}><w:body>{''.join(BODY)}</w:body></w:document>",
    }
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, f'<?xml version="1.0" encoding="UTF-8"?>{content}')
    return path
