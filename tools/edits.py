"""Edits the shipped annexes, one place at a time, and counts what `annexa diff` calls each edit.

Whether an edit keeps the meaning follows from how it is made, and never from the comparison.
"""

import random
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from pathlib import Path

import annexa
from annexa.base.diagnostics import Span
from annexa.graph.program import Program, compile_annex
from annexa.model.library import Library
from annexa.model.records import Quantity
from annexa.reading.examples import examples_beside
from annexa.revise.change import Change
from annexa.revise.changes import Comparison
from annexa.syntax import tree
from annexa.syntax.reuse import ParsedStatements
from edits_of_names import DISGUISES, RENAMES, renamings
from mutants import ANNEXES, whole_case

CHANGES = (
    "a constant's tenth digit",
    "`<` for `<=`",
    "another value on an interval of 10⁻⁶",
    "a factor x/x that can be 0/0",
    "`-` for `+`, or `/` for `*`",
    "a case dropped",
    "a number in a smaller unit",
)
REARRANGEMENTS = (
    "terms or factors commuted",
    "a product distributed",
    "`a/b/c` for `a/(b*c)`, or `a*(1/b)` for `a/b`",
    "a power or root written otherwise",
    "a quantity in another unit",
    "a number converted to another unit",
    "a comparison flipped or split",
    "`and` or `or` commuted",
    "cases reordered",
    "a subexpression named",
)
DIGIT, STRICT, NARROW, DOMAIN, OPERATOR, DROPPED, MISREAD = CHANGES
COMMUTED, DISTRIBUTED, DIVIDED, POWER, UNIT, CONVERTED, FLIPPED, LOGIC, ORDER, NAMED = (
    REARRANGEMENTS
)
PER_KIND = 25
_VERDICTS = ("changed", "undecided", "rearranged", "renamed")

# A unit, another of its dimension, and how many of those make the first.
_OTHER_UNITS = {
    "m": ("mm", 1000),
    "m2": ("cm2", 10_000),
    "m3/h": ("L/h", 1000),
    "kWh": ("Wh", 1000),
    "MJ": ("kJ", 1000),
    "Ms": ("s", 1_000_000),
    "d": ("h", 24),
    "1": ("%", 100),
    "W/(m2*K)": ("mW/(m2*K)", 1000),
    "kJ/(kg*K)": ("J/(kg*K)", 1000),
}
_FLIPPED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "=": "=", "!=": "!="}
_PARSED = ParsedStatements()

Splice = tuple[str, Span, str]


@dataclass(frozen=True)
class Edit:
    kind: str
    annex: str
    name: str
    span: Span
    text: str
    addition: str = ""

    def __str__(self) -> str:
        return f"{self.annex}, {self.name}: `{self.span.text}` -> `{self.text}` {self.addition}"


@cache
def _original(annex: str) -> Program:
    return annexa.load(annex)._program


def _edited(edit: Edit) -> Program | None:
    """None if the language refuses it, as it does a sum of two temperatures."""
    source = edit.span.source
    text = source.text[: edit.span.start] + edit.text + source.text[edit.span.end :]
    library = Library((), {Path(source.path).resolve(): f"{text}\n{edit.addition}"}, _PARSED)
    program, errors = compile_annex(library.open(edit.annex), library)
    return None if errors else program


def _chained(node: tree.Chain, parts: list[str]) -> str:
    return parts[0] + "".join(f" {s} {p}" for s, p in zip(node.operators, parts[1:], strict=True))


def _of_arithmetic(node: tree.Sum | tree.Product) -> Iterator[Splice]:
    parts, is_sum = [part.span.text for part in node.operands], isinstance(node, tree.Sum)
    signed = list(zip(("+" if is_sum else "*", *node.operators), parts, strict=True))
    backwards = " ".join(f"{sign} {part}" for sign, part in reversed(signed))
    yield COMMUTED, node.span, re.sub(r"^[+*] ", "", re.sub("^/", "1 /", backwards))
    for at, operand in enumerate(node.operands):
        sign, inner = signed[at][0], tree.ungrouped(operand)
        if at and sign in "+*":
            between = Span(node.span.source, node.operands[at - 1].span.end, operand.span.start)
            yield OPERATOR, between, " - " if is_sum else " / "
        if sign == "*" and isinstance(inner, tree.Sum):
            terms = [
                _chained(node, [*parts[:at], f"({term.span.text})", *parts[at + 1 :]])
                for term in inner.operands
            ]
            yield DISTRIBUTED, node.span, f"({_chained(inner, terms)})"
        if sign == "/" and isinstance(inner, tree.Product) and "/" not in inner.operators:
            yield DIVIDED, operand.span, " / ".join(part.span.text for part in inner.operands)
        elif sign == "/":
            yield DIVIDED, operand.span, f"1 * (1 / {operand.span.text})"


