"""The language server, through a client and a process of its own."""

import json
import shutil
import subprocess

import pytest
from lsprotocol import types
from pygls.exceptions import JsonRpcException

import annexa
from support import ROOT
from timing import ANNEXA

TEXT = """\
annex demo
input width : m
  en "Width of the <duct>"
  nl "Breedte"
  require width > 0
input kind : one of round, square
eq area : m2 = width * width  # width
  ref "Eq. 1"
eq cost : m2 = | area if kind = round ref "😀" | 2 * area otherwise
output cost
"""


@pytest.fixture
def path(editor, tmp_path):
    """Open in the editor, and never saved."""
    assert editor.open(tmp_path / "één demo.annex", TEXT) == []
    return tmp_path / "één demo.annex"


def at(path, line, column):
    document = types.TextDocumentIdentifier(path.as_uri())
    return {"text_document": document, "position": types.Position(line, column)}


def place_of(path, words):
    before = path.read_text("utf-8").split(words)[0].split("\n")
    return at(path, len(before) - 1, len(before[-1]))


def start(item):
    return item.range.start.line, item.range.start.character


def renamed(editor, place, name):
    return editor.ask("textDocument/rename", types.RenameParams(**place, new_name=name)).changes


def test_findings_come_and_go_while_typing(editor, path):
    (found,) = editor.type(path, 6, 21, 22, "+")
    assert (found.code, found.severity, found.range.start.line) == ("unit-mismatch", 1, 6)
    assert [d.code for d in editor.type(path, 6, 21, 22, "* (")] == ["syntax"]
    assert editor.type(path, 6, 21, 24, "*") == []
    # Statements that were parsed before must move with the text.
    editor.type(path, 6, 15, 20, "widht")
    (found,) = editor.type(path, 0, 0, 0, "# two\n# lines\n")
    assert (found.code, start(found)) == ("unknown-name", (8, 15))
    assert "width" in found.message


def test_every_beginning_of_a_line_gets_an_answer(editor, path):
    line = "solve r[month] : m from r^2 = max(area, 1 [m2]) between 0 and 9"
    answers = [editor.type(path, 10, n, n, letter) for n, letter in enumerate(line)]
    assert [d.code for d in answers[20]] == ["syntax"]
    assert all(d.severity != 1 for d in answers[-1])


def test_saving_runs_the_whole_audit(editor, path):
    assert editor.type(path, 6, 28, 28, " * width / (width - 1 [m])") == []
    document = types.TextDocumentIdentifier(path.as_uri())
    editor.tell("textDocument/didSave", types.DidSaveTextDocumentParams(document))
    found = editor.diagnostics(path) or editor.diagnostics(path)
    assert [d.code for d in found] == ["undefined-possible"]


def test_hover_gives_the_unit_and_the_description_as_plain_text(editor, path):
    shown = editor.ask("textDocument/hover", types.HoverParams(**at(path, 6, 17))).contents
    assert (shown.kind, shown.value) == (
        "plaintext",
        "input width : m\nWidth of the <duct>\nBreedte",
    )
    for nowhere in (at(path, 6, 34), at(path, 99, 0)):
        assert editor.ask("textDocument/hover", types.HoverParams(**nowhere)) is None


def test_definition_and_references_count_columns_in_utf_16(editor, path):
    found = editor.ask("textDocument/definition", types.DefinitionParams(**at(path, 8, 54)))
    assert (found.uri, start(found)) == (path.as_uri(), (6, 3))
    for with_own, places in ((True, [(6, 3), (8, 17), (8, 53)]), (False, [(8, 17), (8, 53)])):
        params = types.ReferenceParams(context=types.ReferenceContext(with_own), **at(path, 6, 4))
        assert sorted(map(start, editor.ask("textDocument/references", params))) == places


def test_completion_works_in_an_unfinished_line(editor, path):
    def offered(line, column):
        params = types.CompletionParams(**at(path, line, column))
        return {item.label: item.detail for item in editor.ask("textDocument/completion", params)}

    assert {"eq", "require", "replace"} <= offered(10, 0).keys()
    editor.type(path, 10, 0, 0, "eq more : m = 2 * wi")
    assert offered(10, 20)["width"] == "input width : m"
    assert {"sqrt", "square"} <= offered(10, 20).keys()
    editor.type(path, 10, 13, 20, "\n    wi")
    assert "width" in offered(11, 6)


def test_rename_changes_names_and_leaves_comments_and_texts(editor, path):
    (edits,) = renamed(editor, at(path, 1, 7), "b").values()
    assert sorted(map(start, edits)) == [(1, 6), (4, 10), (6, 15), (6, 23)]


@pytest.mark.parametrize("name", ["area", "square", "over", "2b", "a b", "month", "jan", "x²"])
def test_rename_refuses_what_would_break_the_annex(editor, path, name):
    with pytest.raises(JsonRpcException, match="is taken, or is not a name"):
        renamed(editor, at(path, 1, 7), name)


