"""A compiled piece as JSON, for `mutui show --json`. docs/reference/show.md describes it."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import replace

from mutui.lang import Compilation
from mutui.lang.score.model import Control, KeySignature, Lyric, Marker, Note, Score, SysEx
from mutui.lang.score.pitch import key_tonic
from mutui.lang.score.timing import Metre, Tempo
from mutui.session.listing.events import Event, EventTable, Written, note_name

VERSION = 1
_PLACES = 6


def score_json(piece: Compilation, middle_c_octave: int) -> Iterator[str]:
    """One object, in pieces, with an event on each line."""
    score = piece.score
    head = {
        "version": VERSION,
        "lang": piece.lang,
        "title": score.title,
        "author": score.author,
        "resolution": score.resolution,
        "length": score.length,
        "duration": round(score.duration, _PLACES),
    }
    # Programs written for version 1 know every type in `events`, so newer ones are listed apart.
    pressed = [control for control in score.controls if control.kind == "key_pressure"]
    others = tuple(control for control in score.controls if control.kind != "key_pressure")
    lists: dict[str, Iterable[Event]] = {
        "events": EventTable(replace(score, controls=others, sysex=(), lyrics=())).starting_at(0),
        "sysex": score.sysex,
        "lyrics": score.lyrics,
        "key_pressures": pressed,
    }
    yield json.dumps(head).removesuffix("}")
    for name, events in lists.items():
        if events:
            yield f', "{name}": ['
            for place, event in enumerate(events):
                yield (",\n" if place else "\n") + json.dumps(
                    _record(event, piece, middle_c_octave)
                )
            yield "\n]"
    yield "}\n"


def _record(event: Event, piece: Compilation, middle_c_octave: int) -> dict[str, object]:
    score, tick = piece.score, event[0]
    seconds = score.seconds_at(tick)
    bar, beat = score.bars.position(tick)
    kind, fields = _particulars(event, score, middle_c_octave)
    if isinstance(event, Note):
        fields["duration"] = round(score.seconds_at(event.end) - seconds, _PLACES)
    if isinstance(event, Written) and (source := piece.sources.get(event.span.source)):
        line, column = source.locate(event.span.start)
        fields |= {"file": source.name, "line": line, "column": column}
    when = {"tick": tick, "seconds": round(seconds, _PLACES), "bar": bar, "beat": beat}
    return {"type": kind, **when, **fields}


def _particulars(event: Event, score: Score, middle_c_octave: int) -> tuple[str, dict[str, object]]:
    match event:
        case Note(_, length, pitch, velocity, channel):
            return "note", {
                "channel": channel,
                "pitch": pitch,
                "name": note_name(event, middle_c_octave, score.drums_at(event.start)),
                "velocity": velocity,
                "length": length,
            }
        case Control(_, channel, "controller", value, controller):
            return "controller", {"channel": channel, "controller": controller, "value": value}
        case Control(_, channel, "key_pressure", value, pitch):
            return "key_pressure", {"channel": channel, "pitch": pitch, "value": value}
        case Control(_, channel, kind, value):
            return kind, {"channel": channel, "value": value}
        case Tempo():
            return "tempo", {"bpm": event.bpm, "microseconds": event.microseconds}
        case Metre(_, numerator, denominator):
            return "metre", {"numerator": numerator, "denominator": denominator}
        case KeySignature(_, sharps, minor):
            return "key", {"tonic": key_tonic(sharps, minor), "minor": minor, "sharps": sharps}
        case Marker(_, text):
            return "marker", {"text": text}
        case Lyric(_, text):
            return "lyric", {"text": text}
        case SysEx(_, data):
            return "sysex", {"data": data.hex(" ").upper()}
