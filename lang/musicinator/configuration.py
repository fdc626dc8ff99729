"""The .aux file: the tempo, instruments and names for notes."""

from dataclasses import dataclass, field

from mutui.lang.musicinator.notes import pitch_of
from mutui.lang.musicinator.tokens import TEMPO, Tokens
from mutui.lang.musicinator.values import Instrument
from mutui.lang.reading.cursor import decimal_number, whole_number, within
from mutui.lang.reading.diagnostics import Mistake
from mutui.lang.reading.job import Job
from mutui.lang.reading.text import quote, suggestion
from mutui.lang.score.pitch import MIDDLE_C
from mutui.lang.score.source import Source, Span

BUILT_IN = {"piano": 1, "guitar": 25, "violin": 41, "cello": 43, "bass": 44, "drums": 119}
_PITCHES = 128


def _built_in_instruments() -> dict[str, Instrument]:
    return {name: Instrument(name, (program,) * _PITCHES) for name, program in BUILT_IN.items()}


@dataclass
class Configuration:
    instruments: dict[str, Instrument] = field(default_factory=_built_in_instruments)
    note_names: dict[str, int] = field(default_factory=dict)


class AuxParser:
    """The tempo goes straight to the builder, where the song's own can replace it."""

    def __init__(self, job: Job, source: Source) -> None:
        self._job = job
        self._tokens = Tokens(job.cursor(source))
        self._configuration = Configuration()
        self._defined: set[str] = set()

    def configuration(self) -> Configuration:
        tokens = self._tokens
        while tokens.kind != "end":
            if tokens.accept(";"):
                continue
            start = tokens.start
            try:
                self._statement()
                if not tokens.accept(";"):
                    complain = tokens.missing if self._at_statement() else tokens.expected
                    raise complain("; to end the statement")
            except Mistake as mistake:
                self._job.report(mistake)
                while tokens.start == start or not self._at_statement():
                    tokens.advance()
        return self._configuration

    def _at_statement(self) -> bool:
        tokens = self._tokens
        if tokens.kind in (";", "end", "instrument", *TEMPO):
            return True
        return tokens.kind == "name" and tokens.begins_line and tokens.following().kind == "="

    def _statement(self) -> None:
        tokens = self._tokens
        if tokens.kind in TEMPO:
            self._tempo()
        elif tokens.accept("instrument"):
            self._instrument()
        elif tokens.kind == "name" and tokens.following().kind == "=":
            self._note_name()
        else:
            raise tokens.expected("'BPM = 120;', 'instrument flute: 74;' or 'kick = C2;'")

    def _tempo(self) -> None:
        tokens = self._tokens
        tokens.advance()
        tokens.expect("=", "=, as in BPM = 120;")
        digits, span = tokens.text, tokens.span
        tokens.expect("numeral", "the beats a minute, as in BPM = 120;")
        self._job.builder.tempo(0, decimal_number(digits, span), span)

    def _note_name(self) -> None:
        tokens, names = self._tokens, self._configuration.note_names
        name, span = tokens.text, tokens.span
        if name in self._configuration.instruments:
            raise Mistake(span, f"{quote(name)} is an instrument; give the note another name")
        self._job.define(name, "note", span)
        tokens.advance()
        tokens.advance()
        try:
            names[name] = self._pitch()
        finally:
            # A wrong definition must not make every use of the name wrong too.
            names.setdefault(name, MIDDLE_C)

    def _instrument(self) -> None:
        tokens, instruments = self._tokens, self._configuration.instruments
        name, span = tokens.text, tokens.span
        if name in self._configuration.note_names:
            raise Mistake(span, f"{quote(name)} is a note; give the instrument another name")
        tokens.expect("name", "the instrument's name")
        self._job.define(name, "instrument", span)
        programs = list(instruments[name].programs) if name in self._defined else [0] * _PITCHES
        try:
            tokens.expect(":", f"a colon, as in 'instrument {name}: 74;'")
            if tokens.kind == "note" or tokens.text in self._configuration.note_names:
                self._range(programs)
                while tokens.accept(","):
                    self._range(programs)
            else:
                programs[:] = self._programs()
        finally:
            instruments[name] = Instrument(name, tuple(programs))
            self._defined.add(name)

    def _range(self, programs: list[int]) -> None:
        tokens = self._tokens
        start = tokens.start
        low = self._pitch()
        high = self._pitch() if tokens.accept("-") else low
        if high < low:
            raise Mistake(tokens.since(start), "this range runs downwards; put the low note first")
        tokens.expect("->", "-> and the instrument for these notes")
        programs[low : high + 1] = self._programs()[low : high + 1]

    def _programs(self) -> tuple[int, ...]:
        tokens, instruments = self._tokens, self._configuration.instruments
        text, span = tokens.text, tokens.span
        if tokens.accept("numeral"):
            return (self._program(text, span),) * _PITCHES
        tokens.expect("name", "a number from 1 to 128, or an instrument's name")
        if text not in instruments:
            hint = suggestion(text, instruments) or "; define it above this line"
            raise Mistake(span, f"no instrument is called {quote(text)}{hint}")
        return instruments[text].programs

    def _program(self, digits: str, span: Span) -> int:
        if "." in digits:
            raise Mistake(span, "an instrument's number is whole; write 1 to 128")
        program = whole_number(digits, span)
        if program == 0:
            self._job.warning(span, "instruments count from 1, so 0 is read as 1; write 1")
        return within(program or 1, 1, 128, "instrument", span)

    def _pitch(self) -> int:
        tokens, names = self._tokens, self._configuration.note_names
        text, span = tokens.text, tokens.span
        if tokens.kind == "name" and text in names:
            pitch = names[text]
        elif tokens.kind == "note" and not tokens.match["length"]:
            pitch = within(pitch_of(text, span), 0, _PITCHES - 1, "pitch", span)
        else:
            raise tokens.expected("a note with no length, such as C#2")
        tokens.advance()
        return pitch
