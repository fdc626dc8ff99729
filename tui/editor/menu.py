"""The list of completions. It is drawn over the text, so it never takes the focus."""

from rich.cells import cell_len, set_cell_size
from rich.segment import Segment
from rich.style import Style
from textual.geometry import Offset, Region, Size, clamp
from textual.strip import Strip

from mutui.lang.reading.text import printable
from mutui.session.editing.completion import INSTRUMENT, Completion

_MOST_ROWS = 8


class Menu:
    def __init__(self, choices: list[Completion]) -> None:
        self.choices = choices
        self._chosen = 0
        self._top = 0
        self._label_width = max(cell_len(printable(choice.label)) for choice in choices)
        self._detail_width = max(cell_len(_detail(choice)) for choice in choices)

    @property
    def chosen(self) -> Completion:
        return self.choices[self._chosen]

    def move(self, step: int) -> None:
        self._chosen = (self._chosen + step) % len(self.choices)

    def choose_row(self, row: int) -> None:
        self._chosen = self._top + row

    def place(self, cursor: Offset, room: Size) -> Region:
        """Under the begun word, or above it if there is more room."""
        below, above = room.height - cursor.y - 1, cursor.y
        wanted = min(len(self.choices), _MOST_ROWS)
        height = max(0, min(wanted, max(below, above)))
        width = min(self._label_width + self._detail_width + 4, room.width)
        x = clamp(cursor.x - self.choices[0].replaced - 1, 0, room.width - width)
        self._top = clamp(self._top, max(0, self._chosen - height + 1), self._chosen)
        return Region(x, cursor.y + 1 if below >= height else cursor.y - height, width, height)

    def row(self, row: int, width: int, plain: Style, chosen: Style, detail: Style) -> Strip:
        place = self._top + row
        choice = self.choices[place]
        sign = " "
        if place == self._chosen:
            sign, plain, detail = "›", chosen, chosen
        label = set_cell_size(sign + printable(choice.label), self._label_width + 3)
        segments = [Segment(label, plain), Segment(_detail(choice), detail)]
        return Strip(segments).adjust_cell_length(width, plain)


def _detail(choice: Completion) -> str:
    return printable(choice.text.strip() if choice.kind == INSTRUMENT else choice.kind)
