"""Shares a part's notes out among staves and voices."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from operator import attrgetter
from statistics import fmean

from mutui.lang.score.pitch import MIDDLE_C
from mutui.lang.sheet.model import Change, Clef, Losses
from mutui.lang.sheet.time import BEAT
from mutui.lang.sheet.tones import OVERLAP, Tone

ONLY_THE_TOP = "the notes under the top line"
_CHORALE_VOICES = 4
_MIDDLE_OF_BASS_STAFF = 50
_start = attrgetter("start")


def clef_for(keys: Sequence[int]) -> Clef:
    """A bass guitar's or a double bass's notes are printed an octave above their sound."""
    if not keys or fmean(keys) >= MIDDLE_C - 1:
        return "treble"
    return "bass-8" if fmean(keys) < _MIDDLE_OF_BASS_STAFF - 6 else "bass"


def staves_of(tones: list[Tone]) -> list[list[Tone]]:
    """Two, for what takes two hands and would not fit on one."""
    low = sum(tone.key < MIDDLE_C - 6 for tone in tones)
    high = sum(tone.key > MIDDLE_C + 5 for tone in tones)
    moments = list(_moments(tones))
    if 2 * sum(keys[-1] - keys[0] > 12 for _, keys in moments) > len(moments):
        # Beyond one hand's reach, the left hand need not be so low.
        low = sum(tone.key < MIDDLE_C for tone in tones)
    if 16 * min(low, high) < len(tones):
        return [tones]
    if all(len(sounding) == 1 for _, sounding in moments) and 4 * min(low, high) < len(tones):
        return [tones]
    # A hymn's tenor and bass share the lower staff. Three close notes are one hand's chord.
    in_four = [keys for _, keys in moments if len(keys) == _CHORALE_VOICES]
    for_hands = sum(keys[2] - keys[0] <= 9 or keys[1] > MIDDLE_C + 4 for keys in in_four)
    is_chorale = 4 * len(in_four) > 3 * len(moments) and 2 * for_hands < len(in_four)
    upper: list[Tone] = []
    lower: list[Tone] = []
    for struck, keys in moments:
        if is_chorale:
            split = keys[2] if len(keys) == _CHORALE_VOICES else MIDDLE_C
        else:
            recent = [one.key for one in lower[-8:] if one.end > struck[0].start - 2 * BEAT]
            split = _right_hand_from(keys, min([keys[0], *recent]))
        for tone in struck:
            (upper if tone.key >= split else lower).append(tone)
    return [upper, lower]


def _right_hand_from(keys: list[int], bass: int) -> int:
    """Middle C, unless the left hand reaches over it from its `bass`, well below the tune."""
    reach = min(bass + 12, MIDDLE_C + 9) if bass <= MIDDLE_C else 0
    gaps = [(above - below, below) for below, above in pairwise(keys) if below <= reach]
    gap, top = max(gaps, default=(0, 0))
    return max(MIDDLE_C, top + 1) if gap >= 5 else MIDDLE_C


def _moments(tones: list[Tone]) -> Iterator[tuple[list[Tone], list[int]]]:
    """For each onset, what is struck and all that then sounds, from the lowest key."""
    ends: dict[tuple[int, bool], int] = {}
    for start, group in groupby(tones, _start):
        struck = list(group)
        ends = {key: end for key, end in ends.items() if end > start}
        for tone in struck:
            is_unison = (tone.key, False) in ends
            ends[tone.key, is_unison] = tone.end
        yield struck, sorted(key for key, _ in ends)


def top_line(tones: list[Tone], losses: Losses) -> list[Tone]:
    """The tune, as one would hum it: a held note is not broken off for what moves under it."""
    line: list[Tone] = []
    under: Tone | None = None
    for start, group in groupby(tones, _start):
        *others, top = sorted(group, key=attrgetter("key"))
        if line and (last := line[-1]).key > top.key:
            is_held = 4 * (last.end - start) > last.end - last.start
            # Nor does the accompaniment become the tune while that rests.
            goes_on_under = under and abs(under.key - top.key) + 7 < last.key - top.key
            if is_held or (goes_on_under and start - last.end < 4 * (last.end - last.start)):
                under = top
                continue
        if line and line[-1].end > start:
            line[-1].end = start
            losses.add(OVERLAP, Change.LENGTHS)
        under = others[-1] if others else None
        line.append(top)
    if len(line) < len(tones):
        losses.add(ONLY_THE_TOP, Change.NOTES)
    return line


def voices_of(tones: list[Tone], most: int, chords: bool, losses: Losses) -> list[list[Tone]]:
    """The highest first. Where `most` are too few, tied chords make up for it if they may."""
    if most == 1 and not chords:
        return [top_line(tones, losses)]
    passages = [_lines(passage, most, chords, losses) for passage in _passages(tones)]
    if chords and any(len(lines) > 1 for lines in passages) and _is_duet(tones):
        passages = [_lines(passage, most, False, losses) for passage in _passages(tones)]
    voices: list[list[Tone]] = [[]]
    for lines in passages:
        lines.sort(key=lambda line: -fmean(tone.key for tone in line))
        voices += [[] for _ in lines[len(voices) :]]
        for voice, line in zip(voices, lines, strict=False):
            voice += line
    return voices


def _is_duet(tones: list[Tone]) -> bool:
    """Whether there are two singers, as on each staff of a hymn, and not a hand's chords."""
    counts: Counter[int] = Counter()
    ends: list[int] = []
    for start, struck in groupby(tones, _start):
        ends = [end for end in ends if end > start] + [tone.end for tone in struck]
        if len(ends) > 2:
            return False
        counts[len(ends)] += 1
    return counts[2] > 3 * counts[1]


def _passages(tones: list[Tone]) -> Iterator[list[Tone]]:
    """Stretches that no note is held into or out of."""
    passage: list[Tone] = []
    end = 0
    for tone in tones:
        if passage and tone.start >= end:
            yield passage
            passage = []
        passage.append(tone)
        end = max(end, tone.end)
    if passage:
        yield passage


def _lines(passage: list[Tone], most: int, chords: bool, losses: Losses) -> list[list[Tone]]:
    lines: list[list[Tone]] = []
    ends: list[int] = []
    for start, struck in groupby(passage, _start):
        found = _chords(list(struck), chords)
        for number, chord in enumerate(found):
            free = [place for place, end in enumerate(ends) if end <= start]
            if not free and len(lines) < most:
                lines.append(chord)
                ends.append(chord[0].end)
            elif free or chords:
                if len(free) == len(found) - number:
                    # Each free line gets a note, so none need cross another.
                    free = [max(free, key=lambda at: lines[at][-1].key)]
                top = chord[-1].key
                place = min(free or range(most), key=lambda at: abs(lines[at][-1].key - top))
                lines[place] += chord
                ends[place] = max(ends[place], chord[0].end)
            else:
                losses.add(f"the lowest notes where more than {most} sound at once", Change.NOTES)
    return lines


def _chords(struck: list[Tone], allowed: bool) -> list[list[Tone]]:
    """The highest chord first, each from its lowest note. A unison takes two voices."""
    found: dict[tuple[int, bool, int], list[Tone]] = {}
    doubles: dict[tuple[int, int], int] = {}
    for place, tone in enumerate(sorted(struck, key=lambda tone: -tone.key)):
        double = doubles[tone.key, tone.end] = doubles.get((tone.key, tone.end), -1) + 1
        found.setdefault((tone.end, tone.is_staccato, double if allowed else place), []).append(
            tone
        )
    return [chord[::-1] for chord in found.values()]
