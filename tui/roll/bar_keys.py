"""The keys that choose and edit bars, which are the same in the roll and in the form."""

from mutui.session.editing.bar_edits import BarEdits
from mutui.tui.widgets.painted_widget import key

BAR_KEYS = [
    key("b", "choose_bar", "Choose this bar", "bars.choose"),
    key("right_curly_bracket", "extend_bars(1)", "Choose bars: on to the next", "bars.further"),
    key("left_curly_bracket", "extend_bars(-1)", "Choose bars: back to the previous", "bars.back"),
    key("i", "insert_bars(False)", "Insert empty bars before the chosen bars", "bars.insert"),
    key("I", "insert_bars(True)", "Insert empty bars after the chosen bars", "bars.insert_after"),
    key("X", "delete_bars", "Delete the chosen bars", "bars.delete"),
    key("D", "duplicate_bars", "Duplicate the chosen bars", "bars.duplicate"),
    key("less_than_sign", "move_bars(-1)", "Move the chosen bars earlier", "bars.earlier"),
    key("greater_than_sign", "move_bars(1)", "Move the chosen bars later", "bars.later"),
]


class BarActions:
    """For a widget that has `BAR_KEYS` among its bindings."""

    _bars: BarEdits

    def _here(self) -> float:
        """The tick whose bar is meant while none are chosen."""
        raise NotImplementedError

    def action_choose_bar(self) -> None:
        self._bars.choose_one(self._here)

    def action_extend_bars(self, step: int) -> None:
        self._bars.extend(step, self._here)

    def action_insert_bars(self, is_after: bool) -> None:
        self._bars.insert(self._here, is_after)

    def action_delete_bars(self) -> None:
        self._bars.delete(self._here)

    def action_duplicate_bars(self) -> None:
        self._bars.duplicate(self._here)

    def action_move_bars(self, step: int) -> None:
        self._bars.move(self._here, step)
