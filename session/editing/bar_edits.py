"""What the user can ask to have done to the chosen bars, in all parts at once."""

from collections.abc import Callable
from functools import partial

from mutui.lang.reading.text import counted
from mutui.lang.writing.edits import BarAction, ChangeBars, Edit
from mutui.session.editing.chosen_bars import ChosenBars, Stretch
from mutui.session.editing.edit_queue import EditQueue
from mutui.session.editing.selection import Selection

# From the chosen bars: the edit, the bars to choose after it, and what to tell the user.
_Change = Callable[[Stretch], tuple[ChangeBars, Stretch | None, str]]


class BarEdits:
    """`tick` is where the user is. While no bars are chosen, its bar is meant."""

    def __init__(self, queue: EditQueue, selection: Selection, chosen: ChosenBars) -> None:
        self._queue = queue
        self.chosen = chosen
        # Bars that stayed chosen out of sight could be deleted by mistake.
        selection.changed.connect(lambda: chosen.clear() if selection.is_passage else None)

    def choose(self, begun: float, reached: float) -> None:
        self._choose(partial(self.chosen.choose_ticks, begun, reached))

    def extend(self, step: int, tick: float) -> None:
        self._choose(partial(self.chosen.extend, step, tick))

    def choose_none(self) -> None:
        self._queue.in_turn(self.chosen.clear)

    def insert(self, tick: float, is_after: bool = False) -> None:
        """As many empty bars as are chosen."""

        def change(bars: Stretch) -> tuple[ChangeBars, Stretch, str]:
            new = bars.moved(bars.size * is_after)
            where = f"after bar {bars.last}" if is_after else f"before bar {bars.first}"
            return ChangeBars("insert", *new), new, f"Inserted {counted(bars.size, 'bar')} {where}"

        self._submit(tick, change)

    def delete(self, tick: float) -> None:
        self._submit(tick, lambda bars: (ChangeBars("delete", *bars), None, f"Deleted {bars}"))

    def duplicate(self, tick: float) -> None:
        self._shifting(tick, "duplicate", lambda bars: bars.size, "Duplicated {} as {}")

    def move(self, tick: float, step: int) -> None:
        self._shifting(tick, "move", lambda _: step, "Moved {} to {}")

    def _shifting(
        self, tick: float, action: BarAction, shift: Callable[[Stretch], int], said: str
    ) -> None:
        def change(bars: Stretch) -> tuple[ChangeBars, Stretch, str]:
            new, by = bars.moved(shift(bars)), shift(bars) * (action == "move")
            return ChangeBars(action, *bars, by), new, said.format(bars, new)

        self._submit(tick, change)

    def _choose(self, choose: Callable[[], None]) -> None:
        def step() -> None:
            self._queue.choose(())
            choose()
            self._queue.say(f"Chose {self.chosen.stretch}")

        self._queue.in_turn(step)

    def _submit(self, tick: float, change: _Change) -> None:
        planned: list[tuple[ChangeBars, Stretch | None, str]] = []

        def plan(_: object) -> Edit:
            planned.append(change(self.chosen.stretch or self.chosen.stretch_at(tick)))
            return planned[-1][0]

        def made() -> str:
            _, bars, remark = planned[-1]
            if bars:
                self.chosen.choose(*bars)
            else:
                self.chosen.clear()
            return remark

        self._queue.submit(plan, made)
