"""Checks the form of calls of built-in functions, and of aggregates."""

from __future__ import annotations

from annexa.arithmetic.functions import AGGREGATES, FUNCTIONS, GIVEN, INTERPOLATE, NUMBER
from annexa.base.diagnostics import did_you_mean, listed
from annexa.model.names import Names
from annexa.model.nesting import Scope, ancestors
from annexa.syntax import tree
from annexa.syntax.scoped import index_behind, spoken
from annexa.syntax.tree import Word

_INTERPOLATE_LIKE_THIS = "write `interpolate(y over point by x at x_0)`"
_OTHER_SPELLINGS = {"log": "write `ln` for the natural logarithm, or `log10`"} | {
    other: f"did you mean `{ours}`?"
    for other, ours in [
        ("acosh", "arcosh"),
        ("asin", "arcsin"),
        ("acos", "arccos"),
        ("atan", "arctan"),
        ("average", "mean"),
    ]
}


def check_call(names: Names, node: tree.Call) -> None:
    name, count = node.function.text, len(node.arguments)
    function = FUNCTIONS.get(name)
    if name == INTERPOLATE:
        names.report("bad-call", f"`{name}` needs points", node.span, _INTERPOLATE_LIKE_THIS)
    elif name == NUMBER:
        names.report("bad-call", f"`{name}` takes one choice", node.span, "write `number(month)`")
    elif name in AGGREGATES and (not function or count == 1):
        hint = f"write `{name}(… over month)`" + (", or give two values" if function else "")
        names.report("bad-call", f"`{name}` needs `over` and an index", node.span, hint)
    elif not function:
        known = [*FUNCTIONS, *AGGREGATES, GIVEN, NUMBER, INTERPOLATE, *names.functions]
        hint = _OTHER_SPELLINGS.get(name) or did_you_mean(name, known, f"use {listed(known, 'or')}")
        hint = f"to multiply, write `{name} * (…)`" if name in names.quantities else hint
        names.report("unknown-function", f"there is no function `{name}`", node.function.span, hint)
    elif function.most is not None and count > function.most:
        message = f"`{name}` takes at most {function.most} value(s), and gets {count}"
        names.report("bad-call", message, node.span, "write a decimal number with a point")


def check_given(names: Names, node: tree.Call) -> None:
    asked = tree.picked(node.arguments[0])
    name = asked.name if isinstance(asked, tree.Name) else ""
    quantity = names.quantities.get(name)
    is_reported = name and not quantity and spoken(name) not in names.parameters
    if node.arguments[1:] or not (is_reported or (quantity and quantity.is_input)):
        hint = "write `given(x)`, where `x` is declared with `input`"
        names.report("bad-call", "`given` takes the name of one input", node.span, hint)


def _check_used(names: Names, other: Word, node: tree.Aggregate, scope: Scope) -> None:
    """Without it, each term would be that of the member around the sum."""
    name, index = spoken(other.text), index_behind(other.text)
    used = [names.quantities.get(found.name) for found in tree.names_in(node)]
    meant = next((q.name for q in used if q and index in q.indices), None)
    if meant and index in scope.bound and all(n.name != name for n in tree.names_in(node)):
        hint = f"write `{meant}[{index} = {name}]`: `{meant}` alone is that of this {index}"
        names.report("bad-reference", f"`{name}` is not used", other.span, hint)


def _check_whose(names: Names, loop: Word, node: tree.Aggregate, scope: Scope) -> None:
    """Within `over z in zone`, a sum over `wall` reads as if it had the walls of z, and has not."""
    used = {found.name for found in tree.names_in(node)}
    for other, member in scope.bound.items():
        outer = "" if other in names.indices else index_behind(getattr(member, "index", ""))
        if outer in ancestors(names.indices, loop.text) and other not in used:
            message = f"`over {loop.text}` does not keep to the {outer} `{other}`"
            hint = f"make this an equation `x[{outer}]` of its own, and write `x[{other}]` here"
            names.report("bad-reference", message, loop.span, hint)


def check_aggregate(names: Names, node: tree.Aggregate, scope: Scope) -> None:
    name, is_line = node.function.text, isinstance(node, tree.Interpolation)
    if is_line != (name == INTERPOLATE):
        message = "`by` and `at` go with `interpolate`, and it needs both"
        names.report("bad-call", message, node.function.span, _INTERPOLATE_LIKE_THIS)
    elif name not in AGGREGATES and not is_line:
        hint = _OTHER_SPELLINGS.get(name) or f"`over` goes with {listed(AGGREGATES, 'or')}"
        names.report("bad-call", f"`{name}` does not take `over`", node.function.span, hint)
    names.check_indices(node.indices)
    for word in (word for word in node.indices if word.text in names.parameters):
        message = f"`{word.text}` is an argument here, and an index as well"
        names.report("duplicate-name", message, word.span, "rename the argument")
    for word in node.indices:
        _check_whose(names, word, node, scope)
    others = [word for word in node.indices if " " in word.text]
    for word in others:
        if names.has(spoken(word.text), scope):
            message = f"`{spoken(word.text)}` has a meaning here already"
            names.report("duplicate-name", message, word.span, "choose another name")
        _check_used(names, word, node, scope)
