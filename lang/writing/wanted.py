"""The score that an edit should lead to, and how a draft differs from it.

Times are in the ticks of the score as it was before the edit.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import takewhile
from typing import Any, NamedTuple

from mutui.lang.score.model import Control, Score
from mutui.lang.score.written import Spelling, Ticks
from mutui.lang.writing.song import HeldKeys, Song, Target

# In beats, how far a recorded or drawn event may be from its place, as a text's ticks are coarse.
NEAR = Fraction(1, 20)


class Sound(NamedTuple):
    start: Ticks
    length: Ticks
    pitch: int
    # None if any will do.
    velocity: int | None
    channel: int


class Wish(NamedTuple):
    sound: Sound
    # Given if this written length will do as well, since a gate or staccato decides the rest.
    beats: Fraction | None = None
    spelling: Spelling | None = None
    is_changed: bool = False


class Leeway(NamedTuple):
    """Where an ornament follows its note, in whatever way the notation plays it."""

    start: Ticks
    end: Ticks
    channel: int
    # One of an ornament's notes must have this pitch. A grace note may go, but has no other.
    pitch: int | None
    is_grace: bool = False


class Mend(NamedTuple):
    """What a note of a draft needs, which starts at the right time but is otherwise wrong."""

    # In the draft's score.
    place: int
    semitones: int = 0
    spelling: Spelling | None = None
    beats: Fraction | None = None
    velocity: int | None = None


class Difference(NamedTuple):
    # The places in the draft's score of the notes that were changed as wanted.
    changed: list[int]
    mends: list[Mend]
    # Why the draft will not do, if it will not.
    reason: str | None


class Wanted:
    """At first, just what the song plays."""

    def __init__(self, song: Song, ignores_channels: bool = False) -> None:
        self.song = song
        self._ignores_channels = ignores_channels
        # By place in the old score. None for a note that is to go.
        self.changes: dict[int, Wish | None] = {}
        self.added: list[Wish] = []
        # A take's notes need only be near these, where the text counts in coarse ticks. It may
        # bring controls and bars of its own, and a `loop` may go on under it after the old end.
        self.taken: list[Sound] | None = None
        self.leeways: list[Leeway] = []
        self.ignores_backing = False
        # Whether the pressure on a key is to go with its note to another key.
        self.pressures_follow = False
        # The times at which a setting from that tick may be found.
        self.setting_times: Callable[[int], set[Ticks]] | None = None

    def now(self, index: int) -> Wish:
        return Wish(Sound(*self.song.score.notes[index][:5]), None, self._spelling(index))

    def change(
        self, note: Target, wish: Callable[[Wish, Fraction], Wish | None], is_chosen: bool = True
    ) -> None:
        """`wish` is given each time that the note is played, and its written length there."""
        written = self.song.written.notes
        for index in note.plays:
            new = wish(self.now(index), written[index].beats)
            self.changes[index] = new and new._replace(is_changed=is_chosen)
        for group in self.song.ornaments(note.plays):
            self.changes.update(dict.fromkeys(group))
            plain, beats = Sound(*self.song.undecorated(group)[:5]), written[group[0]].beats
            if new := wish(Wish(plain), beats):
                start, length, pitch, _, channel = new.sound
                self.leeways.append(Leeway(start, start + length, channel, pitch))

    def free_graces(self, note: Target, shift: Ticks = 0) -> None:
        """Grace notes take their time from their note, so they may shift or go when it does."""
        notes, written = self.song.score.notes, self.song.written.notes
        for index in note.plays:
            before = (
                at for at in range(index - 1, -1, -1) if written[at].voice == note.written.voice
            )
            for at in takewhile(lambda at: written[at].role == "grace", before):
                self.changes[at] = None
                start, _, pitch, _, channel, _ = notes[at]
                self.leeways += [
                    Leeway(start + by, notes[index].end + by, channel, pitch, is_grace=True)
                    for by in {0, shift}
                ]

    def loosen_ornaments(self) -> None:
        """How many notes an ornament has depends on its note's length."""
        written = self.song.written.notes
        spans = {note.pitch for note in written if note.role == "ornament"}
        for index, wish in self.changes.items():
            if wish and wish.is_changed and written[index].pitch in spans:
                start, length, _, _, channel = wish.sound
                self.leeways.append(Leeway(start, start + length, channel, None))
                self.changes[index] = None

    def compare(self, draft: Song) -> Difference:
        ratio = Fraction(self.song.score.resolution, draft.score.resolution)
        sounds, old = self._sounds(draft), self._sounds(self.song)
        if ratio != 1:
            sounds = [(start * ratio, length * ratio, *rest) for start, length, *rest in sounds]
        spare: dict[Any, list[int]] = {}
        for index in self._compared(draft, self.song):
            spare.setdefault(sounds[index], []).append(index)
        changed, missing = [], []
        for index in self._compared(self.song, draft):
            if index not in self.changes:
                if found := spare.get(old[index]):
                    found.pop(0)
                else:
                    missing.append(self._heard(self.now(index)))
        for wish in map(self._heard, filter(None, (*self.changes.values(), *self.added))):
            if not (found := spare.get(wish.sound)):
                missing.append(wish)
            elif wish.is_changed:
                changed.append(found.pop(0))
            else:
                found.pop(0)
        extra = {index: Sound(*sounds[index]) for found in spare.values() for index in found}
        if self.taken is not None:
            missing = self._without_take(self.taken, missing, extra, changed)
        wrong, lost = self._pair(draft, missing, extra, changed)
        has_ornaments = self._excuse(draft, extra, changed)
        reason = None
        if lost or extra or wrong or not has_ornaments:
            is_own = any(wish.is_changed for wish in lost) or not has_ornaments
            is_own |= any(wish.is_changed for _, wish in wrong)
            reason = "that would change other notes too"
            if is_own and all(wish.is_changed for wish in lost):
                reason = "that cannot be written here; the changed note would not play as asked"
            plays = Counter(written.pitch for written in draft.written.notes)
            spans = (draft.written.notes[at].pitch for at, wish in wrong if wish.is_changed)
            if any(span and plays[span] > 1 for span in spans):
                reason = "a note here is read differently each time it plays; no one text suits all"
        elif not self._keeps_settings(draft.score, ratio):
            reason = "that would change a tempo, a controller or another setting too"
        elif not self._keeps_lyrics(draft.score, ratio):
            reason = "that would move the words of other notes"
        mends = [
            _mend(at, wish, Sound(*sounds[at]), draft.written.notes[at].beats)
            for at, wish in wrong
            if draft.written.notes[at].role != "ornament"
        ]
        return Difference(sorted(changed), mends, reason)

    def _sounds(self, song: Song) -> list[Any]:
        if self._ignores_channels:
            return [(*note[:4], 0) for note in song.score.notes]
        return [note[:5] for note in song.score.notes]

    def _heard(self, wish: Wish) -> Wish:
        if self._ignores_channels:
            return wish._replace(sound=wish.sound._replace(channel=0))
        return wish

    def _spelling(self, index: int) -> Spelling | None:
        return self.song.written.notes[index].spelling

    def _compared(self, song: Song, other: Song) -> Iterator[int] | range:
        """Accompaniment goes on to the end of the piece, and an edit may move that."""
        end, other_end = (one.beats(one.score.length) for one in (song, other))
        notes = song.score.notes
        if end == other_end and not self.ignores_backing:
            return range(len(notes))
        last = 0 if self.ignores_backing else song.ticks(min(end, other_end))
        written = enumerate(song.written.notes)
        return (at for at, one in written if one.role != "backing" or notes[at].end < last)

    def _without_take(
        self, taken: list[Sound], missing: list[Wish], extra: dict[int, Sound], changed: list[int]
    ) -> list[Wish]:
        """Take its notes from `extra`, and give those that are missing with the other such."""
        near, score = self.song.ticks(NEAR), self.song.score
        keys: dict[tuple[int, int], list[int]] = {}
        for index, sound in extra.items():
            keys.setdefault((sound.pitch, sound.channel), []).append(index)
        for wish in map(self._heard, map(Wish, taken)):
            start, length, pitch, _, channel = wish.sound
            is_drum = channel in score.drums_at(0)
            for index in filter(extra.__contains__, keys.get((pitch, channel), ())):
                is_short = is_drum or extra[index].length < length + 4 * near
                if is_short and -near < extra[index].start - start < near:
                    changed.append(index)
                    del extra[index]
                    break
            else:
                missing.append(wish._replace(is_changed=True))
        for index, sound in list(extra.items()) if self._ignores_channels else ():
            cut = sound._replace(length=score.length - sound.start)
            if cut.length <= 0 or any(wish.sound == cut for wish in missing):
                missing = [wish for wish in missing if wish.sound != cut]
                del extra[index]
        return missing

    def _pair(
        self, draft: Song, missing: list[Wish], extra: dict[int, Sound], changed: list[int]
    ) -> tuple[list[tuple[int, Wish]], list[Wish]]:
        """Find each missing note among the extra ones that start with it, the likest first."""
        starting: dict[tuple[Ticks, int], list[int]] = {}
        for index, sound in extra.items():
            starting.setdefault((sound.start, sound.channel), []).append(index)
        pairs = sorted(
            (faults(wish, extra[index], draft.written.notes[index].beats), distance, place, index)
            for place, wish in enumerate(missing)
            for index in starting.get((wish.sound.start, wish.sound.channel), ())
            for gap in [abs(wish.sound.pitch - extra[index].pitch)]
            for distance in [min(gap % 12, -gap % 12)]
        )
        wrong, unpaired = [], dict(enumerate(missing))
        for found, _, place, index in pairs:
            if place in unpaired and index in extra:
                wish = unpaired.pop(place)
                del extra[index]
                if any(found):
                    wrong.append((index, wish))
                elif wish.is_changed:
                    changed.append(index)
        return wrong, list(unpaired.values())

    def _excuse(self, draft: Song, extra: dict[int, Sound], changed: list[int]) -> bool:
        """Take ornaments and the added note's repeats from `extra`. Say if no ornament is lost."""
        written = draft.written.notes
        if self.added:
            spans = {written[index].pitch for index in changed}
            changed += [index for index in extra if written[index].pitch in spans]
        is_whole = True
        for start, end, channel, pitch, is_grace in self.leeways:
            inside = [
                index
                for index, sound in extra.items()
                if start <= sound.start < end and sound.channel == channel
            ]
            own = [index for index in inside if pitch in (None, extra[index].pitch)]
            changed += own if is_grace else inside
            is_whole &= is_grace or pitch is None or bool(own)
        changed[:] = set(changed)
        for index in changed:
            extra.pop(index, None)
        return is_whole

    def _keeps_settings(self, score: Score, ratio: Fraction) -> bool:
        if not self.song.score.length:
            # A metre or a tempo may wait for the first note before it is played.
            return True
        old, new = self._settings(self.song.score), self._settings(score)
        if ratio != 1:
            new = [(tick * ratio, value) for tick, value in new]
        if self.setting_times is None:
            bars = [(tick * ratio, beats, unit) for tick, beats, unit in score.metres]
            own = [(Fraction(tick), beats, unit) for tick, beats, unit in self.song.score.metres]
            if self.taken is not None:
                end = self.song.score.length
                own = [bar for bar in own if bar[0] < end]
                return Counter(old) <= Counter(new) and [b for b in bars if b[0] < end] == own
            return Counter(old) == Counter(new) and bars == own
        left = Counter(new)
        for tick, value in old:
            time = next((at for at in self.setting_times(int(tick)) if left[at, value]), None)
            if time is None:
                return False
            left[time, value] -= 1
        return not left.total()

    def _settings(self, score: Score) -> list[tuple[Ticks, object]]:
        keys = HeldKeys(score)

        def said(control: Control) -> object:
            if self.pressures_follow and control.kind == "key_pressure":
                pressed = keys.note_at(control.channel, control.controller, control.tick)
                return control.channel, control.value, pressed is None
            return control[1:5]

        return [
            *((one.tick, said(one)) for one in score.controls if not self._ignores_channels),
            *((tempo.tick, tempo[1]) for tempo in score.tempos),
            *((marker.tick, marker.text) for marker in score.markers),
            *((sysex.tick, sysex.data) for sysex in score.sysex),
        ]

    def _keeps_lyrics(self, score: Score, ratio: Fraction) -> bool:
        """The syllable of a note that moves or goes may move, or join the one beside it."""
        if not (old := self.song.score).lyrics:
            return True
        starts: dict[int, set[Ticks | None]] = {}
        for index, note in enumerate(old.notes):
            wish = self.changes[index] if index in self.changes else self.now(index)
            starts.setdefault(note.start, set()).add(wish.sound.start if wish else None)
        sung: dict[Ticks | None, str] = {}
        for tick, text, _ in score.lyrics:
            sung[tick * ratio] = sung.get(tick * ratio, "") + text
        for tick, text, _ in old.lyrics:
            times = starts.get(tick) or (self.setting_times(tick) if self.setting_times else {tick})
            is_free = None in times or (times != {tick} and not self.setting_times)
            if not (is_free or any(text.strip() in sung.get(at, "") for at in times)):
                return False
        return True


def _mend(place: int, wish: Wish, sound: Sound, beats: Fraction) -> Mend:
    if faults(wish, sound, beats).length:
        wanted = wish.beats or beats * wish.sound.length / sound.length
        return Mend(place, wish.sound.pitch - sound.pitch, wish.spelling, wanted)
    return Mend(place, wish.sound.pitch - sound.pitch, wish.spelling, None, wish.sound.velocity)


class Faults(NamedTuple):
    pitch: bool
    length: bool
    velocity: bool


def faults(wish: Wish, sound: Sound, beats: Fraction) -> Faults:
    return Faults(
        sound.pitch != wish.sound.pitch,
        sound.length != wish.sound.length and beats != wish.beats,
        wish.sound.velocity not in (None, sound.velocity),
    )
