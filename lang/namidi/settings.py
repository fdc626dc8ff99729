"""The statements that are a keyword and its values, and the ranges of those values."""

import re
from collections.abc import Callable
from fractions import Fraction
from typing import cast

from mutui.lang.namidi import tree
from mutui.lang.namidi.notes import read_key, read_note
from mutui.lang.namidi.tokens import LINE_END, NUMBER, STEP, STRING, WORD, Token, TokenStream
from mutui.lang.reading.builder import MAX_RESOLUTION, ScoreBuilder, quarter_microseconds
from mutui.lang.reading.cursor import decimal_number, whole_number, within
from mutui.lang.reading.diagnostics import Mistake
from mutui.lang.reading.job import Job
from mutui.lang.reading.text import quote
from mutui.lang.score import controllers as cc
from mutui.lang.score.source import Span

# The controllers that take 0 to 127 as it is.
LEVELS = {
    "volume": cc.VOLUME,
    "expression": cc.EXPRESSION,
    "reverb": cc.REVERB,
    "chorus": cc.CHORUS,
}
# Every keyword, with values that show its form.
EXAMPLES = {
    "title": "'My song'",
    "copyright": "'Public domain'",
    "resolution": "480",
    "tempo": "120",
    "time": "3/4",
    "marker": "'Verse'",
    "key": "Eb major",
    "transpose": "+2",
    "channel": "2",
    "percussion": "ON",
    "velocity": "80",
    "gatetime": "STEP -10",
    "synth": "'FluidR3'",
    "voice": "0 0 24",
    "bank": "128",
    "program": "25",
    **dict.fromkeys(LEVELS, "100"),
    "pan": "-20",
    "sustain": "ON",
    "pitch": "+4096",
    "detune": "-50",
}

_UNSWUNG = ("tempo", "marker")
_STEP_LESS = re.compile(r"step(-[0-9]+)")


# The range of each of these settings, and the builder's method that sends it.
_RANGED = {
    "bank": (0, 16383, ScoreBuilder.bank),
    "program": (1, 128, ScoreBuilder.program),
    "pan": (-64, 64, ScoreBuilder.pan),
    "pitch": (-8192, 8191, ScoreBuilder.bend),
    "pitch sense": (0, 24, ScoreBuilder.bend_range),
    "detune": (-2400, 2400, ScoreBuilder.detune),
}


def integer(token: Token) -> int:
    if "." in token.text:
        raise Mistake(token.span, f"{quote(token.text)} has decimals; write a whole number")
    return whole_number(token.text, token.span)


def step_ticks(step: Token, resolution: int) -> int:
    """`3/8:` is a part of a whole note. Ticks that are not whole stay a fraction."""
    upper, slash, lower = step.text.partition("/")
    if not slash:
        return integer(step)
    if not (parts := whole_number(lower, step.span)):
        raise Mistake(step.span, "a whole note cannot have 0 parts; write a step such as 1/8:")
    ticks = Fraction(4 * resolution * whole_number(upper, step.span), parts)
    return ticks.numerator if ticks.denominator == 1 else cast(int, ticks)


