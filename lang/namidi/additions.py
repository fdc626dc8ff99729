"""The statements that are mutui's own. Their words are not reserved, so they can still be names."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from fractions import Fraction

from mutui.lang.namidi import tree
from mutui.lang.namidi.notes import NoteName, checked, read_note
from mutui.lang.namidi.settings import EXAMPLES, LEVELS, SettingParser
from mutui.lang.namidi.swing import HARDEST_SWING, STRAIGHT
from mutui.lang.namidi.tokens import NUMBER, STRING, WORD, Token
from mutui.lang.reading.builder import MAX_RESOLUTION, ScoreBuilder
from mutui.lang.reading.cursor import decimal_number
from mutui.lang.reading.diagnostics import Mistake
from mutui.lang.reading.limits import MAX_BEATS, MAX_NOTES
from mutui.lang.reading.text import quote
from mutui.lang.score import controllers as cc
from mutui.lang.score.parameters import Parameter

# Every keyword, with values that show its form.
OWN_EXAMPLES = {
    "author": "'Trad.'",
    "description": "'A round'",
    "lyric": "'Row '",
    "sysex": "'F0 7E 7F 09 01 F7'",
    "control": "74 100",
    "nrpn": "1 8 64",
    "rpn": "0 5 64",
    "pressure": "90",
    "ramp": "VOLUME 0 TO 127 OVER 1920",
    "curve": "VOLUME 40@0 90@240",
    "swing": "66",
    "repeat": "4",
    "then": "PROGRAM 5",
    "release": "C3",
    "part": "'Flute'",
    "seed": "7",
    "scale": 'D3 dorian "1 3 5 8"',
    "chord": '"Am F C/E G7"',
    "lfo": "CONTROL 74 sine 20 TO 120 OVER 7680",
}
# The words that come only within a statement.
INNER_WORDS = ("TIMES", "TO", "OVER", "FROM", "BREAK", "GATE", "ADD", "SMOOTH", "ARP")

_MOST_TICKS = MAX_BEATS * MAX_RESOLUTION
_MOST_RAMP_STEPS = 512
_BYTES_A_POINT = 130
_LARGEST_SEED = 999_999_999


class AdditionParser(SettingParser, ABC):
    _examples = EXAMPLES | OWN_EXAMPLES

    def addition(self, keyword: Token, step: int | None) -> tree.Setting | None:
        """`step` is the ticks of the step that comes before the keyword on its line, if any."""
        self._keyword, on_step = keyword, step is not None
        match word := keyword.text.lower():
            case "author" | "description":
                self._header(word)
                return None
            case "lyric":
                return tree.Event(self._lyric(), on_step)
            case "part":
                name = self._text()
                return tree.Event(lambda builder, _, at: builder.names.update({at: name}), on_step)
            case "seed":
                return tree.Change("seed", self._seed())
            case "sysex":
                return tree.Event(self._sysex(), on_step)
            case "nrpn" | "rpn":
                return tree.Event(self._parameter(cc.NRPN if word == "nrpn" else cc.RPN), on_step)
            case "swing":
                return tree.Swing(*self._swing(), on_step)
            case "then" | "release" if not on_step:
                example = "480: SUSTAIN ON THEN RELEASE C3"
                raise Mistake(
                    keyword.span, f"{word.upper()} belongs on a step's line, as in {example}"
                )
            case "then":
                return tree.Then()
            case "release":
                return tree.Release(self._note(), self._span())
        target = self._target(self._take(WORD) if word in ("ramp", "curve") else keyword)
        if word not in ("ramp", "curve") and self._tokens.next.kind == STRING:
            return self._quoted_values(target)
        points: Sequence[tuple[int, int]]
        if word == "ramp":
            points = self._ramp(target, step)
        else:
            points = self._curve(target) if word == "curve" else [(0, self._value(target))]
        self._job.hold(_BYTES_A_POINT * len(points), keyword.span)
        return tree.Series(target, points, on_step, self._span())

    def count(self, keyword: Token) -> int:
        """How often something plays."""
        if self._tokens.next.kind != NUMBER:
            raise Mistake(keyword.span, f"a count must follow, as in {keyword.text.upper()} 4")
        return self._number("the count", 1, MAX_NOTES)

    @abstractmethod
    def _quoted_values(self, target: tree.Target) -> tree.Cycle: ...

    def _seed(self) -> int:
        self._require_number("SEED 7")
        return self._number("the seed", 0, _LARGEST_SEED)

    def _require_number(self, example: str) -> None:
        if not self._tokens.has_number():
            raise Mistake(self._tokens.last.span, f"a number must follow, as in {example}")

    def _lyric(self) -> tree.Send:
        text, span = self._text(), self._span()

        def send(builder: ScoreBuilder, tick: int, _: int) -> None:
            # A pattern could repeat a long one until no file or memory holds it.
            self._job.spend(len(text), span)
            builder.lyric(tick, text, span)

        return send

    def _sysex(self) -> tree.Send:
        string, span = self._take(STRING), self._span()
        form = f"as in SYSEX {OWN_EXAMPLES['sysex']}"
        try:
            data = bytes.fromhex(string.text)
        except ValueError:
            raise Mistake(string.span, f"write each byte as two hex digits, {form}") from None
        if not (data.startswith(b"\xf0") and data.endswith(b"\xf7")):
            raise Mistake(string.span, f"a message begins with F0 and ends with F7, {form}")
        if (highest := max(data[1:-1], default=0)) > 0x7F:
            raise Mistake(string.span, f"byte {highest:X} is out of range; write 00 to 7F")

        def send(builder: ScoreBuilder, tick: int, _: int) -> None:
            self._job.spend(len(data) // 2, span)
            builder.sysex(tick, data, span)

        return send

    def _parameter(self, selector: int) -> tree.Send:
        values = [self._number(f"the parameter's {half}", 0, 127) for half in ("MSB", "LSB")]
        numbers = (selector, selector - 1, cc.DATA_ENTRY, cc.DATA_ENTRY_LSB)
        while len(values) < len(numbers) and self._tokens.next.kind == NUMBER:
            values.append(self._number("value", 0, 127))
        span = self._span()

        def send(builder: ScoreBuilder, tick: int, channel: int) -> None:
            for number, value in zip(numbers, values, strict=False):
                builder.controller(tick, channel, number, value, span)

        return send

    def _swing(self) -> tuple[Fraction | None, int | None]:
        if self._tokens.accept("off"):
            return None, None
        number = self._take(NUMBER)
        percent = decimal_number(number.text, number.span)
        if not STRAIGHT <= percent <= HARDEST_SWING:
            advice = f"write {STRAIGHT} (straight) to {HARDEST_SWING}, or OFF"
            raise Mistake(number.span, f"swing {number.text} is out of range; {advice}")
        has_step = self._tokens.next.kind == NUMBER
        return percent / 100, self._number("the swung step", 1, 65_535) if has_step else None

    def _target(self, name: Token) -> tree.Target:
        match word := name.text.lower():
            case "control":
                named = self._named_parameter()
                return tree.Target("controller", named, low=named.lowest, high=named.highest)
            case "pressure" if read_note(self._tokens.next.text):
                return tree.Target("key_pressure", key=self._note())
            case "pressure":
                return tree.Target("pressure")
            case "pitch":
                return tree.Target("bend", low=-8192, high=8191)
            case "pan":
                return tree.Target("pan", low=-64, high=64)
            case _ if word in LEVELS:
                return tree.Target("controller", Parameter(LEVELS[word]))
        known = ", ".join(map(str.upper, (*LEVELS, "pan", "pitch", "pressure")))
        cannot = f"{self._keyword.text.upper()} cannot move {quote(name.text)}"
        raise Mistake(name.span, f"{cannot}; write {known}, or CONTROL and a number")

    def _named_parameter(self) -> Parameter:
        if self._tokens.next.kind != WORD:
            return Parameter(self._number("controller", 0, 127))
        name, names = self._tokens.take(), self._job.options.names
        if (parameter := names.parameter(name.text)) is None:
            hint = names.hint(name.text) or "; write its number, 0 to 127"
            raise Mistake(name.span, f"there is no controller {quote(name.text)}{hint}")
        return parameter

    def _note(self) -> NoteName:
        if self._tokens.next.kind != WORD or not (name := read_note(self._tokens.next.text)):
            raise self._malformed()
        return checked(name, self._tokens.take().span)

    def _value(self, target: tree.Target) -> int:
        return self._number("value", target.low, target.high)

    def _ramp(self, target: tree.Target, step: int | None) -> list[tuple[int, int]]:
        first = self._value(target)
        self._expect("to")
        rise = self._value(target) - first
        ticks = self._over() or step
        if not ticks:
            advice = "add one such as OVER 1920, or put it on the line of a step"
            raise Mistake(self._span(), f"this ramp has no length; {advice}")
        start = self._from()
        steps = min(abs(rise), ticks, _MOST_RAMP_STEPS) or 1
        self._job.spend(steps, self._span())
        return [
            (start + ticks * n // steps, first + round(rise * n / steps)) for n in range(steps + 1)
        ]

    def _from(self) -> int:
        return self._number("tick", 0, _MOST_TICKS) if self._tokens.accept("from") else 0

    def _over(self) -> int | None:
        return self._number("the length", 1, _MOST_TICKS) if self._tokens.accept("over") else None

    def _curve(self, target: tree.Target) -> list[tuple[int, int]]:
        start = self._from()
        points: list[tuple[int, int]] = []
        while not points or self._tokens.has_number():
            value = self._value(target)
            self._expect("@")
            points.append((start + self._number("tick", 0, _MOST_TICKS), value))
        return points
