"""Words why a formula has no value, in the current language."""

from __future__ import annotations

from collections.abc import Sequence

from annexa.arithmetic.exact import Known
from annexa.base.language import current_language, tr
from annexa.core import nodes as core
from annexa.dossier.rules import condition_said, formula_said
from annexa.dossier.wording import index_said, number_said, value_said
from annexa.graph.program import Program
from annexa.model.records import Model
from annexa.syntax import tree

Branches = core.Cases | core.Lookup


def not_a_count(value: Known) -> str:
    return tr("{number} is not a count, a whole number of 0 or more", number=number_said(value))


def no_member(model: Model, name: str, index: str, member: Known) -> str:
    place = f"{index_said(model, index)} {value_said(model, index, member)}"
    return tr("there is no {member} to read `{name}` at", member=place, name=name)


def cases_disagree(
    program: Program, name: str, node: Branches, cases: Sequence[tuple[int, Known]]
) -> str:
    """`cases` has two, each as its position and its value."""
    model, owner = program.model, node.called or name
    test = node.test_of if isinstance(node, core.Lookup) else node.tests.__getitem__
    one, other = (
        tr(
            "{value} if {condition}",
            value=value_said(model, owner, value, program.unit_label(owner)),
            condition=test(at).text
            if current_language() == "en"
            else condition_said(model, test(at).written),
        )
        for at, value in cases
    )
    if node.called:
        return tr(
            "two cases of `{name}` apply and disagree: {one}, but {other}",
            name=node.called,
            one=one,
            other=other,
        )
    return tr("two cases apply and disagree: {one}, but {other}", one=one, other=other)


def none_applies(model: Model, node: Branches) -> str:
    name = node.called
    if isinstance(node, core.Lookup) and node.rows.axes:
        if name:
            return tr("this lies outside the values that `{name}` lists", name=name)
        return tr("this lies outside the values that its table lists")
    if isinstance(node, core.Lookup) and name:
        return tr("no row of `{name}` applies", name=name)
    if isinstance(node, core.Cases) and node.unmet == "range":
        return tr(
            "`{name}` is used outside its range, which is: {condition}",
            name=name,
            condition=condition_said(model, node.written),
        )
    if isinstance(node, core.Cases) and isinstance(node.written, tree.Interpolation):
        return _no_line(model, node.written, node.unmet)
    if name:
        return tr("no case of `{name}` applies", name=name)
    return tr("none of its cases applies")


def no_points() -> str:
    return tr("there are no points to interpolate")


def _no_line(model: Model, node: tree.Interpolation, unmet: str) -> str:
    axis, body, place = (formula_said(model, part) for part in (node.by, node.body, node.at))
    if unmet == "twins":
        return tr("two points have the same `{axis}` and another `{value}`", axis=axis, value=body)
    if unmet == "one-point":
        return tr("the points have only one `{axis}`, and a line needs two", axis=axis)
    return tr("`{place}` lies outside the points' `{axis}`", place=place, axis=axis)
