"""What an edition of an annex prints. The official one has the law alone, and is whole without us."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from annexa.base.diagnostics import Diagnostic, noted
from annexa.base.language import speaking, tr
from annexa.graph.program import Program
from annexa.model.records import BodyPart, Doubt, Model, Quantity
from annexa.publish.writing_out import Writer, is_apart
from annexa.syntax import tree
from annexa.syntax.tree import Node
from annexa.units.check import Checked
from annexa.units.spelling import read_unit


@dataclass(frozen=True)
class Edition:
    """`body` is what is printed. `given` are auxiliary quantities that only a legend explains."""

    program: Program
    body: tuple[BodyPart, ...]
    is_official: bool = False
    given: frozenset[str] = frozenset()
    written_out: Mapping[str, Node] = field(default_factory=dict)
    as_printed: tuple[str, ...] = ()  # those whose printed form is not the one that is computed
    withheld: tuple[str, ...] = ()  # those of `given` that have a formula or a default
    # A misprinted unit stands where its quantity is defined; other legends have these.
    meant_units: Mapping[str, str] = field(default_factory=dict)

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
            if count := sum(isinstance(part, Doubt) for part in self.body) * self.is_official:
                message = tr(
                    "{annex}: doubts and skipped equations that are printed too: {count}",
                    annex=annex,
                    count=count,
                )
                hint = tr("settle them before you publish: `annexa check` lists them")
                found.append(Diagnostic("doubt", message, hint=hint, severity="warning"))
        return found


def annotated(program: Program) -> Edition:
    return Edition(program, program.model.body)


def official(program: Program) -> Edition:
    model = program.model
    writer = Writer(program)
    law = [q.name for q in model.declared() if not q.is_auxiliary]
    shown, given, pending = dict[str, Quantity](), set[str](), law[::-1]
    while pending:
        quantity = model.named[name := pending.pop()]
        if name in shown or quantity.is_link:
            continue
        can_be_given = is_apart(quantity) or quantity.is_input
        if quantity.is_auxiliary and quantity.description and can_be_given:
            given.add(name)
            shown[name] = replace(quantity, expression=None, requires=(), erratum=None)
        else:
            shown[name] = writer.quantity(_as_printed(quantity))
        pending += _needs(model, shown[name])
    corrected = [name for name in shown if _is_corrected(model.named[name])]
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
        checked=_without_readings(program.checked, corrected),
        functions=_without_readings(program.functions, corrected),
        constants={n: v for n, v in program.constants.items() if n not in doubtful | given},
    )
    body = tuple(_body(lawful, shown.keys() - given))
    printed = tuple(name for name in body if isinstance(name, str) and name in corrected)
    withheld = tuple(name for name in sorted(given) if model.named[name].expression)
    meant = {name: program.unit_label(name) for name in units}
    return Edition(changed, body, True, frozenset(given), writer.used, printed, withheld, meant)


def restates_the_law(quantity: Quantity) -> bool:
    """An auxiliary condition in a section of the law is a rule that its prose states already."""
    return quantity.is_auxiliary and quantity.is_condition and not is_apart(quantity)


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


def _without_readings(checked: Mapping[str, Checked], names: list[str]) -> dict[str, Checked]:
    """What was found of our reading does not hold for the printed form."""
    return {n: replace(own, expression=None) if n in names else own for n, own in checked.items()}


def _is_corrected(quantity: Quantity) -> bool:
    return bool(quantity.erratum and quantity.erratum.has_printed_form)


def _as_printed(quantity: Quantity) -> Quantity:
    erratum = quantity.erratum
    if not erratum or not erratum.has_printed_form:
        return quantity
    kind = replace(quantity.type, unit=erratum.printed_unit or quantity.type.unit)
    return replace(quantity, expression=erratum.printed or erratum.reading, type=kind, erratum=None)


def _body(model: Model, shown: set[str]) -> Iterator[BodyPart]:
    """A quantity whose section is left out comes after the first one that needs it."""
    homeless = {name for name in shown if is_apart(model.named[name])}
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
