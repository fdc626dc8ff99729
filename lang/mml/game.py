"""`MML@a,b,c;`, the dialect of Mabinogi and of the games that followed it."""

import re
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from mutui.lang.mml.dialects import GAME_COMMENT
from mutui.lang.mml.macros import COMMENT
from mutui.lang.mml.ties import Ties
from mutui.lang.reading.builder import Ticks
from mutui.lang.reading.cursor import Cursor, whole_number, within
from mutui.lang.reading.diagnostics import Mistake
from mutui.lang.reading.job import Job
from mutui.lang.reading.lengths import dotted_beats
from mutui.lang.reading.open_note import OpenNote
from mutui.lang.reading.text import quote
from mutui.lang.score.model import DEFAULT_VELOCITY, MELODIC_CHANNELS
from mutui.lang.score.pitch import SEMITONES
from mutui.lang.score.source import Span
from mutui.lang.score.written import InForce, WrittenBuilder, WrittenNote, beats_of, spelling_of

MIDDLE_C_OCTAVE = 4
HIGHEST_OCTAVE = 9
SHORTEST_LENGTH = 64

_FIRST_VOLUME = 8
# o0 c, which is also n0.
LOWEST_PITCH = 12
LOUDEST = 15
_MOST_DOTS = 8
_RESTS_READ = 2
# Editors allow lengths that the games do not.
_FINEST_LENGTH = 384
# Pasted scores are wrapped anywhere, even within a number.
_NUMBER = r"(?:\s*+[0-9]|(?!))*+"
COMMAND = re.compile(
    rf"{GAME_COMMENT}|(?P<name>[a-grl])(?P<signs>(?:\s*+[-+#]|(?!))*+)(?P<digits>{_NUMBER})"
    rf"(?P<dots>(?:\s*+\.|(?!))*+)|(?P<setting>[notv])(?P<value>{_NUMBER})|(?P<sign>[<>&,])"
    r"|(?P<stray>[^\sa-grlnotv<>&,][^\sa-grlnotv<>&,/]*+)",
    re.ASCII | re.IGNORECASE,
)
_KINDS = {
    **{"r": "rest", "l": "length", "o": "octave", "v": "velocity", "t": "timed"},
    **{"<": "shift", ">": "shift", "&": "tie", ",": "end"},
}
_OUTSIDE = re.compile(rf"{COMMENT}|(/\*(?s:.*)|\S(?:(?!/[/*]).)*)")


# This dialect's part of `InForce` for the text around its scores, where no note can go.
OUTSIDE_SCORES = "outside MML@"


class GameInForce(NamedTuple):
    """This dialect's part of `InForce`: the voice's octave, and its default length."""

    octave: int
    length: int
    dots: int


class GameVoice:
    """Every voice starts afresh."""

    def __init__(self, start: Ticks = 0) -> None:
        self.now = start
        self.octave = MIDDLE_C_OCTAVE
        self.length = 4
        self.dots = 0
        self.volume: int | None = None
        self.channel = 0


