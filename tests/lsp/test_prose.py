"""What an editor is told of passages, sections and labels."""

import pytest
from lsprotocol import types
from pygls.exceptions import JsonRpcException

from annexa.model.records import MONTHS

TEXT = '''\
annex demo
section "§ 1"
  nl "Algemeen"
input kind : one of round, "A+"
  label round nl "rond"
text nl """
  Meet `d_out` bij `kind.round`; d_out # `d_out`.
  """
text fr "Mesurez `d_out`."
section "§ 1.1"
input d_out : m
  nl "Diameter"
figure
  ref "Figuur 1"
  nl "Zie `d_out`"
section "§ 2"
eq big : bool = d_out > 1 [m] and kind = round
  note "Als d_out groot is"
'''


@pytest.fixture
def ask(editor, tmp_path):
    """Asks at the end of the first `words` of the text."""

    def at(method, params, words, text=TEXT, **more):
        path = tmp_path / f"{len(text)}.annex"
        editor.open(path, text)
        *above, line = (text[: text.index(words)] + words).split("\n")
        place = {"position": types.Position(len(above), len(line))} if words else {}
        document = types.TextDocumentIdentifier(path.as_uri())
        return editor.ask(f"textDocument/{method}", params(text_document=document, **place, **more))

    return at


def test_the_outline_nests_the_sections(ask):
    def tree(items):
        return [(item.name, tree(item.children)) if item.children else item.name for item in items]

    found = ask("documentSymbol", types.DocumentSymbolParams, "")
    assert tree(found) == [
        ("§ 1", ["kind", "text 1", ("§ 1.1", ["d_out", "Figuur 1"])]),
        ("§ 2", ["big"]),
    ]
    assert (found[0].detail, found[0].range.start.line, found[0].range.end.line) == (
        "Algemeen",
        1,
        12,
    )


def test_a_name_in_prose_leads_to_its_declaration(ask):
    assert "Diameter" in ask("hover", types.HoverParams, "Meet `d_").contents.value
    assert (
        ask("hover", types.HoverParams, "kind.ro").contents.value == "round, a choice of kind\nrond"
    )
    assert ask("hover", types.HoverParams, "; d_") is None
    assert ask("definition", types.DefinitionParams, "Mesurez `d").range.start.line == 10


@pytest.mark.parametrize(
    ("words", "old", "count"), [("Meet `d", "d_out", 7), ("input ki", "kind", 3)]
)
def test_a_rename_reaches_the_prose(ask, words, old, count):
    (edits,) = ask("rename", types.RenameParams, words, new_name="x_y").changes.values()
    spots = [(edit.range.start, edit.range.end) for edit in edits]
    lines = TEXT.split("\n")
    assert [lines[a.line][a.character : b.character] for a, b in spots] == [old] * count


def test_a_name_that_a_placeholder_makes_in_prose_is_not_renamed(ask):
    text = TEXT + 'for side in out\n  text "Zie `d_{side}`."\nend\n'
    with pytest.raises(JsonRpcException, match="placeholder"):
        ask("rename", types.RenameParams, "input d_", text, new_name="e")


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ('text nl """\n  Een zin ', set()),
        ('text nl """\n  Zie `big` en\n  `', {"kind", "d_out", "big", "month", "round", '"A+"'}),
        ('  nl "Een zin ', set()),
        ("  label ", {"true", "false", "en", "nl", "fr"}),
        ("  label true ", {"en", "nl", "fr"}),
        ("replace label kind ", {"round", '"A+"', "en", "nl", "fr"}),
        ("text ", {"en", "nl", "fr"}),
    ],
)
def test_completion_knows_prose_from_code(ask, typed, offered):
    found = ask("completion", types.CompletionParams, TEXT + typed, TEXT + typed)
    assert {item.label for item in found} - set(MONTHS) == offered


def test_the_new_keywords_are_offered(ask):
    found = ask("completion", types.CompletionParams, TEXT + "  ", TEXT + "  ")
    assert {"text", "figure", "label", "auxiliary", "after"} <= {item.label for item in found}
