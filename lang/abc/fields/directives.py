"""The `%%MIDI` directives. Each is played, or gets a warning."""

import re
from itertools import filterfalse

from mutui.lang.abc.fields.keys import named_pitches
from mutui.lang.abc.playing.backing import USUAL_DRONE, Drums
from mutui.lang.abc.reading.draft import Draft
from mutui.lang.abc.tree import Message
from mutui.lang.reading.cursor import whole_number, within
from mutui.lang.reading.diagnostics import Mistake
from mutui.lang.reading.text import quote, suggestion
from mutui.lang.score import controllers as cc
from mutui.lang.score.pitch import MIDDLE_C
from mutui.lang.score.source import Span

# The lowest and highest number of those that only set one.
_NUMBERED = {
    "channel": (1, 16),
    "chordvol": (0, 127),
    "bassvol": (0, 127),
    "drumbars": (1, 64),
    "gchordbars": (1, 64),
    "vol": (0, 127),
    "volinc": (-127, 127),
}
_SWITCHES = {
    **{f"{name}on": (f"{name}on", True) for name in ("gchord", "drum", "drone")},
    **{f"{name}off": (f"{name}on", False) for name in ("gchord", "drum", "drone")},
    "beataccents": ("beataccents", True),
    "nobeataccents": ("beataccents", False),
}
_EXAMPLES = {
    **dict.fromkeys((*_NUMBERED, "program", "chordprog", "bassprog", "programbase"), "1"),
    **dict.fromkeys(("transpose", "rtranspose", "beatmod", "portamento", "pitchbendrange"), "12"),
    "control": "7 100",
    "pitchbend": "0 64",
    "beat": "105 95 80 2",
    "beatstring": "fpmp",
    "ratio": "2 1",
    "drum": "d2zd 36 38",
    "drummap": "D 38",
    "drone": "70 45 33 80 80",
    "C": "60",
}
_NOT_PLAYED = (
    "bendstring bendstringex bendvelocity chordattack chordname controlstring deltaloudness expand "
    "fermatafixed grace gracedivider harpmode makechordchannels ptstress randomchordattack snt "
    "stressmodel temperament temperamentequal temperamentlinear trim tuningsystem"
)
# These ask for what is done anyway, and so do the next when their number is 0.
_USUAL = ("fermataproportional", "temperamentnormal", "controlcombo")
_USUAL_AT_ZERO = ("chordattack", "randomchordattack", "trim", "expand", "harpmode")
_OTHERS = ("voice", "gchord", "barlines", "nobarlines", "noportamento")
_GCHORD = r"(?:[fcbzghijGHIJx][0-9]{0,2}){1,64}"
_DRUM = r"(?:[dz][0-9]{0,2}){1,256}"
_USUAL_DRUM, _USUAL_DRUM_VELOCITY = 35, 80
_PORTAMENTO, _GLIDE = cc.BY_NAME["portamento"], cc.BY_NAME["glide"]


def midi_directive(words: list[str], span: Span, draft: Draft) -> None:
    """Act on the words after `MIDI`. Raises `Mistake`."""
    name, *rest = words or [""]
    numbers = [whole_number(word, span) for word in rest if re.fullmatch("[+-]?[0-9]+", word)]
    for reader in (_instrument, _messages, _notes, _backing):
        if reader(name, rest, numbers, span, draft):
            return
    if name in _EXAMPLES:
        raise Mistake(span, f"this is skipped; write it like %%MIDI {name} {_EXAMPLES[name]}")
    is_unheard = name == "chordname" and not draft.job.options.accompany
    is_zero = re.fullmatch("0(?:/[0-9]+)?", "".join(rest))
    if name in _USUAL or is_unheard or (name in _USUAL_AT_ZERO and is_zero):
        return
    if name in _NOT_PLAYED.split():
        draft.job.warning(span, f"%%MIDI {name} is not played")
    else:
        hint = suggestion(name, (*_EXAMPLES, *_SWITCHES, *_OTHERS)) if draft.may_suggest() else ""
        raise Mistake(span, f"the MIDI directive {quote(name)} is unknown and skipped{hint}")


def _instrument(name: str, words: list[str], numbers: list[int], span: Span, draft: Draft) -> bool:
    voice, base = draft.voice, draft.first_program
    match name, numbers:
        case "program", [*channel, program] if len(channel) < 2:
            number = within(channel[0], 1, 16, "channel", span) if channel else 0
            voice.set(name, within(program, base, 127 + base, name, span) + 1 - base, span, number)
        case "programbase", [first]:
            draft.first_program = within(first, 0, 1, name, span)
        case "chordprog" | "bassprog", [program]:
            # The standard counts chords from 1, and files that count from 0 mean the piano by 0.
            base = 1 if name == "chordprog" and program else base
            voice.set(name, within(program, base, 127 + base, name, span) + 1 - base, span)
            if found := re.search(r"octave ?= ?([+-]?[0-9]+)", " ".join(words)):
                octaves = within(whole_number(found[1], span), -2, 2, "octave", span)
                voice.set(name.replace("prog", "octave"), octaves, span)
        case "voice", _:
            _voice(words, span, draft)
        case _, [number] if name in _NUMBERED:
            voice.set(name, within(number, *_NUMBERED[name], name, span), span)
            if name == "channel":
                draft.named_channels.add(number)
        case _ if name in _SWITCHES:
            voice.set(*_SWITCHES[name], span)
        case _:
            return False
    return True


