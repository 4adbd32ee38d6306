"""The slips that a programmer makes, as edits of an annex's source. They know nothing of a suite."""

import random
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path

from annexa.base.diagnostics import AnnexaError, Source, Span
from annexa.graph.calls import called_by
from annexa.graph.program import Program, compile_annex
from annexa.model.library import Library
from annexa.model.records import Quantity
from annexa.syntax import tree
from mutants import PARSED, STRICT, operator_edits

DIGIT, EXTREME, CAP = "a wrong digit", "`min` for `max`, or the reverse", "a cap dropped"
SWAPPED, MISTAKEN = "two names of one unit swapped", "an input for another of its unit"
MOVED = "a threshold or its side, in all its cases"
KINDS = (DIGIT, STRICT, MOVED, EXTREME, CAP, SWAPPED, MISTAKEN)
OPPOSITE = {"min": "max", "max": "min"}

Edits = list[tuple[Span, str]]


@dataclass(frozen=True, eq=False)
class Slip:
    kind: str
    name: str  # of the quantity or function in which it stands
    edits: Edits

    @property
    def source(self) -> Source:
        return self.edits[0][0].source

    def __str__(self) -> str:
        line, column = self.source.position(self.edits[0][0].start)
        span, new = self.edits[0]
        change = " ".join(f"{span.text} -> {new}".split())
        return f"{Path(self.source.path).name}:{line}:{column} {self.name}: {change} ({self.kind})"

    def planted(self, annex: Path) -> Program | None:
        """None if the annex does not load with it."""
        text = self.source.text
        for span, new in sorted(self.edits, key=lambda edit: -edit[0].start):
            text = text[: span.start] + new + text[span.end :]
        library = Library(open_texts={Path(self.source.path).resolve(): text}, parsed=PARSED)
        try:
            program, found = compile_annex(library.open(annex), library)
        except AnnexaError:
            return None
        return None if any(finding.severity == "error" for finding in found) else program


def slips_in(program: Program, chance: random.Random) -> dict[str, list[Slip]]:
    """All slips in what the outputs rest on, by kind, in random order."""
    model, found = program.model, {}
    names = program.upstream(list(model.outputs))
    names |= {called for name in names for called in called_by(model.quantities[name], model)}
    for quantity in (q for name, q in model.named.items() if name in names and q.expression):
        for kind, edits in _edits_of(quantity, program, chance):
            place = tuple((span.source.path, span.start, new) for span, new in edits)
            found.setdefault(place, Slip(kind, quantity.name, edits))
    slips = chance.sample(list(found.values()), len(found))
    return {kind: [slip for slip in slips if slip.kind == kind] for kind in KINDS}


def _edits_of(
    quantity: Quantity, program: Program, chance: random.Random
) -> Iterator[tuple[str, Edits]]:
    whole = quantity.expression
    # The ends between which a root is sought are the encoder's, and no program has to share them.
    sides = [whole.left, whole.right] if isinstance(whole, tree.Root) else [whole]
    parts = [part for side in sides for part in tree.walk(side)]
    for table in [part for part in parts if isinstance(part, tree.Table)]:
        values = (entry.value for entry in table.entries if not isinstance(entry.value, int))
        parts += (part for value in values for part in tree.walk(value))
    # A row's key can be shared by many entries, and is one place in the source.
    for node in {
        (type(p), p.span.source.path, p.span.start, p.span.end): p for p in parts
    }.values():
        if isinstance(node, tree.Number):
            yield from ((DIGIT, [edit]) for edit in _digits(node.span, chance))
        elif isinstance(node, tree.Compare):
            yield from ((STRICT, [edit]) for edit in _signs(node, program))
        elif isinstance(node, tree.Call | tree.Aggregate) and node.function.span.text in OPPOSITE:
            yield EXTREME, [(node.function.span, OPPOSITE[node.function.text])]
            yield from ((CAP, [(node.span, text)]) for text in _without_one(node))
    yield from ((MOVED, edits) for edits in _thresholds(parts, program, chance))
    yield from _names(parts, program, chance)


def _thresholds(parts: list[tree.Node], program: Program, chance: random.Random) -> Iterator[Edits]:
    """An `if` with its `else` leaves no gap and no overlap, which would give the slip away."""
    numbers, signs = defaultdict(dict), defaultdict(dict)
    for test in (part for part in parts if isinstance(part, tree.Compare)):
        for node in (node for node in tree.walk(test) if isinstance(node, tree.Number)):
            numbers[node.span.text][node.span.start] = node.span
        for span, new in _signs(test, program):
            after = next(side for side in test.operands[1:] if side.span.start >= span.end)
            sides = frozenset(test.operands[test.operands.index(after, 1) - 1 :][:2])
            signs[sides][span.start] = span, new
    yield from (list(edits.values()) for edits in signs.values() if len(edits) > 1)
    for spans in (list(places.values()) for places in numbers.values() if len(places) > 1):
        yield from ([(span, new) for span in spans] for _, new in _digits(spans[0], chance))


def _digits(number: Span, chance: random.Random) -> Iterator[tuple[Span, str]]:
    """Each digit in turn, off by one: the smallest slip there is the hardest to see."""
    for at, digit in enumerate(number.text):
        if digit.isdigit():
            other = chance.choice([n for n in (int(digit) - 1, int(digit) + 1) if 0 <= n <= 9])
            yield number, f"{number.text[:at]}{other}{number.text[at + 1 :]}"


def _signs(test: tree.Compare, program: Program) -> Iterator[tuple[Span, str]]:
    if not test.is_table_key:
        edits = operator_edits(test, program) if test.operators[0][0] in "<>" else ()
        yield from ((span, new) for _, span, new in edits if span.text.strip() in test.operators)
    elif (sign := test.operators[0])[0] in "<>":
        source, end = test.span.source, test.operands[1].span.start
        before = source.text[max(end - 4, 0) : end].rstrip()
        if before.endswith(sign):
            start = source.text.rindex(sign, 0, end)
            yield Span(source, start, start + len(sign)), sign[0] if "=" in sign else f"{sign}="


def _without_one(call: tree.Call | tree.Aggregate) -> Iterator[str]:
    texts = [argument.span.text for argument in getattr(call, "arguments", ())]
    for kept in combinations(texts, len(texts) - 1) if texts[1:] else ():
        yield f"{call.function.text * (len(kept) > 1)}({', '.join(kept)})"


def _names(
    parts: list[tree.Node], program: Program, chance: random.Random
) -> Iterator[tuple[str, Edits]]:
    quantities, places = program.model.quantities, dict[str, dict[int, Span]]()
    for node in parts:
        is_number = isinstance(node, tree.Name) and node.name in program.units
        if is_number and node.name in quantities and node.span.text == node.name:
            places.setdefault(node.name, {})[node.span.start] = node.span

    def are_alike(one: str, other: str) -> bool:
        has_unit = program.units[one] == program.units.get(other)
        return one != other and has_unit and quantities[one].indices == quantities[other].indices

    for one, other in combinations(places, 2):
        if are_alike(one, other):
            pairs = (one, other), (other, one)
            yield SWAPPED, [(span, new) for old, new in pairs for span in places[old].values()]
    for name in (name for name in places if quantities[name].is_input):
        others = [q.name for q in program.model.inputs() if are_alike(name, q.name)]
        for span in places[name].values() if others else ():
            yield MISTAKEN, [(span, chance.choice(others))]
