"""What goes with a suite: how to fill it in, what its quantities are, and what it does not reach."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence

from annexa.base.diagnostics import cited
from annexa.base.language import current_language, tr, translatable, with_colon, with_semicolons
from annexa.base.render import printable
from annexa.batch.template import caption
from annexa.dossier.wording import value_said
from annexa.model.records import Model, Quantity
from annexa.suites.described import DescribedSuite
from annexa.suites.register_tables import INPUT, INTERMEDIATE, OUTPUT, Table

_ROLES = {
    INPUT: translatable("input, given"),
    OUTPUT: translatable("result, required"),
    INTERMEDIATE: translatable("intermediate value, optional"),
}


def heading(suite: DescribedSuite) -> list[str]:
    model = suite.program.model
    return [
        with_colon(tr("Test cases"), model.title_in(current_language())),
        *suite.summary(),
        with_colon(tr("SHA-256 of the formulas"), suite.digest),
    ]


def steps(tables: Sequence[Table]) -> list[str]:
    members = tr(
        "A column such as `#{index}` gives the number of members, and 0 means none. Each member "
        "has a row in the table `{index}`, with the id of its case and its own inputs and results.",
        index=tables[-1].home,
    )
    return [
        tr("Each row is one case. Enter its inputs in your program, exactly as they stand."),
        tr("An empty input is not given: your program takes the default, or does not need it."),
        *[members] * (len(tables) > 1),
        tr(
            "Fill in each required result, as a bare number in the unit of its column, with all "
            "the digits that your program has. A truth is `true` or `false`. Write `undefined` "
            "where there is no value."
        ),
        tr(
            "Fill in the intermediate values that your program has, and leave the others empty. "
            "They show in which equation a difference starts."
        ),
        tr("Change no input, id or header, and remove no row. Send back all that you filled in."),
    ]


def _meaning(model: Model, quantity: Quantity) -> str:
    about = quantity.description.get(current_language())
    labels = {word: value_said(model, quantity.name, word) for word in quantity.type.choices}
    choices = [word + f" ({label})" * (label != word) for word, label in labels.items()]
    facts = [caption(model, quantity) if quantity.is_input else about, " | ".join(choices)]
    return with_semicolons(filter(None, facts))


def quantities(suite: DescribedSuite, tables: Sequence[Table]) -> list[list[str]]:
    """Under a row of headers, as are the next two."""
    rows = [[tr("Column"), tr("Unit"), tr("Role"), tr("Reference"), tr("Meaning")]]
    columns = {c.quantity.name: c for table in tables for c in table.columns if c.quantity}
    model = suite.program.model
    for name, column in columns.items():
        quantity = model.quantities[name]
        about = [tr(_ROLES[column.role]), cited(quantity.ref), _meaning(model, quantity)]
        rows.append([column.label.partition(".")[0], column.unit, *about])
    return rows


def tests(suite: DescribedSuite) -> list[list[str]]:
    rows = [[case.name, test] for case in suite.cases for test in case.tests]
    return [[tr("Case"), tr("What it tests")], *rows]


def omissions(suite: DescribedSuite) -> list[list[str]]:
    return [[tr("Not tested"), tr("Why")], *([own.what, own.reason] for own in suite.omissions)]


def listing(suite: DescribedSuite, tables: Sequence[Table] = ()) -> str:
    """All of it as plain text. With `tables`, it goes with a register."""
    lines = [*heading(suite), ""]
    if tables:
        for number, step in enumerate(steps(tables), start=1):
            lines += textwrap.wrap(f"{number}. {step}", 98, subsequent_indent="   ")
        lines.append("")
        for name, unit, *about in quantities(suite, tables)[1:]:
            facts = with_semicolons(filter(None, about))
            lines.append(with_colon(name + f" [{unit}]" * bool(unit), facts))
        lines.append("")
    for case in suite.cases:
        lines += [case.name, *(f"  {line}" for line in case.tests + case.outcomes * (not tables))]
    if suite.omissions:
        lines += ["", tr("Not tested"), *(f"  {own}" for own in suite.omissions)]
    return printable("\n".join(lines)) + "\n"
