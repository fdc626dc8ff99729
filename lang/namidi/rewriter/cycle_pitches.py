"""New pitches for the items of cycles."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

from mutui.lang.namidi import tree
from mutui.lang.namidi.cycles.pitches import Pitches, Tuning
from mutui.lang.namidi.cycles.pitches import Tone as Named
from mutui.lang.namidi.cycles.vocabulary import DRUMS
from mutui.lang.namidi.note_text import own_part
from mutui.lang.namidi.notes import NoteName
from mutui.lang.namidi.printer import name_text, octave_of
from mutui.lang.namidi.rewriter.step_map import Walk, bodies
from mutui.lang.score.chords import transposed_symbol
from mutui.lang.score.model import DRUM_CHANNEL
from mutui.lang.score.source import Span
from mutui.lang.score.written import Spelling
from mutui.lang.writing.edits import Refusal, Replacement
from mutui.lang.writing.rewriter import Tone
from mutui.lang.writing.song import Song, Target
from mutui.lang.writing.spelling import Interval, height, interval_from, spell_in_key

EXPAND_FIRST = "use Expand in place first"


class Cycles:
    def __init__(self, song: Song) -> None:
        self._song = song
        # By where an item is written: its cycle, and its place there.
        self.items: dict[Span, tuple[tree.NoteCycle, int]] = {}
        self._steps: set[tree.Step | None] = set()
        for body in bodies(song.written.tree):
            step = None
            for one in body:
                if type(one) is tree.Step:
                    step = one
                elif isinstance(one, tree.Cycle):
                    self._steps.add(step)
                if type(one) is tree.NoteCycle:
                    for place, item in enumerate(one.quotes.items):
                        self.items.setdefault(item.written, (one, place))

    def fill(self, step: tree.Step) -> bool:
        return step in self._steps

    def is_drum(self, span: Span) -> bool:
        cycle, place = self.items.get(span, (None, 0))
        return bool(cycle and isinstance(cycle.quotes.items[place].meaning, tree.Drum))

    def respelled(self, tones: Sequence[tuple[Target, Tone]]) -> Iterator[Replacement]:
        chosen: dict[tree.NoteCycle, dict[int, Tone]] = {}
        for note, tone in tones:
            cycle, place = self.items[note.span]
            chosen.setdefault(cycle, {})[place] = tone
        for cycle, own in chosen.items():
            text, first = self._text_of(cycle), next(iter(own.values()))
            is_all = len(own) == len(cycle.quotes.items) > 1 or first.is_mend
            if cycle.kind != "notes" and is_all and len({t.semitones for t in own.values()}) == 1:
                yield from text.moved(interval_from(text.sharps, first.semitones), text.sharps)
            else:
                yield from text.with_tones(own)

    def transposed(self, interval: Interval, moves_keys: bool) -> Iterator[Replacement]:
        """With the whole piece: also the items and the cycles whose turn never comes."""
        for cycle in dict.fromkeys(cycle for cycle, _ in self.items.values()):
            state, where = self._song.in_force(cycle.span.start), cycle.origin.span
            if own_part(state).touch.percussion or state.channel == DRUM_CHANNEL:
                continue
            if where.source == self._song.source.name:
                text = self._text_of(cycle)
                own = interval.from_key(text.sharps) if moves_keys else interval
                yield from text.moved(own, text.sharps + own.fifths * moves_keys)

    def _text_of(self, cycle: tree.NoteCycle) -> "_CycleText":
        state = self._song.in_force(cycle.span.start)
        unplayed = Tuning(state.sharps, False, own_part(state).octave)
        return _CycleText(self._song.source.text, cycle, self._tunings.get(cycle, unplayed))

    @cached_property
    def _tunings(self) -> dict[tree.NoteCycle, Tuning]:
        """What is in force when each is first played."""
        tunings: dict[tree.NoteCycle, Tuning] = {}

        def watch(statement: tree.Statement) -> None:
            if type(statement) is tree.NoteCycle:
                tunings.setdefault(statement, walk.tuning)

        walk = Walk(self._song, watch)
        walk.run()
        return tunings


class _CycleText:
    def __init__(self, text: str, cycle: tree.NoteCycle, tuning: Tuning) -> None:
        self._text, self._cycle, self._tuning = text, cycle, tuning
        self._items = cycle.quotes.items
        self._pitches = Pitches(cycle, tuning)
        self.sharps = tuning.sharps

    def moved(self, interval: Interval, sharps: int) -> Iterator[Replacement]:
        """All but its drums. `sharps` is the key afterwards."""
        cycle, root, semitones = self._cycle, self._pitches.root, interval.semitones
        if cycle.kind == "notes":
            spellings = {at: self._spelling(at) for at in range(len(self._items))}
            moves = {at: (semitones, old and interval.spell(old)) for at, old in spellings.items()}
            yield from self._notes(moves, sharps, moves_drums=False)
            return
        if cycle.kind == "chords":
            for item in self._items:
                yield self._put(item, transposed_symbol(item.meaning, interval.fifths, sharps))
        new = root.pitch + semitones
        spelling = interval.spell(root.spelling) if root.spelling else spell_in_key(new, sharps)
        name = name_text(spelling, octave_of(new, spelling), sharps)
        if cycle.root:
            yield self._put(cycle.root, name)
        elif self._needs_a_root(semitones, octave_of(new, spelling), sharps):
            after_keyword = cycle.origin.span.start + len("scale")
            yield Replacement(after_keyword, after_keyword, f" {name}")

    def with_tones(self, tones: Mapping[int, Tone]) -> Iterator[Replacement]:
        if self._cycle.kind == "notes":
            moves = {at: (tone.semitones, tone.spelling) for at, tone in tones.items()}
            is_mend = any(tone.is_mend for tone in tones.values())
            yield from self._notes(moves, self.sharps, moves_drums=True, is_mend=is_mend)
            return
        for place, tone in tones.items():
            rewrite = self._degree if self._cycle.kind == "degrees" else self._chord
            yield self._put(self._items[place], rewrite(place, tone.semitones))

    def _needs_a_root(self, semitones: int, octave: int, sharps: int) -> bool:
        """Whether the usual one would leave something in the wrong octave, or key."""
        if self._cycle.kind == "degrees":
            return bool(semitones) and (sharps == self.sharps or octave != self._tuning.octave)
        return not all(self._stays_in_range(at, semitones) for at in range(len(self._items)))

    def _stays_in_range(self, place: int, semitones: int) -> bool:
        tones, bass, _ = self._pitches.sound(place, 0)
        roots = [tones[0].pitch] if tones else [bass.pitch + 12] if bass else []
        return all(0 <= root + semitones - self._pitches.root.pitch < 12 for root in roots)

    def _chord(self, place: int, semitones: int) -> str:
        if not self._stays_in_range(place, semitones):
            raise Refusal(f"a chord symbol cannot say that octave; {EXPAND_FIRST}")
        fifths = interval_from(self.sharps, semitones).fifths
        return transposed_symbol(self._items[place].meaning, fifths, self.sharps)

    def _degree(self, place: int, semitones: int) -> str:
        wanted = self._named(place).pitch + semitones
        for added in range(-abs(semitones), abs(semitones) + 1):
            if self._named(place, added).pitch == wanted:
                return str(self._items[place].meaning + added)
        raise Refusal(f"that note is not in the scale; move by its steps, or {EXPAND_FIRST}")

    def _notes(
        self,
        moves: Mapping[int, tuple[int, Spelling | None]],
        sharps: int,
        moves_drums: bool,
        is_mend: bool = False,
    ) -> Iterator[Replacement]:
        """A note is given an octave where the one before it no longer leaves the right one.

        Mending a note is meant to mend those after it too.
        """
        in_force = self._tuning.octave
        for place, item in enumerate(self._items):
            semitones, spelling = moves.get(place, (0, None))
            pitch, old = self._named(place).pitch + semitones, self._spelling(place)
            if isinstance(item.meaning, NoteName) and old:
                if not spelling or (pitch - height(spelling)) % 12:
                    spelling = spell_in_key(pitch, sharps) if semitones else old
                octave = octave_of(pitch, spelling)
                is_stated = item.meaning.octave is not None or (is_mend and place in moves)
                if place in moves or (octave != in_force and not (is_stated or is_mend)):
                    stated = octave if is_stated or octave != in_force else None
                    yield self._put(item, name_text(spelling, stated, sharps))
                in_force = octave
            elif semitones and isinstance(item.meaning, int):
                yield self._put(item, str(pitch))
            elif semitones and moves_drums:
                names = (name for name, key in DRUMS.items() if key == pitch)
                yield Replacement(*item.written[1:], next(names, str(pitch)))

    def _named(self, place: int, added: int = 0) -> Named:
        return self._pitches.sound(place, added).tones[0]

    def _spelling(self, place: int) -> Spelling | None:
        return self._named(place).spelling

    def _put(self, item: tree.Item, text: str) -> Replacement:
        _, start, end = item.written
        is_lower_case = self._text[start].islower() and isinstance(item.meaning, NoteName)
        return Replacement(start, end, text.lower() if is_lower_case else text)