class SettingParser:
    _examples = EXAMPLES

    def __init__(self, job: Job, tokens: TokenStream) -> None:
        self._job = job
        self._tokens = tokens
        self._keyword = tokens.last
        self._stated_once = job.names("stated once")
        # Tempos and metres are tried on this, to find mistakes in patterns that never play.
        self._trial = ScoreBuilder(job.error)

    def parse(self, keyword: Token, on_step: bool) -> tree.Setting | None:
        """Read the values after a keyword. What holds for the whole piece is set at once."""
        self._keyword = keyword
        match word := keyword.text.lower():
            case "title" | "copyright" | "resolution":
                self._header(word)
                return None
            case "channel":
                return tree.Channel(self._number(word, 1, 16))
            case "velocity":
                return tree.Change("velocity", self._number(word, 0, 127))
            case "transpose":
                return tree.Change("transpose", self._number(word, -64, 64))
            case "percussion":
                return tree.Change("percussion", self._switch())
            case "gatetime":
                return tree.Change("gatetime", self._gatetime())
            case "time":
                return self._metre(on_step)
            case "key":
                return tree.Key(*self._key(), on_step, self._span())
            case _:
                return tree.Event(self._event(word), on_step, word not in _UNSWUNG)

    def stated(self, setting: tree.Statement, on_step: bool) -> tree.Stated | None:
        """What the written layer keeps of the setting that has just been read."""
        last = self._tokens.last
        origin = self._keyword.through(last)
        if isinstance(setting, tree.Channel):
            return tree.Stated("channel", setting.number, origin, on_step)
        if isinstance(setting, tree.Key):
            return tree.Stated("key", setting.sharps, origin, on_step)
        if isinstance(setting, tree.Event) and self._keyword.is_word("tempo"):
            bpm = decimal_number(last.text, last.span)
            return tree.Stated("tempo", quarter_microseconds(bpm), origin, on_step)
        return None

    def _header(self, word: str) -> None:
        builder = self._job.builder
        if word == "resolution":
            builder.resolution = self._number(word, 1, MAX_RESOLUTION)
        else:
            setattr(builder, word, self._text())
        # A file that is included twice states it in one place.
        if self._stated_once.setdefault(word, self._span()) != self._span():
            raise Mistake(self._span(), f"a piece has one {word.upper()}; remove this or the first")

    def _event(self, word: str) -> tree.Send:
        match word:
            case "tempo":
                return self._tempo()
            case "voice":
                return self._voice()
            case "marker":
                text, span = self._text(), self._span()
                return lambda builder, tick, _: builder.marker(tick, text, span)
            case "synth":
                name, span = self._take(STRING).text, self._span()
                return lambda _builder, _, channel: self._job.choose_synth(channel, name, span)
            case "sustain":
                return self._to_channel(ScoreBuilder.controller, cc.SUSTAIN, 127 * self._switch())
            case _ if word in LEVELS:
                level = self._number(word, 0, 127)
                return self._to_channel(ScoreBuilder.controller, LEVELS[word], level)
            case "pitch" if self._tokens.accept("sense"):
                word = "pitch sense"
        low, high, send = _RANGED[word]
        return self._to_channel(send, self._number(word, low, high))

    def _to_channel(self, send: Callable[..., None], *values: int) -> tree.Send:
        span = self._span()
        return lambda builder, tick, channel: send(builder, tick, channel, *values, span)

    def _tempo(self) -> tree.Send:
        number = self._take(NUMBER)
        bpm, span = decimal_number(number.text, number.span), self._span()
        self._trial.tempo(0, bpm, number.span)
        return lambda builder, tick, _: builder.tempo(tick, bpm, span, stated=False)

    def _metre(self, on_step: bool) -> tree.Event:
        upper = self._take(NUMBER)
        self._expect("/")
        lower = self._take(NUMBER)
        beats, unit, span = integer(upper), integer(lower), self._span()
        self._trial.metre(0, beats, unit, upper.span.through(lower.span))

        def send(builder: ScoreBuilder, tick: int, _: int) -> None:
            builder.metre(tick, beats, unit, span)

        return tree.Event(send, on_step, swings=False, metre=(beats, unit))

    def _voice(self) -> tree.Send:
        high, low = self._number("bank MSB", 0, 127), self._number("bank LSB", 0, 127)
        program, span = self._number("VOICE's program", 0, 127) + 1, self._span()

        def send(builder: ScoreBuilder, tick: int, channel: int) -> None:
            builder.bank(tick, channel, 128 * high + low, span)
            builder.program(tick, channel, program, span)

        return send

    def _gatetime(self) -> tree.Gatetime:
        tokens = self._tokens
        word = tokens.next.text.lower() if tokens.next.kind == WORD else ""
        if joined := _STEP_LESS.fullmatch(word):
            return tree.Gatetime(whole_number(joined[1], tokens.take().span), plus_step=True)
        if word != "step":
            return tree.Gatetime(integer(self._take(NUMBER)), plus_step=False)
        tokens.take()
        return tree.Gatetime(self._signed()[0] if tokens.has_number() else 0, plus_step=True)

    def _key(self) -> tuple[int, bool]:
        first = self._take(WORD)
        name, following = first.text, self._tokens.next
        if read_note(name) and following.kind == WORD:
            name += " " + self._tokens.take().text
        if key := read_key(name):
            return key
        raise Mistake(
            first.span.through(self._tokens.last.span),
            f"{quote(name)} is not a key; write one of up to seven sharps or flats, "
            "such as Eb major or F# minor",
        )

    def _text(self) -> str:
        """A string. Each BREAK after it begins a line, which a further string may fill."""
        lines = [self._take(STRING).text]
        while self._tokens.accept("break"):
            lines.append(self._tokens.take().text if self._tokens.next.kind == STRING else "")
        return "\n".join(lines)

    def _switch(self) -> bool:
        if self._tokens.accept("on"):
            return True
        self._expect("off")
        return False

    def _expect(self, text: str) -> None:
        if not self._tokens.accept(text):
            raise self._malformed()

    def _number(self, what: str, low: int, high: int) -> int:
        value, span = self._signed()
        return within(value, low, high, what, span)

    def _signed(self) -> tuple[int, Span]:
        first = self._tokens.next
        negative = not self._tokens.accept("+") and self._tokens.accept("-")
        number = self._take(NUMBER)
        return -integer(number) if negative else integer(number), first.span.through(number.span)

    def _take(self, kind: str) -> Token:
        if self._tokens.next.kind != kind:
            raise self._malformed()
        return self._tokens.take()

    def _malformed(self) -> Mistake:
        word, found = self._keyword.text.lower(), self._tokens.next
        form = f"write it as in {word.upper()} {self._examples[word]}"
        if found.kind in (LINE_END, STEP) or found.is_sign(";"):
            return Mistake(self._span(), f"{word.upper()} lacks a value; {form}")
        return Mistake(found.span, f"{word.upper()} cannot take {quote(found.text)} here; {form}")

    def _span(self) -> Span:
        return self._keyword.span.through(self._tokens.last.span)
