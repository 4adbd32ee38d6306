"""LibreOffice computes the engine's values from the workbooks of the annexes that ship."""

import pytest

import annexa
from support import SHARED
from workbook.office import Book, recalculate

ANNEXES = ["earth_air.dwelling", "earth_air.nonresidential", "distribution_losses", "heat_recovery"]


def reference_cases(annex):
    files = sorted((SHARED / "cases" / annex.id).glob("*.toml"))
    cases = [*map(annex.example, annex.examples), *map(annexa.read_case, files)]
    return [case for at, case in enumerate(cases) if dict(case) not in map(dict, cases[:at])]


def shape_of(annex, case):
    return {index: len(names) for index, names in annex._evaluation(case).dossier.members.items()}


def books_of(annex, cases):
    """After the first few, a case is typed into an earlier export of its shape."""
    books = []
    for case in cases:
        alike = [b for b in books[:4] if b.plan.sizes == shape_of(annex, case) and books[3:]]
        books.append(alike[len(books) % len(alike)].retyped(case) if alike else Book(annex, case))
    return books


def retyped_books(annex, cases):
    """Each case typed over the next one of its shape, so that other branches apply."""
    shapes = [shape_of(annex, case) for case in cases]
    for at in range(0, len(cases), 1 + len(cases) // 3):
        alike = [n for n, shape in enumerate(shapes) if shape == shapes[at] and n != at]
        if alike:
            yield Book(annex, cases[alike[at % len(alike)]], "nl").retyped(cases[at])


def rearranged(case):
    """The same dossier with its members in reverse, and five times the tubes."""
    flipped = {
        key: value[::-1] if isinstance(value, list) else value for key, value in case.items()
    }
    return flipped | ({"n_tube": 5 * case["n_tube"]} if "n_tube" in case else {})


@pytest.mark.slow
@pytest.mark.parametrize("name", ANNEXES)
def test_every_reference_case_also_after_its_inputs_are_changed(name, tmp_path):
    annex = annexa.load(name)
    cases = reference_cases(annex)
    exported, empty = books_of(annex, cases), Book(annex, {}, "fr")
    changed = [*retyped_books(annex, cases), empty]
    if name == "heat_recovery":
        changed.append(empty.retyped(annex.example("single_crossflow")))
    else:
        changed += [book.retyped(rearranged(book.case)) for book in exported[:2]]
    books = recalculate([*exported, *changed], tmp_path)
    for book in books:
        assert book.disagreements() == []
    for book, case in zip(books, cases, strict=False):
        statuses = annex.evaluate(case).conditions
        for condition in book.plan.program.model.conditions():
            if not condition.indices:
                shown = book.shown(book.plan.results, condition.name)
                assert shown == statuses.get(condition.name, "not applicable")
    assert any(map(takes_another_branch, changed))


def takes_another_branch(book):
    old, new = book.plan.evaluation, book.expected
    addresses = (address for name in book.annex.names for address in old.addresses(name))
    pairs = ((old.trace(address).case, new.trace(address).case) for address in addresses)
    return any(None not in pair and pair[0] != pair[1] for pair in pairs)
