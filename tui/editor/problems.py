"""The list of errors and warnings."""

from collections.abc import Iterable
from pathlib import PurePath

from textual.content import Content
from textual.widgets import OptionList

from mutui.lang.reading.diagnostics import Diagnostic
from mutui.lang.reading.text import counted, printable
from mutui.session.signals import Signal

_SIGNS = {"error": "●", "warning": "▲"}


class Problems(OptionList):
    """Errors come first. It is hidden while there is nothing to list."""

    DEFAULT_CSS = """
    Problems {
        display: none;
        height: auto;
        max-height: 4;
        padding: 0;
        border: none;
        border-top: solid $border-blurred;
        border-title-color: $text-muted;
        background: $background;
        scrollbar-size-vertical: 1;
        &.-listing { display: block; }
        & > .option-list--option-highlighted {
            color: $foreground;
            background: transparent;
            text-style: none;
        }
        &:focus {
            max-height: 8;
            border: none;
            border-top: solid $border;
            border-title-color: $primary;
            background-tint: transparent;
            & > .option-list--option-highlighted {
                color: $foreground;
                background: $panel;
                text-style: bold;
            }
        }
        &:ansi:focus > .option-list--option-highlighted { text-style: bold underline; }
    }
    """

    def __init__(self) -> None:
        super().__init__()
        self.chosen: Signal[Diagnostic] = Signal()
        self.diagnostics: list[Diagnostic] = []
        self._source: str | None = None
        self._was_chosen = False

    def show(self, diagnostics: Iterable[Diagnostic], source: str | None = None) -> None:
        """Those that are not in `source`, the open text, are listed with their file's name."""
        ordered = sorted(diagnostics, key=lambda found: found.severity != "error")
        if (ordered, source) == (self.diagnostics, self._source):
            return
        self.diagnostics, self._source, self._was_chosen = ordered, source, False
        if self.has_focus and not ordered:
            self.screen.focus_previous()
        self.set_options(map(self._row, ordered))
        self.highlighted = 0 if ordered else None
        self.set_class(bool(ordered), "-listing")
        counts = {kind: sum(found.severity == kind for found in ordered) for kind in _SIGNS}
        self.border_title = ", ".join(counted(n, kind) for kind, n in counts.items() if n)

    def choose_next(self, step: int = 1) -> None:
        """Choose the next problem (or with -1 the previous one) without needing the focus."""
        if self.highlighted is not None:
            if self._was_chosen or step < 0:
                self.highlighted = (self.highlighted + step) % len(self.diagnostics)
            self.action_select()

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        event.stop()
        if event.option in self.options:
            self._was_chosen = True
            self.chosen.emit(self.diagnostics[event.option_index])

    def _row(self, found: Diagnostic) -> Content:
        place = f"{found.line}:{found.column}"
        if self._source not in (None, found.span.source):
            place = f"{printable(PurePath(found.span.source).name)}:{place}"
        colour = f"${found.severity}"
        return Content.assemble(
            (f"{_SIGNS[found.severity]} ", colour),
            f"{place} ",
            (f"{found.severity}: ", colour),
            found.message,
        )
