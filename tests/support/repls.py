"""A REPL on a real transport, with the least of an IDE around it."""

from mutui.cli.repl_front_end import StandAlone
from mutui.lang import Options
from mutui.lang.reading.registry import NOTATIONS
from mutui.midi.engine.protocol import Wiring
from mutui.session.playing.transport import Transport
from mutui.session.repl.session import Repl
from mutui.session.settings.config import load_config


class WithEditor(StandAlone):
    lang = "nas"
    text = ""

    def editor_notation(self):
        return NOTATIONS[self.lang]

    def text_before_insertion(self):
        return self.text

    def insert(self, lines):
        self.text += lines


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