def _messages(name: str, words: list[str], numbers: list[int], span: Span, draft: Draft) -> bool:
    target = words[0] if words[:1] in (["bass"], ["chord"]) else ""
    match name, numbers:
        case "control", [number, value]:
            within(number, 0, 127, "controller", span)
            sent = [("control", number, within(value, 0, 127, "value", span))]
        case "portamento", [time]:
            sent = [
                ("control", _PORTAMENTO, 127),
                ("control", _GLIDE, within(time, 0, 127, name, span)),
            ]
        case "noportamento", _:
            sent = [("control", _PORTAMENTO, 0)]
        case "pitchbend", [_, _]:
            # The order of a MIDI message, which abc2midi follows although its guide does not.
            low, high = (within(number, 0, 127, "value", span) for number in numbers)
            sent = [("bend", 0, 128 * high + low - 8192)]
        case "pitchbendrange", [semitones]:
            within(semitones, 0, 24, name, span)
            chosen = (cc.RPN, 0), (cc.RPN_LSB, cc.BEND_RANGE), (cc.DATA_ENTRY, semitones)
            closed = (cc.RPN, cc.NO_PARAMETER), (cc.RPN_LSB, cc.NO_PARAMETER)
            sent = [("control", number, value) for number, value in (*chosen, *closed)]
        case _:
            return False
    for kind, number, value in sent:
        draft.voice.send(Message(kind, number, value, span, target, draft.voice.channel))
    return True


def _notes(name: str, words: list[str], numbers: list[int], span: Span, draft: Draft) -> bool:
    voice = draft.voice
    mods = voice.settings["beatmod", 0].value if ("beatmod", 0) in voice.settings else 0
    match name, numbers:
        case "transpose", [semitones]:
            voice.shift({"MIDI": semitones})
        case "rtranspose", [semitones]:
            voice.shift({"MIDI": voice.shift_of("MIDI") + semitones})
        case "C" | "c", [pitch]:
            voice.shift({"middle C": within(pitch, 0, 127, "pitch", span) - MIDDLE_C})
        case "barlines" | "nobarlines", _:
            draft.carry_accidentals("pitch" if name == "barlines" else "not", span)
        case "ratio", [_, _]:
            long, short = (within(number, 1, 100, name, span) for number in numbers)
            draft.broken_ratio = long, short
        case "beat", [*velocities, every] if len(velocities) == 3:
            levels = [within(velocity, 0, 127, "velocity", span) for velocity in velocities]
            voice.set(name, (*levels, within(every, 1, 255, "the last number", span), mods), span)
        case "beatmod", [change]:
            voice.set(name, mods + within(change, -127, 127, name, span), span)
        case "beatstring", _ if re.fullmatch("[fmp]+", "".join(words)):
            voice.set(name, "".join(words), span)
        case "drummap", [drum] if len(written := named_pitches(words[0])) == 1:
            within(drum, 0, 127, "drum", span)
            voice.drum_map[written[0]] = draft.drum_map[written[0]] = drum
            draft.drum_map_span = span
        case _:
            return False
    return True


def _backing(name: str, words: list[str], numbers: list[int], span: Span, draft: Draft) -> bool:
    if name == "gchord":
        if not re.fullmatch(_GCHORD, pattern := "".join(words)):
            raise Mistake(span, "write a pattern of f, c, b, z and g to j, like fzcz or f2c")
        draft.voice.set(name, pattern, span)
    elif name == "drum" and re.fullmatch(
        _DRUM, pattern := "".join(filterfalse(str.isdigit, words))
    ):
        count = pattern.count("d")
        values = [within(number, 0, 127, "a drum or velocity", span) for number in numbers]
        if not count <= len(values) <= 2 * count:
            message = f"this pattern has {count} of d, and takes a drum and a velocity for each"
            draft.job.warning(span, message)
        pitches = (*values, *[_USUAL_DRUM] * count)[:count]
        velocities = (*values[count:], *[_USUAL_DRUM_VELOCITY] * count)[:count]
        draft.voice.set(name, Drums(pattern, pitches, velocities), span)
    elif name == "drone" and 0 < len(numbers) <= len(USUAL_DRONE):
        # A number that is 0 or left out stays as usual.
        given = [within(number, 0, 127, "value", span) for number in numbers]
        drone = [number or usual for number, usual in zip(given, USUAL_DRONE, strict=False)]
        draft.voice.set(name, (*drone, *USUAL_DRONE[len(drone) :]), span)
    else:
        return False
    return True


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
