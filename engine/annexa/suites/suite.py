"""A test suite: its cases with what each aims at, and the aims that no case reaches."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from annexa.evaluate.evaluation import Evaluation
from annexa.graph.program import Program
from annexa.suites.aim import Aim

Why = Literal["unreachable", "hidden", "not found"]


@dataclass(frozen=True, eq=False)
class SuiteCase:
    """`data` is a case as `bind` reads it, with bare `Decimal`s in the declared units.

    An open index is a list of tables, one to a member; a fixed or numbered index gives a list of values.
    `aims` are those that the case is in the suite for: each aim belongs to one case. `shown` has
    those, and the others that it was seen to show.
    """

    name: str
    data: Mapping[str, Any]
    evaluation: Evaluation
    aims: tuple[Aim, ...] = ()
    shown: tuple[Aim, ...] = ()
    # Thresholds that it stands at, though no case can show them: a gap between two cases still would.
    touched: tuple[Aim, ...] = ()


@dataclass(frozen=True)
class Unreached:
    """`unreachable` and `hidden` (from every output) are proved.

    `is_approached` says of a threshold that no decimal was found on it, but cases lie close on both sides.
    """

    aim: Aim
    why: Why
    is_approached: bool = False


@dataclass(frozen=True, eq=False)
class Suite:
    program: Program
    cases: tuple[SuiteCase, ...]
    unreached: tuple[Unreached, ...] = ()
