"""What the language server says about a text. One server answers all of these."""

import pytest

from mutui import examples
from mutui.lang.reading.registry import NOTATIONS
from mutui.session.files.document import Document
from support.lsp import Editor, span

ALL = span(0, 0, 0, last_line=9999)
SONG = """\
PATTERN riff
  960: C3
  960: E3
END
CHANNEL 2
MARKER 'Verse'
EXPAND riff
1920: G3
"""
BOOK = "X:1\nT:One\nL:1/4\nK:C\nCDEF|GABc|\n\nX:2\nT:Two\nL:1/4\nK:C\nV:low\nP:A\nC4|D4|E2 ]2|\n"


@pytest.fixture(scope="module")
def editor(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("MUTUI_HOME", str(tmp_path_factory.mktemp("home")))
        editor = Editor()
    with editor:
        yield editor


def places(diagnostics):
    return [one["range"] for one in diagnostics]


def names(symbols):
    return [
        (one["name"], names(one["children"])) if "children" in one else one["name"]
        for one in symbols
    ]


def test_errors_come_and_go_as_you_type(editor, write):
    uri = editor.open(write("480: C3\n480: H3"))
    (error,) = editor.diagnostics[uri]
    assert (error["range"], error["severity"], "H3" in error["message"]) == (span(1, 5, 7), 1, True)
    assert editor.change(uri, "480: C3\n480: A3") == []


def test_columns_after_an_emoji_in_a_crlf_file(editor, write):
    uri = editor.open(write("// \f\u2028\r\n/* 🎹 */ 480: H3\r\n"))
    assert places(editor.diagnostics[uri]) == [span(1, 14, 16)]
    editor.change(uri, "// \f\u2028\r\n/* 🎹 */ 480: C3 E3\r\n")
    assert editor.about("hover", uri, 1, 17)["contents"]["value"].startswith("E3 · at 1:1")
    tokens = editor.about("semanticTokens/full", uri)["data"]
    assert tokens[-10:] == [0, 5, 2, 3, 0, 0, 3, 2, 3, 0]
    assert sum(tokens[6::5]) == 17
    editor.run("mutui.transpose", uri, span(1, 17, 19), 2)
    ((change,),) = editor.edit["changes"].values()
    assert (change["range"]["start"], change["newText"][:2]) == (span(1, 17)["start"], "F#")


def test_columns_in_the_encoding_that_the_editor_prefers(write):
    with Editor(capabilities={"general": {"positionEncodings": ["utf-8", "utf-16"]}}) as editor:
        uri = editor.open(write("/* 🎹 */ 480: H3"))
        assert editor.abilities["positionEncoding"] == "utf-8"
        assert places(editor.diagnostics[uri]) == [span(0, 16, 18)]


@pytest.mark.parametrize("notation", NOTATIONS.values(), ids=NOTATIONS)
def test_every_notation(editor, notation):
    example = Document.example(notation)
    uri = editor.open(examples.FOLDER / example.name, example.text)
    assert editor.diagnostics[uri] == []
    assert editor.about("semanticTokens/full", uri)["data"]
    assert isinstance(editor.about("documentSymbol", uri), list)
    hints = editor.about("inlayHint", uri, range=ALL)
    assert {"bar 1", "bar 2"} <= {hint["label"] for hint in hints}
    told = [editor.about("hover", uri, position=hint["position"]) for hint in hints]
    assert any(" · at " in one["contents"]["value"] for one in told if one)


def test_outline_bars_completion_and_definition(editor, write):
    uri = editor.open(write(SONG))
    assert names(editor.about("documentSymbol", uri)) == ["riff", "channel 2", "Verse"]
    hints = editor.about("inlayHint", uri, range=ALL)
    assert [(one["position"]["line"], one["label"]) for one in hints] == [
        (1, "bar 1"),
        (7, "bar 2"),
    ]
    assert editor.about("definition", uri, 6, 8) == {"uri": uri, "range": span(0, 8, 12)}
    assert editor.about("hover", uri, 4, 2) is None
    editor.change(uri, SONG + "EXPAND ri")
    first = editor.about("completion", uri, 8, 9)["items"][0]
    assert first["textEdit"] == {"range": span(8, 7, 9), "newText": "riff"}


def test_every_tune_of_a_book(editor, write):
    uri = editor.open(write(BOOK, "book.abc"))
    editor.until(lambda _: editor.diagnostics[uri])
    before = places(editor.diagnostics[uri])
    assert before[0]["start"]["line"] == 12
    # The second tune's mistake moves down at once, before that tune is compiled again.
    moved = editor.change(uri, BOOK.replace("T:One\n", "T:One\nC:Trad.\n"))
    assert [one["start"]["line"] for one in places(moved)] == [13] * len(before)
    editor.change(uri, BOOK.replace("]2", "F2"))
    assert names(editor.about("documentSymbol", uri)) == [("One", []), ("Two", ["low", "A"])]
    assert editor.about("hover", uri, 12, 3)["contents"]["value"].startswith("D4 · at 2:1")
    hints = editor.about("inlayHint", uri, range=ALL)
    assert [one["label"][4:] for one in hints] == list("12123")


def test_an_included_file_is_read_as_a_part_of_the_song(editor, write):
    part = write("EXPAND riff\n480: H3", "pièce one.nas")
    song = editor.open(write("PATTERN riff\n480: C3\nEND\nINCLUDE 'pièce one.nas'"))
    editor.until(lambda _: editor.diagnostics.get(part.as_uri()))
    assert (editor.diagnostics[song], places(editor.diagnostics[part.as_uri()])) == (
        [],
        [span(1, 5, 7)],
    )
    part.write_text("EXPAND riff\n480: A3")
    editor.until(lambda _: not editor.diagnostics[part.as_uri()])

    uri = editor.open(part)
    assert editor.diagnostics[uri] == []
    assert editor.about("definition", uri, 0, 8) == {"uri": song, "range": span(0, 8, 12)}
    assert editor.about("hover", uri, 1, 5)["contents"]["value"].startswith("A3 · at 1:2")
    assert places(editor.change(uri, "EXPAND riff\n\n480: H3")) == [span(2, 5, 7)]
    editor.notify("textDocument/didClose", {"textDocument": {"uri": uri}})
    editor.until(lambda _: not editor.diagnostics[uri])


def test_what_cannot_be_done_is_told(editor, write):
    uri = editor.open(write("480: H3"))
    editor.run("mutui.play", uri)
    assert "errors are mended" in editor.told[-1] and "song.nas:1:6" in editor.told[-1]
    editor.run("mutui.transpose", uri, span(0, 0), 1)
    assert "Not changed: mend the errors" in editor.told[-1]
    editor.change(uri, "480: C3\n// the end")
    editor.run("mutui.playFrom", uri, span(1, 3))
    assert "No note is written at or after" in editor.told[-1]
    editor.run("mutui.transpose", uri, span(0, 0), 10**9)
    assert "Not changed" in editor.told[-1]


@pytest.mark.parametrize(
    ("message", "code"),
    [
        (b"{not json", -32700),
        (b"\xff\xfe\xfd", -32700),
        pytest.param(b"[" * 100_000, -32700, id="deep"),
        ([1, 2], -32600),
        ({"id": 0, "method": "shutdown"}, -32600),
        ({"jsonrpc": "2.0", "id": 0, "method": ["x"]}, -32600),
        ({"jsonrpc": "2.0", "id": 0, "method": "no/such"}, -32601),
        ({"jsonrpc": "2.0", "id": 0, "method": "textDocument/rename", "params": 1}, -32602),
        ({"jsonrpc": "2.0", "id": 0, "method": "textDocument/hover"}, -32602),
    ],
)
def test_a_bad_message_gets_an_error(editor, write, message, code):
    editor.send(message)
    assert editor.until(lambda answer: "error" in answer)["error"]["code"] == code
    assert editor.about("hover", editor.open(write("480: C3")), 0, 5)


def test_bad_headers_and_arguments_get_errors(editor, write):
    editor.write(b"Content-Length: many\r\n\r\n{}")
    assert editor.until(lambda answer: "error" in answer)["error"]["code"] == -32700
    uri = editor.open(write("480: C3"))
    assert editor.about("hover", uri, 99, 99)
    for arguments in ([], [[]], [uri, 3], [uri, span(0, 0), "up"]):
        asked = {"command": "mutui.transpose", "arguments": arguments}
        assert editor.answer("workspace/executeCommand", asked)["error"]["code"] == -32602
    unopened = {"textDocument": {"uri": "file:///no.nas"}}
    error = editor.answer("textDocument/documentSymbol", unopened)["error"]
    assert error["message"] == "'no.nas' is not open"
