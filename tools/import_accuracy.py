"""Imports published texts, and measures how much of each draft is right without an edit.

`import_accuracy.py SHARED` holds the Belgian texts against the shipped annexes, as text and as Word.
`import_accuracy.py SHARED --regulation` counts what becomes of the equations of the WLTP text.
SHARED is the folder that has `sources`, `cases` and `texts`, which are no part of this project.
"""

import argparse
import sys
import tempfile
from collections import Counter
from pathlib import Path

import pypandoc

from accuracy import pairing, regulation
from accuracy.dossiers import dossier_faults
from accuracy.equations import Comparison, Verdict
from accuracy.pairing import TABLE
from annexa.importing.draft.importer import import_text
from annexa.importing.outcome import Draft

TEXTS = {name: group for group, table in TABLE.items() for name in table["files"]}


def draft_of(source: Path, as_word: bool) -> Draft:
    if not as_word:
        return import_text(source, "draft", None)
    with tempfile.TemporaryDirectory() as folder:
        word = Path(folder, "text.docx")
        pypandoc.convert_file(source, "docx", "markdown", ["--quiet"], outputfile=word)
        return import_text(word, "draft", None)


def grade(verdict: Verdict) -> str:
    if verdict.status in ("skipped", "lost"):
        return verdict.status
    return f"{verdict.status} {'but different' if verdict.faults else 'and agreeing'}"


def report(shared: Path, names: list[str], as_word: bool, samples: int) -> Counter[str]:
    total: Counter[str] = Counter()
    for name in names:
        source = shared / "sources" / name
        comparison = Comparison(TEXTS[name], source, draft_of(source, as_word))
        verdicts = list(comparison.verdicts(samples))
        dossiers = dict(dossier_faults(comparison, shared / "cases"))
        counts = Counter(map(grade, verdicts))
        total += counts
        agreeing = sum(not faults for faults in dossiers.values())
        print(f"\n{name}{' as Word' * as_word}: {len(verdicts)} equations, {dict(counts)}")
        for verdict in verdicts:
            if grade(verdict) != "imported and agreeing":
                print(f"  {verdict.label}, {grade(verdict)}")
                print(*(f"    ! {fault}\n" for fault in verdict.faults), sep="", end="")
                print(*(f"    ? {reason}\n" for reason in verdict.reasons), sep="", end="")
        print(f"  {agreeing} of {len(dossiers)} dossiers agree")
        print(*(f"    {c}: {'; '.join(f)}\n" for c, f in dossiers.items() if f), sep="", end="")
    return total


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", type=Path)
    parser.add_argument("--only", choices=TEXTS, action="append")
    parser.add_argument("--form", choices=["text", "word"], action="append")
    parser.add_argument("--samples", type=int, default=60)
    parser.add_argument("--regulation", action="store_true")
    parser.add_argument("--seed", type=int, default=17, help="for the draw from the regulation")
    options = parser.parse_args()
    if options.regulation:
        path = options.shared / "texts" / "wltp_gtr15_2013.docx"
        draft = import_text(path, "draft", None)
        pairing.loaded(draft.text, draft.files)
        return int(not regulation.report(path, regulation.objects_of(path), draft, options.seed))
    is_met = True
    for form in options.form or ["text", "word"]:
        total = report(options.shared, options.only or list(TEXTS), form == "word", options.samples)
        through = total["imported and agreeing"] + total["doubtful and agreeing"]
        print(f"\nAs {form}: {through} of {total.total()} come through. {dict(total)}")
        is_met &= through >= 0.9 * total.total() and not total["imported but different"]
    return int(not is_met)


if __name__ == "__main__":
    sys.exit(main())
