"""The likeliest beats of a take, in a given metre and near a given tempo.

The method follows David Temperley's in "Music and Probability" (2007). Time is cut into short
*pips*, and a beat may run from any pip to a later one. It is likely if the strokes in it lie on an
even division, if it begins with an accent, and if it is like the beat before. The Viterbi algorithm
finds the best chain of beats. Each "fit" is the logarithm of a likelihood, so fits are added.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from mutui.lang.sheet.takes.strokes import Floats, Indices, Strokes

# The pips in a beat of the expected length, and the lengths that a beat may have.
_PIPS = 20
_SHORTEST, _LONGEST = 12, 36
_LENGTHS = np.arange(_SHORTEST, _LONGEST + 1)
# The parts that a beat may be divided into, and how usual each is in simple and in compound time.
_DIVISIONS = np.array([1, 2, 4, 8, 3, 6, 12])
_USUAL = np.array(
    [[0.25, 0.3, 0.3, 0.05, 0.05, 0.03, 0.002], [0.2, 0.02, 0.01, 0.002, 0.4, 0.3, 0.05]]
)
# The chance that a beat keeps the division of the one before, whatever that is.
_KEPT = 0.5
# The chance that no note is struck at the start of a beat that has others, and in a whole beat.
_SYNCOPATED, _SILENT_BEAT = 0.08, 0.3
# The chances that a divided beat has a note on every part, that it has a longer note and then
# one on every part (such as a dotted rhythm), and that it is any pattern at all.
_RUN, _LONG_THEN_RUN, _ANY = 0.55, 0.3, 0.15
# How far a note usually is from its place: some seconds, and a share of the beat.
_UNSTEADY_SECONDS, _UNSTEADY_SHARE = 0.018, 0.025
# The share of one note's lateness that the next still has.
_LAG = 0.4
# By what share a beat usually differs from the one before.
_RUBATO = 0.08
# How much an accent counts on a beat, and on its halves or thirds.
_ON_BEAT, _ON_PART = 1.0, 0.25
# The fit of a bar line with no note, and of a take that starts on a bar line.
_SILENT_BAR_LINE, _SQUARE_START = -3.0, 3.0
# The pips that are worked on at once, which bounds the memory that a long take needs.
_BATCH = 20 * _SHORTEST


class Counting(NamedTuple):
    """A metre as it is heard. In compound time, a beat has three parts."""

    beats: int
    is_compound: bool


class Beats(NamedTuple):
    counting: Counting
    fit: float
    # When each beat begins, and when the last one ends.
    seconds: Floats
    divisions: Indices
    # How many beats of its bar come before the first.
    skipped: int

    @property
    def usual_seconds(self) -> float:
        return float(np.median(np.diff(self.seconds)))

    @property
    def rubato(self) -> float:
        """This player's own, but not so far from the usual that one wrong beat could upset it."""
        changes = abs(np.diff(np.log(np.diff(self.seconds))))
        own = np.median(changes) if len(changes) else _RUBATO
        return float(np.clip(1.5 * own, _RUBATO / 2, _RUBATO * 1.5))

    def places(self, seconds: Floats) -> tuple[Floats, Floats]:
        """In beats from the first bar line: as played, and at the nearest part of the beat."""
        played = np.interp(seconds, self.seconds, np.arange(len(self.seconds)))
        parts = self.divisions[np.minimum(played.astype(int), len(self.divisions) - 1)]
        return played + self.skipped, np.rint(played * parts) / parts + self.skipped


