"""In the code that speaks of a dossier, a message cannot be added without `tr`."""

import ast
import re

from english import ENGLISH
from support import ROOT

PACKAGE = ROOT / "engine/annexa"
SPEAKING = """
base/*.py arithmetic/*.py dossier/*.py reading/*.py exact/*.py runs/*.py evaluate/*.py
api/annex.py api/dossiers.py api/loading.py api/result.py api/sweep.py api/verification.py
api/workbench/cases.py api/workbench/form.py web/workers.py publish/results.py publish/template.py
cli/options.py cli/output.py cli/commands/evaluate.py cli/commands/inputs.py
cli/commands/listing.py cli/commands/report.py cli/commands/sweep.py cli/commands/test.py
cli/commands/verify.py
"""
_LOOKED_UP = {"tr", "tr_as", "tr_count", "translatable"}
# Patterns, and the help of the command line.
_NO_MESSAGES = re.compile(r"compile|split|add_\w+")
ALLOWED = {
    "not assessed",  # statuses in JSON
    "not applicable",
    "{} of {} {}",  # the path of a value in English
    "value = {}",  # TOML
    "as number",  # a name in generated code
}
# Patterns of English, the solver's formulas, and what is said of an annex's figures.
UNSPOKEN = {"dates.py", "syntax_faults.py", "functions.py", "safe_xml.py"}


def bare_texts(node):
    called = getattr(node, "func", None)
    name = getattr(called, "id", None) or getattr(called, "attr", "")
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
        return
    if _NO_MESSAGES.fullmatch(name):
        return
    if isinstance(node, ast.JoinedStr):
        yield "".join(
            part.value if isinstance(part, ast.Constant) else "{}" for part in node.values
        )
    elif isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield node.value
    else:
        parts = node.keywords if name in _LOOKED_UP else ast.iter_child_nodes(node)
        yield from (text for part in parts for text in bare_texts(part))


def messages_in(source):
    return [
        text
        for text in bare_texts(ast.parse(source))
        if " " in text and {*re.findall(r"[a-z]+", text.lower())} & (ENGLISH | {"is", "a", "of"})
    ]


def test_each_message_is_looked_up():
    paths = [path for pattern in SPEAKING.split() for path in PACKAGE.glob(pattern)]
    paths = [path for path in paths if path.name not in UNSPOKEN]
    assert len(paths) > 60
    bare = {text: path.name for path in paths for text in messages_in(path.read_text("utf-8"))}
    assert {text: name for text, name in bare.items() if text not in ALLOWED} == {}


def test_the_check_sees_a_bare_message():
    source = 'refusal("limit", f"`{x}` is too long", hint=tr("use {a}", a="the other"))'
    assert messages_in(source) == ["`{}` is too long", "the other"]
