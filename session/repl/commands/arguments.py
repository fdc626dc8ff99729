"""Reading a command's arguments."""

import os
import re
from fractions import Fraction
from pathlib import Path

from mutui.lang import Score
from mutui.lang.reading.text import quote, suggestion
from mutui.lang.score.general_midi import PROGRAMS
from mutui.lang.score.parameters import Names, Parameter
from mutui.session.errors import UserError

NO_SONG = "there is no song; open one with :load FILE"

_WORD = re.compile(r"\s*(\S+)\s?")
_WHOLE = re.compile(r"[-+]?[0-9]{1,9}|0[xX][0-9a-fA-F]{1,8}")
_AMOUNT = re.compile(r"[0-9]{1,9}(?:\.[0-9]{1,9}|/[1-9][0-9]{0,8})?|\.[0-9]{1,9}")


class Arguments:
    """Each method takes the next argument, and raises `UserError` if that will not do."""

    def __init__(self, text: str, usage: str, answers: tuple[str, ...] = ()) -> None:
        # What the user has answered so far, if music among the arguments asks for values.
        self.answers = answers
        self._text = text
        self._usage = usage

    def __bool__(self) -> bool:
        return bool(self._text.strip())

    def word(self, what: str) -> str:
        found = _WORD.match(self._text)
        if not found:
            raise UserError(f"{what} is missing; write {self._usage}")
        self._text = self._text[found.end() :]
        return found[1]

    def accept(self, word: str) -> bool:
        """Take the argument only if it is this word, and the last."""
        found = self._text.strip().lower() == word
        self._text = "" if found else self._text
        return found

    def verbatim(self, what: str) -> str:
        """All that is left."""
        if not self:
            self.word(what)
        text, self._text = self._text, ""
        return text

    def name(self, what: str) -> str:
        """All that is left, so that it may have spaces. Quotes around it are allowed."""
        text = self.verbatim(what).strip()
        return text[1:-1] if len(text) > 2 and text[0] == text[-1] in "'\"" else text

    def path(self) -> Path:
        name = self.name("the file's name")
        path = Path(os.path.expanduser(name))  # noqa: PTH111 (Path's raises for an unknown user)
        if "\0" in name or not path.name:
            raise UserError(f"{quote(name)} is not a file's name")
        return path

    def number(self, what: str, lowest: int, highest: int) -> int:
        return whole_number(self.word(f"the {what}"), what, lowest, highest)

    def amount(self, what: str, lowest: float, highest: float) -> Fraction:
        """A number such as `2`, `1.5` or `3/4`."""
        word = self.word(f"the {what}")
        if not (_AMOUNT.fullmatch(word) and lowest <= float(Fraction(word)) <= highest):
            raise UserError(f"the {what} is a number from {lowest} to {highest}, not {quote(word)}")
        return Fraction(word)

    def channels(self) -> frozenset[int]:
        """All that is left."""
        words = self.verbatim("the channel").split()
        return frozenset(whole_number(word, "channel", 1, 16) for word in words)

    def named(self) -> str | None:
        """Take the next argument only if it begins with a letter, as a loop's name does."""
        return self.word("the name") if self._text.lstrip()[:1].isalpha() else None

    def choice(self, *words: str) -> str:
        word = self.word(" or ".join(words)).lower()
        if word not in words:
            raise UserError(f"{quote(word)} is not one of {', '.join(words)}")
        return word

    def parameter(self, names: Names) -> Parameter:
        word = self.word("the controller")
        if parameter := names.parameter(word):
            return parameter
        if _WHOLE.fullmatch(word):
            return Parameter(whole_number(word, "controller", 0, 127))
        hint = names.hint(word) or "; give its number, or name it in a synth profile"
        raise UserError(f"no controller is called {quote(word)}{hint}")

    def value(self, what: str, parameter: Parameter) -> int:
        return self.number(what, parameter.lowest, parameter.highest)

    def program(self) -> int:
        name = self.name("the program")
        if _WHOLE.fullmatch(name):
            return whole_number(name, "program", 1, 128)
        if program := _program_named(name):
            return program
        hint = suggestion(name, PROGRAMS.values()) or "; Tab lists the names, or write 1 to 128"
        raise UserError(f"no General MIDI program is called {quote(name)}{hint}")

    def tick(self, score: Score) -> int:
        """The tick at `BAR`, `BAR:BEAT` or a marker."""
        place = self.name("the bar")
        if not score.length:
            raise UserError(NO_SONG)
        bar, colon, beat = place.partition(":")
        if bar.isascii() and bar.isdigit():
            start = score.bars.start_of(
                whole_number(bar, "bar", 1, score.bars.bar_at(score.length - 1))
            )
            metre = score.bars.metre_at(start)
            beats = whole_number(beat, "beat", 1, metre.numerator) - 1 if colon else 0
            return start + beats * metre.beat_ticks(score.resolution)
        for marker in score.markers:
            if marker.text.casefold() == place.casefold():
                return marker.tick
        hint = suggestion(place, (marker.text for marker in score.markers))
        raise UserError(f"{quote(place)} is neither a bar's number nor a marker{hint}")

    def end(self) -> None:
        if self:
            raise UserError(f"{quote(self._text.strip())} is too much; write {self._usage}")


def checked_name(name: str, advice: str = "") -> str:
    """For a loop or a scene."""
    if not (name[:1].isalpha() and name.replace("-", "_").isidentifier()):
        advice = advice or "begin with a letter, and go on with letters, digits, - or _"
        raise UserError(f"{quote(name)} is not a name; {advice}")
    return name


def whole_number(word: str, what: str, lowest: int, highest: int) -> int:
    if _WHOLE.fullmatch(word):
        number = int(word, 16 if "x" in word.lower() else 10)
        if lowest <= number <= highest:
            return number
    raise UserError(f"the {what} is a whole number from {lowest} to {highest}, not {quote(word)}")


def _program_named(name: str) -> int | None:
    """Charts word the names differently, so `Acoustic Guitar (nylon)` finds Nylon Guitar."""
    typed = _words(name)
    known = {program: _words(title) for program, title in PROGRAMS.items()}
    longest_first = sorted(known, key=lambda program: -len(known[program]))
    matches = (
        [program for program, words in known.items() if "".join(words) == "".join(typed)]
        or [program for program, words in known.items() if set(typed) <= set(words)]
        or [program for program in longest_first if set(known[program]) <= set(typed)]
        or [
            program
            for program, words in known.items()
            if all(any(word.startswith(start) for word in words) for start in typed)
        ]
    )
    return matches[0] if typed and matches else None


def _words(name: str) -> list[str]:
    return [word for word in re.findall(r"[a-z]+|[0-9]+", name.lower()) if word != "and"]
