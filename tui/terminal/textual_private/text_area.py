"""The parts of TextArea that the editor replaces."""

from textual.geometry import Size
from textual.widgets import TextArea


class BareTextArea(TextArea):
    """A TextArea that leaves its document, its size and its colours to a subclass."""

    def take_text(self, text: str) -> None:
        """Set `document`, `wrapped_document` and `navigator` for a newly loaded text."""
        raise NotImplementedError

    def measure_text(self) -> Size:
        raise NotImplementedError

    def unbind(self, *keys: str) -> None:
        for key in keys:
            self._bindings.key_to_bindings.pop(key, None)

    def _set_document(self, text: str, language: str | None) -> None:
        self.take_text(text)
        self._refresh_size()
        self.move_cursor((0, 0))

    def _refresh_size(self) -> None:
        self.virtual_size = self.measure_text()
        self._refresh_scrollbars()

    def _app_theme_changed(self) -> None:
        super()._app_theme_changed()
        self.refresh()


# Textual would style each of TextArea's unused parts again at every change of focus.
BareTextArea._inherit_component_classes = False
