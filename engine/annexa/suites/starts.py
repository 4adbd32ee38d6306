"""Where the search for an aim starts: near an example that comes close to it, or at z3's proposal."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping
from contextlib import suppress
from fractions import Fraction
from functools import partial
from pathlib import Path

from annexa.arithmetic.exact import Known
from annexa.base.diagnostics import AnnexaError
from annexa.core import nodes as core
from annexa.model.records import DATE_KEY
from annexa.reading.case_file import read_case_file
from annexa.suites import aim as kinds
from annexa.suites.aim import Aim, Aims
from annexa.suites.case_data import evaluation_of
from annexa.suites.decimals import Chance, is_writable, shortened
from annexa.suites.drawing import Drawing
from annexa.suites.proofs import Proofs
from annexa.suites.reach import Observation
from annexa.suites.steering import Steering

_TRY_WITH_PROPOSAL, _TRY_AS_EXAMPLE = 4, 5
_TRIES_FROM_THE_SIMPLEST = 1, 2
_MOST_PROPOSALS = 20
_SIZES = {kinds.NONE: 0, kinds.ONE: 1, kinds.SEVERAL: 3}
_FEW_MEMBERS, _MANY_MEMBERS, _AIMS_TO_A_MEMBER = 4, 12, 40


def _distance(aim: Aim, seen: Observation) -> float:
    distance = seen.distance(aim)
    if not distance:
        return 2
    left, right = float(distance.left), float(distance.right)
    return abs(left - right) / (abs(left) + abs(right) or 1)


def _intricacy(aim: Aim, seen: Observation) -> tuple[bool, int]:
    """The fewer values a threshold rests on, the sooner short decimals hit it."""
    names = core.names_in(*aim.places[0].sides)
    reads = [address for name in names for address in seen.needed.get(name, ())]
    return not seen.distance(aim), len(seen.evaluation.upstream(reads))


class Starts:
    def __init__(
        self,
        aims: Aims,
        examples: list[Path],
        chance: Chance,
        fixed: Mapping[str, Known | None],
        most: Mapping[str, int],
    ) -> None:
        program, self._chance, self._limits = aims.program, chance, most
        self._aims = aims
        self._examples: list[Observation] = []
        for path in examples:
            with suppress(AnnexaError):  # `annexa test` reports a broken example
                case = read_case_file(path)
                if DATE_KEY not in program.model.quantities:
                    case.pop(DATE_KEY, None)
                self._examples.append(Observation(evaluation_of(program, case)))
        dossiers = [seen.evaluation.dossier for seen in self._examples]
        self._drawing = Drawing(program, dossiers, chance, fixed)
        along = Counter(
            index
            for aim in aims
            for index in {i for place in aim.places for i in program.indices_of(place.name)}
        )
        self._most = {
            name: min(
                _FEW_MEMBERS + along[name] // _AIMS_TO_A_MEMBER, most.get(name, _MANY_MEMBERS)
            )
            for name, index in program.model.indices.items()
            if index.is_open
        }
        self._proposals_left = _MOST_PROPOSALS

    def start(
        self, aim: Aim, tries: int, proofs: Callable[[], Proofs]
    ) -> tuple[Steering, Mapping[str, int]]:
        """With the most members that each open index may get."""
        examples, drawing = self._chance.rotated(self._examples), self._drawing
        is_ordinary = not drawing.program.stages
        reaching = [seen for seen in examples if is_ordinary and tries != 2 and seen.reaches(aim)]
        needing = [
            seen for seen in examples if is_ordinary and tries != 3 and aim.name in seen.needed
        ]
        if aim.kind == kinds.THRESHOLD and not tries:
            needing.sort(key=partial(_distance, aim))
        elif aim.side == kinds.ON and tries in _TRIES_FROM_THE_SIMPLEST:
            needing.sort(key=partial(_intricacy, aim))
        example = next((seen.evaluation.dossier for seen in (*reaching, *needing, *examples)), None)
        drawing.is_faithful = tries == _TRY_AS_EXAMPLE and bool(reaching)
        sizes = {}
        if aim.kind == kinds.MEMBERS:
            sizes[aim.name] = min(_SIZES[aim.side], self._limits.get(aim.name, _MANY_MEMBERS))
            for name, index in drawing.program.model.indices.items():
                if index.is_open and sizes.get(index.parent) == 0:
                    sizes[name] = 0
        steering = Steering(drawing.draft(example, sizes, self._limits), drawing)
        if tries == _TRY_WITH_PROPOSAL and self._proposals_left and not reaching and is_ordinary:
            self._proposals_left -= 1
            self._adopt(steering, aim, proofs().proposal(aim) or {})
        return steering, self._most | sizes

    def _adopt(self, steering: Steering, aim: Aim, proposal: Mapping[str, Known | None]) -> None:
        draft, aims = steering.draft, self._aims
        for name in dict.fromkeys([*aims.inputs_behind(aim), *aims.inputs_on_the_way(aim)]):
            is_member = draft.program.model.quantities[name].type.kind == "member"
            if name in proposal and not is_member and name not in self._drawing.frozen:
                value = proposal[name]
                if isinstance(value, Fraction | float):
                    value = next(filter(is_writable, map(partial(shortened, value), (6, 3, 2))))
                for address in draft.addresses(name):
                    draft.put(address, value)