def test_rename_reaches_every_annex_that_shares_the_module(editor, tmp_path):
    shutil.copytree(ROOT / "formulas/earth_air", tmp_path, dirs_exist_ok=True)
    path = tmp_path / "dwelling.annex"
    editor.open(path)
    place = place_of(path, "e_precool * ((")
    found = editor.ask("textDocument/definition", types.DefinitionParams(**place))
    assert found.uri.endswith("tube.annex")
    for uri, edits in renamed(editor, place, "effectiveness").items():
        assert uri.startswith(tmp_path.as_uri())
        file = tmp_path / uri.rsplit("/", 1)[1]
        lines = file.read_text("utf-8").split("\n")
        for edit in sorted(edits, key=start, reverse=True):
            line, column = start(edit)
            lines[line] = (
                lines[line][:column] + edit.new_text + lines[line][edit.range.end.character :]
            )
        file.write_text("\n".join(lines), "utf-8")
    changes = annexa.diff(ROOT / "formulas/earth_air", tmp_path).to_json()["changes"]
    assert [(c["name"], c["kind"]) for c in changes] == [("effectiveness", "renamed")] * 2


def test_rename_reaches_the_amendments_and_keys_of_tables(editor, tmp_path):
    base, later = tmp_path / "base.annex", tmp_path / "later.annex"
    base.write_text("annex base\ninput x : 1\ntable y : 1 by x =\n  | < 1: 2\n  | >= 1: 3\n")
    later.write_text("amendment later\n  amends base\n  draft\nreplace eq y : 1 = x\n")
    editor.open(base)
    for place, expected in (
        (at(base, 1, 6), {base: [(1, 6), (2, 15)], later: [(3, 19)]}),
        (at(base, 2, 6), {base: [(2, 6)], later: [(3, 11)]}),
    ):
        found = {uri: sorted(map(start, e)) for uri, e in renamed(editor, place, "z").items()}
        assert found == {file.as_uri(): places for file, places in expected.items()}


def test_rename_refuses_a_name_that_a_placeholder_makes(editor):
    path = ROOT / "formulas/heat_recovery/heat_recovery.annex"
    assert all(found.severity != 1 for found in editor.open(path))
    with pytest.raises(JsonRpcException, match="placeholder"):
        renamed(editor, place_of(path, "L_ser >= L_ref"), "depth")


def test_formatting(editor, path):
    editor.type(path, 6, 20, 23, "*")
    params = types.DocumentFormattingParams(
        at(path, 0, 0)["text_document"], types.FormattingOptions(2, True)
    )
    (edit,) = editor.ask("textDocument/formatting", params)
    assert edit.new_text == TEXT


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_lines_and_columns_are_those_of_the_protocol(editor, tmp_path, end):
    path = tmp_path / "pages.annex"
    lines = [
        "\ufeffannex pages",
        "# \f\v\x85\u2028",
        "input x : 1",
        'eq y : 1 = | 1 if x > 0 ref "😀" | \ufeff2 otherwise',
        "eq z : 1 = y",
    ]
    editor.open(path, end.join(lines))
    editor.type(path, 3, 36, 37, "x")
    editor.type(path, 2, 999, 999, " = 3")
    edits = renamed(editor, at(path, 2, 6), "w")[path.as_uri()]
    assert sorted(map(start, edits)) == [(2, 6), (3, 18), (3, 36)]
    assert all(e.range.end.character == e.range.start.character + 1 for e in edits)


class Untitled(str):
    def as_uri(self):
        return f"untitled:{self}"


def test_untitled_documents_are_kept_apart(editor):
    first, second = Untitled("Untitled-1"), Untitled("Untitled-2")
    editor.open(first, "annex one\ninput a : m\neq b : m = a\n")
    assert "unknown-name" in [d.code for d in editor.open(second, "annex two\neq c : m = nil\n")]
    assert editor.type(first, 2, 12, 12, " * 2") == []
    assert list(renamed(editor, at(first, 1, 6), "d")) == [first.as_uri()]


@pytest.mark.parametrize(("last", "status"), [([{"id": 2, "method": "shutdown"}], 0), ([], 1)])
def test_the_exit_status_says_whether_there_was_a_shutdown(last, status):
    first = {"id": 1, "method": "initialize", "params": {"capabilities": {}}}
    bodies = [json.dumps({"jsonrpc": "2.0", **m}) for m in [first, *last, {"method": "exit"}]]
    sent = "".join(f"Content-Length: {len(body)}\r\n\r\n{body}" for body in bodies)
    done = subprocess.run([*ANNEXA, "lsp"], input=sent.encode(), capture_output=True)
    assert done.returncode == status
    assert b"Traceback" not in done.stderr
