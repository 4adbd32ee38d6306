"""Makes a draft a dossier that could be real: in range, defined, as expected and within the conditions."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

from annexa.audit import goals
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.dossier.values import Address, Missing, Undefined, Value
from annexa.evaluate.evaluation import Evaluation
from annexa.suites.draft import Draft, Spot
from annexa.suites.steering import Move, Steering

_MOST_MENDS = 40
_MOST_ROWS = 40
_REDRAWS = 6


@dataclass(frozen=True, slots=True)
class Flaw:
    """A test that fails, or a value that is a gap. One that `is_mild` still leaves a case to compute."""

    address: Address
    test: Node | None = None
    gap: Undefined | Missing | None = None
    is_mild: bool = False


def judged(evaluation: Evaluation) -> tuple[list[Address], list[Address]]:
    """The outputs and the conditions that apply; and what was read to see whether they do."""
    program, results, read = evaluation.program, list[Address](), list[Address]()
    for name in dict.fromkeys(
        [*program.model.outputs, *(c.name for c in program.model.conditions())]
    ):
        when = program.formulas[name].when
        is_long = isinstance(evaluation, Draft) and name in evaluation.too_long
        for address in () if is_long else evaluation.addresses(name):
            applies = evaluation.trace_of(when, address) if when else None
            read += applies.all_reads() if applies else ()
            if not applies or applies.value is not False or name in program.model.outputs:
                results.append(address)
    return results, read


def flaws(draft: Draft, spared: Collection[str], is_whole: bool) -> Iterator[Flaw]:
    """The `spared` conditions may be violated. Moves keep the ranges: `is_whole` tests those too."""
    program = draft.program
    for quantity in program.model.inputs() if is_whole else ():
        for test in program.formulas[quantity.name].requires:
            for address in (
                () if quantity.name in draft.too_long else draft.addresses(quantity.name)
            ):
                if _fails(draft.at(test, draft.spot_of(address))):
                    yield Flaw(address, test)
    results, read = judged(draft)
    for address in results:
        value, name = draft.value(address), address[0]
        if isinstance(value, Undefined) or (isinstance(value, Missing) and value.inputs):
            yield Flaw(address, gap=value)
        elif value is False and program.model.quantities[name].is_condition and name not in spared:
            yield Flaw(address, program.formulas[name].expression, is_mild=True)
    for address in draft.unjudged(is_whole):
        tests = program.formulas[address[0]].expects
        failed = [test for test in tests if _fails(draft.at(test, draft.spot_of(address)))]
        if not failed:
            draft.passed[address] = draft.trace(address)
        elif address in draft.upstream([*results, *read]):
            yield Flaw(address, failed[0], is_mild=True)


def _fails(value: Value) -> bool:
    return value is False or isinstance(value, Undefined)


def mended(
    steering: Steering, spared: Collection[str], is_whole: bool = False, is_lenient: bool = False
) -> bool:
    """`is_lenient` lets the mild flaws stand that cannot be mended."""
    draft, left = steering.draft, set[Address]()
    for _ in range(_MOST_MENDS):
        flaw = next(
            (f for f in flaws(draft, spared, is_whole) if not f.is_mild or f.address not in left),
            None,
        )
        if not flaw:
            return True
        if not mend(steering, flaw):
            if not (is_lenient and flaw.is_mild):
                return False
            left.add(flaw.address)
    return False


def mend(steering: Steering, flaw: Flaw) -> bool:
    draft, before = steering.draft, len(steering.draft.changed)
    mark = draft.mark()
    if not steering.first(_remedies(steering, flaw)):
        return False
    # What was held on the way would only keep later aims from their inputs.
    changes = [(address, draft.values.get(address)) for address in draft.changed[before:]]
    draft.undo(mark)
    for address, value in changes:
        draft.put(address, value)
    return True


def _remedies(steering: Steering, flaw: Flaw) -> Iterator[Move]:
    draft, gap = steering.draft, flaw.gap
    if flaw.test:
        spot = draft.spot_of(flaw.address)
        yield partial(steering.make, flaw.test, spot)
        yield partial(_as_in_example, steering, flaw.test, spot)
        if when := draft.program.formulas[spot.name].when:
            yield partial(steering.make, when, spot, False)
    elif isinstance(gap, Missing):
        yield lambda: all(steering.set_given(address, True) for address in sorted(gap.inputs))
    elif gap:
        spot, node = draft.spot_of(gap.address), gap.node
        if not core.free_indices(node, draft.program.indices_of) <= spot.members.keys():
            node = draft.program.formulas[spot.name].expression or node
        moves: list[Move] = []
        if isinstance(node, core.Cases | core.Lookup) and gap.cause == "no-case":
            tests = steering.chance.rotated(goals.branches(node))
            tests = tests[:: len(tests) // _MOST_ROWS + 1]
            moves += [partial(steering.make, test, spot) for test, _ in tests]
        moves.append(partial(_as_in_example, steering, node, spot, False))
        moves += [partial(_redrawn, steering, node, spot, turn) for turn in range(_REDRAWS)]
        for move in moves:
            yield partial(_defines, draft, move, gap)


def _defines(draft: Draft, move: Move, gap: Undefined) -> bool:
    if not move():
        return False
    value = draft.value(gap.address)
    return not isinstance(value, Undefined) or (value.address, value.node) != (
        gap.address,
        gap.node,
    )


def _as_in_example(steering: Steering, node: Node, spot: Spot, is_test: bool = True) -> bool:
    draft = steering.draft
    for address in steering.numbers_behind(node, spot):
        if (value := steering.drawing.of_example(address)) is not None:
            steering.tried(partial(steering.put, address, value))
            now = draft.at(node, spot)
            if now is True if is_test else not isinstance(now, Undefined):
                return True
    return False


def _redrawn(steering: Steering, node: Node, spot: Spot, turn: int) -> bool:
    draft, chance = steering.draft, steering.chance
    behind = [at for at in draft.inputs_behind(node, spot) if steering.is_free(at)]
    for address in chance.rotated(behind[: 2 + 2 * turn])[: 1 + turn]:
        mark = draft.mark()
        if draft.program.model.quantities[address[0]].type.is_numeric:
            steering.drawing.draw(draft, address, 0.15 * (turn + 1))
        elif options := steering.drawing.options(draft, address[0]):
            draft.put(address, chance.rotated(options)[0])
        value = draft.values.get(address)
        draft.undo(mark)
        if value is not None:
            steering.tried(partial(steering.put, address, value))
    return True


def mend_at(steering: Steering, address: Address) -> bool:
    """Gives one quantity a value, without a look at the rest."""
    for _ in range(_REDRAWS):
        if not isinstance(gap := steering.draft.value(address), Undefined):
            return True
        if not mend(steering, Flaw(address, gap=gap)):
            break
    return False


def set_apart(steering: Steering, spared: Collection[str]) -> None:
    """Draws again the numbers that steering has made equal, unless an aim or a rule wants them so."""
    draft, drawing = steering.draft, steering.drawing
    results, read = judged(draft)
    alike: dict[Value, list[Address]] = {}
    for address in () if drawing.is_faithful else draft.upstream([*results, *read]):
        if isinstance(value := draft.values.get(address), Fraction) and not address[1]:
            alike.setdefault(value, []).append(address)
    twins = [address for addresses in alike.values() for address in addresses[1:]]
    before = sum(1 for _ in flaws(draft, spared, False)) if twins else 0
    for address in filter(steering.is_free, twins):
        mark = draft.mark()
        drawing.draw(draft, address)
        is_kept = draft.keeps_holds() and drawing.is_in_range(draft, address)
        if not is_kept or sum(1 for _ in flaws(draft, spared, False)) > before:
            draft.undo(mark)
