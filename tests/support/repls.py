"""A REPL on a real transport, with the least of an IDE around it."""

from mutui.cli.repl_front_end import StandAlone
from mutui.lang import Options
from mutui.lang.reading.registry import NOTATIONS
from mutui.lang.score.source import Source
from mutui.midi.engine.protocol import Wiring
from mutui.session.playing.transport import Transport
from mutui.session.repl.session import Repl
from mutui.session.settings.config import load_config


class WithEditor(StandAlone):
    lang = "nas"
    text = ""
    # How much of the text comes after the cursor.
    tail = 0

    def place_for_lines(self):
        return Source("<text>", self.text), NOTATIONS[self.lang], len(self.text) - self.tail

    def rewrite(self, old, new, cursor):
        self.text, self.tail = new, len(new) - cursor


def make_repl(lang="nas", transport=None, **options):
    """By default the engine is not started, which will do for all that does not wait for it."""
    transport = transport or Transport(Wiring())
    front_end = WithEditor(transport, Options(), None)
    return Repl(transport, front_end, load_config(), NOTATIONS[lang], **options)


def say(repl, *entries):
    """The text of the last reply. No entry may have an error."""
    for entry in entries:
        replies = repl.enter(entry)
        assert all(reply.kind != "error" for reply in replies), (entry, replies)
    return replies[-1].text if replies else ""


def refusal(repl, entry):
    (error,) = repl.enter(entry)
    assert error.kind == "error"
    return error