def _of_comparison(node: tree.Compare) -> Iterator[Splice]:
    links = list(zip(node.operands, node.operators, node.operands[1:], strict=False))
    flipped = (f"{b.span.text} {_FLIPPED[sign]} {a.span.text}" for a, sign, b in links)
    yield FLIPPED, node.span, f"({' and '.join(flipped)})"
    for left, sign, right in links:
        if sign in ("<=", ">="):
            yield STRICT, Span(node.span.source, left.span.end, right.span.start), f" {sign[0]} "


def _of_cases(node: tree.Cases) -> Iterator[Splice]:
    rows = [whole_case(case) for case in node.cases if case.condition]
    if len(node.cases) > 1:
        yield from ((DROPPED, row, "") for row in rows)
    if len(rows) > 1:
        yield ORDER, rows[0].to(rows[-1]), "\n  ".join(row.text for row in reversed(rows))


def _of_node(node: tree.Node) -> Iterator[Splice]:
    text = node.span.text
    if isinstance(node, tree.Number) and node.value and text == node.text:
        number = Decimal(text)
        yield DIGIT, node.span, f"{number + Decimal(1).scaleb(number.adjusted() - 9):f}"
    elif isinstance(node, tree.WithUnit) and node.unit.text in _OTHER_UNITS:
        unit, factor = _OTHER_UNITS[node.unit.text]
        if isinstance(node.inner, tree.Number) and node.inner.value:
            yield MISREAD, node.unit.span, node.unit.span.text.replace(node.unit.text, unit)
            yield CONVERTED, node.span, f"{Decimal(node.inner.text) * factor} [{unit}]"
    elif isinstance(node, tree.Sum | tree.Product):
        yield from _of_arithmetic(node)
    elif isinstance(node, tree.Power):
        base, power = node.base.span.text, tree.bare_number(node.exponent)
        if power in (2, 3, 5):
            yield POWER, node.span, f"({' * '.join([base] * int(power))})"
        elif power and power < 0:
            yield POWER, node.span, f"(1 / {base}^{float(-power):g})"
    elif isinstance(node, tree.Call) and node.function.text == "sqrt":
        yield POWER, node.span, f"{text.removeprefix('sqrt')}^0.5"
    elif isinstance(node, tree.Call) and node.function.text in ("min", "max"):
        arguments = ", ".join(argument.span.text for argument in reversed(node.arguments))
        yield COMMUTED, node.span, f"{node.function.text}({arguments})"
    elif isinstance(node, tree.Compare):
        yield from _of_comparison(node)
    elif isinstance(node, tree.Logic):
        yield LOGIC, node.span, _chained(node, [part.span.text for part in node.operands[::-1]])
    elif isinstance(node, tree.Cases):
        yield from _of_cases(node)


def _written_nodes(node: tree.Node) -> Iterator[tree.Node]:
    """The keys of a table's row are not written as the comparisons that they stand for."""
    yield (node := tree.as_cases(node) or node)
    is_row = isinstance(node, tree.Case) and node.cells
    for child in [node.value] if is_row else tree.children(node):
        yield from _written_nodes(child)


@cache
def _example_values(annex: str) -> dict[str, float]:
    loaded = annexa.load(annex)
    cases = (loaded.example(name) for name in loaded.examples)
    return {k: v for case in cases for k, v in case.items() if re.fullmatch(r"[\d.]+", str(v))}


