"""The REPL itself: text in, sound and replies out."""

from functools import cached_property, partial
from typing import NamedTuple

from mutui.lang.reading.decoding import with_line_feeds
from mutui.lang.reading.registry import DEFAULT, Notation
from mutui.midi.ports.names import Ambiguity
from mutui.session.editing.completion import Completion, completions
from mutui.session.errors import UserError
from mutui.session.playing.engine_link import AmbiguousPort
from mutui.session.playing.outputs import settle
from mutui.session.playing.transport import Transport
from mutui.session.repl import syntax
from mutui.session.repl.commands.ports import PortCommands
from mutui.session.repl.commands.table import CommandTable
from mutui.session.repl.front_end import FrontEnd
from mutui.session.repl.history import History
from mutui.session.repl.lines.entered import EnteredLines
from mutui.session.repl.lines.heard import Heard
from mutui.session.repl.lines.line_queue import LineQueue
from mutui.session.repl.lines.tempos import Tempos
from mutui.session.repl.lines.transcript import Rejected, Unanswered
from mutui.session.repl.live.knob_actions import KnobActions
from mutui.session.repl.live.knobs import Knobs
from mutui.session.repl.live.loops import LiveLoops
from mutui.session.repl.live.scenes import Scenes
from mutui.session.repl.replies import Place, Reply, reply
from mutui.session.repl.script_pace import ScriptPace
from mutui.session.repl.sets.keeper import SetKeeper
from mutui.session.repl.target_synth import TargetSynth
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
        self.history = History()
        self.entered = EnteredLines(notation)
        self.loops = LiveLoops(transport, self.entered)
        self._draft = ""
        # The columns that `:show` may fill.
        self.width = 80
        self._pace = ScriptPace(transport, scripted)
        self.tempos = Tempos(transport, self.entered)
        self._queue = LineQueue(transport, self.entered, self.tempos, self._pace)
        self.synth = TargetSynth(transport, self.entered)
        self.synth.use_profile(profile)
        self._ports = PortCommands(transport, self.synth, self._pace, config)
        self._heard = Heard(transport, self.entered, self.loops, self.tempos, front_end.song)
        self._scenes = scenes = Scenes(transport, self.loops, self.tempos, self.synth)
        self._actions = KnobActions(transport, self.loops, scenes, self.tempos, self.synth)
        self.knobs = Knobs(transport, self.synth, self._actions)
        self.keeper = SetKeeper(transport, self.entered, self.loops, scenes, self.knobs, self.synth)
        transport.listeners += [self._heard.follow, self.keeper.follow]
        self._question: _Question | None = None
        self._answers: tuple[str, ...] = ()

    @property
    def notation(self) -> Notation:
        return self.entered.notation

    @notation.setter
    def notation(self, notation: Notation) -> None:
        self.entered.notation = notation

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

    def warm_up(self) -> None:
        """Import the commands, and let completion know the ports. It waits for the engine."""
        self.commands  # noqa: B018
        self._ports.find_ports()

    def is_unfinished(self, text: str) -> bool:
        """Whether Enter should begin another line. At a keyboard, two empty lines end any block."""
        if self._question or (text.endswith("\n\n") and not self._pace.is_scripted):
            return False
        *_, (_, last) = syntax.entries(text, self.notation)
        return syntax.is_open(last, self.notation)

    def completions(self, line_before_cursor: str) -> list[Completion]:
        """Quick, and safe to call while another thread is in `enter`."""
        if self._question:
            return []
        if (start := syntax.music_start(line_before_cursor)) is None:
            return self.commands.complete(line_before_cursor)
        symbols = self.entered.transcript.symbols
        line = line_before_cursor[start:]
        return completions(self.notation, symbols, line, names=self.synth.names)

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

    def take_draft(self) -> str:
        """The text that the last entry has offered for the next prompt, if any."""
        draft, self._draft = self._draft, ""
        return draft

    def drop_question(self) -> None:
        """Give up the entry that is waiting for an answer, if any."""
        self._question, self._answers = None, ()

    @cached_property
    def commands(self) -> CommandTable:
        """Made on first use, since the IDE can start without it."""
        from mutui.session.repl.commands.entering import EnteringCommands
        from mutui.session.repl.commands.keeping import KeepingCommands
        from mutui.session.repl.commands.learning import LearningCommands
        from mutui.session.repl.commands.loops import LoopCommands
        from mutui.session.repl.commands.mix import MixCommands
        from mutui.session.repl.commands.scenes import SceneCommands
        from mutui.session.repl.commands.song import SongCommands
        from mutui.session.repl.commands.synth import SynthCommands
        from mutui.session.repl.commands.timing import TimingCommands
        from mutui.session.repl.commands.views import ViewCommands

        transport, front_end, entered = self.transport, self.front_end, self.entered
        tempos, pace = self.tempos, self._pace
        heard, loops, scenes, keeper = self._heard, self.loops, self._scenes, self.keeper
        groups = (
            EnteringCommands(entered, self._queue, loops, pace, heard.forget_performance),
            KeepingCommands(transport, entered, loops, heard, front_end, keeper, pace),
            LoopCommands(transport, entered, loops, tempos, pace, partial(setattr, self, "_draft")),
            SceneCommands(transport, scenes, keeper, pace),
            SongCommands(transport, entered, pace, front_end.load, loops, keeper),
            MixCommands(transport, tempos, pace, loops),
            TimingCommands(transport, tempos, pace, self._ports),
            ViewCommands(transport, heard, lambda: self.width),
            SynthCommands(transport, self.synth, entered, tempos, pace),
            self._ports,
            LearningCommands(transport, self.knobs, self._actions, loops, scenes, self.synth, pace),
        )
        return CommandTable(groups, lambda: entered.notation, front_end.quit)

    def _enter_one(self, entry: str, row: int) -> list[Reply]:
        self._question, profile, last = None, self.synth.profile, self.entered.last
        try:
            if syntax.split_command(entry):
                replies = self.commands.run(entry, self._answers)
            else:
                replies = self._queue.play(entry, self._answers, keeps_sound=profile is not None)
        except Rejected as rejection:
            replies = rejection.replies
        except AmbiguousPort as error:
            if self._pace.is_scripted:
                return [reply("error", str(error))]
            self._question = _Question(error.ambiguity.prompt, entry, error.ambiguity)
            return [reply("info", "\n".join(error.ambiguity.menu))]
        except UserError as error:
            replies = [reply("error", str(error))]
        except Unanswered as question:
            self._question = _Question(reply("info", str(question)).text, entry)
            return []
        # A line that was entered or undone may have changed a pattern.
        changed = {last, self.entered.last} if last is not self.entered.last else ()
        if any(line and line.redefines for line in changed):
            replies += self.loops.take_up_patterns()
        self.keeper.note_change()
        if self.synth.profile and self.synth.profile is not profile:
            replies = [
                *(reply("warning", doubt) for doubt in self.synth.profile.warnings),
                *replies,
            ]
        return [_placed(one, entry, row) for one in replies]


def _placed(one: Reply, entry: str, first_row: int) -> Reply:
    """The compiler sees only an entry's music. Count the reply's place in all that was typed."""
    if one.place is None or one.place.row is None:
        return one
    line, start, end, _ = one.place
    head = "" if one.place.row else entry[: syntax.music_start(entry)]
    place = Place(head + line, len(head) + start, len(head) + end, first_row + one.place.row)
    return reply(one.kind, one.text, place)