class GameInterpreter:
    """Plays each score from the start of the piece, as the players of an ensemble do."""

    def __init__(self, job: Job) -> None:
        # The voices of the latest score.
        self.voices: list[GameVoice] = []
        self._job = job
        self._builder = job.builder
        self._cursor = job.cursor()
        self._ties = Ties(job.builder)
        self._busy_until: dict[int, Ticks] = dict.fromkeys(MELODIC_CHANNELS, 0)
        self._tempos: dict[Ticks, tuple[int, GameVoice]] = {}
        self._has_volumes = False
        # Counted through all the scores, so that each voice has a name of its own.
        self._voice_number = 0
        # Whether volumes go up to 127, as they do in ArcheAge.
        self._is_fine = False
        # For the written layer: the latest command's beats, or else its number.
        self._meaning: Fraction | int | None = None
        job.carry("game", self, "voices", "_busy_until")
        # Each score in a REPL's file rests from the start of the piece. So many of those whole
        # rests are left unread, or else every line would take longer than the last.
        bar = 4 * job.builder.resolution
        self.unread_rests = max(0, job.builder.end // bar - _RESTS_READ)
        self._start = self.unread_rests * bar

    def score(self, found: re.Match[str]) -> None:
        cursor = self._cursor
        if found.end("voices") == found.end():
            opening = cursor.span(*found.span("opening"))
            self._job.warning(opening, "this MML@ is not closed; end it with ;")
        commands = [
            each for each in COMMAND.finditer(cursor.text, *found.span("voices")) if each.lastgroup
        ]
        self._choose_volume_scale([each for each in commands if each["setting"] in ("v", "V")])
        self.voices = [GameVoice(self._start)]
        self._voice_number += 1
        written = self._builder.written
        for command in commands:
            if written and command[0][0] in "oOlL<>,":
                self._keep_state(written, command.start())
            self._meaning = None
            try:
                self._obey(command, self.voices[-1], cursor.span(*command.span()))
            except Mistake as mistake:
                self._job.report(mistake)
            if written and not command["stray"]:
                self._keep_token(written, command)
        if written:
            first, last = found.span("voices")
            self._keep_state(written, last)
            written.token("wall", cursor.span(found.start(), first), None, range(first, last + 1))
            written.token("end", cursor.span(last, found.end()))
        self._ties.end_track()

    def _keep_token(self, written: WrittenBuilder, command: re.Match[str]) -> None:
        letter, (start, end) = command[0][0].lower(), command.span()
        value = None if letter == "n" else (max(start + 1, command.end("signs")), end)
        written.token(
            _KINDS.get(letter, "note"), self._cursor.span(start, end), value, self._meaning
        )

    def _keep_state(self, written: WrittenBuilder, offset: int) -> None:
        voice = self.voices[-1]
        own = GameInForce(voice.octave, voice.length, voice.dots)
        state = InForce(voice.channel or self._free_channel(voice.now), own=own)
        written.in_force(self._cursor.source.name, offset, state, replace=True)

    def _choose_volume_scale(self, volumes: list[re.Match[str]]) -> None:
        self._has_volumes = bool(volumes)
        loud = (each for each in volumes if float(_bare(each["value"]) or 0) > LOUDEST)
        first = next(loud, None)
        self._is_fine = first is not None
        if first:
            message = f"this v is over {LOUDEST}, so the score's volumes are read as 0 to 127"
            self._job.warning(self._cursor.span(*first.span()), message)

    def _obey(self, command: re.Match[str], voice: GameVoice, span: Span) -> None:
        if command["name"]:
            self._timed(command, voice, span)
        elif command["setting"]:
            self._set(command["setting"].lower(), _bare(command["value"]), voice, span)
        elif command["stray"]:
            message = "is not a command of MML@ and is left out; there are a-g r n l o < > v t &"
            self._job.warning(span, f"{quote(command[0])} {message}")
        elif command[0] == ",":
            self._ties.end_track()
            self.voices.append(GameVoice(self._start))
            self._voice_number += 1
        elif command[0] == "&":
            self._ties.pending = True
        else:
            voice.octave += 1 if command[0] == ">" else -1

    def _timed(self, command: re.Match[str], voice: GameVoice, span: Span) -> None:
        name, signs, digits = command["name"].upper(), command["signs"], _bare(command["digits"])
        length, dots = voice.length, command["dots"].count(".")
        if digits:
            length = within(whole_number(digits, span), 1, _FINEST_LENGTH, "length", span)
        elif name == "L":
            raise Mistake(span, "l needs a length, as in l8")
        else:
            dots += voice.dots
        if dots > _MOST_DOTS:
            raise Mistake(span, f"a length takes up to {_MOST_DOTS} dots; tie notes with & instead")
        if name == "L":
            voice.length, voice.dots, self._meaning = length, dots, dotted_beats(length, dots)
        elif name == "R":
            self._sound(None, length, dots, voice, span)
        else:
            semitone = SEMITONES[name] + _alteration(signs)
            self._sound(12 * voice.octave + semitone, length, dots, voice, span, command)

    def _set(self, name: str, digits: str, voice: GameVoice, span: Span) -> None:
        if not digits:
            raise Mistake(span, f"{name} needs a number after it")
        number = self._meaning = whole_number(digits, span)
        if name == "n":
            self._sound(number, voice.length, voice.dots, voice, span)
        elif name == "o":
            voice.octave = within(number, 0, HIGHEST_OCTAVE, "octave", span)
        elif name == "v":
            voice.volume = within(number, 0, 127, "volume", span)
        else:
            self._builder.tempo(voice.now, number, span)
            earlier, setter = self._tempos.get(voice.now, (number, voice))
            # In a REPL's transcript, every entry's tempo is meant to replace the one before.
            if earlier != number and setter is not voice and not self._job.options.interactive:
                message = f"the voices share one tempo, so this replaces t{earlier}; keep only one"
                self._job.warning(span, message)
            self._tempos[voice.now] = number, voice

    def _sound(
        self,
        number: int | None,
        length: int,
        dots: int,
        voice: GameVoice,
        span: Span,
        lettered: re.Match[str] | None = None,
    ) -> None:
        above, below = 4 * self._builder.resolution * ((2 << dots) - 1), length << dots
        ticks = Fraction(above, below) if above % below else above // below
        start, end = voice.now, voice.now + ticks
        if self._builder.written:
            self._meaning = beats_of(ticks, self._builder.resolution)
        self._ties.begin()
        if number is not None:
            channel = voice.channel = voice.channel or self._free_channel(start)
            self._busy_until[channel] = max(end, self._busy_until[channel])
            note = OpenNote(
                start, ticks, LOWEST_PITCH + number, self._velocity(voice), channel, span
            )
            if self._builder.written:
                note.written = self._written_note(lettered, ticks, span)
            self._ties.sound(note, until=end, since=start)
        voice.now = end
        self._builder.reach(end, span)

    def _written_note(
        self, lettered: re.Match[str] | None, ticks: Ticks, span: Span
    ) -> WrittenNote:
        """A note that is given by its number has no spelling, and no place for a length."""
        beats, voice = beats_of(ticks, self._builder.resolution), str(self._voice_number)
        if not lettered:
            return WrittenNote(span, None, beats, None, voice)
        signs, length = lettered["signs"], (lettered["digits"] + lettered["dots"]).lstrip()
        return WrittenNote(
            self._cursor.span(span.start, lettered.end("signs")),
            self._cursor.span(span.end - len(length), span.end),
            beats,
            spelling_of(lettered["name"], _alteration(signs)),
            voice,
        )

    def _velocity(self, voice: GameVoice) -> int:
        if voice.volume is None and (self._is_fine or not self._has_volumes):
            return DEFAULT_VELOCITY
        volume = _FIRST_VOLUME if voice.volume is None else voice.volume
        return volume if self._is_fine or not volume else 8 * volume + 7

    def _free_channel(self, now: Ticks) -> int:
        """The first one that has fallen silent. With none left, voices share."""
        taken = {voice.channel for voice in self.voices[-len(MELODIC_CHANNELS) :]}
        return min(self._busy_until, key=lambda it: (it in taken, max(self._busy_until[it], now)))


def text_outside(cursor: Cursor, scores: list[re.Match[str]]) -> Iterator[Span]:
    """What stands before, between and after the scores, comments apart."""
    starts = [0, *(score.end() for score in scores)]
    ends = [*(score.start() for score in scores), cursor.end]
    for start, end in zip(starts, ends, strict=True):
        lines = [found for found in _OUTSIDE.finditer(cursor.text, start, end) if found[1]]
        if lines:
            yield cursor.span(lines[0].start(), lines[-1].start() + len(lines[-1][1].rstrip()))


def _alteration(signs: str) -> int:
    return signs.count("+") + signs.count("#") - signs.count("-")


def _bare(number: str) -> str:
    return "".join(number.split())