def likeliest_beats(
    strokes: Strokes,
    countings: Sequence[Counting],
    expected: float,
    freedom: float,
    rubato: float = _RUBATO,
) -> Iterator[Beats]:
    """For each counting. A beat lasts `expected` seconds, give or take the share `freedom`."""
    pips = _Pips(strokes, expected)
    # The arrays have a row for each beat of each counting's bar. The other two axes are the pip
    # at which the beat ends, and its length.
    rows = [(counting, beat) for counting in countings for beat in range(counting.beats)]
    row_before = np.array([rows.index((one, (beat - 1) % one.beats)) for one, beat in rows])
    kind = np.array([int(counting.is_compound) for counting, _ in rows])
    stress = np.array([_stress(one.beats, beat) for one, beat in rows])[:, None, None]
    opening = _SQUARE_START * np.array([not beat for _, beat in rows])[:, None, None]
    shape = len(pips.seconds), len(_LENGTHS)
    best = np.full((len(rows), *shape), -np.inf, np.float32)
    length_before = np.zeros(best.shape, np.uint8)
    stretch, division = np.zeros(shape, np.float32), np.zeros((2, *shape), np.uint8)

    for batch in range(_LONGEST + 1, len(pips.seconds), _BATCH):
        ends = np.arange(batch, min(batch + _BATCH, len(pips.seconds)))
        starts = ends[:, None] - _LENGTHS
        lasts = pips.seconds[ends, None] - pips.seconds[starts]
        stretch[ends] = np.log(lasts / expected)
        fits = pips.fits_within(starts, ends)
        division[:, ends] = chosen = (fits + np.log(_USUAL)[..., None, None]).argmax(axis=1)
        usual = _USUAL[np.arange(2)[:, None, None], chosen]
        own = np.take_along_axis(fits, chosen, axis=0)
        # 2.7 makes the chances of all the lengths that `_tempo_fit` allows add up to 1.
        own -= np.log(2.7 * rubato * lasts) + (stretch[ends] / freedom) ** 2 / 2
        own = own[kind] + stress * pips.weight[starts] + np.maximum(stress, 0) * pips.lack[starts]
        as_first = np.log(usual)[kind] + opening * (starts == _LONGEST)
        changed = ((1 - _KEPT) * usual).astype(np.float32)[..., None]
        # No beat is shorter than this many pips, so those that end in them do not need each other.
        for at in range(0, len(ends), _SHORTEST):
            part = slice(at, at + _SHORTEST)
            start, end = starts[part], ends[part]
            is_kept = division[:, end, :, None] == division[:, start]
            step = np.log(changed[:, part] + np.float32(_KEPT) * is_kept)
            step += _tempo_fit(stretch[end, :, None] - stretch[start], rubato)
            chains = best[row_before[:, None, None], start] + step[kind]
            length_before[:, end] = which = chains.argmax(axis=-1)
            so_far = np.take_along_axis(chains, which[..., None], axis=-1)[..., 0]
            best[:, end] = np.where(start > _LONGEST, so_far, as_first[:, part]) + own[:, part]

    for counting in countings:
        top = rows.index((counting, 0))
        endings = best[top : top + counting.beats, -_LONGEST:]
        row, pip, length = map(int, np.unravel_index(endings.argmax(), endings.shape))
        row, pip = top + row, len(pips.seconds) - _LONGEST + pip
        path, parts = [pip], []
        while pip > _LONGEST:
            parts.append(division[kind[row], pip, length])
            row, pip, length = (
                row_before[row],
                pip - _LENGTHS[length],
                length_before[row, pip, length],
            )
            path.append(pip)
        skipped = (rows[row][1] + 1) % counting.beats
        seconds = pips.seconds[path[::-1]]
        # The expected tempo was only a guess, so being steadily quicker or slower is no fault.
        refund = len(parts) * (np.log(np.diff(seconds) / expected).mean() / freedom) ** 2 / 2
        yield Beats(counting, endings.max() + refund, seconds, _DIVISIONS[parts[::-1]], skipped)


def _stress(beats: int, beat: int) -> float:
    """Above the bar's average. The middle of four beats has some."""
    stresses = [1, 0, 0.4, 0] if beats == 4 else [1] + [0] * (beats - 1)
    return stresses[beat] - sum(stresses) / beats


def _tempo_fit(change: Floats, rubato: float) -> Floats:
    """Student's t with three degrees of freedom, which allows for a breath now and then."""
    return -2 * np.log1p((change / rubato) ** 2 / 3)


