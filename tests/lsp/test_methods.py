"""What the server answers of functions, types, second indices and the files of tables."""

import re

import pytest
from lsprotocol import types

import annexa
from annexa.api.completion import local_names
from annexa.api.editing import Analyser
from editor_client import Editor

TEXT = """\
annex demo
unit therm = 105.5 [MJ]
unit crate = 2 [therm]
choices period = old, recent
  en "When"
index zone
index wall in zone
index layer in wall
index window
input built : period
input theta[zone] : 1
input A[wall] : therm/m2
input e[layer] : 1
input host[window] : member of wall
const c : therm = 3 [therm]
function scaled(gamma : 1, w : wall) : 1 = gamma * (c in therm) * sum(e over layer where wall = w)
table psi(age : period, x : 1) : 1 by age across x from "psi.csv"
  interpolate x
eq seen[layer] : 1 = theta * e + psi(built, e)
eq inside[wall] : 1 = sum(e over layer) + count(over wall) + scaled(theta, wall)
eq alike[wall] : therm/m2 = sum(A[other] + A[wall = other] over other in wall where zone[wall = other] = zone)
eq own[layer] : count = count(over peer in zone where peer = zone)
eq behind[window] : 1 = theta[zone = zone[wall = host]]
"""


@pytest.fixture
def path(tmp_path):
    (tmp_path / "psi.csv").write_text(",0,1\nold,1,2\nrecent,3,4\n")
    (tmp_path / "demo.annex").write_text(TEXT)
    return tmp_path / "demo.annex"


def renamed(path, text, word, new_name, nth=0):
    analysis = Analyser().analyse(path, {path: text})
    offset = list(re.finditer(rf"\b{word}\b", text))[nth].start()
    spans = analysis.renaming(analysis.name_at(offset), new_name)
    for span in sorted(spans, key=lambda span: -span.start):
        text = text[: span.start] + new_name + text[span.end :]
    return text


@pytest.mark.parametrize(
    "word",
    [
        *("therm", "period", "zone", "wall", "layer", "theta", "c", "scaled"),
        "w",
        "x",
        "other",
        "peer",
    ],
)
def test_a_rename_changes_each_written_place_and_no_other(path, word):
    expected = re.sub(rf"\b{word}\b(?!\.csv)", "fresh", TEXT)
    assert renamed(path, TEXT, word, "fresh", nth=-1) == expected


def test_two_functions_and_two_sums_keep_their_own_names(path):
    text = (
        "annex demo\nindex p\ninput v[p] : 1\nfunction f(a : 1) : 1 = a\nfunction g(a : 1) : 1 = a\n"
        "eq s : 1 = sum(v[o] over o in p) + sum(v[o] over o in p)\n"
    )
    assert renamed(path, text, "a", "b") == text.replace("f(a : 1) : 1 = a", "f(b : 1) : 1 = b")
    assert renamed(path, text, "o", "b") == text.replace("[o] over o", "[b] over b", 1)


@pytest.mark.parametrize(
    ("word", "new_name"),
    [
        ("gamma", "c"),
        ("c", "gamma"),
        ("scaled", "max"),
        ("therm", "kWh"),
        ("period", "day"),
        ("A", "other"),
    ],
)
def test_a_name_that_would_mean_something_else_is_refused(path, word, new_name):
    with pytest.raises(annexa.AnnexaError, match="is taken"):
        renamed(path, TEXT, word, new_name)


def test_a_key_that_orders_the_columns_of_a_file_is_not_renamed(path):
    path.with_name("t.csv").write_text("b,a,value\n1,2,3\n")
    with pytest.raises(annexa.AnnexaError, match=r"t\.csv"):
        renamed(path, 'annex demo\ntable t(a : 1, b : 1) : 1 by a, b from "t.csv"\n', "a", "z")


def test_a_rename_reaches_the_rows_of_an_amendment(path):
    amendment = path.with_name("later.annex")
    amendment.write_text("amendment later\n  amends demo\n  draft\nreplace row psi = | old: 5, 6\n")
    spans = Analyser().analyse(path, {}, "psi").renaming("psi", "fresh")
    assert [span.text for span in spans if span.source.path == str(amendment)] == ["psi"]


def test_local_names_are_offered_while_the_line_is_unfinished():
    assert local_names(TEXT + "function f(a : 1, b : m) : 1 = sum(over o in wall where ") == {
        *"abo"
    }
    assert local_names(TEXT + "function f(a : 1) : 1 = a\neq y : 1 = ") == set()


def test_a_session_with_a_table_in_a_file(path):
    document = types.TextDocumentIdentifier(path.as_uri())

    def at(words):
        before = TEXT.split(words)[0].split("\n")
        return {
            "text_document": document,
            "position": types.Position(len(before) - 1, len(before[-1])),
        }

    with Editor() as editor:
        assert [found.code for found in editor.open(path) if found.severity == 1] == []
        for words, shown, line in [
            ("scaled(theta", "function scaled(gamma : 1, w : wall) : 1", 15),
            ("gamma *", "gamma : 1, a parameter of scaled", 15),
            ("period\ninput theta", "choices period = old, recent\nWhen", 3),
            ("therm/m2", "unit therm = 105.5 [MJ]", 1),
            ("other] +", "other in wall", 20),
            ("wall\nconst", "index wall in zone", 6),
        ]:
            assert (
                editor.ask("textDocument/hover", types.HoverParams(**at(words))).contents.value
                == shown
            )
            place = editor.ask("textDocument/definition", types.DefinitionParams(**at(words)))
            assert place.range.start.line == line
        symbols = editor.ask("textDocument/documentSymbol", types.DocumentSymbolParams(document))
        assert [s.name for s in symbols][:5] == ["therm", "crate", "period", "zone", "wall"]
        assert [c.name for s in symbols for c in s.children] == ["gamma", "w", "age", "x"]
        offered = {
            i.label
            for i in editor.ask("textDocument/completion", types.CompletionParams(**at("gamma *")))
        }
        assert {"gamma", "scaled", "therm", "period", "given", "across"} <= offered
        assert not {"age", "zone of wall"} & offered

        table = path.with_name("psi.csv")
        table.write_text(",0,1\nold,1,2\nrecent,3,?\n")
        change = types.FileEvent(table.as_uri(), types.FileChangeType.Changed)
        editor.tell("workspace/didChangeWatchedFiles", types.DidChangeWatchedFilesParams([change]))
        (found,) = editor.diagnostics(path)
        assert found.range.start == at('"psi.csv"')["position"]
        assert found.message.startswith("psi.csv, line 3: ")
