"""Says what became of each equation."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from annexa.importing.context.found import Found, Skipped
from annexa.importing.draft.forms import Declaration
from annexa.importing.draft.statements import ref_of
from annexa.importing.outcome import Outcome


def outcomes_of(
    equations: Sequence[Found], declarations: Mapping[str, Declaration], skipped: Sequence[Skipped]
) -> tuple[Outcome, ...]:
    """In the order of the text."""
    drafted = dict(_drafted(declarations))
    placed = [(found.place, drafted[id(found)]) for found in equations if id(found) in drafted]
    placed += [(equation.place, _skipped(equation)) for equation in skipped]
    return tuple(outcome for _, outcome in sorted(placed, key=lambda pair: pair[0]))


def _drafted(declarations: Mapping[str, Declaration]) -> Iterator[tuple[int, Outcome]]:
    guards = {
        case.formula: case
        for own in declarations.values()
        for case in own.cases
        if not case.found and case.formula in declarations
    }
    for own in declarations.values():
        whole, guard = declarations[own.whole or own.name], guards.get(own.name)
        for case in own.cases:
            tests = [test.text for part in (guard, case) if part for test in part.tests]
            condition = " and ".join(tests) if tests[1:] else case.condition
            condition = condition or (guard.condition if guard else "")
            for each in (each for each in (case, *case.repeats) if each.found):
                assert each.found
                doubts = tuple(dict.fromkeys([*case.doubts, *each.doubts, *whole.doubts]))
                yield (
                    id(each.found),
                    Outcome(
                        ref_of(each.found),
                        "doubtful" if doubts else "imported",
                        each.found.original,
                        whole.name,
                        f"{case.left} = {case.formula}" if case.left else case.formula,
                        "otherwise" if case.is_otherwise else condition,
                        doubts=doubts,
                        is_displayed=each.found.is_displayed,
                        place=each.found.place,
                        part=own.name if own.whole else "",
                    ),
                )


def _skipped(equation: Skipped) -> Outcome:
    return Outcome(
        ref_of(equation),
        "skipped",
        equation.original,
        reason=equation.reason,
        is_displayed=equation.is_displayed,
        kind=equation.kind,
        place=equation.place,
        picture=equation.picture,
    )
