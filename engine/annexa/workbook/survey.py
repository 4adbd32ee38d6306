"""Looks an annex over before it is written: what goes in, and where binary floats could mislead."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from fractions import Fraction

from annexa.base.diagnostics import AnnexaError, Diagnostic, problem
from annexa.graph.program import Program
from annexa.model.records import Quantity
from annexa.syntax import tree
from annexa.syntax.tree import Node
from annexa.workbook import paper

WRAPPERS = (tree.Group, tree.WithUnit, tree.InUnit)
_KINDS = ("input", "const", "eq", "table", "solve", "condition")
_ALWAYS_DEFINED = (
    *WRAPPERS,
    *(tree.Number, tree.Boolean, tree.Pi, tree.Name, tree.Choice, tree.Member, tree.Convert),
    *(tree.Negate, tree.Not, tree.Sum, tree.Compare, tree.Logic),
)
_KNOWN = (
    *_ALWAYS_DEFINED,
    *(tree.Product, tree.Power, tree.Call, tree.Aggregate, tree.Case, tree.Cases, tree.Root),
)
_AGGREGATES = ("sum", "mean", "min", "max", "all", "any")
_NO_EDGES = ("abs", "min", "max", "sinh", "tanh", "arctan")
_BLURRING = ("exp", "cosh")


def unfit(quantity: Quantity, reason: str) -> Diagnostic:
    message = f"`{quantity.name}` cannot be exported: it {reason}"
    hint = "split its formula, use fewer members, or --get only results that do without it"
    return quantity.own(problem("not-exportable", message, quantity.span, hint))


def bare(node: Node) -> Node:
    while isinstance(node, WRAPPERS):
        node = node.inner
    return node


def fixed_number(node: Node) -> Fraction | None:
    """The value of a number or a ratio of two, such as the exponent (1/3)."""
    node = bare(node)
    if isinstance(node, tree.Product) and node.operators == ("/",):
        top, bottom = map(tree.bare_number, node.operands)
        return top / bottom if top is not None and bottom else None
    return tree.bare_number(node)


class Survey:
    def __init__(self, program: Program, results: Iterable[str]) -> None:
        self.program, self._all = program, program.model.quantities
        found = self._closure([*results, *(q.name for q in program.model.conditions())])
        self.quantities = [q for q in self._all.values() if q.name in found]
        self._refuse_the_unknown()
        order = [name for name in program.order if name in found]
        self._never_negative: set[str] = set()
        for name in order:
            if self._has_no_negative_value(name):
                self._never_negative.add(name)
        # The ids of the nodes in whose value the last digit can decide something.
        self._delicate: set[int] = set()
        self._delicate_names = {q.name for q in self.quantities if q.type.kind == "count"}
        for name in order:
            for test in (*program.formulas[name].requires, *program.formulas[name].expects):
                self._mark(test, False)
            self._mark(program.formulas[name].when, False)
        for name in reversed(order):
            self._mark(program.formulas[name].expression, name in self._delicate_names)

    def _nodes(self, name: str) -> Iterator[Node]:
        formula = self.program.formulas[name]
        for part in filter(
            None, [formula.expression, formula.when, *formula.requires, *formula.expects]
        ):
            yield from tree.walk(part)

    def _closure(self, pending: list[str]) -> set[str]:
        found: set[str] = set()
        while pending:
            name = pending.pop()
            if name not in found:
                found.add(name)
                pending += [n.name for n in self._nodes(name) if isinstance(n, tree.Name)]
        return found

    def _refuse_the_unknown(self) -> None:
        errors = []
        for quantity in self.quantities:
            strange = [f"`{quantity.kind}`"] * (quantity.kind not in _KINDS)
            is_unknown = quantity.kind == "solve" and quantity.name in self.program.loops
            strange += ["simultaneous equations"] * is_unknown
            strange += filter(None, map(_unknown_part, self._nodes(quantity.name)))
            if strange:
                errors.append(unfit(quantity, f"uses {strange[0]}, for which a sheet has no form"))
        if errors:
            raise AnnexaError(*errors)

    def is_delicate(self, node: Node) -> bool:
        return id(node) in self._delicate

    def _mark(self, node: Node | None, is_delicate: bool) -> None:
        if node is None:
            return
        if is_delicate:
            self._delicate.add(id(node))
            if isinstance(node, tree.Name):
                self._delicate_names.add(node.name)
        for position, child in enumerate(tree.children(node)):
            is_blurred = isinstance(node, tree.Call) and node.function.text in _BLURRING
            self._mark(child, not is_blurred and (is_delicate or _has_an_edge(node, position)))

    def is_typed(self, node: Node) -> bool:
        """Whether it is a number as someone wrote it down, with no arithmetic done on it."""
        node = bare(node)
        if isinstance(node, tree.Name):
            expression = self.program.formulas[node.name].expression
            return expression is None or tree.bare_number(bare(expression)) is not None
        return tree.bare_number(node) is not None

    def may_be_undefined(self, node: Node) -> bool:
        return any(
            not isinstance(part, _ALWAYS_DEFINED)
            or (isinstance(part, tree.Name) and not self.is_typed(part))
            for part in tree.walk(node)
        )

    def _has_no_negative_value(self, name: str) -> bool:
        quantity, formula = self._all[name], self.program.formulas[name]
        if quantity.type.kind == "count":
            return True
        if quantity.is_input:
            return any(_bounds_from_below(test, name) for test in formula.requires)
        return formula.expression is not None and self.is_never_negative(formula.expression)

    def is_never_negative(self, node: Node) -> bool:
        match node := bare(node):
            case tree.Number():
                return node.value >= 0
            case tree.Name():
                return node.name in self._never_negative
            case tree.Convert():
                return node.offset >= 0 and self.is_never_negative(node.inner)
            case tree.Sum() | tree.Product():
                return "-" not in node.operators and all(map(self.is_never_negative, node.operands))
            case tree.Power():
                return fixed_number(node.exponent) == 2 or self.is_never_negative(node.base)
            case tree.Call() if node.function.text in ("min", "max"):
                return all(map(self.is_never_negative, node.arguments))
            case tree.Call():
                return node.function.text in ("sqrt", "exp", "abs")
            case tree.Aggregate():
                return self.is_never_negative(node.body)
            case tree.Cases():
                return all(self.is_never_negative(case.value) for case in node.cases)
        return isinstance(node, tree.Pi)


def _unknown_part(node: Node) -> str:
    if type(node) not in _KNOWN:
        return f"a `{type(node).__name__}`"
    if isinstance(node, tree.Call | tree.Aggregate):
        known = [*paper.PLAIN, *paper.GUARDED] if isinstance(node, tree.Call) else _AGGREGATES
        return "" if node.function.text in known else f"`{node.function.text}`"
    return ""


def _has_an_edge(node: Node, position: int) -> bool:
    """Whether the node jumps, or stops being defined, at some value of this operand."""
    match node:
        case tree.Product():
            return position > 0 and node.operators[position - 1] == "/"
        case tree.Power():
            exponent = fixed_number(node.exponent)
            return exponent is None or exponent < 0 or exponent.denominator > 1
        case tree.Call():
            return node.function.text not in _NO_EDGES
        case tree.Cases():
            # Cases that meet at a threshold must agree there.
            tests = (n for case in node.cases if case.condition for n in tree.walk(case.condition))
            signs = [
                sign for test in tests if isinstance(test, tree.Compare) for sign in test.operators
            ]
            return "<=" in signs and ">=" in signs
    return isinstance(node, tree.Compare)


def _bounds_from_below(test: Node, name: str) -> bool:
    test = bare(test)
    if isinstance(test, tree.Logic) and test.operators[0] == "and":
        return any(_bounds_from_below(part, name) for part in test.operands)
    if not isinstance(test, tree.Compare):
        return False
    for left, operator, right in zip(
        test.operands, test.operators, test.operands[1:], strict=False
    ):
        low, high = (left, right) if "<" in operator else (right, left)
        bound = tree.bare_number(bare(low))
        is_bound = operator != "!=" and bound is not None and bound >= 0
        if is_bound and bare(high) == tree.Name(test.span, name):
            return True
    return False
