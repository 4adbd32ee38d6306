"""Plants faults in the shipped annexes, one at a time, and counts those that `annexa check` finds."""

import random
import re
import shutil
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import annexa
from annexa.api.catalogue import quick_findings
from annexa.audit.run import audit
from annexa.base.diagnostics import Span
from annexa.graph.program import Program, compile_annex
from annexa.model.library import Library
from annexa.reading.examples import examples_beside
from annexa.syntax import tree
from annexa.syntax.reuse import ParsedStatements
from annexa.units.spelling import read_unit

PARSED = ParsedStatements()
ANNEXES = ("earth_air.dwelling", "earth_air.nonresidential", "distribution_losses", "heat_recovery")
# Each kind of fault, and how many are drawn.
KINDS = {
    "a factor with a dimension dropped": 55,
    "a name swapped for one of another dimension": 55,
    "`+` for `*`": 55,
    "a unit of another dimension": 45,
    "a wrong prefix": 45,
    "`<` for `<=`, or the reverse": 20,
    "a case dropped": 45,
    "a wrong digit": 15,
    "a conversion written out without its unit": 60,
}
DROPPED, SWAPPED, PLUS, UNIT, PREFIX, STRICT, CASE, DIGIT, BY_HAND = KINDS
# Other units that a text might use, each with the size of the first in it.
OTHER_UNITS = {
    "m": {"mm": 1000, "cm": 100},
    "m2": {"cm2": 10_000},
    "m3/h": {"m3/s": 1 / 3600, "L/s": 1 / 3.6},
    "m/s": {"km/h": 3.6},
    "W": {"kW": 0.001},
    "MJ": {"kWh": 1 / 3.6, "GJ": 0.001},
    "kWh": {"MJ": 3.6, "Wh": 1000},
    "Ms": {"h": 1e6 / 3600, "d": 1e6 / 86400},
    "Pa": {"kPa": 0.001},
    "1": {"%": 100},
}


@dataclass(frozen=True)
class Mutant:
    kind: str
    annex: str
    path: str
    edits: tuple[tuple[int, int, str], ...]  # a start, an end and a text, from the back


def edits(program: Program, chance: random.Random) -> Iterator[tuple[str, Span, str]]:
    units, quantities = program.units, program.model.quantities
    for quantity in quantities.values():
        unit = quantity.type.unit
        if unit and units[quantity.name].dimensions:
            yield UNIT, unit.span, "s" if unit.text == "kg" else "kg"
            for old, new in ((r"^m(?=\d|$|\*)", "mm"), ("^W", "kW"), ("^[kM](?=[WJsg])", "")):
                if re.search(old, unit.text):
                    yield PREFIX, unit.span, re.sub(old, new, unit.text)
        whole = tree.as_cases(quantity.expression) or quantity.expression
        for node in tree.walk(whole) if whole else ():
            if isinstance(node, tree.Name) and node.name in units and node.span.text == node.name:
                others = [
                    name
                    for name in units
                    if units[name].dimensions != units[node.name].dimensions
                    and not quantities[name].indices
                    and quantities[name].kind in ("input", "const")
                ]
                yield SWAPPED, node.span, chance.choice(others)
            elif isinstance(node, tree.Number) and node.value and node.span.text == node.text:
                yield DIGIT, node.span, f"{node.text}1" if "." in node.text else f"{node.text}.1"
            elif isinstance(node, tree.Cases) and len(node.cases) > 1:
                yield from ((CASE, whole_case(case), "") for case in node.cases)
            elif isinstance(node, tree.Product | tree.Compare) and not getattr(
                node, "is_table_key", False
            ):
                yield from operator_edits(node, program)


def whole_case(case: tree.Case) -> Span:
    source = case.span.source
    end = max(
        case.span.end, 0 if case.condition else source.text.index("otherwise", case.span.start)
    )
    return Span(source, case.span.start, source.text.index("\n", end))


def operator_edits(node: tree.Chain, program: Program) -> Iterator[tuple[str, Span, str]]:
    for left, sign, right in zip(node.operands, node.operators, node.operands[1:], strict=False):
        between = Span(node.span.source, left.span.end, right.span.start)
        if sign == "*":
            yield PLUS, between, " + "
        if sign in ("<", "<=", ">", ">="):
            yield STRICT, between, f" {sign[0] if '=' in sign else sign + '='} "
        elif isinstance(right, tree.Name) and sign in "*/" and program.units[right.name].dimensions:
            yield DROPPED, between.to(right.span), ""


