"""A workspace with no screen and no other process. Its compiles come back when a test says so."""

import asyncio

from mutui.lang import Options
from mutui.midi.engine.protocol import Wiring
from mutui.session.compiling.background import Request
from mutui.session.compiling.worker import compile_request
from mutui.session.editing.revisions import Revisions, differing_part
from mutui.session.files.document import Document
from mutui.session.playing.transport import Transport
from mutui.session.workspace import Workspace


class PlainText:
    def __init__(self, text):
        self.text = text
        self.selected_offsets = (0, 0)
        self._revisions = Revisions()
        self._earlier, self._later = [], []

    @property
    def revision(self):
        return self._revisions.current

    @property
    def cursor_offset(self):
        return self.selected_offsets[0]

    def offset_now(self, offset, revision):
        return self._revisions.since(revision).offset_now(offset)

    def offset_then(self, offset, revision):
        return self._revisions.since(revision).offset_then(offset)

    def span_now(self, start, end, revision):
        return self._revisions.since(revision).span_now(start, end)

    def go_to(self, offset, end=None, revision=None):
        ends = offset, offset if end is None else end
        self.selected_offsets = tuple(self.offset_now(at, revision) for at in ends)

    def replace_offsets(self, start, end, text):
        self._revisions.record(start, end - start, len(text))
        self.text = self.text[:start] + text + self.text[end:]
        self.go_to(start + len(text))

    def replace_all(self, text):
        self._earlier.append(self.text)
        self.replace_offsets(*differing_part(self.text, text))

    def undo(self):
        self._later.append(self.text)
        self.replace_offsets(*differing_part(self.text, self._earlier.pop()))

    def redo(self):
        self.replace_all(self._later.pop())

    def load(self, text):
        self.replace_offsets(0, len(self.text), text)
        self.go_to(0)


class Bench(Workspace):
    """It is its own compiler and host."""

    is_asking = False

    def __init__(self, path):
        document = Document.open(path)
        self.text = PlainText(document.text)
        self.requests, self.told, self.answers, self.tasks = [], [], [], []
        super().__init__(document, self.text, Transport(Wiring()), self, Options(), self)
        self.versions.recompile()
        self.settle()

    def compile(self, source, notation, options, order=None):
        self.requests.append(Request(len(self.requests), source, notation, options, order))
        return self.requests[-1].ticket

    def tell(self, message, severity="information"):
        self.told.append(message)

    async def ask_line(self, title, question):
        return self.answers.pop(0) if self.answers else None

    def start(self, work):
        self.tasks.append(asyncio.create_task(work))

    def settle(self):
        """Let compiles come back until the latest is of the text as it stands."""
        self.follow_edit()
        while not self.versions.is_current:
            self.receive(compile_request(self.requests[-1]))

    async def finish_edits(self):
        """Answer the compiler's newest request until no edit or entered chord is waiting."""
        answered, kept, trail = None, {}, {}
        while not self.edit_queue.is_idle or self.keyboards._writer.is_waiting:
            await asyncio.sleep(0)
            if self.requests[-1] is not answered:
                answered = self.requests[-1]
                self.receive(compile_request(answered, kept, trail))

    def type(self, text):
        self.text.replace_offsets(*self.text.selected_offsets, text)
        self.follow_edit()

    def go_to(self, words=None):
        """To the last place that has these words, or to the end."""
        self.text.go_to(self.text.text.rindex(words or ""))
        self.follow_cursor()

    @property
    def pitches(self):
        return [note.pitch for note in self.transport.score.notes]
