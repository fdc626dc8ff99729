"""Cuts each part into blocks: its calls, its repeats, and phrases of whatever is written out."""

import re
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from operator import attrgetter
from string import ascii_letters
from typing import NamedTuple

from mutui.lang import Compilation, Note, Score, Span
from mutui.lang.reading.text import printable
from mutui.lang.score.general_midi import PROGRAMS
from mutui.lang.score.model import Cue
from mutui.lang.score.source import NOWHERE

PHRASE_BARS = 4
_LONGEST_ENDING = 2
# Two phrases get one letter if they have this share of their notes in common.
_ALIKE = 0.7
# Notes are compared to the nearest twelfth of a beat, so that a player's timing does not count.
_STEPS_A_BEAT = 12
_LETTERS = ascii_letters.swapcase()
# What a sequencer calls a track that nobody has named.
_NO_NAME = re.compile(r"(?:midi|track|channel|staff|part)?\s*[0-9]*", re.IGNORECASE)
_CALLED = re.compile(r"(?:expand\s+|\$\{?|#?include\s*['\"])?([\w.:-]*)", re.IGNORECASE)

_Bars = dict[int, list[Note]]


class Block(NamedTuple):
    start: int
    end: int
    name: str
    # The call or marker. A block that is written out has none, and is found by its notes.
    span: Span = NOWHERE
    notes: Sequence[Note] = ()
    times: int = 1

    @property
    def label(self) -> str:
        return f"{self.name} ×{self.times}" if self.times > 1 else self.name

    def text_at(self, tick: float) -> Span:
        """The call, or else the first note from the tick on."""
        if self.span != NOWHERE or not self.notes:
            return self.span
        return next((note for note in self.notes if note.start >= tick), self.notes[-1]).span


class Row(NamedTuple):
    """The markers' row has no channel. Blocks are in order, and do not overlap."""

    channel: int | None
    name: str
    blocks: Sequence[Block]

    def block_at(self, tick: float) -> Block | None:
        place = bisect_right(self.blocks, tick, key=attrgetter("start")) - 1
        return self.blocks[place] if place >= 0 and tick < self.blocks[place].end else None


def form_of(piece: Compilation) -> list[Row]:
    """Calls are only found if the piece has its written layer."""
    score, calls = piece.score, _Calls(piece)
    called: defaultdict[int, dict[Cue, None]] = defaultdict(dict)
    plain: defaultdict[int, _Bars] = defaultdict(lambda: defaultdict(list))
    # A note that is played a little early belongs to the bar that it leads into.
    early = score.resolution // _STEPS_A_BEAT
    for index, note in enumerate(score.notes):
        if cue := calls.around(index, note):
            called[note.channel][cue] = None
        else:
            plain[note.channel][score.bars.bar_at(note.start + early)].append(note)
    starts = _phrase_starts(score, list(plain.values()))
    rows = [Row(None, "Markers", list(_sections(piece)))] if score.markers else []
    for channel in score.parts:
        blocks = [Block(*cue[:2], calls.name(cue.span), cue.span) for cue in called[channel]]
        blocks += _lettered(score, list(_phrases(plain[channel], starts)))
        rows.append(Row(channel, _part_name(score, channel), _in_a_row(blocks)))
    return rows


class _Calls:
    def __init__(self, piece: Compilation) -> None:
        self._piece, score = piece, piece.score
        self._written = piece.written.notes if piece.written and score.cues else ()
        self._cues: defaultdict[Span, list[Cue]] = defaultdict(list)
        self._names: dict[Span, str] = {}
        for cue in sorted(score.cues):
            # A shorter call, such as a drum's name, is no part of the form.
            if 2 * (cue.end - cue.start) >= score.bars.metre_at(cue.start).bar_ticks(
                score.resolution
            ):
                self._cues[cue.span].append(cue)

    def around(self, index: int, note: Note) -> Cue | None:
        """The outermost call that has a name and is not most of the piece; else the innermost."""
        found = None
        for span in self._written[index].calls if self._written else ():
            cues = self._cues.get(span, ())
            place = bisect_right(cues, note.start, key=attrgetter("start")) - 1
            if place >= 0 and note.start < cues[place].end:
                found = cues[place]
                is_most = 2 * (found.end - found.start) > self._piece.score.length
                if not is_most and self.name(span) != "repeat":
                    break
        return found

    def name(self, call: Span) -> str:
        if call not in self._names:
            found = _CALLED.match(self._piece.sources[call.source].text, call.start, call.end)
            name = found[1] if found else ""
            self._names[call] = "repeat" if name.lower() == "repeat" else name
        return self._names[call]


