"""A checked annex, ready to evaluate: what every later stage starts from."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import networkx as nx

from annexa.arithmetic.exact import Real
from annexa.base.diagnostics import Diagnostic, did_you_mean, in_file_order, problem, refusal
from annexa.base.language import speaking, tr
from annexa.core import nodes as core
from annexa.core.lower import formula_of
from annexa.graph.dependencies import Graph, dependency_graph, evaluation_order
from annexa.graph.loops import Loop
from annexa.graph.stages import stages_of, stepping_errors
from annexa.model.build import build_model
from annexa.model.csv_units import UnitWords
from annexa.model.library import Entry, Library
from annexa.model.records import Model, Quantity
from annexa.syntax import tree
from annexa.units.check import Checked, UnitChecker
from annexa.units.spelling import differ_in_size, is_unit
from annexa.units.unit import OwnUnits, Unit
from annexa.units.unsettled import DEFINITION, Unsettled


@dataclass(frozen=True, eq=False)
class Program:
    """`formulas` are in the core, for all that computes; `checked` has them as written, for a reader.

    `units` has the numeric quantities, functions and parameters, and `constants` those whose value needs no data.
    """

    model: Model
    graph: Graph
    order: tuple[str, ...]
    formulas: Mapping[str, core.Formula]
    checked: Mapping[str, Checked]
    units: Mapping[str, Unit]
    constants: Mapping[str, Real]
    loops: Mapping[str, Loop] = field(default_factory=dict)
    # The quantities that run along a numbered index.
    stages: Mapping[str, int] = field(default_factory=dict)
    # For a reader and for the audit. In `formulas`, each call is written out.
    functions: Mapping[str, Checked] = field(default_factory=dict)
    own_units: OwnUnits = ()

    def quantity(self, name: str) -> Quantity:
        """The quantity that a user asks for by name."""
        quantities = self.model.quantities
        if name in self.model.functions:
            message = tr("`{name}` takes arguments, and has no value of its own", name=name)
            raise refusal("unknown-name", message, hint=tr("ask for a quantity that calls it"))
        if name not in quantities:
            outputs = ", ".join(self.model.outputs)
            hint = did_you_mean(name, quantities, tr("its outputs are {names}", names=outputs))
            raise refusal(
                "unknown-name",
                tr("{annex} has no quantity `{name}`", annex=self.model.id, name=name),
                hint=hint,
            )
        return quantities[name]

    def checked_of(self, name: str) -> Checked:
        """Of a quantity or a function."""
        return self.functions.get(name) or self.checked[name]

    def indices_of(self, name: str) -> tuple[str, ...]:
        return self.model.named[name].indices

    def needs(self, name: str) -> list[str]:
        """All that a quantity can depend on, in any branch, in the order of evaluation."""
        return self._in_order(nx.ancestors(self.graph, self.quantity(name).name))

    def affects(self, name: str) -> list[str]:
        return self._in_order(nx.descendants(self.graph, self.quantity(name).name))

    def upstream(self, names: list[str]) -> set[str]:
        """These names and all that they can depend on."""
        layers = nx.bfs_layers(self.graph.reverse(copy=False), names)
        return {name for layer in layers for name in layer}

    def downstream(self, names: list[str]) -> set[str]:
        """These names and all that can depend on them."""
        return {name for layer in nx.bfs_layers(self.graph, names) for name in layer}

    @cached_property
    def watched(self) -> dict[str, None]:
        """The quantities that can flag a result which rests on them, in the order of evaluation."""
        return {name: None for name, f in self.checked.items() if f.unsettled or f.expects}

    @cached_property
    def unsettled_tests(self) -> dict[str, list[Unsettled]]:
        """By input or condition, what is unsettled in or behind its `require` or `when` lines."""
        found: dict[str, list[Unsettled]] = {}
        is_settled = not any(formula.unsettled for formula in self.checked.values())
        for name, formula in () if is_settled else self.checked.items():
            tests = [formula.when] if formula.when else formula.requires
            used = self.upstream([used.name for test in tests for used in tree.names_in(test)])
            own = [u for u in formula.unsettled if u.clause in ("require", "when")]
            behind = [
                unsettled
                for other in self._in_order(used)
                for unsettled in self.checked[other].unsettled
                if unsettled.clause == DEFINITION and not self.model.quantities[other].is_input
            ]
            found |= {name: own + behind} if own or behind else {}
        return found

    def is_constant(self, node: core.Node) -> bool:
        return not any(
            isinstance(part, core.Member | core.Aggregate)
            or (isinstance(part, core.Read) and part.name not in self.constants)
            for part in core.walk(node)
        )

    def is_numerical(self, name: str) -> bool:
        """Whether it rests on a recurrence or on simultaneous equations, and so has no closed form."""
        return bool(self.loops) and not self.loops.keys().isdisjoint(self.upstream([name]))

    def asked(self, users: Iterable[str]) -> set[str]:
        """The inputs of which these quantities ask whether they are `given`."""
        parts = (p for name in users for own in self.formulas[name].parts() for p in core.walk(own))
        tests = (p for p in parts if isinstance(p, core.Apply) and p.function == core.GIVEN)
        return {
            read.name for test in tests for read in test.arguments if isinstance(read, core.Read)
        }

    @cached_property
    def aliases(self) -> tuple[str, ...]:
        """The second indices, such as `other in wall`, that its sums go over."""
        parts = (p for f in self.formulas.values() for own in f.parts() for p in core.walk(own))
        names = (i for part in parts if isinstance(part, core.Aggregate) for i in part.indices)
        return tuple(name for name in dict.fromkeys(names) if name not in self.model.indices)

    @property
    def has_steps(self) -> bool:
        """Whether it has a numbered index, even one that only a `require` line uses."""
        return bool(self.model.numbered(self.model.indices))

    def _in_order(self, names: set[str]) -> list[str]:
        return [name for name in self.order if name in names]

    def unit_label(self, name: str) -> str:
        """The unit as a reader sees it, such as `m³/h`; empty for a pure number or a choice."""
        unit = self.units.get(name)
        return str(unit) if unit and unit.symbols else ""


@speaking("en")  # what is said of an annex's source is English
def compile_annex(
    entry: Entry, library: Library, as_printed: bool = False
) -> tuple[Program, list[Diagnostic]]:
    """The program can be evaluated only if there are no errors."""
    model, diagnostics = build_model(entry, library, UnitWords(is_unit, differ_in_size))
    return compile_model(model.printed() if as_printed else model, diagnostics)


@speaking("en")
def compile_model(
    model: Model, diagnostics: Sequence[Diagnostic] = ()
) -> tuple[Program, list[Diagnostic]]:
    graph = dependency_graph(model)
    order, loops, cycles = evaluation_order(graph, model)
    stages = stages_of(model, graph, order, loops)
    cycles += stepping_errors(model, graph, loops) if model.numbered(model.indices) else ()
    checker = UnitChecker(model)
    checked = {name: checker.formula(model.quantities[name]) for name in order}
    checked = {n: checker.with_tests(model.quantities[n], own) for n, own in checked.items()}
    checker.check_functions(model.functions)
    formulas = {name: formula_of(own) for name, own in checked.items()}
    units, constants = checker.units, checker.constants
    program = Program(
        model,
        graph,
        tuple(order),
        formulas,
        checked,
        units,
        constants,
        loops,
        stages,
        checker.functions,
        checker.own,
    )
    found = [*diagnostics, *cycles, *checker.diagnostics, *_idle_unknowns(model, loops)]
    return program, in_file_order(found)


def _idle_unknowns(model: Model, loops: Mapping[str, Loop]) -> Iterator[Diagnostic]:
    for quantity in model.quantities.values():
        root = quantity.expression
        for part in _other_members(root, quantity) if isinstance(root, tree.Root) else ():
            message = (
                f"`{quantity.name}` is solved for one member at a time, and cannot use the others"
            )
            hint = "solve for one value that the members share, and derive theirs from it"
            yield quantity.own(problem("bad-solve", message, part.span, hint))
        if isinstance(root, tree.Root) and quantity.name not in loops:
            names = tree.names_in(root.left) + tree.names_in(root.right)
            if all(name.name != quantity.name for name in names):
                message = f"`{quantity.name}` does not occur in the equation that is to give it"
                yield quantity.own(problem("bad-solve", message, root.span, "define it with `eq`"))


def _other_members(root: tree.Root, unknown: Quantity) -> Iterator[tree.Node]:
    """The places in its own equation that read the unknown of another member."""
    for part in tree.walk(root):
        if isinstance(part, tree.At | tree.Use):
            names = [part.inner] if isinstance(part, tree.At) else list(part.reads)
        elif isinstance(part, tree.Aggregate) and any(
            w.text in unknown.indices for w in part.indices
        ):
            names = tree.names_in(part)
        else:
            continue
        yield from (name for name in names if name.name == unknown.name and unknown.indices)
