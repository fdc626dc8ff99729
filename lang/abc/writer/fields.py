"""The values of ABC's fields, and text that is safe inside them."""

import re
from fractions import Fraction

from mutui.lang.score.pitch import MODES, key_tonic
from mutui.lang.sheet.model import Change, Clef, Key, Losses
from mutui.lang.sheet.time import BEAT, pulse_of

_MODE_NAMES = {"major": "", "ionian": "", "minor": "m", "aeolian": "m"}
_SLOWEST = 4


def plain(text: str) -> str:
    """On one line, with nothing that ABC would take for a comment or an escape."""
    text = " ".join("".join(char if char.isprintable() else " " for char in text).split())
    text = re.sub(r"[\\%]|&(?=#?\w+;)", lambda found: "\\" + found[0], text)
    # At the end of a line, a backslash would join the next to it.
    return text[:-2] + "\\u005c" if text.endswith("\\") else text


def quoted(text: str) -> str:
    return '"' + plain(text).replace('"', "'") + '"'


def key_text(key: Key) -> str:
    tonic = key_tonic(key.sharps - MODES[key.mode], minor=False)
    return tonic + _MODE_NAMES.get(key.mode, key.mode[:3])


def metre_text(metre: tuple[int, int]) -> str:
    return f"{metre[0]}/{metre[1]}"


def clef_text(clef: Clef) -> str:
    return "clef=" + ("perc" if clef == "percussion" else clef)


def tempo_field(words: str, rate: Fraction | None, metre: tuple[int, int], losses: Losses) -> str:
    said = [quoted(words).replace("]", ")")] if words else []
    return " ".join(said + ([tempo_text(rate, metre, losses)] if rate else []))


def tempo_text(rate: Fraction, metre: tuple[int, int], losses: Losses) -> str:
    """In the metre's own beat if that gives a whole number, which is all that ABC allows."""
    own = Fraction(2) if metre[1] == 2 else Fraction(pulse_of(metre), BEAT)
    beats = [beat for beat in (own, Fraction(1), Fraction(1, 2)) if not rate % beat]
    if not (beats and rate >= _SLOWEST):
        losses.add("the exact tempo", Change.TIMES)
        return f"1/4={max(round(rate), _SLOWEST)}"
    whole = beats[0] / 4
    return f"{whole.numerator}/{whole.denominator}={rate / beats[0]}"
