"""The TextMate grammar knows the words of the language. Its patterns are also Python's."""

import json
import re

import pytest

from annexa.arithmetic.functions import AGGREGATES, FUNCTIONS
from annexa.syntax.statements import ACTIONS, CLAUSES, DECLARATIONS, RESERVED
from support import ROOT

FOLDER = ROOT / "tools/editors/vscode"
(GRAMMAR,) = json.loads((FOLDER / "package.json").read_text("utf-8"))["contributes"]["grammars"]
RULES = json.loads((FOLDER / GRAMMAR["path"]).read_text("utf-8"))["patterns"]
INNER_WORDS = re.findall(
    r"/(\w+)\\b/", (ROOT / "engine/annexa/syntax/grammar.lark").read_text("utf-8")
)


def coloured(line):
    """As TextMate does it: the earliest match wins, and of those the first rule."""
    patterns = (rule.get("match") or f"{rule['begin']}(?s:.*?){rule['end']}" for rule in RULES)
    pattern = "|".join(f"({own})" for own in patterns)
    found = re.finditer(pattern, line)
    return {m[0].strip(): RULES[m.lastindex - 1]["name"].split(".")[0] for m in found}


@pytest.mark.parametrize(
    ("words", "line"),
    [
        ([*DECLARATIONS, *CLAUSES, "weather"], "  {} x"),
        ([f"{action} eq" for action in ACTIONS], "{} x"),
        ([*RESERVED, *INNER_WORDS, "to"], "x {} y"),
        ([*FUNCTIONS, *AGGREGATES], "x {}(y)"),
    ],
)
def test_every_word_of_the_language_is_coloured(words, line):
    assert [word for word in words if word not in coloured(line.format(word))] == []


def test_names_texts_and_comments_are_told_apart():
    assert coloured('eq order_1 : m = 2,5 [m] * table ref "a # if" # "b"') == {
        "eq": "storage",
        "=": "keyword",
        "2,5": "constant",
        "[m]": "support",
        "*": "keyword",
        "ref": "keyword",
        '"a # if"': "string",
        '# "b"': "comment",
    }


def test_a_passage_is_one_text_over_its_lines():
    passage = '"""\n  Zie # 5 en "dit".\n  eq y : 1 = 2\n  """'
    assert coloured(f"text nl {passage} # waarom") == {
        "text": "storage",
        passage: "string",
        "# waarom": "comment",
    }
