"""`annexa report`."""

from __future__ import annotations

import argparse
import json
from pathlib import Path

from annexa.base.diagnostics import refusal
from annexa.base.files import is_same_file, writing_texts
from annexa.base.language import tr
from annexa.cli import options, output


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_annex(parser)
    options.add_case(parser)
    options.add_get(parser)
    options.add_output(parser, "the report (.html .pdf .docx), or the audit record (.json)")
    parser.add_argument("--record", type=Path, metavar="FILE", help="also write the audit record")
    options.add_repeated(
        parser,
        "--field",
        "NAME=TEXT",
        "a line of the report: dossier, address, author, date or any other",
    )
    options.add_template(parser)
    options.add_language(parser)


def _fields_of(arguments: argparse.Namespace) -> dict[str, str]:
    fields: dict[str, str] = {}
    for setting in arguments.field:
        name, sign, text = (part.strip() for part in setting.partition("="))
        if not (name and sign):
            message = tr("--field {setting} is not NAME=TEXT", setting=setting)
            hint = tr("write it like {line}", line='--field "dossier=2024 117"')
            raise refusal("usage", message, hint=hint)
        if name.casefold() in map(str.casefold, fields):
            raise refusal(
                "usage", tr("--field gives `{name}` twice", name=name), hint=tr("remove one")
            )
        fields[name] = text
    return fields


def _example(arguments: argparse.Namespace) -> str:
    """The name of an example is English."""
    if arguments.example and arguments.lang != "en":
        return tr("An example that comes with the annex")
    return str(arguments.example or "")


def run(arguments: argparse.Namespace) -> int:
    fields, result = _fields_of(arguments), options.result_of(arguments)
    records = [arguments.record] if arguments.record else []
    is_record = arguments.output.suffix.lower() == ".json"
    if is_record:
        output.refuse_template(arguments)
        records.append(arguments.output)
    elif records and is_same_file(arguments.output, arguments.record):
        message = tr("{path} cannot hold both the report and the record", path=arguments.output)
        raise refusal("usage", message, hint=tr("give --record another file"))
    with writing_texts(
        {path: json.dumps(result.record(fields=fields), indent=1) + "\n" for path in records}
    ):
        if not is_record:
            title = Path(arguments.case).name if arguments.case else _example(arguments)
            page = result.report(title=title, lang=arguments.lang, fields=fields)
            page.save(arguments.output, template=arguments.template)
    output.report(result.problems)
    output.wrote(*dict.fromkeys([arguments.output, *records]))
    return output.status_of(result)
