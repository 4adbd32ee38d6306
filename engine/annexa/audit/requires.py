"""`require` lines that no value meets, which would also make every proof about that input empty."""

from __future__ import annotations

from collections.abc import Iterator

from annexa.audit.sample import Sample
from annexa.audit.search import Search
from annexa.base.diagnostics import Diagnostic, Label
from annexa.model.records import Quantity


def impossible_requires(search: Search, quantity: Quantity) -> Iterator[Diagnostic]:
    name, labels = quantity.name, tuple(Label(test.span) for test in quantity.requires)
    tests = search.program.formulas[name].requires
    when = search.program.formulas[name].when
    if quantity.parameters:
        if when and search.prover.is_impossible(name, when):
            message = f"no arguments of `{name}` meet its `require` lines"
            yield Diagnostic("impossible-require", message, labels, "check their signs and units")
    elif tests and search.prover.admits_nothing(name):
        message = f"no value of `{name}` meets its `require` lines"
        yield Diagnostic("impossible-require", message, labels, "check their signs and units")
    elif quantity.expression and any(
        Sample(search.program, {}, {}).value(name, test) is False for test in tests
    ):
        message = f"the default of `{name}` breaks its `require` lines"
        labels = (Label(quantity.expression.span), *labels)
        yield Diagnostic("impossible-require", message, labels, "change the default, or the range")
