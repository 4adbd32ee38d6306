"""Holds a batch against single evaluations of the same dossiers."""

import polars as pl
import pytest

import annexa

MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
MEMBERS = {12: MONTHS, 3: ["north", "east", "south"]}


def as_row(values):
    row = {}
    for name, value in values.items():
        is_listed = isinstance(value, list)
        row |= (
            {f"{name}.{m}": v for m, v in zip(MEMBERS[len(value)], value, strict=True)}
            if is_listed
            else {name: value}
        )
    return {name: str(value) for name, value in row.items() if value is not None}


def _is_members(value):
    return isinstance(value, list) and all(isinstance(item, dict) for item in value)


def as_tables(cases):
    """The main table, and a child table for each index. A nested member names its parent."""
    main, children = [], {}

    def add(rows, index, values, keys):
        rows.append(keys | as_row({k: v for k, v in values.items() if not _is_members(v)}))
        keys = {"id": keys["id"]} | ({index: values.get("name")} if index else {})
        for child, members in values.items():
            for member in members if _is_members(members) else ():
                add(children.setdefault(child, []), child, member, keys)

    for number, case in enumerate(cases):
        add(main, "", case, {"id": str(number)})
    return pl.DataFrame(main, infer_schema_length=None), {
        i: pl.DataFrame(r, infer_schema_length=None) for i, r in children.items()
    }


def labelled(name, value, members):
    if not isinstance(value, list):
        return {name: value}
    pairs = zip(members[0], value, strict=True)
    return {
        k: v
        for member, item in pairs
        for k, v in labelled(f"{name}.{member}", item, members[1:]).items()
    }


def assert_agreement(annex, cases, names, compiled=False):
    main, children = as_tables(cases)
    table, statuses = annex.batch(main, tables=children, get=names, compiled=compiled).table, set()
    for case, row in zip(
        cases, table.rename(lambda header: header.split(" [")[0]).iter_rows(named=True), strict=True
    ):
        try:
            result = annex.evaluate(case, get=names)
        except annexa.AnnexaError as error:
            expected = "missing" if error.diagnostics[0].code == "missing-input" else "invalid"
        else:
            found = result.to_json()
            expected = "violated" if result.violations else "flagged" if result.findings else "ok"
            expected = "undefined" if result.undefined else expected
            for name, value in found["values"].items():
                # The columns of a child table's members go by number.
                members = [
                    range(1, len(found["members"][i]) + 1) if i in children else found["members"][i]
                    for i in value["index"]
                ]
                for label, wanted in labelled(name, value["value"], members).items():
                    close = (
                        pytest.approx(wanted, rel=1e-10, abs=0)
                        if isinstance(wanted, float)
                        else wanted
                    )
                    assert row[label] == close, (label, case)
            if expected != "undefined":
                refs = [note.ref for note in result.notes if note.code == "erratum"]
                assert (row["message"] or "").count("erratum") == len(refs), case
                outside = [found for found in result.findings if found.code == "unexpected"]
                assert (row["message"] or "").count("outside what is expected") == len(outside), (
                    case
                )
        assert row["status"] == expected, (row["message"], case)
        statuses.add(expected)
    return statuses
