"""Finds English in what should be Dutch or French."""

import re

# None of these is a word of Dutch or French.
ENGLISH = set(
    """the and or not it its this that these has have are be with without for from to than at by
    if no none one two each all must should cannot give given write add remove check line value values
    member members case input inputs missing undefined error warning note hint number unit expected
    require expect true false yes where which when only other least most greater less between file
    valid until unknown known wrote needs needed choice choices count bool sum month hour year default
    holds recorded found passed failed revision revisions examples""".split()  # noqa: SIM905
) - {"case", "note", "or"}
# What a user typed or has to type: excerpts of a case, codes, names, flags and paths.
_TYPED = re.compile(
    r"^ *\d+ \|.*|^ *-->.*|^\w+\[[a-z-]+\]|`[^`\n]*`|\[\[.*?\]\]|--[a-z-]+|\S*[/\\]\S*|\w*[_.]\w[\w.]*",
    re.MULTILINE,
)


def english_in(text: str, also: set[str] = frozenset()) -> set[str]:
    """`also` has more words that must not be there, such as an annex's own."""
    return set(re.findall(r"[^\W\d]+", _TYPED.sub(" ", text).lower())) & (ENGLISH | also)
