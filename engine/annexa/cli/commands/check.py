"""`annexa check`."""

from __future__ import annotations

import argparse
import sys
from collections import Counter

import annexa
from annexa.cli import options, output
from annexa.cli.sarif import sarif_log


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_annexes(parser)
    options.add_as_printed(parser)
    options.add_format(parser, "sarif")


def run(arguments: argparse.Namespace) -> int:
    findings = annexa.check(
        *options.annexes_of(arguments), formulas=arguments.formulas, as_printed=arguments.as_printed
    )
    counts = Counter(finding.severity for finding in findings)
    if arguments.format == "json":
        output.print_json({"findings": [finding.to_json() for finding in findings]})
    elif arguments.format == "sarif":
        output.print_json(sarif_log(findings, annexa.__version__))
    else:
        output.report(findings, sys.stdout)
        print(
            ", ".join(output.counted(counts[kind], kind) for kind in ("error", "warning", "note"))
        )
    return output.FOUND_SOMETHING if counts["error"] else output.ALL_WELL