def _part_name(score: Score, channel: int) -> str:
    own = (one for one in score.controls if one.channel == channel and one.kind == "program")
    instrument = next((PROGRAMS[one.value] for one in own), f"Channel {channel}")
    usual = "Drums" if channel in score.drums_at(0) else instrument
    name = dict(score.names).get(channel, "").strip()
    return usual if _NO_NAME.fullmatch(name) else printable(name)


def _sections(piece: Compilation) -> Iterator[Block]:
    score = piece.score
    places: defaultdict[str, list[Span]] = defaultdict(list)
    for symbol in piece.markers:
        places[symbol.name].append(symbol.span)
    ends = [marker.tick for marker in score.markers[1:]]
    for (start, text), end in zip(score.markers, [*ends, score.length], strict=True):
        # Markers of one name are taken to play in the order in which they are written.
        spans = places[text] or [NOWHERE]
        span = spans.pop(0) if spans[1:] else spans[0]
        if start < end:
            yield Block(start, end, printable(text).strip() or "◆", span)


def _phrase_starts(score: Score, parts: Sequence[_Bars]) -> set[int]:
    """Every fourth bar of each section, counted so that the most parts come in on one."""
    entries = Counter(bar for bars in parts for bar in bars if bar - 1 not in bars)
    marked = {score.bars.bar_at(score.bars.next_line(marker.tick)) for marker in score.markers}
    edges = sorted({1, *marked, score.bars.bar_at(score.length) + 2})
    starts = set(edges)
    for first, end in pairwise(edges):
        ways = [range(first + shift, end, PHRASE_BARS) for shift in range(PHRASE_BARS)]
        is_set = first > 1
        starts.update(ways[0] if is_set else max(ways, key=lambda w: sum(entries[b] for b in w)))
    return starts


def _phrases(bars: _Bars, starts: set[int]) -> Iterator[_Bars]:
    """One for each time through a repeat, with its ending. Other bars are cut at the `starts`."""
    # A bar's text is known by its middle note, as a repeat may begin with an upbeat.
    texts = {bar: notes[len(notes) // 2].span for bar, notes in bars.items()}
    plays, so_far = Counter(texts.values()), Counter[Span]()
    turns = {}
    for bar, text in texts.items():
        so_far[text] += 1
        turns[bar] = so_far[text] if plays[text] > 1 else 0
    phrase: _Bars = {}
    for turn, group in groupby(turns, turns.__getitem__):
        run = list(group)
        is_ending = not turn and len(run) <= _LONGEST_ENDING
        for bar in run:
            is_new = not is_ending and (bar == run[0] or (not turn and bar in starts))
            if phrase and (is_new or (bar - 1 not in bars and not (turn and bar != run[0]))):
                yield phrase
                phrase = {}
            phrase[bar] = bars[bar]
    if phrase:
        yield phrase


def _lettered(score: Score, phrases: Sequence[_Bars]) -> Iterator[Block]:
    """Phrases that sound alike share a letter. A lone bar, such as an upbeat, only gets a dot."""
    models: list[set[tuple[int, int]]] = []
    plays = Counter(note.span for phrase in phrases for own in phrase.values() for note in own)
    for phrase in phrases:
        start, end = map(score.bars.start_of, (min(phrase), max(phrase) + 1))
        notes = [note for own in phrase.values() for note in own]
        heard = {
            (round((note.start - start) * _STEPS_A_BEAT / score.resolution), note.pitch)
            for note in notes
        }
        shares = [len(heard & model) / max(len(heard), len(model)) for model in models]
        if len(phrase) == plays[notes[0].span] == 1:
            name = ""
        elif (best := max(shares, default=0)) >= _ALIKE:
            name = _LETTERS[shares.index(best)]
        elif name := _LETTERS[len(models) : len(models) + 1]:
            models.append(heard)
        # A held note carries the block on, up to the next one.
        held = score.bars.start_of(score.bars.bar_at(max(note.end for note in notes)))
        yield Block(start, min(max(end, held), score.length), name or "·", notes=notes)


def _in_a_row(blocks: list[Block]) -> list[Block]:
    """Without overlaps. Text that plays again straight away is one block, with its count."""
    row: list[Block] = []
    for block in sorted(blocks, key=lambda block: (block.start, not block.notes)):
        last = row[-1] if row else None
        if last and block.notes and block.start < last.end <= block.notes[0].start:
            block = block._replace(start=last.end)
        if last and last.end == block.start and _plays_again(last, block):
            notes = [*last.notes, *block.notes]
            row[-1] = last._replace(end=block.end, notes=notes, times=last.times + 1)
            continue
        if last and last.end > block.start:
            row[-1] = last._replace(end=block.start)
        row.append(block)
    return [block for block in row if block.start < block.end]


def _plays_again(last: Block, block: Block) -> bool:
    if last.name != block.name or last.span != block.span:
        return False
    spans = {note.span for note in block.notes}
    return not spans or any(note.span in spans for note in last.notes[: len(block.notes)])