def _of_whole_formula(annex: str, quantity: Quantity) -> Iterator[Splice]:
    """Each turns on an input at its value in an example, which a dossier can therefore have."""
    program, node = _original(annex), quantity.expression
    values = [case.value for case in getattr(tree.as_cases(node), "cases", ())] or [node]
    unit = quantity.type.unit
    if not unit or quantity.kind != "eq" or quantity.type.kind != "number":
        return
    if unit.text in _OTHER_UNITS and all(tree.bare_number(value) in (None, 0) for value in values):
        yield UNIT, unit.span, _OTHER_UNITS[unit.text][0]
    if tree.as_cases(node):
        return
    for name in sorted(set(program.needs(quantity.name)) & _example_values(annex).keys())[:2]:
        at, text = _example_values(annex)[name], node.span.text
        if program.model.quantities[name].type.kind == "number":
            bare = f"({name} in {program.model.quantities[name].type.unit_text})"
            inside = f"{at} < {bare} < {at} + 0.000001"
            yield NARROW, node.span, f"| 1.01 * ({text}) if {inside} | {text} otherwise"
            yield DOMAIN, node.span, f"({text}) * ({bare} - {at}) / ({bare} - {at})"


def _candidates(annex: str) -> Iterator[Edit]:
    for name, quantity in _original(annex).model.quantities.items():
        splices = list(_of_whole_formula(annex, quantity))
        for formula in filter(None, [quantity.expression, quantity.when, *quantity.requires]):
            for node in _written_nodes(formula):
                splices += _of_node(node)
                is_part = isinstance(node, tree.Group | tree.Call) and quantity.kind == "eq"
                if is_part and "{" not in node.span.text:
                    indices = f"[{', '.join(quantity.indices)}]" * bool(quantity.indices)
                    # Only one of these units fits, and the others are refused.
                    for unit in ("1", "m", "K", "m3/h"):
                        line = f"eq named_part{indices} : {unit} = {node.span.text}"
                        yield Edit(NAMED, annex, name, node.span, "named_part", line)
        yield from (Edit(kind, annex, name, span, text) for kind, span, text in splices)


@cache
def _shuffled() -> list[Edit]:
    found: dict[object, Edit] = {}
    for edit in (edit for annex in ANNEXES for edit in _candidates(annex)):
        place = edit.span.source.path, edit.span.start
        found.setdefault((edit.kind, *place, edit.text, edit.addition), edit)
    return random.Random(6).sample(list(found.values()), len(found))


def _verdict(changes: list[Change]) -> str:
    kinds = {change.kind for change in changes}
    return next((kind for kind in _VERDICTS if kind in kinds), "missed")


def _comparisons(kind: str) -> Iterator[tuple[str, Program, Program | None]]:
    if kind in (*DISGUISES, *RENAMES):
        return renamings(kind, [_original(annex) for annex in ANNEXES])
    edits = (edit for edit in _shuffled() if edit.kind == kind)
    return ((str(edit), _original(edit.annex), _edited(edit)) for edit in edits)


def outcomes(kind: str, most: int = PER_KIND) -> Iterator[tuple[str, str]]:
    """The first edits of a kind that the language accepts, each with what the comparison says."""
    for edit, old, new in _comparisons(kind):
        if new:
            examples = examples_beside(old.model.home).values()
            yield edit, _verdict(Comparison(old, new, examples).changes)
            most -= 1
        if not most:
            return


def main() -> None:
    for title, kinds, same, right in (
        ("Change of meaning", CHANGES, "rearranged", ("changed",)),
        ("Rearrangement", REARRANGEMENTS, "rearranged", ("rearranged",)),
        ("Change that looks like a rename", DISGUISES, "renamed", ("changed", "undecided")),
        ("Rename", RENAMES, "renamed", ("renamed",)),
    ):
        print(f"\n| {title} | Edits | `changed` | `undecided` | `{same}` | Missed |")
        print("|---|" + "--:|" * 5)
        found = {kind[0].upper() + kind[1:]: list(outcomes(kind)) for kind in kinds}
        everything = [outcome for results in found.values() for outcome in results]
        for label, results in {**found, "**All**": everything}.items():
            counts = Counter(verdict for _, verdict in results)
            cells = [counts[column] for column in ("changed", "undecided", same)]
            cells = [len(results), *cells, len(results) - sum(cells)]
            print(f"| {label} | {' | '.join(map(str, cells))} |")
        print(*(f"\n{said}: {edit}" for edit, said in everything if said not in right), flush=True)


if __name__ == "__main__":
    main()
