"""The arrangement of the screen: which panes are shown, how large, and which has the keys."""

import asyncio
from typing import TYPE_CHECKING, Literal

from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical
from textual.geometry import Offset
from textual.widget import Widget

from mutui.tui.editor.widget import Editor
from mutui.tui.layout.pane_edges import FileTitle, StatusLine, UprightDivider, ViewTabs

if TYPE_CHECKING:
    from mutui.session.repl.session import Repl
    from mutui.session.workspace import Workspace
    from mutui.tui.editor.find_bar import FindBar
    from mutui.tui.repl.pane import ReplPane

Pane = Literal["editor", "views", "repl"]

_VIEWS = ["Roll", "Events", "Mixer", "Controls", "Form"]
# It has keys of its own, but no tab: it lies under the roll.
_LANE = "Lane"
_NARROWEST = 16
_SHORTEST_EDITOR = 4
# The line that was typed, and the next prompt.
_PROMPT_ROWS = 2
# On a wide screen the roll gets what the text does not need.
_WIDEST_FIRST_EDITOR = 72


class Panes(Vertical):
    """At first it has only the editor and the panes' edges. `fill` brings the rest."""

    DEFAULT_CSS = "Panes > #repl > * { height: 1fr; padding-left: 1; }"

    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self.editor = editor
        self.title = FileTitle()
        self.status = StatusLine()
        self.views: dict[str, Widget] = {}
        self._tabs = ViewTabs(_VIEWS)
        self._divider = UprightDivider()
        self._panes: dict[Pane, Widget] = {
            "editor": Vertical(self.title, self.editor),
            "views": Vertical(self._tabs),
            "repl": Vertical(id="repl"),
        }
        self._upper = Horizontal(self._panes["editor"], self._divider, self._panes["views"])
        self._find_bar: FindBar | None = None
        self._hidden: set[Pane] = set()
        self._maximised: Pane | None = None
        # As the user has set them: the editor's share of the width, and the REPL's rows.
        self._editor_share: float | None = None
        self._repl_rows: int | None = None
        # The REPL grows to show a long reply, for as long as it has the keys.
        self._reply_rows = 0
        # The loops' roll is this many times as tall as the song's. It is 0 while there are none.
        self._loop_shares = 0
        self._has_lane = False
        self._tabs.clicked.connect(self.show_view)
        self._divider.dragged.connect(lambda to: self.widen_editor(to.x - self._editor_width()))
        self.status.dragged.connect(self._drag_repl_edge)

    def compose(self) -> ComposeResult:
        self._arrange()
        yield from (self._upper, self.status, self._panes["repl"])

    async def fill(self, repl: "Repl", workspace: "Workspace") -> None:
        from mutui.tui.editor import problems
        from mutui.tui.form import widget as form
        from mutui.tui.input import piano_bar
        from mutui.tui.mixer import controls
        from mutui.tui.mixer import widget as mixer
        from mutui.tui.repl import loop_texts
        from mutui.tui.repl import pane as repl_pane
        from mutui.tui.roll import editable, event_list, lane, loop_roll

        self.roll = editable.EditableRoll(workspace.edits, workspace.bar_edits, workspace.copying)
        self.loop_roll = loop_roll.LoopRoll()
        self.loop_texts = loop_texts.LoopTexts()
        self.events = event_list.EventList()
        self.mixer = mixer.Mixer()
        self.controls = controls.ControlsPanel()
        self.form = form.Form(workspace, lambda: self.go_to("editor"))
        views = (self.roll, self.events, self.mixer, self.controls, self.form)
        self.lane = lane.Lane(self.roll, workspace, self._leave_lane)
        self.roll.lane_wanted.connect(lambda: self.show_view(_LANE))
        self.views = {**dict(zip(_VIEWS, views, strict=True)), _LANE: self.lane}
        self.problems = problems.Problems()
        self.piano = piano_bar.PianoBar()
        self.repl = repl_pane.ReplPane(repl)
        self._arrange()
        await asyncio.gather(
            self._panes["views"].mount(*views, self.lane, self.loop_roll),
            self._panes["repl"].mount(self.repl),
            self.mount(self.loop_texts, self.piano, before=self.status),
        )

    def share_roll(self, has_loops: bool, has_song: bool) -> None:
        shares = has_loops * (1 if has_song else 8)
        if shares != self._loop_shares:
            self._loop_shares = shares
            self._arrange()

    def find(self, step: int = 0) -> None:
        self.go_to("editor")
        # Queued here, so that keys typed after Ctrl+F wait until the find bar is open.
        self.call_later(self._find, step)

    def mount_problems(self) -> None:
        """Most songs open without any, so their list is mounted when it is first needed."""
        # Nothing is attached once the app is ending.
        if self.is_attached and not self.problems.is_attached:
            self.mount(self.problems, before=self.piano)

    async def _find(self, step: int) -> None:
        if not self.is_attached:
            return
        if not self._find_bar:
            from mutui.tui.editor.find_bar import FindBar

            self._find_bar = FindBar(self.editor)
            await self.mount(self._find_bar, after=self._upper)
        if step:
            self._find_bar.action_step(step)
        else:
            self._find_bar.open(replace=True)

    @property
    def active(self) -> Pane:
        focused = self.screen.focused
        around = focused.ancestors_with_self if focused else []
        return next((name for name, pane in self._panes.items() if pane in around), "editor")

    def go_to(self, pane: Pane) -> None:
        """Show a pane and give it the keys, before any key that has been typed since."""
        self._hidden.discard(pane)
        self._maximised = self._maximised and pane
        self._arrange()
        inputs = {"editor": self.editor, "repl": self.repl.input}
        self.screen.set_focus(inputs.get(pane, self.views[self._tabs.current]))

    def visit(self, pane: Pane) -> None:
        self.go_to("editor" if self.active == pane else pane)

    def show_view(self, name: str, with_keys: bool = True) -> None:
        if name == _LANE:
            self._has_lane = True
            self.show_view("Roll")
            self.screen.set_focus(self.lane)
            return
        self._tabs.current = name
        self._tabs.update()
        self._hidden.discard("views")
        if with_keys or self._maximised:
            self.go_to("views")
        else:
            self._arrange()

    def _leave_lane(self, stays_open: bool) -> None:
        self._has_lane = stays_open
        self.go_to("views")

    def next_view(self) -> None:
        names = self._tabs.names
        following = names[(names.index(self._tabs.current) + 1) % len(names)]
        self.show_view(following, with_keys=self.active == "views")

    def maximise(self) -> None:
        self._maximised = None if self._maximised else self.active
        self._arrange()

    def toggle(self, pane: Pane) -> None:
        self._hidden ^= {pane}
        self._maximised = None
        if self.active == pane:
            self.go_to("editor")
        self._arrange()

    def widen_editor(self, columns: int) -> None:
        self._editor_share = (self._editor_width() + columns) / self.app.size.width
        self._arrange()

    def heighten_repl(self, rows: int) -> None:
        self._repl_rows = self._repl_height() + rows
        self._arrange()

    def on_resize(self) -> None:
        self._arrange()

    def on_repl_pane_entered(self, event: "ReplPane.Entered") -> None:
        self._reply_rows = _PROMPT_ROWS + sum(reply.text.count("\n") + 1 for reply in event.replies)
        self._arrange()

    def on_descendant_focus(self) -> None:
        if self._reply_rows and self.active != "repl":
            self._reply_rows = 0
            self._arrange()
        self.title.set_active(self.active == "editor")
        self._tabs.set_active(self.active == "views")
        self.status.set_active(self.active == "repl")

    def _drag_repl_edge(self, to: Offset) -> None:
        self.heighten_repl(self.region.bottom - to.y - 1 - self._repl_height())

    def _editor_width(self) -> int:
        width = self.app.size.width
        wanted = min(width // 2, _WIDEST_FIRST_EDITOR)
        if self._editor_share is not None:
            wanted = round(width * self._editor_share)
        return max(min(_NARROWEST, width // 2), min(wanted, width - _NARROWEST))

    def _repl_height(self) -> int:
        height = self.app.size.height
        wanted = max(3, height // 7) if self._repl_rows is None else self._repl_rows
        return max(1, min(max(wanted, self._reply_rows), height - 2 * _SHORTEST_EDITOR))

    def _arrange(self) -> None:
        shown = {self._maximised} if self._maximised else self._panes.keys() - self._hidden
        for name, pane in self._panes.items():
            pane.display = name in shown
        for title, view in self.views.items():
            tab = "Roll" if title == _LANE and self._has_lane else title
            view.display = tab == self._tabs.current
        if self.views:
            self.loop_roll.display = self.roll.display and self._loop_shares > 0
            self.loop_roll.styles.height = f"{self._loop_shares or 1}fr"
            self.loop_texts.display = "repl" in shown
        self._upper.display = shown != {"repl"}
        self._divider.display = side_by_side = {"editor", "views"} <= shown
        self._panes["editor"].styles.width = self._editor_width() if side_by_side else "1fr"
        self._panes["repl"].styles.height = "1fr" if shown == {"repl"} else self._repl_height()
