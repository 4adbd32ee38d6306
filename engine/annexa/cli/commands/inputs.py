"""`annexa inputs`."""

from __future__ import annotations

import argparse
from textwrap import shorten
from typing import Any

from annexa.base.language import current_language, in_a_row, tr, translatable
from annexa.base.render import columns
from annexa.cli import options, output

_HEADINGS = {
    "missing": translatable("Still needed:"),
    "maybe": translatable("Needed on branches that are not decided yet:"),
    "optional": translatable("Optional:"),
    "default": translatable("Left at their default:"),
}


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_annex(parser)
    options.add_case(parser)
    options.add_get(parser)
    parser.add_argument(
        "--template",
        nargs="?",
        const="-",
        metavar="FILE",
        help="write a case (.toml) or a workbook (.xlsx) to fill in; without FILE, print a case",
    )
    options.add_language(parser)
    options.add_format(parser)


def run(arguments: argparse.Namespace) -> int:
    annex = options.annex_of(arguments)
    request = {**options.dossier_of(arguments, annex), "get": arguments.get, "lang": arguments.lang}
    if arguments.template == "-":
        print(annex.template(**request), end="")
        return output.ALL_WELL
    if arguments.template is not None:
        annex.write_template(arguments.template, **request)
        output.wrote(arguments.template)
        return output.ALL_WELL
    inputs = annex.inputs(**request)
    if arguments.format == "json":
        missing = [need["name"] for need in inputs if need["status"] == "missing"]
        output.print_json({"missing": missing, "inputs": inputs})
        return output.ALL_WELL
    blocks = (
        [] if any(need["status"] == "missing" for need in inputs) else [tr("No input is missing.")]
    )
    for status, heading in _HEADINGS.items():
        rows = [_row(need) for need in inputs if need["status"] == status]
        blocks += [f"{tr(heading)}\n{columns(rows)}"] if rows else []
    print("\n\n".join(blocks))
    return output.ALL_WELL


def _row(need: dict[str, Any]) -> list[str]:
    said = need["labels"]
    name = need["name"] + (f"[{', '.join(said['index'])}]" if need["index"] else "")
    about = [need["description"]]
    choices = need["choices"] if current_language() == "en" else said["choices"]
    about += [f"({in_a_row(choices)})"] if choices else []
    if need["members"]:
        about.append(tr("(for {members})", members="; ".join(said["members"])))
    default = f"= {shorten(said['default'], 44, placeholder=' …')}" if need["default"] else ""
    return [f"  {name}", said["type"], default, " ".join(filter(None, about))]
