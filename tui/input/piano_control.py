"""Opens and closes the piano bar, and shows there what the keyboards are doing."""

from collections.abc import Callable

from mutui.session.input.recording import GRIDS
from mutui.session.workspace import Workspace
from mutui.tui.dialogs.conversation import Conversation
from mutui.tui.dialogs.pick import Pick
from mutui.tui.layout.panes import Panes


class PianoControl:
    def __init__(
        self, panes: Panes, space: Workspace, usual_channel: Callable[[], int], user: Conversation
    ) -> None:
        self._bar, self._go_to = panes.piano, panes.go_to
        self._keyboards = keyboards = space.keyboards
        self._recorder = keyboards.recorder
        self._versions = space.versions
        self._transport = space.transport
        self._usual_channel = usual_channel
        self._user = user
        self._is_piano = False
        keyboards.changed.connect(self._show)
        self._bar.pressed.connect(lambda character: keyboards.press(character, usual_channel()))
        self._bar.left.connect(self.toggle_piano)

    def toggle_piano(self) -> None:
        self._is_piano = not self._bar.has_focus
        self._show()
        if self._is_piano:
            self._bar.screen.set_focus(self._bar)
        else:
            self._go_to("editor")

    def toggle_step_entry(self) -> None:
        self._keyboards.toggle_step_entry()
        self._open_piano_if_needed(self._keyboards.is_stepping)

    def toggle_recording(self) -> None:
        is_starting = not self._recorder.is_on
        self._keyboards.toggle_recording()
        self._open_piano_if_needed(is_starting)

    async def pick_grid(self) -> None:
        items = [(name, name.replace("T", " triplets")) for name in GRIDS]
        if grid := await self._user.ask(Pick("Grid", items, current=self._recorder.grid)):
            self._recorder.grid = grid
        self._show()

    def _open_piano_if_needed(self, is_entering: bool) -> None:
        """With no MIDI keyboard, the computer's is the one to play on."""
        if not self._transport.status.connections.input and self._bar.has_focus != is_entering:
            self.toggle_piano()

    def _show(self) -> None:
        keyboards, is_recording = self._keyboards, self._recorder.is_on
        modes = {
            "RECORD": is_recording,
            "STEP ENTRY": keyboards.is_stepping,
            "PIANO": self._is_piano,
        }
        mode = next((name for name, is_on in modes.items() if is_on), "")
        channel = keyboards.written_channel or self._usual_channel()
        settings = f"{keyboards.piano.describe(self._versions.middle_c_octave)}  ch {channel}"
        self._bar.show(
            mode, f"{settings}  grid {self._recorder.grid}" if is_recording else settings
        )
