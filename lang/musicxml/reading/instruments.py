"""The list of parts: their names, sounds and channels."""

from xml.etree.ElementTree import Element

from mutui.lang.musicxml.reading.draft import Doubts
from mutui.lang.musicxml.reading.programs import program_named, program_of_sound
from mutui.lang.musicxml.reading.values import number_or_none, whole, words
from mutui.lang.score.general_midi import PROGRAMS
from mutui.lang.score.model import CHANNELS, DRUM_CHANNEL
from mutui.lang.sheet.model import Part


def listed_part(entry: Element) -> Part:
    """Its channel is 0 if it asks for none."""
    part = Part(words(entry.find("part-name")), channel=0)
    if part.name == "MusicXML Part":
        # Finale's name for a part that has none.
        part.name = ""
    part.channel = whole(entry.findtext("midi-instrument/midi-channel"))
    part.program = (
        program_in(entry)
        or program_of_sound(words(entry.find("score-instrument/instrument-sound")))
        or program_named(f"{words(entry.find('score-instrument/instrument-name'))} {part.name}")
    )
    if (
        volume := number_or_none(entry.findtext("midi-instrument/volume"))
    ) is not None and volume >= 0:
        part.volume = max(0, min(127, round(volume * 127 / 100)))
    if (degrees := number_or_none(entry.findtext("midi-instrument/pan"))) is not None:
        # Beyond 90 degrees the sound is behind the listener.
        if abs(degrees) > 90:
            degrees = (180 if degrees > 0 else -180) - degrees
        part.pan = max(0, min(127, round(64 + degrees * 64 / 90)))
    return part


def program_in(element: Element) -> int | None:
    program = whole(element.findtext("midi-instrument/midi-program"))
    return program if program in PROGRAMS else None


def drum_keys(entry: Element) -> dict[str, int]:
    """By the instrument's id. MusicXML counts keys from 1."""
    keys = {
        sound.get("id", ""): whole(sound.findtext("midi-unpitched")) - 1
        for sound in entry.iterfind("midi-instrument")
    }
    return {name: key for name, key in keys.items() if 0 <= key <= 127}


def assign_channels(parts: list[Part], doubts: Doubts) -> None:
    """Each part gets the one that it asks for, or else one of its own while there are any."""
    owners: dict[int, Part] = {}
    waiting = []
    for part in parts:
        if part.is_drums:
            part.channel = DRUM_CHANNEL
        elif part.channel in CHANNELS and part.channel not in (DRUM_CHANNEL, *owners):
            owners[part.channel] = part
        else:
            waiting.append(part)
    for part in waiting:
        free = [channel for channel in CHANNELS if channel not in (DRUM_CHANNEL, *owners)]
        if free:
            part.channel = free[0]
            owners[part.channel] = part
            continue
        host = min(
            owners.values(), key=lambda other: abs((other.program or 1) - (part.program or 1))
        )
        if (host.program or 1) != (part.program or 1):
            doubts.place = part.name or "a part"
            doubts.add("MIDI has no channel left, so this has the sound of another part")
        part.channel, part.program = host.channel, host.program
        part.volume, part.pan = host.volume, host.pan
