"""Says what is wrong with a command line in the language that it asks for."""

from __future__ import annotations

import argparse
import re
import sys
from collections.abc import Sequence
from typing import NoReturn

from annexa.base.diagnostics import problem
from annexa.base.language import LANGUAGES, current_language, tr, translatable
from annexa.cli import output

# What argparse says, and our words for it.
_COMPLAINTS = {
    r"the following arguments are required: (?P<names>.*)": translatable(
        "the command lacks {names}"
    ),
    r"unrecognized arguments: (?P<words>.*)": translatable("the command does not take `{words}`"),
    r"argument (?P<flag>\S+): expected .*argument": translatable("{flag} lacks its value"),
    r"argument (?P<flag>\S+): invalid int value: '(?P<word>.*)'": translatable(
        "{flag} takes a whole number, not `{word}`"
    ),
    r"argument (?P<flag>\S+): invalid choice: '(?P<word>.*)' \(choose from (?P<choices>.*)\)": (
        translatable("{flag} takes one of {choices}, not `{word}`")
    ),
}


def language_asked(words: Sequence[str]) -> str:
    """Before the line is known to be right."""
    asked = re.findall(rf"(?:^|\n)--lang[=\n]({'|'.join(LANGUAGES)})(?=\n|$)", "\n".join(words))
    return str(asked[-1]) if asked else "en"


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        for pattern, english in _COMPLAINTS.items() if current_language() != "en" else ():
            if found := re.fullmatch(pattern, message):
                hint = tr("`{command} --help` lists the options", command=self.prog)
                output.report([problem("usage", tr(english, **found.groupdict()), hint=hint)])
                sys.exit(output.COULD_NOT)
        super().error(message)
