"""What an edition of an annex prints. The official one has the law alone, and is whole without us."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from annexa.base.diagnostics import Diagnostic, noted
from annexa.base.language import speaking, tr
from annexa.graph.program import Program
from annexa.model.records import Figure, Model, Passage, Quantity, Section
from annexa.syntax import tree
from annexa.syntax.tree import Node
from annexa.units.spelling import read_unit

_LONGEST_WRITTEN_OUT = 40  # parts of a formula


@dataclass(frozen=True)
class Edition:
    """`body` is what is printed. `given` are auxiliary quantities that only a legend explains."""

    program: Program
    body: tuple[Section | Passage | Figure | str, ...]
    is_official: bool = False
    given: frozenset[str] = frozenset()
    written_out: Mapping[str, Node] = field(default_factory=dict)
    as_printed: tuple[str, ...] = ()  # those whose printed form is not the one that is computed
    withheld: tuple[str, ...] = ()  # those of `given` that have a formula or a default

    @property
    def names(self) -> list[str]:
        return [*(part for part in self.body if isinstance(part, str)), *sorted(self.given)]

    @property
    def listed_model(self) -> Model:
        """With only the quantities that are printed, for a search."""
        model, names = self.program.model, set(self.names)
        return replace(
            model,
            quantities={name: q for name, q in model.quantities.items() if name in names},
            functions={name: q for name, q in model.functions.items() if name in names},
        )

    def departures(self, language: str) -> list[Diagnostic]:
        """Where a reader of this edition would not get Annexa's numbers."""
        annex, found = self.program.model.id, []
        with speaking(language):
            if self.as_printed:
                message = tr(
                    "{annex}: these stand as the source prints them, and not as they are computed: {names}",
                    annex=annex,
                    names=", ".join(f"`{name}`" for name in self.as_printed),
                )
                hint = tr("to publish a correction, remove its `printed` and `erratum` lines")
                found.append(Diagnostic("as-printed", message, hint=hint, severity="warning"))
            if self.withheld:
                message = tr(
                    "{annex}: these auxiliary quantities are only described, and not defined: {names}",
                    annex=annex,
                    names=", ".join(f"`{name}`" for name in self.withheld),
                )
                found.append(noted("only-described", message))
        return found


def annotated(program: Program) -> Edition:
    return Edition(program, program.model.body)


def official(program: Program) -> Edition:
    model = program.model
    writer = _Writer(program)
    law = [q.name for q in model.declared() if not q.is_auxiliary]
    shown, given, pending = dict[str, Quantity](), set[str](), law[::-1]
    while pending:
        quantity = model.named[name := pending.pop()]
        if name in shown or quantity.is_link:
            continue
        is_apart = quantity.section and quantity.section.is_auxiliary
        if quantity.is_auxiliary and quantity.description and (is_apart or quantity.is_input):
            given.add(name)
            shown[name] = replace(quantity, expression=None, requires=(), erratum=None)
        else:
            shown[name] = writer.quantity(quantity)
        pending += _needs(model, shown[name])
    corrected = [name for name in (*shown, *writer.used) if _is_corrected(model.named[name])]
    units = {
        name: read_unit(quantity.type.unit.text, program.own_units)
        for name, quantity in shown.items()
        if quantity.type.unit and quantity.type.unit != model.named[name].type.unit
    }
    doubtful = program.downstream([name for name in corrected if name in model.quantities])
    lawful = replace(
        model,
        quantities={name: shown.get(name, q) for name, q in model.quantities.items()},
        functions={name: shown.get(name, q) for name, q in model.functions.items()},
    )
    changed = replace(
        program,
        model=lawful,
        units={**program.units, **units},
        constants={n: v for n, v in program.constants.items() if n not in doubtful | given},
    )
    body = tuple(_body(lawful, shown.keys() - given))
    printed = tuple(name for name in dict.fromkeys(corrected) if name not in given)
    withheld = tuple(name for name in sorted(given) if model.named[name].expression)
    return Edition(changed, body, True, frozenset(given), writer.used, printed, withheld)


def with_unit(node: Node, quantity: Quantity) -> Node:
    """A value that is only a number, with the unit that it takes."""
    unit = quantity.type.unit
    if isinstance(node, tree.Cases):
        cases = (replace(case, value=with_unit(case.value, quantity)) for case in node.cases)
        return replace(node, cases=tuple(cases))
    is_bare = tree.bare_number(node) is not None
    return tree.WithUnit(node.span, node, unit) if unit and is_bare else node


def mentioned(model: Model, quantity: Quantity) -> list[str]:
    """The quantities and functions that a reader sees in its formulas, in their order."""
    formula = quantity.expression
    parts = [quantity.when, formula, *(quantity.requires if quantity.parameters else ())]
    names = dict.fromkeys(name for part in parts if part for name in _names_in(part))
    if isinstance(formula, tree.Root):
        names.pop(quantity.name, None)
    known = (name for name in names if name in model.quantities or name in model.functions)
    return [name for name in known if not model.named[name].is_link]


