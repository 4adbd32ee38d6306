"""Writes auxiliary quantities out into the formulas that use them, where that says the same."""

from __future__ import annotations

from dataclasses import replace

from annexa.arithmetic.functions import GIVEN
from annexa.graph.program import Program
from annexa.model.records import Quantity
from annexa.syntax import tree
from annexa.syntax.scoped import spoken
from annexa.syntax.tree import Node

_LONGEST = 40  # parts of a formula
# Each kind of formula, and those in which it needs brackets.
_BOUND_BY: dict[type[Node], tuple[type[Node], ...]] = {
    tree.Sum: (tree.Sum, tree.Product, tree.Negate, tree.Power),
    tree.Product: (tree.Product, tree.Power),
    tree.Negate: (tree.Power, tree.Negate),
    tree.Power: (tree.Power,),
    tree.WithUnit: (tree.Power,),
    tree.Compare: (tree.Compare,),
    tree.Logic: (tree.Compare, tree.Logic, tree.Not),
    tree.Not: (tree.Compare,),
}


def is_apart(quantity: Quantity) -> bool:
    """Whether it stands in an auxiliary section, which the official edition leaves out."""
    return bool(quantity.section and quantity.section.is_auxiliary)


def with_unit(node: Node, quantity: Quantity) -> Node:
    """A value that is only a number, with the unit that it takes."""
    unit = quantity.type.unit
    if isinstance(node, tree.Cases):
        cases = (replace(case, value=with_unit(case.value, quantity)) for case in node.cases)
        return replace(node, cases=tuple(cases))
    is_bare = tree.bare_number(node) is not None
    return tree.WithUnit(node.span, node, unit) if unit and is_bare else node


def _is_product_without_units(node: Node | None) -> bool:
    factors = node.operands if isinstance(node, tree.Product) else ()
    return bool(factors) and not any(isinstance(factor, tree.WithUnit) for factor in factors)


class Writer:
    """`used` has the formula of each quantity that was written out."""

    def __init__(self, program: Program) -> None:
        self._program, self._quantities = program, program.model.quantities
        self._formulas: dict[str, Node | None] = {}
        self.used: dict[str, Node] = {}
        self._is_coherent = False  # whether the formula at hand converts no unit
        self._hidden: set[str] = set()  # the names that its arguments have taken
        # In the order of evaluation, so that no chain of them is followed by recursion.
        for name in program.order:
            self._formulas[name] = self._formula(self._quantities[name])
        self.used = {}

    def quantity(self, quantity: Quantity) -> Quantity:
        checked = self._program.checked_of(quantity.name)
        formulas = [
            checked.expression,
            checked.when,
            *(checked.requires if quantity.parameters else ()),
        ]
        parts = (part for formula in formulas if formula for part in tree.walk(formula))
        self._is_coherent = not any(isinstance(part, tree.Convert) for part in parts)
        self._hidden = {spoken(parameter.name) for parameter in quantity.parameters}

        def written(node: Node) -> Node:
            return self._written(node, None, quantity.in_numbers)

        return replace(
            quantity,
            expression=quantity.expression
            and self._in_plain_numbers(written(quantity.expression), quantity),
            when=quantity.when and written(quantity.when),
            requires=tuple(map(written, quantity.requires)) if quantity.parameters else (),
        )

    def _in_plain_numbers(self, node: Node, quantity: Quantity) -> Node:
        """A law prints `(8 + 0.6 * (t in degC)) [degC]` as 8 + 0.6·t, with the units in its legend."""
        if isinstance(node, tree.Cases):
            cases = (
                replace(c, value=self._in_plain_numbers(c.value, quantity)) for c in node.cases
            )
            return replace(node, cases=tuple(cases))
        if not isinstance(node, tree.WithUnit) or node.unit.text != quantity.type.unit_text:
            return node

        def plain(part: Node) -> Node:
            own = tree.ungrouped(part)
            if isinstance(own, tree.InUnit) and isinstance(own.inner, tree.Name):
                is_as_declared = (
                    own.unit.text == self._program.model.named[own.inner.name].type.unit_text
                )
                return own.inner if is_as_declared else part
            return tree.map_children(part, plain)

        formula = tree.ungrouped(plain(node.inner))
        has_units = any(isinstance(p, tree.InUnit | tree.WithUnit) for p in tree.walk(formula))
        is_alike = self._is_coherent and not has_units and any(tree.names_in(formula))
        return formula if is_alike else node

    def _formula(self, quantity: Quantity) -> Node | None:
        node, name = quantity.expression, quantity.name
        if not node or not quantity.is_auxiliary or quantity.kind not in ("const", "eq"):
            return None
        if quantity.is_remarked or quantity.in_numbers or name in self._program.loops:
            return None
        if tree.bare_number(node) is not None:
            return with_unit(node, quantity) if self._program.unit_label(name) else node
        if is_apart(quantity) or isinstance(node, tree.Cases) or self._needs_its_unit(name, node):
            return None
        node = self._written(node, None, False)
        return node if len(list(tree.walk(node))) <= _LONGEST else None

    def _needs_its_unit(self, name: str, node: Node) -> bool:
        """Whether the unit that it is declared in adds to what its formula says."""
        checked = self._program.checked[name]
        parts = tree.walk(checked.expression or node)
        converts = any(isinstance(part, tree.Convert) for part in parts)
        has_units = any(isinstance(part, tree.Name | tree.WithUnit) for part in tree.walk(node))
        is_bare = self._program.unit_label(name) and not has_units
        return bool(converts or is_bare or checked.unsettled or checked.warnings)

    def _has_compound_unit(self, name: str) -> bool:
        return "/" in self._program.unit_label(name)

    def _written(self, node: Node, parent: Node | None, in_numbers: bool) -> Node:
        def written(part: Node) -> Node:
            return self._written(part, node, in_numbers)

        if isinstance(node, tree.Name):
            formula = self._formulas.get(node.name)
            own = self._quantities[node.name].expression if formula else None
            number = own if own and tree.bare_number(own) is not None else None
            # Under `numeric`, a name is its number in its declared unit. Elsewhere, a law prints
            # a factor without its unit, and that is right as long as nothing is converted.
            is_factor = self._is_coherent and _is_product_without_units(parent)
            if in_numbers or (number and is_factor and self._has_compound_unit(node.name)):
                formula = number
            if not formula or isinstance(parent, tree.At | tree.InUnit | tree.WithUnit):
                return node
            if self._hidden.intersection(name.name for name in tree.names_in(formula)):
                return node
            self.used[node.name] = formula
            is_bound = isinstance(parent, _BOUND_BY.get(type(formula), ()))
            return tree.Group(formula.span, formula) if is_bound else formula
        if isinstance(node, tree.Table):
            return replace(node, formulas=tuple(map(written, node.formulas)))
        if isinstance(node, tree.Use):
            return replace(node, arguments=tuple(map(written, node.arguments)))
        if isinstance(node, tree.Call) and node.function.text == GIVEN:
            return node
        return tree.map_children(node, written)
