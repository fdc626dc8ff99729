"""The chosen stretch of bars, which all views of the song share."""

from typing import NamedTuple

from mutui.lang.score.model import Score
from mutui.session.compiling.versions import Versions
from mutui.session.signals import Signal


class Stretch(NamedTuple):
    """Bars as they are played, counted from 1. It includes the last."""

    first: int
    last: int

    def __str__(self) -> str:
        return f"bar {self.first}" if self.first == self.last else f"bars {self.first}-{self.last}"

    @property
    def size(self) -> int:
        return self.last - self.first + 1

    def moved(self, bars: int) -> "Stretch":
        return Stretch(self.first + bars, self.last + bars)

    def ticks(self, score: Score) -> tuple[int, int]:
        return score.bars.start_of(self.first), score.bars.start_of(self.last + 1)


class ChosenBars:
    def __init__(self, versions: Versions) -> None:
        self.changed: Signal[()] = Signal()
        self._versions = versions
        # The bar at which the choice began, and the one that it has reached.
        self._ends: tuple[int, int] | None = None

    @property
    def score(self) -> Score:
        return self._versions.good.piece.score if self._versions.good else Score()

    @property
    def stretch(self) -> Stretch | None:
        return self._ends and Stretch(*sorted(map(self._within_piece, self._ends)))

    @property
    def ticks(self) -> tuple[int, int] | None:
        """In the version that plays."""
        return self.stretch and self.stretch.ticks(self.score)

    def stretch_at(self, tick: float) -> Stretch:
        bar = self._within_piece(self.score.bars.bar_at(max(0, tick)))
        return Stretch(bar, bar)

    def choose(self, begun: int, reached: int) -> None:
        """The bars between these two, which may come in either order."""
        self._set((self._within_piece(begun), self._within_piece(reached)))

    def choose_ticks(self, begun: float, reached: float) -> None:
        self.choose(*(self.score.bars.bar_at(max(0, tick)) for tick in (begun, reached)))

    def extend(self, step: int, tick: float) -> None:
        """Reach a bar further or less far. With none chosen, begin with the bar at the tick."""
        begun, reached = self._ends or self.stretch_at(tick)
        self.choose(begun, self._within_piece(reached) + step)

    def clear(self) -> None:
        self._set(None)

    def _within_piece(self, bar: int) -> int:
        return max(1, min(bar, self.score.bars.bar_at(max(0, self.score.length - 1))))

    def _set(self, ends: tuple[int, int] | None) -> None:
        if ends != self._ends:
            self._ends = ends
            self.changed.emit()
