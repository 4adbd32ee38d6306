"""One dossier under one annex: computes a value when it is asked for, and remembers how."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING

from annexa.base import limits
from annexa.base.diagnostics import AnnexaError, problem, refusal
from annexa.base.language import tr
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.dossier.dossier import Dossier
from annexa.dossier.values import Address, Gap, Missing, Value, gap_in
from annexa.dossier.wording import members_said, value_said
from annexa.exact.computation import Computation, SharedSums, Steps, Trace
from annexa.graph.program import Program

if TYPE_CHECKING:
    from annexa.runs.run import Run

# A run of up to this many passes through its loops is left to the exact evaluator.
_MOST_EXACT = 5000


class Evaluation:
    def __init__(self, program: Program, dossier: Dossier, most_exact: int | None = None) -> None:
        self.program, self.dossier = program, dossier
        self._most_exact = _MOST_EXACT if most_exact is None else most_exact
        self._traces: dict[Address, Trace] = {}
        self._sums = SharedSums(program)

    @cached_property
    def run(self) -> Run:
        from annexa.runs.run import Run

        return Run(self, self._most_exact)

    def addresses(self, name: str) -> list[Address]:
        indices, limit = self.program.indices_of(name), limits.VALUES_PER_QUANTITY
        if self.dossier.count(indices) > limit:
            message = tr(
                "`{name}` has more than the limit of {limit} values to list", name=name, limit=limit
            )
            hint = tr(
                "ask for a quantity that picks from it, as `{name}[{index} = 1]` does",
                name=name,
                index=indices[0],
            )
            raise refusal("limit", message, hint=hint)
        return [(name, position) for position in self.dossier.positions(indices)]

    def members(self, address: Address) -> dict[str, str]:
        places = zip(self.program.indices_of(address[0]), address[1], strict=True)
        return {index: self.dossier.members[index][position] for index, position in places}

    def member_text(self, address: Address) -> str:
        """Such as `sector 2, jan`."""
        return members_said(self.program.model, self.members(address))

    def address_text(self, address: Address) -> str:
        return f"{address[0]}[{self.member_text(address)}]" if address[1] else address[0]

    def stated(self, address: Address, value: Value, digits: int = 6) -> str:
        """Such as `theta_e[jan] = 3 °C`."""
        unit = self.program.unit_label(address[0])
        if isinstance(value, Gap):
            return f"{self.address_text(address)} = {tr('undefined')}"
        text = value_said(self.program.model, address[0], value, unit, digits)
        return f"{self.address_text(address)} = {text}"

    def trace(self, address: Address) -> Trace:
        if address not in self._traces:
            self._run(self._computed(address))
        return self._traces[address]

    def value(self, address: Address) -> Value:
        return self.trace(address).value

    def trace_of(
        self, node: Node, address: Address, members: dict[str, int] | None = None
    ) -> Trace:
        """Evaluates a part of the formulas of the quantity at `address`, or inside one of its sums."""
        computation = Computation(self.program, self.dossier, address, self._sums)
        computation.members |= members or {}
        computation.trace.value = self._run(computation.value(node))
        return computation.trace

    def missing(self, names: Iterable[str]) -> Missing | None:
        """All that these results lack on the branches that they take."""
        values: list[Value] = []
        for name in names:
            if name in self.program.stages:
                values += filter(None, [self.run.lacking(name)])
                continue
            values += map(self.value, self.addresses(name))
            absent = self.dossier.absent.intersection(self.program.model.quantities[name].indices)
            values += [Missing(indices=absent)] if absent else []
        gap = gap_in(values)
        return gap if isinstance(gap, Missing) else None

    def upstream(self, addresses: Iterable[Address]) -> list[Address]:
        """These values and all that they were computed from."""
        found = dict.fromkeys(addresses)
        pending, seen = [self.trace(address) for address in found], set()
        while pending:
            trace = pending.pop()
            if trace not in seen:
                seen.add(trace)
                found.update(dict.fromkeys(trace.reads))
                pending += [*trace.parts, *map(self.trace, trace.reads)]
        return list(found)

    def _run(self, steps: Steps) -> Value:
        stack = [steps]
        answer: Value | None = None
        while True:
            try:
                needed = next(stack[-1]) if answer is None else stack[-1].send(answer)
            except StopIteration as finished:
                result: Value = finished.value
                stack.pop()
                if not stack:
                    return result
                answer = result
                continue
            answer = self._traces[needed].value if needed in self._traces else None
            if answer is None:
                stack.append(self._computed(needed))

    def _computed(self, address: Address) -> Steps:
        expression = self.program.formulas[address[0]].expression
        if address in self.dossier.values:
            trace = Trace(self.dossier.values[address])
        elif expression is None:
            trace = Trace(Missing(inputs=frozenset([address])))
        elif address[0] in self.program.stages and not self.run.is_short:
            trace = self.run.trace(address)
        elif address[0] in self.program.stages:
            computation = Computation(self.program, self.dossier, address, self._sums)
            value = self.run.lacking_at(address) or (yield from computation.definition(expression))
            trace = Trace(value, parts=[self.run.ground(address[0])])
        elif address[0] in self.program.loops and isinstance(expression, core.Root):
            from annexa.exact.simultaneous import solved_together

            loop = self.program.loops[address[0]].names
            self._traces |= solved_together(
                self.program, address, lambda trial: _Guess(self, loop, trial).trace_of
            )
            trace = self._traces[address]
        else:
            computation = Computation(self.program, self.dossier, address, self._sums)
            trace = computation.trace
            trace.value = yield from computation.definition(expression)
        self._traces[address] = trace
        return trace.value

    def work_of(self, name: str) -> int:
        """How often the innermost loop of a stepped quantity runs."""
        indices, expression = self.program.indices_of(name), self.program.formulas[name].expression
        sums = _loops(self.program, expression, indices) if expression else ()
        return max(self.dossier.count(scope) for scope in [indices, *sums])

    @property
    def has_few_steps(self) -> bool:
        """Whether all can be worked out member by member. Members then share the sums that they can."""
        program, work = self.program, 0
        for name in program.stages:
            parts = core.walk(program.formulas[name].expression)
            sums = (part for part in parts if isinstance(part, core.Aggregate))
            scopes = ({*s.indices, *core.free_indices(s, program.indices_of)} for s in sums)
            work += max(map(self.dossier.count, [program.indices_of(name), *scopes]))
        return work <= _MOST_EXACT

    def refuse_too_much_work(self) -> None:
        quantities, stepped = self.program.model.quantities, self.program.stages
        values = sum(self.dossier.count(quantities[n].indices) for n in stepped)
        hint = tr("take fewer steps, or a coarser grid")
        if values > limits.STEPPED_VALUES:
            message = tr(
                "this run takes {size} values, past the limit of {limit}",
                size=values,
                limit=limits.STEPPED_VALUES,
            )
            raise refusal("limit", message, hint=hint)
        if (work := sum(map(self.work_of, stepped))) > limits.STEPPED_WORK:
            message = tr(
                "this run takes {size} operations, past the limit of {limit}",
                size=work,
                limit=limits.STEPPED_WORK,
            )
            raise refusal("limit", message, hint=hint)
        for quantity in (q for name, q in quantities.items() if name not in stepped):
            parts = self.program.formulas[quantity.name].parts()
            scopes = [scope for part in parts for scope in index_scopes(part, quantity.indices)]
            limit = limits.VALUES_PER_QUANTITY
            if max(map(self.dossier.count, [quantity.indices, *scopes])) > limit:
                message = tr(
                    "`{name}` ranges over more than the limit of {limit} combinations of members",
                    name=quantity.name,
                    limit=limit,
                )
                hint = tr("use fewer members, or fewer indices at once")
                raise AnnexaError(quantity.own(problem("limit", message, quantity.span, hint)))


class _Guess(Evaluation):
    """The dossier with trial values for the unknowns. All outside the loop comes from `whole`."""

    def __init__(
        self, whole: Evaluation, loop: Collection[str], trial: Mapping[Address, Value]
    ) -> None:
        super().__init__(whole.program, whole.dossier)
        self._whole, self._loop = whole, loop
        self._traces = {address: Trace(value) for address, value in trial.items()}

    def _computed(self, address: Address) -> Steps:
        if address[0] in self._loop:
            return (yield from super()._computed(address))
        self._traces[address] = self._whole.trace(address)
        return self._traces[address].value


def _loops(program: Program, node: Node, outer: tuple[str, ...]) -> Iterator[tuple[str, ...]]:
    """The loops around the body of each aggregate. It stands outside those that it does not follow."""
    pending, seen = [(node, outer)], set()
    while pending:
        node, outer = pending.pop()
        if isinstance(node, core.Constant) or (id(node), outer) in seen:
            continue
        seen.add((id(node), outer))
        if isinstance(node, core.Aggregate):
            free = core.free_indices(node, program.indices_of)
            depth = max((at + 1 for at, index in enumerate(outer) if index in free), default=0)
            outer = (*outer[:depth], *node.indices)
            yield outer
        pending += ((child, outer) for child in core.children(node))


def index_scopes(
    node: Node, outer: tuple[str, ...], shared: bool = True
) -> Iterator[tuple[str, ...]]:
    """The indices that are in play inside each aggregate. Under `solve`, no sum is `shared`."""
    if isinstance(node, core.Aggregate):
        outer += tuple(index for index in node.indices if not (shared and index in outer))
        yield outer
    for child in core.children(node):
        yield from index_scopes(child, outer, shared and not isinstance(node, core.Root))