def times(factor: float, chance: random.Random) -> str:
    """As people write it: by the factor or its inverse, to four digits."""
    return chance.choice([f" * {factor:.4g}", f" / {1 / factor:.4g}"])


def stands_alone(name: tree.Name, formula: tree.Node, program: Program) -> bool:
    """Whether another unit for it needs this one conversion, for a calculator to be right again."""
    declared = program.model.quantities[name.name].span
    is_its_own = declared.text == name.name and declared.source is name.span.source
    return is_its_own and list(tree.walk(formula)).count(name) == 1


def conversions(program: Program, chance: random.Random) -> Iterator[list[tuple[Span, str]]]:
    """A factor loses its unit, or a quantity gets another unit and a formula converts it by hand."""
    quantities = program.model.quantities
    for quantity in quantities.values():
        whole = quantity.expression
        for node in tree.walk(whole) if whole else ():
            if isinstance(node, tree.WithUnit):
                unit = read_unit(node.unit.text)
                if not unit.dimensions and unit.scale != 1 and node is not whole:
                    yield [(node.span, node.inner.span.text)]
            elif isinstance(node, tree.Name) and node.span.text == node.name != quantity.name:
                unit = quantities[node.name].type.unit
                for other, size in OTHER_UNITS.get(unit and unit.text, {}).items():
                    if quantity.kind == "eq" and stands_alone(node, whole, program):
                        converted = f"({node.name}{times(1 / size, chance)})"
                        yield [(unit.span, other), (node.span, converted)]
        unit = quantity.type.unit
        if quantity.kind == "eq" and unit and not isinstance(whole, tree.Cases):
            for other, size in OTHER_UNITS.get(unit.text, {}).items():
                converted = f"({whole.span.text}){times(size, chance)}"
                yield [(unit.span, other), (whole.span, converted)]


def planted(kind: str, annex: str, changes: list[tuple[Span, str]]) -> Mutant:
    edits = sorted(((span.start, span.end, text) for span, text in changes), reverse=True)
    return Mutant(kind, annex, changes[0][0].source.path, tuple(edits))


@cache
def mutants() -> dict[str, list[Mutant]]:
    chance = random.Random(3)
    found: dict[tuple[str, str, int], Mutant] = {}
    for annex in ANNEXES:
        program = annexa.load(annex)._program
        faults = [(kind, [(span, text)]) for kind, span, text in edits(program, chance)]
        faults += [(BY_HAND, changes) for changes in conversions(program, chance)]
        for kind, changes in faults:
            mutant = planted(kind, annex, changes)
            found.setdefault((kind, mutant.path, changes[-1][0].start), mutant)
    by_kind = {kind: [m for m in found.values() if m.kind == kind] for kind in KINDS}
    return {
        kind: chance.sample(by_kind[kind], min(n, len(by_kind[kind]))) for kind, n in KINDS.items()
    }


@cache
def findings(
    annex: str, folder: Path | None = None, proofs: bool = True
) -> frozenset[tuple[str, str]]:
    """Errors and warnings, without the slower search for undefined values and jumps."""
    library = Library([folder] if folder else [], parsed=PARSED)
    entry = library.open(annex)
    compiled, examples = compile_annex(entry, library), examples_beside(entry.path).values()
    found = audit(*compiled, examples, searches=False) if proofs else quick_findings(*compiled)
    return frozenset((f.code, f.name) for f in found if f.severity != "note")


def new_codes(mutant: Mutant) -> set[str]:
    original = Path(mutant.path)
    text = original.read_text("utf-8")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(shutil.copytree(original.parent, Path(scratch, "annex")))
        for start, end, new in mutant.edits:
            text = text[:start] + new + text[end:]
        (folder / original.name).write_text(text, "utf-8")
        # Most faults show before anything is proved, and the proofs can only add findings.
        known = findings(mutant.annex)
        new = (
            findings(mutant.annex, folder, False) - known or findings(mutant.annex, folder) - known
        )
        return {code for code, _ in new}


def table_row(kind: str) -> str:
    outcomes = [new_codes(mutant) for mutant in mutants()[kind]]
    assert not any("syntax" in codes for codes in outcomes), "a planted fault must parse"
    # A warning on scale would not keep a number that is converted twice from being used.
    found = sum(
        "two-readings" in codes if kind == BY_HAND else bool(codes - {"undecided"})
        for codes in outcomes
    )
    return (
        f"| {kind[0].upper()}{kind[1:]} | {len(outcomes)} | {found} | {found / len(outcomes):.0%} |"
    )


if __name__ == "__main__":
    for kind in KINDS:
        print(table_row(kind), flush=True)
