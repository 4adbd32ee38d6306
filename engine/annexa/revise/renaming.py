"""Gives a revision other names for its quantities and indices, and changes nothing else."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from annexa.graph.program import Program, compile_model
from annexa.model.records import Index, Quantity
from annexa.syntax import tree
from annexa.syntax.tree import Node, Word


def renamed_node(node: Node, names: Mapping[str, str]) -> Node:
    def words(own: tuple[Word, ...]) -> tuple[Word, ...]:
        return tuple(replace(word, text=names.get(word.text, word.text)) for word in own)

    node = tree.map_children(node, lambda child: renamed_node(child, names))
    match node:
        case tree.Name():
            return replace(node, name=names.get(node.name, node.name))
        case tree.Member() | tree.Count():
            return replace(node, index=names.get(node.index, node.index))
        case tree.At() | tree.Aggregate():
            return replace(node, indices=words(node.indices))
        case tree.Table():
            return replace(node, keys=words(node.keys))
    return node


def renamed_quantity(quantity: Quantity, names: Mapping[str, str]) -> Quantity:
    def own(node: Node | None) -> Node | None:
        return node and renamed_node(node, names)

    erratum = quantity.erratum
    return replace(
        quantity,
        name=names.get(quantity.name, quantity.name),
        indices=tuple(names.get(index, index) for index in quantity.indices),
        expression=own(quantity.expression),
        requires=tuple(renamed_node(test, names) for test in quantity.requires),
        expects=tuple(renamed_node(test, names) for test in quantity.expects),
        when=own(quantity.when),
        erratum=erratum
        and replace(erratum, reading=own(erratum.reading), printed=own(erratum.printed)),
    )


def renamed_index(index: Index, names: Mapping[str, str]) -> Index:
    numbers = index.range and replace(index.range, last=renamed_node(index.range.last, names))
    return replace(index, name=names.get(index.name, index.name), range=numbers)


def renamed_program(program: Program, names: Mapping[str, str]) -> Program:
    """None of the names to be given may be in use."""
    if not names:
        return program
    model = program.model
    quantities = [renamed_quantity(quantity, names) for quantity in model.quantities.values()]
    indices = [renamed_index(index, names) for index in model.indices.values()]
    renamed = replace(
        model,
        quantities={quantity.name: quantity for quantity in quantities},
        indices={index.name: index for index in indices},
        outputs=tuple(names.get(name, name) for name in model.outputs),
    )
    return compile_model(renamed)[0]
