"""Gives a revision other names for its quantities, functions and indices, and changes nothing else."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace

from annexa.graph.program import Program, compile_model
from annexa.model.records import Index, Model, Quantity
from annexa.syntax import tree
from annexa.syntax.scoped import alias, index_behind, owned, spoken
from annexa.syntax.tree import Node, Word


def index_name(name: str, names: Mapping[str, str]) -> str:
    """That of a second index holds the names of its index, and perhaps of a function."""
    index = index_behind(name)
    if index == name:
        return names.get(name, name)
    own, rest = spoken(name), name.removesuffix(alias("", index)).removeprefix(spoken(name))
    rest = re.sub(r"\w+", lambda word: names.get(word[0], word[0]), rest)
    return alias((names.get(own, own) if own == index else own) + rest, names.get(index, index))


def renamed_node(node: Node, names: Mapping[str, str]) -> Node:
    def words(own: tuple[Word, ...]) -> tuple[Word, ...]:
        return tuple(replace(word, text=index_name(word.text, names)) for word in own)

    node = tree.map_children(node, lambda child: renamed_node(child, names))
    match node:
        case tree.Name():
            return replace(node, name=names.get(node.name, node.name))
        case tree.Member() | tree.Count():
            return replace(node, index=index_name(node.index, names))
        case tree.At():
            implied = tuple(names.get(index, index) for index in node.implied_indices)
            return replace(node, indices=words(node.indices), implied_indices=implied)
        case tree.Aggregate():
            return replace(node, indices=words(node.indices))
        case tree.Use():
            return replace(node, function=words((node.function,))[0], indices=words(node.indices))
    return node


def renamed_quantity(quantity: Quantity, names: Mapping[str, str]) -> Quantity:
    parameters = {spoken(p.name): spoken(names.get(p.name, p.name)) for p in quantity.parameters}

    def key(word: Word) -> Word:
        return replace(word, text=parameters.get(word.text) or names.get(word.text, word.text))

    def own(node: Node | None) -> Node | None:
        if isinstance(node, tree.Table):
            node = replace(node, keys=tuple(map(key, node.keys)))
        return node and renamed_node(node, names)

    erratum, type = quantity.erratum, quantity.type
    return replace(
        quantity,
        name=names.get(quantity.name, quantity.name),
        indices=tuple(names.get(index, index) for index in quantity.indices),
        type=replace(type, name=names.get(type.name, type.name)) if type.kind == "member" else type,
        expression=own(quantity.expression),
        requires=tuple(renamed_node(test, names) for test in quantity.requires),
        expects=tuple(renamed_node(test, names) for test in quantity.expects),
        when=own(quantity.when),
        erratum=erratum
        and replace(erratum, reading=own(erratum.reading), printed=own(erratum.printed)),
        parameters=tuple(renamed_quantity(parameter, names) for parameter in quantity.parameters),
    )


def renamed_index(index: Index, names: Mapping[str, str]) -> Index:
    numbers = index.range and replace(index.range, last=renamed_node(index.range.last, names))
    name, parent = (names.get(own, own) for own in (index.name, index.parent))
    return replace(index, name=name, range=numbers, parent=parent)


def _with_derived_names(model: Model, names: Mapping[str, str]) -> dict[str, str]:
    links = {i.link: renamed_index(i, names).link for i in model.indices.values() if i.parent}
    parameters = {
        parameter.name: owned(spoken(parameter.name), names.get(name, name))
        for name, function in model.functions.items()
        for parameter in function.parameters
    }
    return {**links, **parameters, **names}


def renamed_program(program: Program, names: Mapping[str, str]) -> Program:
    """None of the names to be given may be in use."""
    if not names:
        return program
    model = program.model
    names = _with_derived_names(model, names)

    def retyped(quantity: Quantity) -> Quantity:
        type, parameters = quantity.type, tuple(map(retyped, quantity.parameters))
        if type.choices and type.name in names and type.name not in model.choices:
            type = replace(type, name=names[type.name], spelling="")
        return replace(quantity, type=type, parameters=parameters)

    def each(own: Mapping[str, Quantity]) -> dict[str, Quantity]:
        return {names.get(n, n): retyped(renamed_quantity(q, names)) for n, q in own.items()}

    indices = [renamed_index(index, names) for index in model.indices.values()]
    renamed = replace(
        model,
        quantities=each(model.quantities),
        functions=each(model.functions),
        indices={index.name: index for index in indices},
        outputs=tuple(names.get(name, name) for name in model.outputs),
        body=tuple(names.get(p, p) if isinstance(p, str) else p for p in model.body),
    )
    return compile_model(renamed)[0]
