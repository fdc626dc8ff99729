"""One song being worked on, with no screen: its text, versions, selection and transport."""

from mutui.lang import Options
from mutui.midi.engine.protocol import Heard, Notice, Report, Status
from mutui.session.compiling.background import Result
from mutui.session.compiling.versions import Compiler, Version, Versions
from mutui.session.editing.bar_edits import BarEdits
from mutui.session.editing.chosen_bars import ChosenBars
from mutui.session.editing.copying import Copying
from mutui.session.editing.edit_queue import EditQueue
from mutui.session.editing.note_edits import NoteEdits
from mutui.session.editing.open_document import EditedText, OpenDocument
from mutui.session.editing.selection import Selection
from mutui.session.files.document import Document
from mutui.session.host import Host
from mutui.session.input.keyboards import Keyboards
from mutui.session.input.recording import GRIDS
from mutui.session.playing.song_player import SongPlayer
from mutui.session.playing.transport import Transport
from mutui.session.signals import Signal


class Workspace:
    """Connects its parts, each of which announces its own changes.

    It lives on one thread, in an asyncio loop. The front end calls `follow_edit` and
    `follow_cursor`, and passes to `receive` whatever the engine and the compiler send.
    """

    def __init__(
        self,
        document: Document,
        text: EditedText,
        transport: Transport,
        compiler: Compiler,
        options: Options,
        host: Host,
    ) -> None:
        self.transport = transport
        self.document = OpenDocument(document, text)
        self.versions = Versions(self.document, compiler, options, host)
        self.selection = Selection(self.document, self.versions, host)
        self.chosen_bars = ChosenBars(self.versions)
        self.player = SongPlayer(transport, self.versions, self.selection, host)
        self.keyboards = Keyboards(self.document, self.versions, transport, host)
        self.edit_queue = EditQueue(self.document, self.versions, self.selection, host)
        self.edits = NoteEdits(
            self.edit_queue,
            self.document,
            self.versions,
            self.selection,
            lambda: GRIDS[self.keyboards.recorder.grid],
        )
        self.bar_edits = BarEdits(self.edit_queue, self.selection, self.chosen_bars)
        self.copying = Copying(
            self.edit_queue, self.versions, self.selection, self.chosen_bars, self.edits.grid
        )
        # Another document has taken the place of the last one.
        self.opened: Signal[()] = Signal()
        self.edited: Signal[()] = Signal()
        self.reported: Signal[Status] = Signal()
        self._host = host
        self.versions.accepted.connect(self.player.take)
        self.versions.arrived.connect(self._follow_version)
        self.edit_queue.sounded.connect(self.player.audition)

    def open(self, document: Document) -> None:
        self.edit_queue.forget()
        self.chosen_bars.clear()
        self.document.replace(document)
        self.player.forget_song()
        self.versions.forget()
        self.versions.recompile()
        self.opened.emit()

    def follow_edit(self) -> None:
        self.versions.follow_edit()
        self.edited.emit()

    def follow_cursor(self) -> None:
        self.versions.follow_cursor()
        self.keyboards.follow_cursor()
        self.selection.changed.emit()

    def receive(self, news: Report | Result) -> None:
        match news:
            case Result():
                self.versions.take(news)
            case Status():
                self.reported.emit(news)
                self.keyboards.follow_status(news)
                if news.state == "stopped":
                    # While a tune is looped, the cursor does not choose another. Now it may.
                    self.versions.follow_cursor()
            case Heard():
                self.keyboards.hear(news)
            case Notice(text, severity):
                self._host.tell(text, severity)

    def _follow_version(self, _: Version) -> None:
        self.keyboards.follow_version()
        self.selection.changed.emit()
