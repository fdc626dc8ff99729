"""The sounds of a listing, in the order they are written."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from mutui.lang.ansi.basic.flow import Flow, has_jumps
from mutui.lang.ansi.basic.statements import ASSIGNMENT, NAME, Statement, program_of
from mutui.lang.ansi.basic.strings import MusicString, expanded
from mutui.lang.ansi.basic.values import (
    UNKNOWN,
    Text,
    Value,
    Variables,
    characters,
    rounded,
    unknown,
)
from mutui.lang.ansi.commands import LOUDEST
from mutui.lang.reading.cursor import Cursor
from mutui.lang.reading.job import Job
from mutui.lang.score.source import Span

VOICES = 3

_FLAGS = re.IGNORECASE | re.ASCII
_CLOCK_TICKS_A_SECOND = 1_193_180 / 65_536
_LONGEST_TONE = 65_535
# A tone of fewer clock ticks goes on until the next one.
_SHORTEST_TONE = 1 / 44
_BYTES_A_SOUND = 1_400
_BEEP = (800, 0.25)
_SUFFIXES = {"DEFINT": "%", "DEFLNG": "&", "DEFSNG": "!", "DEFDBL": "#", "DEFSTR": "$"}
# These can change each variable that they name.
_OVERWRITING = ("READ", "INPUT", "LINEINPUT", "SWAP", "ERASE", "LSET", "RSET", "SUB", "FUNCTION")
_NAMES = re.compile(rf'"[^"]*+"?|\([^()]*+\)(?!\s*+(?:STATIC\s*+)?\Z)|({NAME})', _FLAGS)
_LETTERS = re.compile(r"([A-Z])(?:\s*+-\s*+([A-Z]))?", _FLAGS)
_SWITCH = re.compile(r"\s*+(?:ON|OFF|STOP)\Z", _FLAGS)
_REPLACES_A_PART = re.compile(rf"MID\$\s*+\(\s*+({NAME})", _FLAGS)
_SPEAKER_PORT = re.compile(r"\s*+(?:66|97|192|&H0*(?:42|61|C0|388|330))\s*+,", _FLAGS)
_WRAPPED_TAIL = re.compile(
    r"[ \t]*+\n[ \t]*+(?![0-9]++[ \t]|PLAY|BEEP|END\b|DO\b)"
    r'([-+#.<>; A-GOLTNPMSV0-9]++(?:"|$))',
    _FLAGS | re.MULTILINE,
)
_LITERAL = re.compile(r'"([^"\n]*+)"?')
_BELL = re.compile(r'(?:"[^"]*+"|[^"])*?CHR\$\(\s*+7\s*+\)', _FLAGS)


class Play(NamedTuple):
    """A PLAY statement: one string for each voice."""

    voices: list[MusicString]
    # Whether a variable went into it, whose value a loop or a jump could have changed.
    has_variables: bool
    span: Span
    # Each voice's string as it is given, before X and = are replaced.
    given: list[Text]


class Tone(NamedTuple):
    """A SOUND or BEEP statement."""

    hertz: int
    seconds: float
    volume: int
    voice: int
    span: Span


class Listing:
    def __init__(self, cursor: Cursor, job: Job) -> None:
        self._cursor = cursor
        self._job = job
        self._program = program_of(cursor.window(cursor.position, cursor.end), job)
        self._variables = Variables(job)
        # Where each variable is set, and from which others.
        self._setters: dict[str, list[int]] = defaultdict(list)
        self._sources: dict[str, set[str]] = defaultdict(set)

    @property
    def has_music(self) -> bool:
        """Whether a statement is meant to sound, even if it is left out."""
        return any(map(self._is_sound, self._program.statements))

    def literals(self) -> list[Span]:
        """The insides of all strings in quotes, in order."""
        cursor = self._cursor
        literals = []
        for _, _, (_, start, end), _ in self._program.statements:
            while (quote := cursor.text.find('"', start, end)) >= 0:
                # One that is not closed takes the blanks at the end of its line too.
                found = _LITERAL.match(cursor.text, quote, cursor.end)
                assert found
                literals.append(cursor.span(*found.span(1)))
                start = found.end()
        return literals

    def sounds(self) -> list[Play | Tone]:
        if has_jumps(self._program):
            self._preset_constants()
        variables = self._variables
        sounds: list[Play | Tone] = []
        places: list[int] = []
        heard: set[str] = set()
        for place, statement in enumerate(self._program.statements):
            read = variables.read = set()
            if self._is_sound(statement):
                self._job.hold(_BYTES_A_SOUND, statement.span)
                places.append(place)
                sounds += self._sound(statement)
                heard |= read
            else:
                self._warn_of_other_sounds(statement)
                for name in self._set_variables(statement):
                    self._setters[name].append(place)
                    self._sources[name] |= read
        inputs = self._inputs(heard)
        for place in places + inputs:
            self._warn_of_wrapped_string(self._program.statements[place])
        findings = list(Flow(self._program, self._cursor.text, places, inputs).findings())
        for span, message in findings:
            self._job.warning(span, message)
        for sound in sounds if findings else ():
            if isinstance(sound, Play) and sound.has_variables:
                for music in sound.voices:
                    music.forgiving = True
        return sounds

    def _preset_constants(self) -> None:
        """Listings often set their strings in a routine at the end, which they call first."""
        statements = self._program.statements
        times = Counter(name for found in statements for name in self._set_variables(found))
        values = self._variables.values
        self._variables = Variables(self._job)
        self._variables.presets = {
            name: known for name, known in values.items() if len(known) == times[name]
        }

    def _inputs(self, heard: set[str]) -> list[int]:
        """The statements that set what is heard, directly or through other variables."""
        waiting = list(heard)
        while waiting:
            further = self._sources[waiting.pop()] - heard
            heard |= further
            waiting += further
        return [place for name in heard for place in self._setters[name]]

    def _rest(self, statement: Statement) -> Cursor:
        return self._cursor.window(statement.rest.start, statement.rest.end)

    def _set_variables(self, statement: Statement) -> list[str]:
        keyword, variables, rest = statement.keyword, self._variables, self._rest(statement)
        if keyword == ASSIGNMENT:
            if replaced := rest.looking_at(_REPLACES_A_PART):
                return [variables.forget(replaced[1])]
            return variables.assign(rest)
        if keyword in _SUFFIXES:
            for first, last in _LETTERS.findall(rest.rest.upper()):
                for code in range(ord(first), ord(last or first) + 1):
                    variables.suffixes[chr(code)] = _SUFFIXES[keyword]
        elif keyword == "FOR" or keyword in _OVERWRITING:
            names = [name for name in _NAMES.findall(rest.text, rest.position, rest.end) if name]
            return [variables.forget(name) for name in (names[:1] if keyword == "FOR" else names)]
        return []

    def _is_sound(self, statement: Statement) -> bool:
        if statement.keyword not in ("PLAY", "SOUND", "BEEP"):
            return False
        return not self._rest(statement).looking_at(_SWITCH)

    def _warn_of_wrapped_string(self, statement: Statement) -> None:
        """A string may end with its line, but mail and editors also break long lines."""
        text, (_, start, end) = self._cursor.text, statement.rest
        if text.count('"', start, end) % 2 and (tail := _WRAPPED_TAIL.match(text, end)):
            message = "this seems to end the string above, and is left out; join the two lines"
            self._job.warning(self._cursor.span(*tail.span(1)), message)

    def _warn_of_other_sounds(self, statement: Statement) -> None:
        keyword, rest = statement.keyword, self._rest(statement)
        if keyword == "NOISE":
            self._job.warning(statement.span, "NOISE is left out, since it has no pitch")
        elif keyword == "OUT" and rest.looking_at(_SPEAKER_PORT):
            self._job.warning(statement.span, "OUT to a sound chip is left out; write SOUND")
        elif keyword == "PRINT" and rest.looking_at(_BELL):
            self._job.warning(statement.span, "the beep of CHR$(7) is left out; write BEEP")

    def _sound(self, statement: Statement) -> Iterator[Play | Tone]:
        whole = statement.span.through(statement.rest)
        if statement.keyword == "BEEP":
            yield Tone(*_BEEP, LOUDEST, 0, statement.span)
            return
        rest = self._rest(statement)
        values = self._variables.listed(rest)
        if not rest.at_end():
            self._left_out(unknown(rest.rest_span))
        if statement.keyword == "PLAY":
            yield self._play(values, whole)
        elif tone := self._tone(values, whole):
            yield tone

    def _play(self, values: list[Value | None], span: Span) -> Play:
        if len(values) > VOICES:
            self._job.warning(span, f"PLAY has {VOICES} voices, so the other strings are left out")
        voices, given = [], []
        for value in values[:VOICES]:
            if isinstance(value, float) or values == [None]:
                self._job.warning(span, 'this plays nothing; write a string, as in PLAY "CDE"')
            given.append(value if isinstance(value, tuple) else ())
            text = expanded(given[-1], self._variables, self._job)
            if self._variables.read:
                self._job.spend(len(text) + len(characters(text)), span)
            voices.append(MusicString(text, forgiving=self._left_out(text)))
        return Play(voices, bool(self._variables.read), span, given)

    def _tone(self, values: list[Value | None], span: Span) -> Tone | None:
        if sum(self._left_out(value) for value in values if isinstance(value, tuple)):
            return None
        match [*values, None, None][: max(4, len(values))]:
            case [float(hertz), float(ticks), float() | None as loud, float() | None as number]:
                volume = LOUDEST if loud in (None, -1) else rounded(loud or 0)
                voice = rounded(number or 0)
            case _:
                self._job.warning(span, "this SOUND is left out; write it as in SOUND 440, 18")
                return None
        if ticks == 0:
            problem = "a duration of 0 would cut off the tone before it; shorten that one"
        elif ticks < _SHORTEST_TONE:
            problem = "so short a duration would last until the next tone; write its length"
        elif ticks > _LONGEST_TONE:
            problem = f"write a duration up to {_LONGEST_TONE}"
        elif not (0 <= volume <= LOUDEST and 0 <= voice < VOICES):
            problem = f"write a volume from 0 to {LOUDEST}, and a voice from 0 to {VOICES - 1}"
        else:
            return Tone(rounded(hertz), ticks / _CLOCK_TICKS_A_SECOND, volume, voice, span)
        self._job.warning(span, f"this SOUND is left out: {problem}")
        return None

    def _left_out(self, text: Text) -> bool:
        """Warn of each part that is not known, and say whether there is one."""
        spans = [part.span for part in text if part.text == UNKNOWN]
        for span in spans:
            message = "the program is not run, so this computed value is left out; write it here"
            self._job.warning(span, message)
        return bool(spans)
