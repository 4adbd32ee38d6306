"""Counts what becomes of each equation of a Word file that has no encoding to hold it against."""

import json
import random
import re
import zipfile
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pypandoc

from accuracy.pairing import letters
from annexa.importing.outcome import Draft, Outcome

_NOT_ARITHMETIC = re.compile(r"\\int|\\[lc]?dots|…|\\partial|\\lim|\\pm|\\approx")
_OPERATION = re.compile(r"[-+*/×∙^]|\\(frac|times|cdot|bullet|sqrt|sum|div|ast)")
_NAME = re.compile(r"(\\(Delta|mathrm|overline|bar|dot) ?)*\\?[\w∆]+( ?\([\w,]+\))?")


def _maths(node: Any) -> Iterator[str]:
    if isinstance(node, dict) and node.get("t") == "Math":
        yield node["c"][1]
    elif isinstance(node, dict | list):
        for part in node.values() if isinstance(node, dict) else node:
            yield from _maths(part)


def objects_of(path: Path) -> list[str]:
    """The LaTeX of each of Word's equation objects, by pandoc alone."""
    return list(_maths(json.loads(pypandoc.convert_file(path, "json"))))


def _outside_subscripts(tex: str) -> str:
    depth, start, kept = 0, None, []
    for place, sign in enumerate(tex):
        if start is None and tex.startswith("_{", place):
            start = depth
        depth += (sign == "{") - (sign == "}")
        if start is None:
            kept.append(sign)
        elif sign == "}" and depth == start:
            start = None
    return "".join(kept)


def defines_by_arithmetic(tex: str) -> bool:
    """One symbol, an equals sign, and at least one operation, with no calculus and no dots."""
    left, _, right = _outside_subscripts(tex).partition("=")
    name = re.sub(r"\\(text|math\w+|left|right|[ ,;])|[{}\s^*'.]", "", left)
    is_arithmetic = _OPERATION.search(right) and not _NOT_ARITHMETIC.search(right)
    return bool(_NAME.fullmatch(name) and is_arithmetic)


def paired(objects: list[str], draft: Draft) -> list[tuple[str, list[Outcome]]]:
    """An outcome may join several objects, and an object may give several outcomes."""
    own: dict[str, list[Outcome]] = defaultdict(list)
    for outcome in draft.equations:
        own[letters(outcome.original)].append(outcome)
    times, seen, pairs = Counter(map(letters, objects)), Counter[str](), []
    for tex in objects:
        key = letters(tex)
        around = (outcomes for other, outcomes in own.items() if key in other)
        found = own.get(key) or (next(around, []) if "=" in tex else [])
        size = max(1, len(found) // times[key])
        start = min(seen[key] * size, max(0, len(found) - size))
        pairs.append((tex, found[start : start + size]))
        seen[key] += 1
    return pairs


def _fate(tex: str, outcomes: list[Outcome], kept: str, near: list[Outcome]) -> str:
    statuses = {outcome.status for outcome in outcomes}
    if statuses:
        return next(s for s in ("skipped", "doubtful", "imported") if s in statuses)
    if not re.search(r"[=<>]|\\[lg]eq?\b", _outside_subscripts(tex)):
        return "a symbol or a term in the prose"
    if letters(tex) in kept:
        return "a relation in the prose"
    is_condition = "=" not in _outside_subscripts(tex) and any(o.condition for o in near)
    return "a condition" if is_condition else "unaccounted for"


def _kinds(reasons: list[str]) -> list[tuple[str, int]]:
    return Counter(re.sub(r"`[^`]*`|“[^”]*”|\d+", "…", reason) for reason in reasons).most_common()


def report(path: Path, objects: list[str], draft: Draft, seed: int) -> bool:
    with zipfile.ZipFile(path) as archive:
        count = len(re.findall(rb"<m:oMath[ >]", archive.read("word/document.xml")))
    pairs, kept = paired(objects, draft), letters(draft.text.replace("\\\\", "\\"))
    near = ([o for _, own in pairs[max(0, n - 2) : n + 3] for o in own] for n in range(len(pairs)))
    fates = [(tex, own, _fate(tex, own, kept, next(near))) for tex, own in pairs]
    defining = [row for row in fates if defines_by_arithmetic(row[0])]
    counts = Counter(fate for *_, fate in defining)
    share = (counts["imported"] + counts["doubtful"]) / len(defining)
    skipped = [outcome for outcome in draft.equations if outcome.status == "skipped"]
    print(f"{count} objects, of which pandoc reads {len(objects)}:")
    print(f"  {dict(Counter(fate for *_, fate in fates))}")
    print(f"Outcomes: {dict(Counter(outcome.status for outcome in draft.equations))}")
    print(f"{len(defining)} define a symbol by arithmetic: {dict(counts)}")
    print(f"  {share:.0%} are imported or doubtful")
    doubts = [doubt.reason for outcome in draft.equations for doubt in outcome.doubts]
    for title, reasons in ("Skipped", [o.reason for o in skipped]), ("Doubts", doubts):
        print(f"\n{title}:", *(f"{n:5}  {reason}" for reason, n in _kinds(reasons)), sep="\n")
    print("\nDefinitions that do not come through, and relations that are unaccounted for:")
    for tex, outcomes, fate in fates:
        is_missed = fate not in ("imported", "doubtful") and defines_by_arithmetic(tex)
        if is_missed or fate == "unaccounted for":
            print(f"  {tex}\n      {' '.join(f'{o.ref}: {o.reason}' for o in outcomes) or fate}")
    print(f"\nA draw of 50, with seed {seed}:")
    drawn = random.Random(seed).sample(range(len(defining)), min(50, len(defining)))
    for tex, outcomes, fate in (defining[number] for number in sorted(drawn)):
        print(f"  {fate}: {tex}")
        for o in outcomes:
            ours = f"{o.name} = {o.formula}" + f" if {o.condition}" * bool(o.condition)
            print(f"      {o.ref}: {ours if o.name else o.reason}")
    has_reasons = all(outcome.reason for outcome in skipped)
    is_whole = count == len(objects) and all(fate != "unaccounted for" for *_, fate in fates)
    return (
        share >= 0.75
        and has_reasons
        and is_whole
        and set(counts) <= {"imported", "doubtful", "skipped"}
    )
