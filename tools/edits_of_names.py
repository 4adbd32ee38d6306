"""For `edits.py`: renames in the shipped annexes, and changes that look like renames."""

import random
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations

from annexa.graph.program import Program, compile_model
from annexa.model.records import Model, Quantity, Text
from annexa.revise.renaming import renamed_program, renamed_quantity
from annexa.syntax import tree

DISGUISES = (
    "two inputs renamed, and swapped in the formulas",
    "the same, in an annex without descriptions",
    "an input with another name and description",
    "two inputs that swap their descriptions",
)
RENAMES = (
    "an input",
    "an input that keeps only its Dutch description",
    "a computed quantity, in an annex without descriptions",
    "an index",
    "every quantity at once",
)
SWAPPED, SWAPPED_BARE, REPLACED, RELABELLED = DISGUISES
INPUT, DUTCH, COMPUTED, INDEX, EVERYTHING = RENAMES


def _with(model: Model, quantities: Mapping[str, Quantity]) -> Model:
    return replace(model, quantities={**model.quantities, **quantities})


def _bare(model: Model) -> Model:
    blank = {
        name: replace(quantity, description=Text(), symbol="", ref="")
        for name, quantity in model.quantities.items()
    }
    return _with(model, blank)


def _reads(quantity: Quantity) -> set[str]:
    node = quantity.expression
    return {name.name for name in tree.names_in(node)} if node else set()


def _twins(model: Model) -> Iterator[tuple[str, ...]]:
    """Inputs of one type. Some formula reads one without the other, so a swap changes it."""
    for a, b in combinations(model.inputs(), 2):
        is_alike = (a.type, a.indices) == (b.type, b.indices) and a.description != b.description
        if is_alike and any(
            len(_reads(q) & {a.name, b.name}) == 1 for q in model.quantities.values()
        ):
            yield a.name, b.name


def _targets(kind: str, model: Model) -> list[tuple[str, ...]]:
    if kind in (SWAPPED, SWAPPED_BARE, RELABELLED):
        return list(_twins(model))
    if kind == EVERYTHING:
        return [tuple(model.quantities)]
    if kind == INDEX:
        return [(name,) for name, index in model.indices.items() if index.span]
    quantities = model.quantities.values()
    return [(q.name,) for q in quantities if q.is_input != (kind == COMPUTED)]


def _edited(kind: str, model: Model, names: Sequence[str]) -> Model:
    """All but the new names."""
    quantities = model.quantities
    if kind in (SWAPPED, SWAPPED_BARE):
        swap = dict(zip(names, reversed(names), strict=True))
        users = {n: renamed_quantity(q, swap) for n, q in quantities.items() if not q.is_input}
        return _with(model, users)
    if kind == RELABELLED:
        texts = [quantities[name].description for name in reversed(names)]
    elif kind == REPLACED:
        texts = [Text("Something else", "Iets anders", "Autre chose")]
    elif kind == DUTCH:
        texts = [Text(nl=quantities[names[0]].description.nl)]
    else:
        return model
    pairs = zip(names, texts, strict=True)
    return _with(model, {name: replace(quantities[name], description=text) for name, text in pairs})


def renamings(
    kind: str, programs: Sequence[Program]
) -> Iterator[tuple[str, Program, Program | None]]:
    """Each edit in words, with the annex before and after. None if the language refuses it."""
    found = [(program, names) for program in programs for names in _targets(kind, program.model)]
    for old, names in random.Random(6).sample(found, len(found)):
        if kind in (SWAPPED_BARE, COMPUTED):
            old = compile_model(_bare(old.model))[0]
        new, errors = compile_model(_edited(kind, old.model, names))
        fresh = {name: f"fresh_{at}" for at, name in enumerate(names) if kind != RELABELLED}
        edit = f"{old.model.id}, {', '.join(names[:2])}: {kind}"
        yield edit, old, None if errors else renamed_program(new, fresh)
