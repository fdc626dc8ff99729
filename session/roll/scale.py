"""From ticks to columns."""

from itertools import pairwise
from math import ceil, floor
from typing import NamedTuple

from mutui.lang.score.model import Note, Score

# Columns to the quarter note.
ZOOMS = (1 / 128, 1 / 64, 1 / 32, 1 / 16, 1 / 8, 0.25, 0.5, 1, 2, 4, 8, 16, 32, 64)
_WIDEST_FIT, _CLOSEST_FIT = 0.25, 16
_SAMPLED_NOTES = 400
_SMALL_SHARE = 8
_BARS_IN_SIGHT = 4


class Scale(NamedTuple):
    resolution: int
    zoom: float

    def column(self, tick: float) -> int:
        return floor(tick * self.zoom / self.resolution)

    def tick(self, column: int) -> int:
        """The first tick that lies in a column or after it."""
        return ceil(column * self.resolution / self.zoom)

    def extent(self, note: Note) -> tuple[int, int]:
        """A note's first column and the one after its last. It has at least one."""
        first = self.column(note.start)
        return first, max(first + 1, floor(note.end * self.zoom / self.resolution + 0.5))


def whole_zoom(score: Score, width: int) -> float:
    """The closest zoom that shows the whole piece, but no closer than `fitting_zoom`."""
    fitting = (zoom for zoom in ZOOMS if score.length * zoom <= width * score.resolution)
    return min(max(fitting, default=ZOOMS[0]), fitting_zoom(score, width))


def fitting_zoom(score: Score, width: int) -> float:
    """A zoom that tells the short notes apart, or a closer one if there is room to spare."""
    bar = max(metre.bar_ticks(score.resolution) for metre in score.metres[:2])
    starts = sorted({note.start for note in score.notes[:_SAMPLED_NOTES]})
    steps = sorted(later - earlier for earlier, later in pairwise(starts))
    # A few grace notes should not set the scale for the whole piece.
    short = steps[len(steps) // _SMALL_SHARE] if steps else score.resolution
    scales = [
        Scale(score.resolution, zoom) for zoom in ZOOMS if _WIDEST_FIT <= zoom <= _CLOSEST_FIT
    ]

    def closest_with(ticks: int) -> float:
        fitting = (scale.zoom for scale in scales if scale.column(ticks) <= width)
        return max(fitting, default=_WIDEST_FIT)

    legible = min((scale.zoom for scale in scales if scale.column(short)), default=_CLOSEST_FIT)
    roomy = closest_with(min(max(score.length, 2 * bar), _BARS_IN_SIGHT * bar))
    return min(max(legible, roomy), closest_with(bar))
