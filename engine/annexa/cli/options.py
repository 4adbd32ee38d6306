"""The options that several commands share."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

import annexa
from annexa.base.diagnostics import refusal
from annexa.base.language import LANGUAGES, tr
from annexa.cli import shell


def add_repeated(parser: argparse.ArgumentParser, flag: str, form: str, what: str) -> None:
    parser.add_argument(flag, action="append", default=[], metavar=form, help=what)


def add_annex(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "annex", metavar="ANNEX", help="an annex's id, or the path of an .annex file"
    )
    add_as_printed(parser)
    parser.add_argument(
        "--on", metavar="DATE", help="take the revision in force on this day, such as 2018-02-20"
    )


def add_revisions(parser: argparse.ArgumentParser, new_is_optional: bool = False) -> None:
    parser.add_argument(
        "old",
        metavar="OLD",
        help="an id, ID@DATE, ID@printed, a file, a folder, or a git REF[:PATH]",
    )
    parser.add_argument(
        "new", nargs="?" if new_is_optional else None, metavar="NEW", help="likewise"
    )
    parser.add_argument("--as-printed", action="store_true", help="take OLD as printed")


def revisions_of(arguments: argparse.Namespace) -> tuple[str, str]:
    if arguments.new is None and not arguments.as_printed:
        raise refusal(
            "usage",
            tr("there is nothing to compare with"),
            hint=tr("name NEW, or add --as-printed"),
        )
    return arguments.old + "@printed" * arguments.as_printed, arguments.new or arguments.old


def add_annexes(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "annexes",
        nargs="*",
        metavar="ANNEX",
        help="ids or paths, which may hold * and ?; all annexes by default",
    )


def annexes_of(arguments: argparse.Namespace) -> list[str]:
    return shell.expanded_annexes(arguments.annexes, arguments.formulas)


def add_case(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("case", nargs="?", metavar="CASE", help="a case file, TOML or JSON")
    parser.add_argument(
        "--example", metavar="NAME", help="take the case from one of the annex's examples"
    )
    add_weather(parser)
    add_settings(parser)


def add_weather(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--weather", metavar="FILE", help="hourly weather: KNMI text or EPW")


def add_settings(parser: argparse.ArgumentParser) -> None:
    add_repeated(
        parser, "--set", "NAME=VALUE", 'give or override an input: "D_tube=200 mm", theta_e.jan=3'
    )


def add_as_printed(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--as-printed",
        action="store_true",
        help="take each equation with an erratum as the text prints it",
    )


def add_get(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--get",
        action="append",
        metavar="NAME",
        help="a result that you want; the annex's outputs by default",
    )


def add_format(parser: argparse.ArgumentParser, *more: str) -> None:
    parser.add_argument(
        "--format", choices=["text", "json", *more], default="text", help="how to print"
    )


def add_language(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--lang",
        choices=LANGUAGES,
        default="en",
        help="the language of texts and messages",
    )


def add_members(parser: argparse.ArgumentParser) -> None:
    add_repeated(parser, "--at", "MEMBER", "only this member: jul, sector=2")


def add_output(parser: argparse.ArgumentParser, what: str, required: bool = True) -> None:
    parser.add_argument("-o", "--output", type=Path, required=required, metavar="PATH", help=what)


def add_page_output(parser: argparse.ArgumentParser) -> None:
    add_language(parser)
    add_format(parser, "markdown", "latex", "html")
    add_output(parser, "write a file instead: .html .pdf .docx .md .tex .json", required=False)
    add_template(parser)


def add_template(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--template",
        type=Path,
        metavar="FILE",
        help="a .docx or .dotx whose styles, page, headers and footers a Word file gets",
    )


def result_of(arguments: argparse.Namespace) -> annexa.Result:
    annex = annex_of(arguments)
    result = annex.evaluate(**dossier_of(arguments, annex), get=arguments.get)
    result.require_inputs()
    return result


def annex_of(arguments: argparse.Namespace) -> annexa.Annex:
    return annexa.load(
        arguments.annex,
        formulas=arguments.formulas,
        as_printed=arguments.as_printed,
        on=arguments.on,
    )


def dossier_of(arguments: argparse.Namespace, annex: annexa.Annex) -> dict[str, Any]:
    """The keyword arguments `case` and `overrides`."""
    if arguments.example is not None and arguments.case is not None:
        hint = tr("leave one out; --set changes single values of an example")
        raise refusal("usage", tr("both a case file and --example are given"), hint=hint)
    case = None if arguments.case is None else annexa.read_case(arguments.case)
    case = case if arguments.example is None else annex.example(arguments.example)
    case = case if arguments.weather is None else annex.with_weather(arguments.weather, case)
    return {"case": case, "overrides": overrides_of(arguments)}


def overrides_of(arguments: argparse.Namespace) -> dict[str, Any]:
    from annexa.api.dossiers import case_of_settings

    overrides: dict[str, str] = {}
    for setting in arguments.set:
        name, sign, value = (part.strip() for part in setting.partition("="))
        if not (name and sign and value):
            hint = tr(
                'write it like --set n_tube=2, with quotes around a space: --set "D_tube=200 mm"'
            )
            raise refusal(
                "usage", tr("--set {setting} is not NAME=VALUE", setting=setting), hint=hint
            )
        if name in overrides:
            raise refusal(
                "usage", tr("--set gives `{name}` twice", name=name), hint=tr("remove one")
            )
        overrides[name] = value
    return case_of_settings(overrides, "--set")