class _Pips:
    """They begin a long beat before the first stroke, and end a long beat after the last."""

    def __init__(self, strokes: Strokes, expected: float) -> None:
        self._strokes = strokes
        width = expected / _PIPS
        own_pip = np.rint(strokes.seconds / width).astype(int) + _LONGEST
        self.seconds = width * (np.arange(own_pip[-1] + _LONGEST + 1) - _LONGEST)
        # A beat with no note could as well be a pip earlier or later.
        self._leeway = 2.5 * width
        self._accent = np.full(len(self.seconds), np.nan)
        self.weight = np.zeros(len(self.seconds))
        self.lack = np.full(len(self.seconds), _SILENT_BAR_LINE)
        self.lack[:_LONGEST] = self.lack[own_pip] = 0
        # A pip takes the time of its strongest stroke.
        order = np.lexsort((-strokes.accent, own_pip))
        pips, firsts = np.unique(own_pip[order], return_index=True)
        self.seconds[pips] = strokes.seconds[strongest := order[firsts]]
        self._accent[pips] = strokes.accent[strongest]
        self.weight[pips] = strokes.weight[strongest]
        # Strokes on no part of the beat, in a second: very few, except in ornaments (under 0.09 s
        # apart) and in chords that are not quite together.
        gaps = np.diff(strokes.seconds, prepend=-np.inf, append=np.inf)
        nearest = np.minimum(gaps[:-1], gaps[1:])
        self._stray_fit = np.log(0.1 + 0.7 * (nearest < 0.09) + 15 * np.exp(-nearest / 0.03))

    def fits_within(self, starts: Indices, ends: Indices) -> Floats:
        """For each division, how well the strokes of each of the beats lie on it."""
        times = self._strokes.seconds
        begins, stops = self.seconds[starts].ravel(), self.seconds[ends].repeat(len(_LENGTHS))
        firsts = np.searchsorted(times, begins, "right")
        counts = np.searchsorted(times, stops) - firsts
        # From here on, there is an entry for each stroke in each beat.
        beat = np.repeat(np.arange(len(begins)), counts)
        rank = np.arange(len(beat)) - (np.cumsum(counts) - counts)[beat]
        stroke, follows, length = firsts[beat] + rank, rank > 0, (stops - begins)[beat]
        share = (times[stroke] - begins[beat]) / length
        spread = np.hypot(_UNSTEADY_SECONDS, _UNSTEADY_SHARE * length)
        on_time = -np.log(np.sqrt(2 * np.pi) * spread)
        stray, accent = self._stray_fit[stroke], _ON_PART * self._strokes.accent[stroke]
        # A beat should begin with a stroke that stands out from the others in it.
        above = self._strokes.accent[stroke] - self._accent[starts.ravel()][beat]
        rivals = np.bincount(beat, np.exp(_ON_BEAT * above), len(begins))
        is_silent = np.isnan(self._accent[starts.ravel()])
        silence = np.where((counts > 0) & (firsts > 0), _SYNCOPATED, _SILENT_BEAT) * self._leeway
        opening = np.log(np.where(is_silent, silence, (1 + counts) / (1 + rivals)))
        fits = []
        for parts in _DIVISIONS.tolist():
            part = np.rint(share * parts).astype(int)
            late = (share - part / parts) * length / spread
            late -= _LAG * np.roll(late, 1) * follows
            fit = on_time - late**2 / 2
            if parts > 3:
                fit += accent * (part % (parts // (2 if parts % 3 else 3)) == 0)
            is_free = (part > 0) & (part < parts) & ~(follows & (part == np.roll(part, 1)))
            is_placed = is_free & (fit > stray)
            placed = np.bincount(beat, is_placed, len(begins))
            from_end = np.bincount(beat, is_placed * (parts - part), len(begins))
            runs_to_end = (placed > 0) & (from_end == placed * (placed + 1) / 2)
            figure = np.where(
                placed == parts - 1, _RUN, runs_to_end * _LONG_THEN_RUN / max(1, parts - 2)
            )
            # With one or two parts, there is nothing but the run.
            figure *= 1 + (parts <= 2) * _LONG_THEN_RUN / _RUN
            pattern = np.log(figure + _ANY / 2 ** (parts - 1))
            fits.append(np.bincount(beat, np.where(is_placed, fit, stray), len(begins)) + pattern)
        return np.reshape(fits + opening, (len(_DIVISIONS), *starts.shape))
