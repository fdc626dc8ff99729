"""The live loops as a second piano roll. They have no place in the text, so it only shows."""

from rich.segment import Segment

from mutui.session.compiling.score_index import ScoreIndex
from mutui.session.roll.rows import lanes_in_use
from mutui.tui.roll.widget import PianoRoll


class LoopRoll(PianoRoll, can_focus=False):
    def show(self, index: ScoreIndex, middle_c_octave: int = 4, fit: bool = False) -> None:
        # Drums need only the ruler and a row each. The song's roll can use the rest.
        lanes = lanes_in_use(index)
        self.styles.max_height = 1 + len(lanes) if all(lane.drum for lane in lanes) else None
        super().show(index, middle_c_octave, fit)

    def _corner(self) -> Segment:
        width = self._view.keyboard.width
        return Segment(f"{'loop':^{width}.{width}}", super()._corner().style)
