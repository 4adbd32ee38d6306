"""`annexa import`."""

from __future__ import annotations

import argparse
from collections.abc import Iterator, Sequence
from pathlib import Path
from textwrap import shorten
from typing import TYPE_CHECKING

from annexa.base.language import LANGUAGES, tr, with_colon
from annexa.base.render import printable
from annexa.cli import options, output

if TYPE_CHECKING:
    from annexa.api.importing import Import

_MOST_LISTED = 20
_LONGEST_LINE = 220


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", type=Path, metavar="FILE", help="the text: .docx, .md, .tex, or Markdown in a .txt"
    )
    options.add_output(parser, "the draft to write: an .annex file that does not exist yet")
    parser.add_argument(
        "--lang",
        choices=LANGUAGES,
        default=argparse.SUPPRESS,
        help="the language of the text and of the messages; without it, that of the text is detected",
    )
    parser.add_argument("--id", default="", help="the id of the draft; by default its file name")
    parser.add_argument(
        "--into",
        metavar="ANNEX",
        help="write this annex with the text's language added, and compare their formulas",
    )
    options.add_format(parser)


def run(arguments: argparse.Namespace) -> int:
    from annexa.api.importing import Request, write_import

    request = Request(
        arguments.file,
        arguments.output,
        id=arguments.id,
        into=arguments.into,
        formulas=arguments.formulas,
        lang=getattr(arguments, "lang", ""),
    )
    done = write_import(request)
    if arguments.format == "json":
        output.print_json(done.to_json())
    else:
        print(printable("\n".join(_lines(done))), end="\n\n", flush=True)
    folders = dict.fromkeys(
        path if path.parent == request.output.parent else path.parent for path in done.files
    )
    output.wrote(*folders)
    draft = f'"{request.output}"' if " " in str(request.output) else request.output
    output.say(
        tr(
            "Next: compare the equations in {page}, then run `{command}` and settle what it lists.",
            page=request.page,
            command=f"annexa check {draft}",
        )
    )
    return output.ALL_WELL


def _lines(done: Import) -> Iterator[str]:
    yield from done.summary()
    if done.addition:
        differences = [
            (own.ref, own.name or own.text.partition(" = ")[0], own.reason)
            for own in done.addition.differences
        ]
        yield from _listed(tr("Differences between the two versions"), differences)
        unplaced = [(own.ref, "", f"{own.reason} {own.text}") for own in done.addition.unplaced]
        yield from _listed(tr("Words without a place"), unplaced)
    for status, title in (("doubtful", tr("Doubtful")), ("skipped", tr("Skipped"))):
        rows = [
            (own.ref, own.name, own.reason or " ".join(doubt.reason for doubt in own.doubts))
            for own in done.draft.equations
            if own.status == status and own.kind == "native"
        ]
        yield from _listed(title, rows)


def _listed(title: str, rows: Sequence[tuple[str, str, str]]) -> Iterator[str]:
    if rows:
        yield from ("", with_colon(title, "").rstrip(" "))
    for ref, name, reason in rows[:_MOST_LISTED]:
        place = ", ".join(filter(None, (ref, name)))
        said = shorten(reason, _LONGEST_LINE, placeholder=" …")
        yield f"  {with_colon(place, said) if place else said}"
    if rows[_MOST_LISTED:]:
        yield "  " + tr("and {count} more, on the page", count=len(rows) - _MOST_LISTED)
