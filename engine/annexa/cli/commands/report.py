"""`annexa report`."""

from __future__ import annotations

import argparse
import json
from pathlib import Path

from annexa.base.files import write_text
from annexa.cli import options, output


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_annex(parser)
    options.add_case(parser)
    options.add_get(parser)
    options.add_output(parser, "the report (.html .pdf .docx), or the audit record (.json)")
    parser.add_argument("--record", type=Path, metavar="FILE", help="also write the audit record")
    options.add_language(parser)


def run(arguments: argparse.Namespace) -> int:
    options.refuse_overwriting([arguments.output, arguments.record], [arguments.case])
    result = options.result_of(arguments)
    records = [arguments.record] if arguments.record else []
    if arguments.output.suffix.lower() == ".json":
        records.append(arguments.output)
    else:
        title = Path(arguments.case).name if arguments.case else arguments.example or ""
        result.report(title=title, lang=arguments.lang).save(arguments.output)
    for path in records:
        write_text(path, json.dumps(result.record(), indent=1) + "\n")
    output.report(result.problems)
    output.say(f"wrote {' and '.join(map(str, dict.fromkeys([arguments.output, *records])))}")
    return output.status_of(result)
