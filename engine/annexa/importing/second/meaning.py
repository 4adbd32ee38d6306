"""Decides whether two formulas mean the same, for numbers filled in as a reader of the law would.

The two are written into a small annex of their own, without units or indices. So it does not
matter whether they come from annexes that differ in those, or whose units cannot be right.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from annexa.importing.compiling import compiled_text
from annexa.importing.second.pairing import Pairing, letters_of, printed_formula
from annexa.model.records import Model
from annexa.revise.verdict import verdict
from annexa.syntax import tree
from annexa.syntax.printer import written
from annexa.syntax.tree import Node

_MOST_WRITTEN_OUT = 200


@dataclass(frozen=True, slots=True)
class Version:
    """`name`, `index` and `choice` give the word that both versions share."""

    model: Model
    name: Callable[[str], str]
    index: Callable[[str], str]
    choice: Callable[[str], str]
    shared: frozenset[str]


def versions(old: Model, new: Model, pairing: Pairing) -> tuple[Version, Version]:
    """A formula is compared as it is printed, so quantities with one symbol count as one."""
    first = {name: letters_of(q, old) for name, q in old.named.items()}
    second = {name: letters_of(q, new) for name, q in new.named.items()}
    second |= {name: first[twin] for name, twin in pairing.names.items()}
    shared = frozenset(first.values()) & frozenset(second.values())

    def through(words: Mapping[str, str], mark: str = "") -> Callable[[str], str]:
        return lambda word: words.get(word, word + mark)

    index, choice = through(pairing.indices, "′"), through(pairing.choices)
    return (
        Version(old, through(first), str, str, shared),
        Version(new, through(second), index, choice, shared),
    )


class Meanings:
    """For one pair of formulas. What is no arithmetic, such as a sum, becomes an unknown."""

    def __init__(self, old: Version, new: Version) -> None:
        self._versions = old, new
        self._unknowns: dict[Hashable, str] = {}
        self._bodies: dict[Hashable, list[str]] = {}
        self._written_out = 0

    def compare(self, old: Node, new: Node) -> str:
        """`rearranged` if they are the same, and else `changed` or `undecided`."""
        a, b = (written(self._plain(*own)) for own in zip((old, new), self._versions, strict=True))
        return self._verdict(a, b)

    def _verdict(self, a: str, b: str) -> str:
        if a == b:
            return "rearranged"
        inputs = (f"input {n} : {'bool' if n[0] == 't' else 1}" for n in self._unknowns.values())
        text = "\n".join(["annex versions", *inputs, f"eq a : 1 = {a}", f"eq b : 1 = {b}", ""])
        program, errors = compiled_text(text, Path("versions.annex"), {})
        first, second = (n in program.formulas and program.formulas[n].expression for n in "ab")
        if errors or not (first and second):
            return "undecided"
        return verdict(program, program.model.quantities["a"], (first, second), (), ()).kind

    def _unknown(self, node: Node, key: Hashable, is_truth: bool = False) -> Node:
        name = f"{'t' if is_truth else 'x'}{len(self._unknowns)}"
        return tree.Name(node.span, self._unknowns.setdefault(key, name))

    def _plain(self, node: Node, version: Version) -> Node:
        def plain(part: Node) -> Node:
            own = self._plain(part, version)
            is_bare = isinstance(own, tree.Name | tree.Number | tree.Pi | tree.Call | tree.Case)
            return own if is_bare else tree.Group(own.span, own)

        match node:
            case tree.Group() | tree.WithUnit() | tree.InUnit():
                return self._plain(node.inner, version)
            case tree.Name():
                return self._name(node, version)
            case tree.Root():
                return plain(tree.Sum(node.span, (node.left, node.right), ("-",)))
            case tree.Aggregate() if not isinstance(node, tree.Interpolation):
                indices = frozenset(version.index(word.text) for word in node.indices)
                where = node.where and written(plain(node.where))
                key = self._body((node.function.text, indices, where), written(plain(node.body)))
                return self._unknown(node, key, node.function.text in ("all", "any"))
            case tree.Compare() if any(isinstance(p, tree.Choice) for p in node.operands):
                return self._unknown(node, self._words(node, version), is_truth=True)
            case tree.Call() if node.function.text == "given":
                return self._unknown(node, self._words(node, version), is_truth=True)
            case tree.Use() | tree.At() | tree.Aggregate() | tree.Table() | tree.Choice():
                return self._unknown(node, self._words(node, version))
            case tree.Member() | tree.Count():
                return self._unknown(node, ("index", version.index(node.index)))
        return tree.map_children(node, plain)

    def _name(self, node: tree.Name, version: Version) -> Node:
        """What only one version names, such as an encoder's constant, is written out."""
        quantity = version.model.named.get(node.name)
        if quantity and version.name(node.name) not in version.shared and not quantity.is_input:
            formula = printed_formula(quantity)
            is_plain = not isinstance(formula, tree.Cases | tree.Table | tree.Root)
            if formula and is_plain and self._written_out < _MOST_WRITTEN_OUT:
                self._written_out += 1
                return self._plain(formula, version)
        is_truth = bool(quantity and quantity.type.kind == "bool")
        return self._unknown(node, version.name(node.name), is_truth)

    def _body(self, head: Hashable, body: str) -> Hashable:
        """Two sums are one unknown if they add up the same."""
        known = self._bodies.setdefault(head, [])
        same = next((own for own in known if self._verdict(own, body) == "rearranged"), None)
        if same is None:
            known.append(body)
        return head, same or body

    @staticmethod
    def _words(node: Node, version: Version) -> str:
        def shared(part: Node) -> Node:
            if isinstance(part, tree.Choice):
                return replace(part, name=version.choice(part.name))
            if isinstance(part, tree.Use):
                function = replace(part.function, text=version.name(part.function.text))
                part = replace(part, function=function)
            if isinstance(part, tree.Number):
                return replace(part, text=str(part.value))
            return tree.map_children(part, shared)

        return written(shared(node), version.name)
