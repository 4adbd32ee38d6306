"""Searches for a small suite that reaches every aim of an annex."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from pathlib import Path

from annexa.evaluate.start import started
from annexa.graph.program import Program
from annexa.reading.binding import bind
from annexa.reading.case_file import read_case_file
from annexa.suites.suite import Suite, SuiteCase


def build_suite(program: Program, examples: Iterable[Path] = ()) -> Suite:
    cases = []
    for number, path in enumerate(examples, start=1):
        data = dict(read_case_file(path))
        evaluation = started(program, partial(lambda d, n: bind(program, d, numbered=n), data))
        cases.append(SuiteCase(f"case_{number:03}", data, evaluation))
    return Suite(program, tuple(cases))
