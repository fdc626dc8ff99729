"""Find and replace, in a bar beside the editor."""

import re
from bisect import bisect_left
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import HorizontalGroup, VerticalGroup
from textual.content import Content
from textual.widgets import Button, Input, Label

from mutui.lang.reading.text import counted
from mutui.tui.editor.widget import Editor

_MOST_MARKED = 20_000


class FindBar(VerticalGroup):
    """Hidden until `open` is called. What is sought is plain text, never a pattern."""

    DEFAULT_CSS = """
    FindBar {
        display: none;
        background: $surface;
        & .caption { width: 9; padding-left: 1; color: $text-muted; }
        & HorizontalGroup > Input.field {
            width: 1fr;
            padding: 0 1;
            background: $panel;
            background-tint: transparent;
            &:ansi { text-style: underline; }
        }
        & #count, & #scope { min-width: 10; padding: 0 1; text-align: right; color: $text-muted; }
        & #count.-none { color: $error; }
        & #case, & #all {
            width: 8;
            min-width: 8;
            color: $foreground;
            background: $panel;
            background-tint: transparent;
            text-style: none;
            &:focus { color: $primary; background: $background; text-style: bold reverse; }
        }
    }
    """
    BINDINGS: ClassVar = [
        Binding("escape", "close", "Close"),
        Binding("down", "step(1)", "Next"),
        Binding("up", "step(-1)", "Previous"),
        Binding("ctrl+a", "replace_all", "Replace all", priority=True),
        # With priority, the focus has moved before the next key is handed out.
        Binding("tab", "focus_part(1)", show=False, priority=True),
        Binding("shift+tab", "focus_part(-1)", show=False, priority=True),
    ]

    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self._editor = editor
        self._sought = _field("↓ Next · ↑ Previous · esc Close")
        self._replacement = _field("enter One · ctrl+a All")
        self._case = Button(_case_label(False), id="case", compact=True, tooltip="Match case")
        self._matching_case = False
        self._all = Button("All", id="all", compact=True)
        self._count = Label(id="count")
        self._scope_sign = Label(id="scope")
        self._replacing = HorizontalGroup(
            Label("Replace", classes="caption"),
            self._replacement,
            self._scope_sign,
            self._all,
        )
        self._matches: list[tuple[int, int]] = []
        # The user's own selection, as start, end and revision. It is kept here because finding
        # selects each match in its place.
        self._selection: tuple[int, int, int] | None = None
        self._found: tuple[int, int] | None = None
        self._case.active_effect_duration = self._all.active_effect_duration = 0
        self._searched: tuple[int, re.Pattern[str] | None] | None = None

    def compose(self) -> ComposeResult:
        yield HorizontalGroup(
            Label("Find", classes="caption"), self._sought, self._count, self._case
        )
        yield self._replacing

    def on_mount(self) -> None:
        self.watch(self._editor, "selection", self._follow_editor, init=False)

    def open(self, *, replace: bool = False) -> None:
        """Begin with the selected text, if that is part of one line."""
        self._note_selection()
        selected = self._editor.selected_text
        if selected and selected.isprintable():
            self._sought.value = selected
        self.display, self._replacing.display = True, replace
        self._sought.focus().select_all()
        self._show()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action != "replace_all" or self.screen.focused is self._replacement

    def action_step(self, step: int) -> None:
        """Select a match after the cursor (1), before it (-1), or at it if there is one (0)."""
        if not self._sought.value and not self.display:
            self.open()
        elif matches := self._search():
            selected = self._editor.selected_offsets
            place = bisect_left(matches, selected[:1])
            if step < 0 or matches[place : place + 1] == [selected]:
                place += step
            self._found = matches[place % len(matches)]
            self._editor.go_to(*self._found)
        elif not self.display:
            self.open()
        self._show()

    def action_replace(self) -> None:
        """Replace the selected match and select the next. With none selected, only select one."""
        selected = self._editor.selected_offsets
        if selected in self._search():
            self._editor.replace_offsets(*selected, self._replacement.value)
        self.action_step(0)

    def action_replace_all(self) -> None:
        # This key has priority, so letters typed before it may not have reached the field yet.
        self._replacement.call_later(self._replace_all)

    def action_focus_part(self, step: int) -> None:
        """From what is sought, Tab leads to its replacement before the case switch."""
        replacing = [self._replacement, self._all] if self._replacing.display else []
        order = [self._sought, *replacing, self._case]
        place = next((n for n, part in enumerate(order) if part is self.screen.focused), 0)
        self.screen.set_focus(order[(place + step) % len(order)])

    def action_close(self) -> None:
        self._editor.focus()
        self.display = False
        self._editor.show_matches(())
        self._searched = self._selection = None

    def on_input_changed(self, event: Input.Changed) -> None:
        event.stop()
        if event.input is self._sought and self.display:
            self.action_step(0)

    def on_input_submitted(self, event: Input.Submitted) -> None:
        event.stop()
        if event.input is self._sought:
            self.action_step(1)
        else:
            self.action_replace()

    def on_button_pressed(self, event: Button.Pressed) -> None:
        event.stop()
        if event.button is self._all:
            self.action_replace_all()
        else:
            self._matching_case = not self._matching_case
            self._case.label = _case_label(self._matching_case)
            self.action_step(0)

    def _replace_all(self) -> None:
        if not (pattern := self._pattern()):
            return
        text, replacement, scope = self._editor.text, self._replacement.value, self._scope()
        start, end = scope or (0, len(text))
        part, count = pattern.subn(lambda _: replacement, text[start:end])
        self._editor.replace_all(text[:start] + part + text[end:])
        self._selection = (start, start + len(part), self._editor.revision) if scope else None
        self._show()
        self.notify(f"Made {counted(count, 'replacement')}{' in the selection' if scope else ''}")

    def _scope(self) -> tuple[int, int] | None:
        """The selection that Replace All keeps to, unless that only named what to seek."""
        span = self._selection and self._editor.span_now(*self._selection)
        if not span:
            return None
        selected, pattern = self._editor.text[slice(*span)], self._pattern()
        is_one_word = len(selected.split()) == 1 and "\n" not in selected
        if pattern and (
            pattern.fullmatch(selected) or (is_one_word and not pattern.search(selected))
        ):
            return None
        return span

    def _note_selection(self) -> None:
        start, end = self._editor.selected_offsets
        if (start, end) != self._found:
            self._selection = (start, end, self._editor.revision) if start < end else None

    def _follow_editor(self) -> None:
        if self.display:
            if self._editor.has_focus:
                self._note_selection()
            self._show()

    def _pattern(self) -> re.Pattern[str] | None:
        flags = re.NOFLAG if self._matching_case else re.IGNORECASE
        return re.compile(re.escape(self._sought.value), flags) if self._sought.value else None

    def _search(self) -> list[tuple[int, int]]:
        pattern = self._pattern()
        if self._searched != (self._editor.revision, pattern):
            self._searched = (self._editor.revision, pattern) if self.display else None
            found = pattern.finditer(self._editor.text) if pattern else ()
            self._matches = [match.span() for match in found]
            if self.display:
                near = bisect_left(self._matches, self._editor.selected_offsets)
                first = max(0, near - _MOST_MARKED // 2)
                self._editor.show_matches(self._matches[first : first + _MOST_MARKED])
        return self._matches

    def _show(self) -> None:
        matches, selected = self._search(), self._editor.selected_offsets
        place = bisect_left(matches, selected)
        if matches[place : place + 1] == [selected]:
            self._count.update(f"{place + 1:,} of {len(matches):,}")
        elif matches:
            self._count.update(f"{len(matches):,} found")
        else:
            self._count.update("no match" if self._sought.value else "")
        self._scope_sign.update("in selection" if self._scope() else "")
        self._count.set_class(not matches, "-none")


def _case_label(is_on: bool) -> Content:
    return Content("[x] Aa" if is_on else "[ ] Aa")


def _field(placeholder: str) -> Input:
    return Input(placeholder=placeholder, compact=True, classes="field")
