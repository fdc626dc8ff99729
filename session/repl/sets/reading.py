"""A set from its file. Its statements are not the REPL's commands, and only describe music."""

import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from mutui.lang import Score
from mutui.lang.reading.compiler import collector_paused
from mutui.lang.reading.job import without_other_files
from mutui.lang.reading.registry import DEFAULT, NOTATIONS
from mutui.lang.reading.text import printable, quote, suggestion
from mutui.lang.score.model import CHANNELS
from mutui.midi.knobs import Knob
from mutui.midi.output import LONGEST_DELAY_MS
from mutui.session.errors import UserError
from mutui.session.playing.outputs import milliseconds
from mutui.session.repl.commands.arguments import Arguments, checked_name
from mutui.session.repl.lines.channels import Channels
from mutui.session.repl.lines.entered import EnteredLines, Line, Reading
from mutui.session.repl.lines.transcript import Rejected, Unanswered
from mutui.session.repl.live.parts import Part
from mutui.session.repl.sets.contents import HEADING, VERSION, Desk, LiveSet
from mutui.session.repl.sets.names import NameReader
from mutui.session.repl.sets.scene_reading import SceneReader, spelt_as
from mutui.session.repl.sets.statements import Statement, read_statements
from mutui.session.settings.bindings import Target, knob_name, read_binding

_HEADING = re.compile(HEADING + r" ([1-9][0-9]{0,8})")
_TO = re.compile(r"\sto\s", re.IGNORECASE)


class _WrongMusic(UserError):
    """`rows_below` is how many of the statement's lines follow the one that has the mistake."""

    def __init__(self, cause: str, rows_below: int) -> None:
        super().__init__(cause)
        self.rows_below = rows_below


def read_set(
    path: Path, encoding: str | None = None, progress: Callable[[float], None] = lambda share: None
) -> LiveSet:
    """It changes nothing, and sends nothing. Raises `UserError`, with the line.

    `progress` is told after each statement how much has been read, from 0 to 1.
    """
    reader, statement = _SetReader(), Statement("", [""], [1])
    statements = read_statements(path, encoding, reader.warn)
    try:
        _check_heading(statement := next(iter(statements), statement))
        with collector_paused():
            for count, statement in enumerate(statements[1:], 2):
                with without_other_files():
                    reader.take(statement)
                progress(count / len(statements))
        return reader.finish(path)
    except UserError as error:
        row = 0
        if isinstance(error, _WrongMusic):
            row = max(0, statement.rest.rstrip().count("\n") - error.rows_below)
        raise UserError(printable(f"{path}:{statement.numbers[row]}: {error}")) from None


def _check_heading(first: Statement) -> None:
    if not (found := _HEADING.fullmatch(" ".join([first.word, *first.rest.lower().split()]))):
        raise UserError(f"this is not a set; one begins with '{HEADING} {VERSION}'")
    if int(found[1]) > VERSION:
        raise UserError(
            f"this set has format {found[1]}, and this mutui reads only {VERSION}; update mutui"
        )