def _names_in(node: Node) -> Iterator[str]:
    """What a function reads is said where it is defined, not at each call."""
    pending = [node]
    while pending:
        part = pending.pop()
        if isinstance(part, tree.Use):
            yield part.function.text
            pending += reversed(part.arguments)
        elif isinstance(part, tree.Name):
            yield part.name
        elif isinstance(part, tree.Table):
            pending += reversed([*part.tests, *part.formulas])
        else:
            pending += reversed(list(tree.children(part)))


def _needs(model: Model, quantity: Quantity) -> list[str]:
    """With the quantities that end the numbered indices that it has."""
    ranges = (model.indices[index].range for index in model.numbered_in(quantity))
    ends = [name.name for own in ranges if own for name in tree.names_in(own)]
    return [*mentioned(model, quantity), *ends]


def _is_corrected(quantity: Quantity) -> bool:
    return bool(quantity.erratum and quantity.erratum.has_printed_form)


def _as_printed(quantity: Quantity) -> Quantity:
    erratum = quantity.erratum
    if not erratum or not erratum.has_printed_form:
        return quantity
    kind = replace(quantity.type, unit=erratum.printed_unit or quantity.type.unit)
    return replace(quantity, expression=erratum.printed or erratum.reading, type=kind, erratum=None)


def _body(model: Model, shown: set[str]) -> Iterator[Section | Passage | Figure | str]:
    """A quantity whose section is left out comes after the first one that needs it."""
    quantities = (model.named[name] for name in shown)
    homeless = {q.name for q in quantities if q.section and q.section.is_auxiliary}
    placed = shown - homeless
    for part in model.body:
        if not isinstance(part, str):
            yield from [] if part.is_auxiliary else [part]
            continue
        pending = [part] * (part in placed)
        for name in pending:
            yield name
            needed = [n for n in dict.fromkeys(_needs(model, model.named[name])) if n in homeless]
            homeless.difference_update(needed)
            pending += needed


class _Writer:
    """Writes auxiliary quantities out into the formulas that use them, where that says the same."""

    def __init__(self, program: Program) -> None:
        self._program, self._model = program, program.model
        self._formulas: dict[str, Node | None] = {}
        self.used: dict[str, Node] = {}
        # In the order of evaluation, so that no chain of them is followed by recursion.
        for name in program.order:
            self._formulas[name] = self._formula(self._model.quantities[name])
        self.used = {}

    def quantity(self, quantity: Quantity) -> Quantity:
        quantity = _as_printed(quantity)

        def written(node: Node) -> Node:
            return self._written(node, None, quantity)

        return replace(
            quantity,
            expression=quantity.expression and written(quantity.expression),
            when=quantity.when and written(quantity.when),
            requires=tuple(map(written, quantity.requires)) if quantity.parameters else (),
        )

    def _formula(self, quantity: Quantity) -> Node | None:
        node, name = quantity.expression, quantity.name
        if not node or not quantity.is_auxiliary or quantity.kind not in ("const", "eq"):
            return None
        is_apart = quantity.section and quantity.section.is_auxiliary
        if quantity.erratum or quantity.in_numbers or name in self._program.loops:
            return None
        if tree.bare_number(node) is not None:
            return with_unit(node, quantity)
        # Where its declared unit changes the number, as from °C to K, its own line must say so.
        checked = self._program.checked[name]
        parts = tree.walk(checked.expression) if checked.expression else ()
        shifts = any(isinstance(part, tree.Convert) and part.offset for part in parts)
        if is_apart or shifts or checked.unsettled or isinstance(node, tree.Cases | tree.Table):
            return None
        node = self._written(node, None, quantity)
        return node if len(list(tree.walk(node))) <= _LONGEST_WRITTEN_OUT else None

    def _written(self, node: Node, parent: Node | None, user: Quantity) -> Node:
        if isinstance(node, tree.Name):
            formula = self._formulas.get(node.name)
            if formula and user.in_numbers:
                is_number = isinstance(formula, tree.WithUnit) and not tree.names_in(formula)
                is_own = is_number and tree.bare_number(self._own(node.name)) is not None
                formula = self._own(node.name) if is_own else None
            if not formula or isinstance(parent, tree.At | tree.InUnit | tree.WithUnit):
                return node
            self.used[node.name] = formula
            return _grouped(formula, parent)
        if isinstance(node, tree.Table):
            return replace(
                node, formulas=tuple(self._written(f, None, user) for f in node.formulas)
            )
        if isinstance(node, tree.Use):
            arguments = tuple(self._written(part, node, user) for part in node.arguments)
            return replace(node, arguments=arguments)
        if isinstance(node, tree.Call) and node.function.text == "given":
            return node
        return tree.map_children(node, lambda part: self._written(part, node, user))

    def _own(self, name: str) -> Node:
        expression = self._model.quantities[name].expression
        assert expression
        return expression


def _grouped(formula: Node, parent: Node | None) -> Node:
    """In brackets, where the formula around it would bind to a part of it."""
    binds: dict[type[Node], tuple[type[Node], ...]] = {
        tree.Sum: (tree.Sum, tree.Product, tree.Negate, tree.Power),
        tree.Product: (tree.Product, tree.Power),
        tree.Compare: (tree.Compare,),
        tree.Logic: (tree.Compare,),
        tree.Not: (tree.Compare,),
    }
    is_bound = isinstance(parent, binds.get(type(formula), ()))
    return tree.Group(formula.span, formula) if is_bound else formula
