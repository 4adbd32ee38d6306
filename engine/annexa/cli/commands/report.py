"""`annexa report`."""

from __future__ import annotations

import argparse
import json
from pathlib import Path

from annexa.base.diagnostics import refusal
from annexa.base.files import is_same_file, writing_texts
from annexa.cli import options, output


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_annex(parser)
    options.add_case(parser)
    options.add_get(parser)
    options.add_output(parser, "the report (.html .pdf .docx), or the audit record (.json)")
    parser.add_argument("--record", type=Path, metavar="FILE", help="also write the audit record")
    options.add_language(parser)


def run(arguments: argparse.Namespace) -> int:
    result = options.result_of(arguments)
    records = [arguments.record] if arguments.record else []
    is_record = arguments.output.suffix.lower() == ".json"
    if is_record:
        records.append(arguments.output)
    elif records and is_same_file(arguments.output, arguments.record):
        message = f"{arguments.output} cannot hold both the report and the record"
        raise refusal("usage", message, hint="give --record another file")
    with writing_texts({path: json.dumps(result.record(), indent=1) + "\n" for path in records}):
        if not is_record:
            title = Path(arguments.case).name if arguments.case else arguments.example or ""
            result.report(title=title, lang=arguments.lang).save(arguments.output)
    output.report(result.problems)
    output.wrote(*dict.fromkeys([arguments.output, *records]))
    return output.status_of(result)