class _SetReader:
    def __init__(self) -> None:
        self._entered = EnteredLines(DEFAULT)
        self._answers: tuple[str, ...] = ()
        self._parts: dict[str, Part] = {}
        # The one that `:play` starts has no name.
        self._scenes: dict[str, SceneReader] = {}
        self._names = NameReader()
        self._entered.names = self._names.for_music
        self._bindings: dict[Knob, Target] = {}
        # The line of the statement that is being read, and of each binding.
        self._number = 0
        self._binding_numbers: dict[Knob, int] = {}
        self._doubts: list[tuple[int, str]] = []
        self._desk = Desk()
        self._has_ended = False
        self._statements: dict[str, Callable[[Arguments], object]] = {
            "route CHANNEL PORT": self._route,
            "delay MS PORT": self._delay,
            "sync PORT": self._sync,
            "clock on|always": self._clock,
            **self._names.statements,
            "bind KNOB to TARGET": self._bind,
            "lang NAME": self._lang,
            "channel N|auto": self._channel,
            "answer TEXT": self._answer,
            "line MUSIC": self._line,
            "loop NAME MUSIC": self._loop,
            "undo": lambda _: self._follow(self._entered.undo()),
            "clear": lambda _: self._entered.clear(),
            "scene NAME": lambda arguments: self._scene(checked_name(arguments.word("its name"))),
            "start": lambda _: self._scene(""),
            "end": self._end,
        }

    def warn(self, number: int, doubt: str) -> None:
        self._doubts.append((number, doubt))

    def take(self, statement: Statement) -> None:
        word, self._number = statement.word, statement.numbers[0]
        if self._has_ended:
            raise UserError("nothing may follow 'end'")
        scene = next(reversed(self._scenes.values()), None)
        statements = self._statements | (scene or SceneReader({})).statements
        usages = {usage.split()[0]: usage for usage in statements}
        if not (usage := usages.get(word)):
            hint = suggestion(word, usages) or "; it only describes music, and runs no commands"
            raise UserError(f"a set has no statement {quote(word)}{hint}")
        if not (scene or usage in self._statements):
            raise UserError(f"{quote(word)} belongs below 'start' or 'scene NAME'")
        arguments = Arguments(statement.rest, usage)
        statements[usage](arguments)
        arguments.end()

    def finish(self, path: Path) -> LiveSet:
        if not self._has_ended:
            raise UserError("the set is cut short here: its last line must be 'end'")
        scenes = {name: reader.finish() for name, reader in self._scenes.items()}
        start = scenes.pop("", None) or SceneReader({}).finish()
        parts = tuple(part for label, part in self._parts.items() if label == part.name)
        loops = [part.name for part in self._parts.values()]
        bindings = {knob: self._checked(knob, loops, list(scenes)) for knob in self._bindings}
        doubts = tuple((f"{path}:{number}", doubt) for number, doubt in sorted(self._doubts))
        return LiveSet(
            self._entered, parts, scenes, start, self._names.kept, bindings, self._desk, doubts
        )

    def _checked(self, knob: Knob, loops: list[str], scenes: list[str]) -> Target:
        """A scene or a loop that is missing is no mistake: it may be made during the evening."""
        target = self._bindings[knob]
        if target.action == "scene":
            kind, names = "scene", scenes
        elif target.action in ("mute", "solo") and target.name not in map(str, CHANNELS):
            kind, names = "loop", loops
        else:
            return target
        if (name := spelt_as(target.name, names)) not in names:
            doubt = f"{knob_name(knob)} is bound to {kind} {quote(name)}, which is not in the set"
            self.warn(self._binding_numbers[knob], doubt + suggestion(name, names))
        return target._replace(name=name)

    def _route(self, arguments: Arguments) -> None:
        channel = arguments.number("channel", 1, 16)
        self._desk.routes[channel] = arguments.name("the port")

    def _delay(self, arguments: Arguments) -> None:
        if (delay := milliseconds(arguments.word("the delay"))) is None:
            raise UserError(f"a delay is at most {LONGEST_DELAY_MS} milliseconds either way")
        self._desk.delays[arguments.name("the port")] = delay

    def _sync(self, arguments: Arguments) -> None:
        self._desk.sync = arguments.name("the port")

    def _clock(self, arguments: Arguments) -> None:
        self._desk.clock = arguments.choice("on", "always")

    def _bind(self, arguments: Arguments) -> None:
        words, *rest = _TO.split(arguments.verbatim("the knob"), 1)
        if not rest:
            raise UserError("'to' is missing; write bind KNOB to TARGET")
        knob, target = read_binding(words.strip(), rest[0])
        self._bindings[knob], self._binding_numbers[knob] = target, self._number

    def _lang(self, arguments: Arguments) -> None:
        self._entered.notation = NOTATIONS[arguments.choice(*NOTATIONS)]

    def _channel(self, arguments: Arguments) -> None:
        chosen = None if arguments.accept("auto") else arguments.number("channel", 1, 16)
        named = arguments.channels() if arguments and arguments.choice("except") else frozenset()
        self._entered.channels = Channels(chosen or 1, chosen, named)

    def _answer(self, arguments: Arguments) -> None:
        self._answers += (arguments.verbatim("the answer") if arguments else "",)

    def _line(self, arguments: Arguments) -> None:
        self._entered.keep(reading := self._read(arguments), None)
        self._follow(reading.line)

    def _follow(self, line: Line | None) -> None:
        """The loops above take up a pattern that this line defines again, or did until now."""
        for part in self._parts.values() if line and line.redefines else ():
            with suppress(ValueError):
                part.take_up_patterns(self._entered)

    def _loop(self, arguments: Arguments) -> None:
        label = arguments.word("the loop's name")
        name = checked_name(label.partition("/")[0])
        if label in self._parts:
            raise UserError(f"there is a loop {quote(label)} above already")
        line = self._read(arguments).line
        if not line.phrase.length:
            raise UserError(f"loop {label} takes no time, so it cannot repeat")
        self._parts[label] = Part(name, line)

    def _read(self, arguments: Arguments) -> Reading:
        answers, self._answers = self._answers, ()
        tempo = self._entered.tempo or Score.tempos[0].microseconds
        includes = "a set cannot include a file; put the file's text here in its place"
        music = arguments.verbatim("the music")
        try:
            reading = self._entered.read(music, tempo, 0, answers, True)
        except Rejected as rejection:
            _, cause, place = rejection.replies[0]
            rows_below = music.rstrip().count("\n") - ((place and place.row) or 0)
            raise _WrongMusic(includes if rejection.includes else cause, rows_below) from None
        except Unanswered:
            raise UserError("this asks for a value; put 'answer VALUE' above it") from None
        if reading.line.includes:
            raise UserError(includes)
        return reading

    def _scene(self, name: str) -> None:
        if name in self._scenes:
            raise UserError(f"there is a {f'scene {name}' if name else 'start'} above already")
        self._scenes[name] = SceneReader(self._parts)

    def _end(self, _: Arguments) -> None:
        self._has_ended = True
