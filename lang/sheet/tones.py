"""A score's notes with the lengths that a musician would write for them."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from mutui.lang.score.model import Score
from mutui.lang.score.written import Spelling, WrittenNote
from mutui.lang.sheet.ends import Onsets
from mutui.lang.sheet.model import Change, Losses, Pitch
from mutui.lang.sheet.time import BEAT, SHORTEST, Measure, is_writable, time_of, writable

ROUNDED = "the exact times of some notes"
GATE = "exactly how long the notes are held"
TOO_SHORT = "notes that are too short to write"
OVERLAP = "the overlap of notes"
# The notes of a spread chord are less than a 32nd note apart.
_SPREAD = BEAT // 8


@dataclass(slots=True, eq=False)
class Tone:
    start: int
    end: int
    key: int
    velocity: int
    # What the source says, if it says it.
    spelling: Spelling | None = None
    written_length: int = 0
    is_staccato: bool = False
    # Given when the key is known.
    pitch: Pitch = Pitch("C", 0, 4)  # noqa: RUF009


def tones_of(score: Score, written: Sequence[WrittenNote], losses: Losses) -> dict[int, list[Tone]]:
    """By channel, in order of time. Their ends are still as they are played."""
    channels: defaultdict[int, list[Tone]] = defaultdict(list)
    for place, note in enumerate(score.notes):
        exact, part = time_of(note.start, score), channels[note.channel]
        # Rounding may have carried the note before past this one.
        if (start := max(writable(exact), part[-1].start if part else 0)) != exact:
            losses.add(ROUNDED, Change.TIMES)
        tone = Tone(start, start + time_of(note.end, score) - exact, note.pitch, note.velocity)
        if written:
            tone.spelling = written[place].spelling
            if written[place].role == "note":
                tone.written_length = round(written[place].beats * BEAT)
        part.append(tone)
    for part in channels.values():
        _gather_spread_chords(part, losses)
    return dict(sorted(channels.items()))


def _gather_spread_chords(tones: list[Tone], losses: Losses) -> None:
    """Notes that follow each other closely and then sound together are written as one chord."""
    groups: list[list[Tone]] = []
    for tone in tones:
        if groups and tone.start - groups[-1][-1].start < _SPREAD:
            groups[-1].append(tone)
        else:
            groups.append([tone])
    for chord in (group for group in groups if group[0].start < group[-1].start):
        first, last = chord[0].start, chord[-1].start
        held = min(tone.end for tone in chord) - last
        is_chord = len({tone.key for tone in chord}) == len(chord) and held >= last - first
        # Voices in different tuplets come close to each other too.
        is_meant = all(any(not one.start * n % BEAT for n in (5, 6, 7, 8)) for one in chord)
        if is_meant or not (is_chord and last - first < BEAT // 2):
            continue
        losses.add("the spread of some chords", Change.TIMES)
        # It belongs at the simplest place that it touches, or nearly does.
        near = range(max(0, first - _SPREAD // 2), last + 1)
        places = (near[-1] // step * step for step in (BEAT, BEAT // 2, BEAT // 4, BEAT // 3))
        start = next((place for place in places if place in near), first)
        end = min(tone.end - (tone.start - start) for tone in chord)
        have_one_length = len({tone.end - tone.start for tone in chord}) == 1
        for tone in chord:
            tone.start, tone.end = start, end if have_one_length else tone.end


def read_lengths(
    tones: list[Tone], measures: Sequence[Measure], is_drums: bool, staccato: bool, losses: Losses
) -> None:
    """Fill the little silences that are only a way of playing."""
    onsets = Onsets(((tone.start, tone.key) for tone in tones), measures)
    is_gated = 2 * sum(_stops_just_short(tone, onsets) for tone in tones) > len(tones)
    halved = {tone.start for tone in tones if _is_halved(tone, onsets)}
    # One short note and a rest is just that. Several in a row are staccato.
    in_a_row = {
        at for start in halved if (then := onsets.after(start)) in halved for at in (start, then)
    }
    for tone in tones:
        start, played = tone.start, tone.end
        length, room = played - start, (onsets.after(start) or start) - start
        is_plain = not is_gated and (not played % (BEAT // 8) or not played % (BEAT // 6))
        if is_drums:
            tone.end = min(start + (room or BEAT), onsets.next_pulse(start))
        elif length <= tone.written_length < 4 * length and is_writable(
            start + tone.written_length
        ):
            tone.end = start + tone.written_length
        elif staccato and start in halved and (2 * room <= BEAT or start in in_a_row):
            tone.end = start + room if 2 * length == room else _end(tone, onsets, is_plain)
        elif not is_plain and length < 0.6 * room and room <= BEAT:
            tone.end = start + room
        else:
            tone.end = _end(tone, onsets, is_plain)
        if not is_drums and length <= 0.6 * (tone.end - start):
            tone.is_staccato = staccato
            if not staccato and is_writable(half := (start + tone.end) // 2):
                tone.end = half
        tone.end = max(tone.end, start + SHORTEST)
        heard = (tone.end - start) // 2 if tone.is_staccato else tone.end - start
        if heard != length and not is_drums:
            losses.add(GATE, Change.LENGTHS)


def _end(tone: Tone, onsets: Onsets, is_plain: bool) -> int:
    fits_its_tuplet = (
        tone.start % SHORTEST and is_writable(tone.end) and not BEAT % (tone.end - tone.start or 1)
    )
    if (is_plain or fits_its_tuplet or tone.end in onsets.pitches) and tone.end > tone.start:
        return tone.end
    return onsets.sensible_end(tone.start, tone.end, tone.key)


def _stops_just_short(tone: Tone, onsets: Onsets) -> bool:
    following = onsets.after(tone.end - 1) or tone.end
    return 0 < following - tone.end <= 0.3 * (following - tone.start)


def _is_halved(tone: Tone, onsets: Onsets) -> bool:
    length = tone.end - tone.start
    # Across a beat it might need a tie, and a tied note takes no dot.
    is_within_beat = tone.end + length <= onsets.next_pulse(tone.start)
    return is_within_beat and 2 * length <= BEAT and onsets.after(tone.start) == tone.end + length
