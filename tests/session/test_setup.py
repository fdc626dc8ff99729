from contextlib import closing
from queue import SimpleQueue

import pytest

from mutui.cli.terminal import ask
from mutui.lang import Options
from mutui.midi.engine.protocol import Wiring
from mutui.session.files.document import Document
from mutui.session.playing.transport import Transport
from mutui.session.setup import EagerCompiler
from mutui.session.workspace import Workspace
from support.workspaces import PlainText


@pytest.mark.parametrize(
    ("text", "ticket", "pitches"), [("480: C3", 1, [60]), ("480: D3", 2, [62])]
)
def test_the_early_compile_answers_the_first_request_only_if_that_is_the_same(
    write, text, ticket, pitches
):
    document, options, results = Document.open(write("480: C3")), Options(ask=ask), SimpleQueue()
    with closing(EagerCompiler(document, options)) as compiler:
        compiler.on_result = results.put
        space = Workspace(document, PlainText(text), Transport(Wiring()), compiler, options, None)
        space.versions.recompile()
        while (result := results.get(timeout=30)).ticket < ticket:
            pass
        assert [note.pitch for note in result.piece.score.notes] == pitches
        assert compiler.compile(document.source(), document.notation, options) == ticket + 1
