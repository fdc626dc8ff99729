"""The live loops as a second piano roll. They have no place in the text, so it only shows."""

from rich.segment import Segment

from mutui.tui.roll.widget import PianoRoll


class LoopRoll(PianoRoll, can_focus=False):
    def __init__(self) -> None:
        super().__init__()
        # Its ruler does not count the song's bars.
        self.disable_messages(self.SeekRequested, self.LoopRequested)

    def _corner(self) -> Segment:
        width = self._view.keyboard.width
        return Segment(f"{'loop':^{width}.{width}}", super()._corner().style)
