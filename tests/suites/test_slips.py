import random

import annexa
from slip_kinds import CAP, DIGIT, EXTREME, MOVED, SWAPPED, slips_in
from slip_witnesses import CHANGES, EQUIVALENT, Witnesses, altered
from slips import Subject

TANK = """annex tank
input a : m
  require 0 [m] < a < 100 [m]
input b : m
  require 0 [m] < b < 100 [m]
eq area : m2 = a * b
eq depth : m = min(a - b, 25 [m])
eq f : 1 =
  | 3 if a < 7 [m]
  | 5 if a >= 7 [m]
output area, depth, f
"""


def test_a_slip_is_left_out_only_if_it_is_proved_to_change_nothing(tmp_path):
    path = tmp_path / "tank.annex"
    path.write_text(TANK)
    program = annexa.load(path)._program
    slips, witnesses = slips_in(program, random.Random(1)), Witnesses(program, [], 1)
    found = {}
    for slip in (slip for kind in (SWAPPED, EXTREME, CAP, MOVED) for slip in slips[kind]):
        slipped = slip.planted(path)
        stale = program.downstream(altered(program, slipped))
        found.setdefault((slip.kind, slip.name), []).append(witnesses.decide(slipped, stale))
    assert len(slips[DIGIT]) == 6
    assert found == {
        (SWAPPED, "area"): [EQUIVALENT],
        (SWAPPED, "depth"): [CHANGES],
        (EXTREME, "depth"): [CHANGES],
        (CAP, "depth"): [CHANGES, CHANGES],
        (MOVED, "f"): [CHANGES, CHANGES],
    }


def test_the_suite_exposes_a_sample_of_slips_and_conform_names_them():
    outcomes = Subject("earth_air.dwelling", seed=1).outcomes(size=3)
    counted = [outcome for outcome in outcomes if outcome.status == CHANGES]
    assert len(counted) >= 10
    assert [str(outcome.slip) for outcome in counted if not outcome.named] == []
