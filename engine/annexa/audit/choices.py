"""Choices that match nothing in the index or the list of choices that they are compared with."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from annexa.audit.as_written import own_parts, written_sides
from annexa.base.diagnostics import Diagnostic, Label, Span, closest, listed
from annexa.core import nodes as core
from annexa.core.nodes import Node
from annexa.graph.program import Program
from annexa.model.records import Model

_MOST_NAMED = 6
_SHORTEST_WORD_WITH_A_SLIP = 4


@dataclass(frozen=True, slots=True)
class _Side:
    """An index or a quantity in a comparison. `noun` is what its words are called."""

    name: str
    noun: str
    words: tuple[str, ...]
    declaration: Span | None

    def without(self, other: _Side) -> list[str]:
        shared = set(other.words)
        return [word for word in self.words if word not in shared]


def stray_choices(program: Program, names: Iterable[str]) -> Iterator[Diagnostic]:
    for name in names:
        quantity, is_own = program.model.quantities[name], own_parts(program.checked[name])
        parts = (part for node in program.formulas[name].parts() for part in core.walk(node))
        seen = set()
        for link in (part for part in parts if isinstance(part, core.Compare) and is_own(part)):
            one, other = _side(program.model, link.left), _side(program.model, link.right)
            if one and other and (pair := frozenset((one.name, other.name))) not in seen:
                seen.add(pair)
                left, right = written_sides(link)
                if finding := _stray(one, other, left.span.to(right.span)):
                    yield quantity.own(finding)


def _side(model: Model, node: Node) -> _Side | None:
    if isinstance(node, core.Member):
        index = model.index(node.index)
        return _Side(index.name, "member", index.members, index.span) if index.members else None
    quantity = model.quantities.get(node.name) if isinstance(node, core.Read) else None
    if quantity and quantity.type.choices:
        return _Side(quantity.name, "choice", quantity.type.choices, quantity.span)
    return None


def _stray(one: _Side, other: _Side, span: Span) -> Diagnostic | None:
    """A list that lies within the other picks a part of it, which is no slip by itself."""
    if not one.without(other) or (one.noun == "member" and other.without(one)):
        one, other = other, one
    strays, unmatched = one.without(other), other.without(one)
    if len(strays) == len(one.words):  # an error already: they can never be equal
        return None
    if not unmatched:
        strays = [word for word in strays if any(_is_slip(word, right) for right in other.words)]
    if not strays:
        return None
    meant = closest(strays[0], unmatched or other.words)
    verb = "matches" if len(strays) == 1 else "match"
    message = f"{_some(strays)} of `{one.name}` {verb} no {other.noun} of `{other.name}`"
    if unmatched:
        message += f", and nothing matches {_some(unmatched)}"
    hint = (
        f"if `{strays[0]}` and `{meant[0]}` are the same thing, spell them alike"
        if meant
        else "use the same words in both lists"
    ) + '. If they are meant to differ, add: acknowledge stray-choice "…"'
    places = [Label(s.declaration, f"the {s.noun}s") for s in (one, other) if s.declaration]
    details = {"choices": strays}
    return Diagnostic(
        "stray-choice", message, (Label(span), *places), hint, "warning", details=details
    )


def _some(words: Sequence[str]) -> str:
    more = len(words) - _MOST_NAMED
    return f"{listed(words[:_MOST_NAMED])} (and {more} more)" if more > 0 else listed(words)


def _is_slip(word: str, right: str) -> bool:
    """Whether only letter case, or one letter added, dropped or moved, sets them apart.

    Short endings tell real choices apart, as in `wall_n` and `wall_ne`, or `p1` and `p10`.
    """
    short, long = sorted((word.casefold(), right.casefold()), key=len)
    ending = short.rpartition("_")[2]
    if len(ending) < _SHORTEST_WORD_WITH_A_SLIP or not long.replace("_", "").isalpha():
        return False
    if len(short) == len(long):
        swaps = (long[:n] + long[n + 1] + long[n] + long[n + 2 :] for n in range(len(long) - 1))
        return short == long or short in swaps
    return any(long[:n] + long[n + 1 :] == short for n in range(len(long)))
