"""What the user can ask to have done to the chosen bars, in all parts at once."""

from collections.abc import Callable
from functools import partial

from mutui.lang.reading.text import counted
from mutui.lang.writing.edits import BarAction, ChangeBars, Edit
from mutui.session.editing.chosen_bars import ChosenBars, Stretch
from mutui.session.editing.edit_queue import EditQueue
from mutui.session.editing.selection import Selection

# The tick at which the user is. It is asked for late, since edits that are waiting may move it.
Here = Callable[[], float]
# From the chosen bars: the edit, the bars to choose after it, and what to tell the user.
_Change = Callable[[Stretch], tuple[ChangeBars, Stretch | None, str]]


class BarEdits:
    """While no bars are chosen, the one that is `here` is meant."""

    def __init__(self, queue: EditQueue, selection: Selection, chosen: ChosenBars) -> None:
        self._queue = queue
        self.chosen = chosen
        # Bars that stayed chosen out of sight could be deleted by mistake.
        selection.changed.connect(lambda: chosen.clear() if selection.is_passage else None)

    def choose(self, begun: float, reached: float) -> None:
        self._choose(lambda: begun, lambda tick: self.chosen.choose_ticks(tick, reached))

    def choose_one(self, here: Here) -> None:
        self._choose(here, lambda tick: self.chosen.choose_ticks(tick, tick))

    def extend(self, step: int, here: Here) -> None:
        self._choose(here, partial(self.chosen.extend, step))

    def choose_none(self) -> None:
        self._queue.in_turn(self.chosen.clear)

    def insert(self, here: Here, is_after: bool = False) -> None:
        """As many empty bars as are chosen."""

        def change(bars: Stretch) -> tuple[ChangeBars, Stretch, str]:
            new = bars.moved(bars.size * is_after)
            where = f"after bar {bars.last}" if is_after else f"before bar {bars.first}"
            return ChangeBars("insert", *new), new, f"Inserted {counted(bars.size, 'bar')} {where}"

        self._submit(here, change)

    def delete(self, here: Here) -> None:
        self._submit(here, lambda bars: (ChangeBars("delete", *bars), None, f"Deleted {bars}"))

    def duplicate(self, here: Here) -> None:
        self._shifting(here, "duplicate", lambda bars: bars.size, "Duplicated {} as {}")

    def move(self, here: Here, step: int) -> None:
        self._shifting(here, "move", lambda _: step, "Moved {} to {}")

    def _shifting(
        self, here: Here, action: BarAction, shift: Callable[[Stretch], int], said: str
    ) -> None:
        def change(bars: Stretch) -> tuple[ChangeBars, Stretch, str]:
            new, by = bars.moved(shift(bars)), shift(bars) * (action == "move")
            return ChangeBars(action, *bars, by), new, said.format(bars, new)

        self._submit(here, change)

    def _choose(self, here: Here, choose: Callable[[float], None]) -> None:
        def step() -> None:
            # It may depend on the chosen note, which the bars then take the place of.
            tick = here()
            self._queue.choose(())
            choose(tick)
            self._queue.say(f"Chose {self.chosen.stretch}")

        self._queue.in_turn(step)

    def _submit(self, here: Here, change: _Change) -> None:
        planned: list[tuple[ChangeBars, Stretch | None, str]] = []

        def plan(_: object) -> Edit:
            planned.append(change(self.chosen.stretch or self.chosen.stretch_at(here())))
            return planned[-1][0]

        def made() -> str:
            _, bars, remark = planned[-1]
            if bars:
                self.chosen.choose(*bars)
            else:
                self.chosen.clear()
            return remark

        self._queue.submit(plan, made)
