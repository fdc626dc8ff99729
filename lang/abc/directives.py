"""The `%%MIDI` directives that are played. The many others are skipped."""

import re

from mutui.lang.abc.draft import Draft
from mutui.lang.cursor import whole_number, within
from mutui.lang.diagnostics import Mistake
from mutui.lang.source import Span

# The lowest and highest number of each, and what makes it a value of the score's.
_NUMBERED = {
    "channel": (1, 16, 0),
    "bassprog": (0, 127, 1),
    "chordvol": (0, 127, 0),
    "bassvol": (0, 127, 0),
}
_PATTERN = r"(?:[fcbzghijGHIJx][0-9]{0,2}){1,64}"


def midi_directive(words: list[str], span: Span, draft: Draft) -> None:
    """Act on the words after `MIDI`. Raises `Mistake`."""
    voice = draft.voice
    name, *rest = words or [""]
    numbers = [whole_number(word, span) for word in rest if re.fullmatch("[+-]?[0-9]+", word)]
    match name, numbers:
        case "program", [program]:
            voice.set(name, within(program, 0, 127, name, span) + 1, span)
        case "program", [channel, program]:
            within(channel, 1, 16, "channel", span)
            voice.set(name, within(program, 0, 127, name, span) + 1, span, channel)
        case "transpose", [semitones]:
            voice.shift({"MIDI": semitones})
        case "rtranspose", [semitones]:
            voice.shift({"MIDI": voice.shift_of("MIDI") + semitones})
        case "control", [number, value] if len(rest) == 2:
            within(number, 0, 127, "controller", span)
            voice.set(name, within(value, 0, 127, "value", span), span, number)
        case "voice", _:
            _voice(rest, span, draft)
        case "gchord", _:
            if not re.fullmatch(_PATTERN, pattern := "".join(rest)):
                raise Mistake(span, "write a pattern of f, c, b, z and g to j, like fzcz or f2c")
            voice.set(name, pattern, span)
        case "gchordon" | "gchordoff", _:
            voice.set("gchordon", name == "gchordon", span)
        case "chordprog", [program]:
            # The standard counts this one from 1, and files that count from 0 mean the piano by 0.
            voice.set(name, within(program or 1, 1, 128, name, span), span)
        case _, [number] if name in _NUMBERED:
            low, high, offset = _NUMBERED[name]
            voice.set(name, within(number, low, high, name, span) + offset, span)
            if name == "channel":
                draft.named_channels.add(number)
        case _ if name in (*_NUMBERED, "program", "chordprog", "transpose", "rtranspose"):
            raise Mistake(span, f"write one number after {name}")


def _voice(words: list[str], span: Span, draft: Draft) -> None:
    is_named = words and "=" not in words[0] and words[0] != "mute"
    voice = draft.voice_named(words[0]) if is_named else draft.voice
    if "mute" in words:
        draft.muted.add(voice.name)
    for name, digits in re.findall(r"\b(instrument|bank)=([0-9]+)", " ".join(words)):
        if name == "bank":
            voice.set(name, within(whole_number(digits, span), 1, 16384, name, span) - 1, span)
        else:
            voice.set("program", within(whole_number(digits, span), 1, 128, name, span), span)
