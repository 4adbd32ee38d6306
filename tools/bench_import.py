"""Importing ten times the text, as Markdown, as Word, and as a second language.

The times are of the processor, within one process and with pandoc's, so that start-up hides nothing.
`--profile` shows where the time of the longer Markdown text goes.
"""

import cProfile
import os
import string
import sys
import tempfile
from itertools import count, product
from pathlib import Path

import pypandoc

import annexa
from timing import best_times, report

SECTIONS = 15
_SECTION = {
    "en": (
        "Loss of part",
        "The loss follows from",
        "where",
        "the area",
        "the thickness",
        "in",
        "if",
    ),
    "fr": (
        "Pertes de la partie",
        "Les pertes sont données par",
        "avec",
        "la surface",
        "l'épaisseur",
        "en",
        "si",
    ),
}


def section(number: int, tag: str, language: str) -> str:
    """Four equations, with symbols that no other section has."""
    title, lead, where, area, thickness, within, when = _SECTION[language]
    return rf"""
## {number} {title} {tag}

{lead} $A_{{{tag}}}$:

$$V_{{{tag}}} = A_{{{tag}}} \cdot d_{{{tag}}} \quad [m^3] \tag{{{2 * number - 1}}}$$

$$r_{{{tag}}} = \frac{{V_{{{tag}}}}}{{\sqrt{{A_{{{tag}}}}} \cdot d_{{{tag}}}^2}} \quad [-] \tag{{{2 * number}}}$$

{where}:

- $A_{{{tag}}}$ {area}, {within} m²;
- $d_{{{tag}}}$ {thickness}, {within} m.

{lead} $r_{{{tag}}}$:

$$f_{{{tag}}} = 1 - \exp(-r_{{{tag}}}) \quad \text{{{when} }} r_{{{tag}}} < 2$$

$$f_{{{tag}}} = 0.9 \quad \text{{{when} }} r_{{{tag}}} \geq 2$$
"""


def written(folder: Path, sections: int, language: str) -> Path:
    tags = ("w" + "".join(letters) for letters in product(string.ascii_lowercase, repeat=3))
    parts = (
        section(n, tag, language) for n, tag in zip(range(1, sections + 1), tags, strict=False)
    )
    path = folder / f"text{sections}.{language}.md"
    path.write_text("# Losses\n" + "".join(parts), "utf-8")
    return path


def as_word(path: Path) -> Path:
    # Word's equations have no \tag.
    text = path.read_text("utf-8").replace(r"\tag{", r"\quad \text{Eq. ")
    pypandoc.convert_text(text, "docx", "markdown", outputfile=path.with_suffix(".docx"))
    return path.with_suffix(".docx")


def processor_time() -> float:
    return sum(os.times()[:4])


def main(folder: Path) -> None:
    numbers = count()

    def importing(path: Path, sections: int, lang: str, into: str | None = None):
        def run() -> str:
            output = folder / f"draft{next(numbers)}.annex"
            done = annexa.import_text(path, output, lang=lang, into=into)
            assert len(done["equations"]) == 4 * sections
            assert not done["counts"]["skipped"] and not done["differences"]
            return done["draft"]

        return run

    jobs = {}
    for size in (SECTIONS, 10 * SECTIONS):
        text = written(folder, size, "en")
        jobs["Markdown", size] = importing(text, size, "en")
        jobs["Word", size] = importing(as_word(text), size, "en")
        french = written(folder, size, "fr")
        jobs["a second language", size] = importing(french, size, "fr", jobs["Markdown", size]())
    if "--profile" in sys.argv:
        with cProfile.Profile() as profile:
            jobs["Markdown", 10 * SECTIONS]()
        profile.print_stats("cumulative")
        return
    times = best_times(jobs, 2, processor_time)
    for kind in ("Markdown", "Word", "a second language"):
        what = f"{40 * SECTIONS} / {4 * SECTIONS} equations, {kind}"
        report(what, times[kind, 10 * SECTIONS], times[kind, SECTIONS], "<= 11")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
