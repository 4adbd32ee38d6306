"""The elements, attributes and styles of SVG that only draw. All others are left out."""

from __future__ import annotations

import re


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


ELEMENTS = _words("""
    svg g defs symbol use switch style title desc image path rect circle ellipse line polyline
    polygon text tspan textPath marker pattern clipPath mask linearGradient radialGradient stop
    filter feBlend feColorMatrix feComponentTransfer feComposite feDropShadow feFlood feFuncA
    feFuncB feFuncG feFuncR feGaussianBlur feMerge feMergeNode feMorphology feOffset feTile
""")
_PROPERTIES = _words("""
    alignment-baseline background-color baseline-shift clip-path clip-rule color
    color-interpolation color-interpolation-filters direction display dominant-baseline fill
    fill-opacity fill-rule filter flood-color flood-opacity font font-family font-kerning font-size
    font-stretch font-style font-variant font-weight image-rendering isolation letter-spacing
    line-height marker marker-end marker-mid marker-start mask mask-type mix-blend-mode opacity
    overflow paint-order shape-rendering stop-color stop-opacity stroke stroke-dasharray
    stroke-dashoffset stroke-linecap stroke-linejoin stroke-miterlimit stroke-opacity stroke-width
    text-anchor text-decoration text-rendering transform transform-box transform-origin
    unicode-bidi vector-effect visibility white-space word-spacing writing-mode
""")
ATTRIBUTES = _PROPERTIES | _words("""
    id class x y x1 y1 x2 y2 cx cy r rx ry fx fy fr dx dy d points width height viewBox rotate
    preserveAspectRatio pathLength textLength lengthAdjust startOffset offset spreadMethod
    gradientUnits gradientTransform patternUnits patternContentUnits patternTransform clipPathUnits
    maskUnits maskContentUnits markerUnits markerWidth markerHeight refX refY orient filterUnits
    primitiveUnits in in2 result mode type values operator k1 k2 k3 k4 stdDeviation radius slope
    intercept amplitude exponent tableValues systemLanguage requiredFeatures requiredExtensions
""")
_FUNCTIONS = _words("""
    rgb rgba hsl hsla light-dark matrix translate translatex translatey scale rotate skewx skewy
""")
INNER_REFERENCE = re.compile(r"""url\(\s*(["']?)#([\w.:-]+)\1\s*\)""", re.IGNORECASE)
_SELECTOR = re.compile(r"[\w\s.#*,>+~-]+")


def is_inert(value: str) -> bool:
    """Whether a value refers to nothing outside the drawing, however it might be read."""
    rest = INNER_REFERENCE.sub("", value).lower()
    called = (re.split(r"[^\w-]", before.rstrip())[-1] for before in rest.split("(")[:-1])
    return not re.search(r"[\\<>{}@]|script:|://|/\*", rest) and all(
        name in _FUNCTIONS for name in called
    )


def _without_comments(css: str) -> str:
    return re.sub(r"/\*.*?(\*/|\Z)", " ", css, flags=re.DOTALL)


def inert_declarations(css: str) -> str:
    pairs = (declaration.partition(":") for declaration in _without_comments(css).split(";"))
    return ";".join(
        f"{name.strip()}:{value.strip()}"
        for name, _, value in pairs
        if name.strip().lower() in _PROPERTIES and is_inert(value)
    )


def inert_style_sheet(css: str) -> str:
    """Its plain rules, without those that begin with @ and all that stands within them."""
    rules, depth, selector, last = [], 0, "", ""
    for piece in re.split(r"([{}])", _without_comments(css)):
        if piece == "{":
            selector = last.rpartition(";")[2].strip() if depth == 0 else ""
            depth += 1
        elif piece == "}":
            depth = max(depth - 1, 0)
            if _SELECTOR.fullmatch(selector):
                rules.append(f"{selector}{{{inert_declarations(last)}}}")
            selector = ""
        last = piece
    return "\n".join(rules)
