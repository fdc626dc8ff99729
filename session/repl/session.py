"""The REPL itself: text in, sound and replies out."""

from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from mutui.lang.decoding import with_line_feeds
from mutui.lang.registry import DEFAULT, Notation
from mutui.lang.timing import MICROSECONDS_A_MINUTE, Tempo
from mutui.midi.ports.names import Ambiguity, PortList
from mutui.session.editing.completion import Completion
from mutui.session.errors import UserError
from mutui.session.playing.outputs import settle
from mutui.session.playing.transport import AmbiguousPort, Transport
from mutui.session.repl import syntax
from mutui.session.repl.channels import Channels
from mutui.session.repl.commands import complete, run_command
from mutui.session.repl.front_end import FrontEnd
from mutui.session.repl.history import History
from mutui.session.repl.replies import Place, Reply, reply
from mutui.session.repl.take import Line, Reading, Take
from mutui.session.repl.transcript import Rejected, Unanswered
from mutui.session.settings.config import Config
from mutui.session.settings.profiles import Profile


class _Question(NamedTuple):
    prompt: str
    entry: str
    ports: Ambiguity | None = None


class Repl:
    """Call `enter` from one thread at a time. It compiles, and may wait for the engine.

    A `scripted` REPL lets the lines above a command be heard before the command acts.
    """

    def __init__(
        self,
        transport: Transport,
        front_end: FrontEnd,
        config: Config,
        notation: Notation = DEFAULT,
        profile: Profile | None = None,
        scripted: bool = False,
    ) -> None:
        self.transport = transport
        self.front_end = front_end
        self.config = config
        self.scripted = scripted
        self.history = History()
        self.take = Take(notation)
        self.profile = profile
        # The columns that `:show` and `:help` may fill.
        self.width = 80
        # Whether the input's keyboard plays on the channel that `:channel` chose.
        self.moves_input = True
        # The ports as they were last listed, for completion.
        self.ports = PortList()
        self.loops: dict[str, Line] = {}
        self.saved: set[Path] = set()
        self._question: _Question | None = None
        self._answers: tuple[str, ...] = ()
        if profile and profile.channel:
            self.choose_channel(profile.channel)

    @property
    def notation(self) -> Notation:
        return self.take.notation

    @property
    def channel(self) -> int:
        """Where the last line played, and where `:cc` and the like go."""
        return self.take.channels.current

    @property
    def tempo(self) -> int:
        """A quarter note's microseconds: as a line last set it, or else the song's."""
        return self.take.tempo or self.song_tempo

    @property
    def song_tempo(self) -> int:
        """The same for the song at its position, and for live loops."""
        return round(MICROSECONDS_A_MINUTE / self.transport.bpm)

    @property
    def tempo_sign(self) -> str:
        """The lines' tempo, and the song's too where a line has left that."""
        lines, song = (f"♩={Tempo(0, tempo).bpm:g}" for tempo in (self.tempo, self.song_tempo))
        return f"{lines} (song {song})" if self.transport.score.length and lines != song else lines

    @property
    def prompt(self) -> str:
        question = self._question
        return f"{question.prompt.strip() or 'value:'} " if question else f"{self.notation.name}› "

    @property
    def greeting(self) -> str:
        return f"Try {self.notation.reader.sample_entry} or :help."

    @property
    def is_asking(self) -> bool:
        """Whether the next line is taken as the answer to `prompt`."""
        return self._question is not None

    def find_ports(self) -> None:
        """Let completion know the ports' names. It waits for the engine."""
        with suppress(UserError):
            self.ports = self.transport.ports()

    def is_unfinished(self, text: str) -> bool:
        """Whether Enter should begin another line. At a keyboard, two empty lines end any block."""
        if self._question or (text.endswith("\n\n") and not self.scripted):
            return False
        *_, (_, last) = syntax.entries(text, self.notation)
        return syntax.is_open(last, self.notation)

    def completions(self, line_before_cursor: str) -> list[Completion]:
        """Quick, and safe to call while another thread is in `enter`."""
        return [] if self._question else complete(self, line_before_cursor)

    def enter(self, text: str) -> list[Reply]:
        """Play or carry out a line, a block or pasted text. A mistake is a reply of its own."""
        if (question := self._question) and question.ports:
            if port := question.ports.chosen(text):
                settle(self.transport, question.ports, port)
                return self._enter_one(question.entry, 0)
            self.drop_question()
            return [reply("error", "that is none of them; the ports stay as they were")]
        if question:
            self._answers += (text,)
            return self._enter_one(question.entry, 0)
        replies = []
        for row, entry in syntax.entries(with_line_feeds(text), self.notation):
            if entry.strip():
                self.drop_question()
                replies += self._enter_one(entry.rstrip(), row)
        return replies

    def drop_question(self) -> None:
        """Give up the entry that is waiting for an answer, if any."""
        self._question, self._answers = None, ()

    def read_loop(self, music: str) -> Reading:
        """A phrase as if it were the next line. The engine transposes loops itself."""
        return self.take.read(music, self.tempo, 0, self._answers, keeps_sound=True)

    def choose_channel(self, channel: int | None) -> None:
        """With None, each notation chooses for itself again."""
        self.take.channels = Channels(channel or 1, channel)
        self.transport.adjust(thru_channel=channel if self.moves_input else None)

    def catch_up(self) -> None:
        """In a script, wait until the lines so far have been heard."""
        if self.scripted:
            self.transport.wait(lambda status: not status.phrases, timeout=None)

    def share_tempo(self, tempo: int | None) -> None:
        """Live loops keep the song's tempo; where there is no song, that of the lines."""
        if tempo and not self.transport.score.length:
            self.transport.set_tempo(MICROSECONDS_A_MINUTE / tempo)

    def undo(self) -> Line | None:
        """Forget the last line, silence it, and put back what it had set."""
        tempo, line = self.take.tempo, self.take.undo()
        if line is None:
            return None
        self.catch_up()
        if line.ticket is not None:
            self.transport.withdraw(line.ticket)
        if settings := self.take.settings_without(line):
            self.transport.send(*settings, queued=True)
        if self.take.tempo != tempo and tempo == self.song_tempo:
            self.share_tempo(line.inherited_tempo)
        return line

    def _enter_one(self, entry: str, row: int) -> list[Reply]:
        self._question, profile = None, self.profile
        try:
            replies = run_command(self, entry) if syntax.split_command(entry) else self._play(entry)
        except Rejected as rejection:
            replies = rejection.replies
        except AmbiguousPort as error:
            if self.scripted:
                return [reply("error", str(error))]
            self._question = _Question(error.ambiguity.prompt, entry, error.ambiguity)
            return [reply("info", "\n".join(error.ambiguity.menu))]
        except UserError as error:
            replies = [reply("error", str(error))]
        except Unanswered as question:
            self._question = _Question(reply("info", str(question)).text, entry)
            return []
        if self.profile and self.profile is not profile:
            replies = [*(reply("warning", doubt) for doubt in self.profile.warnings), *replies]
        return [_placed(one, entry, row) for one in replies]

    def _play(self, music: str) -> list[Reply]:
        semitones, has_profile = self.transport.playback.transpose, self.profile is not None
        reading = self.take.read(music, self.tempo, semitones, self._answers, has_profile)
        if reading.sets_tempo and self.transport.live_loops:
            self.catch_up()
            self.share_tempo(reading.line.after.tempo)
        phrase = reading.line.phrase
        ticket = self.transport.enqueue(phrase) if phrase.length or phrase.controls else None
        self.take.keep(reading, ticket)
        return [*reading.warnings, reply("echo", reading.echo)]


def _placed(one: Reply, entry: str, first_row: int) -> Reply:
    """From a place in an entry's music to that place in all that was typed."""
    if one.place is None or one.place.row is None:
        return one
    line, start, end, _ = one.place
    head = "" if one.place.row else entry[: syntax.music_start(entry)]
    place = Place(head + line, len(head) + start, len(head) + end, first_row + one.place.row)
    return reply(one.kind, one.text, place)
